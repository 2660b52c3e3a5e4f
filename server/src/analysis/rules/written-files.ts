// Files that a test writes where it must not, or trips over when it runs again.
import path from 'node:path';
import { isWithin } from '../../base/paths';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import { filesWrittenIn, operandsOf, resolveIn, spanIn, type WrittenFile } from '../model/commands';
import type { ShellCommand, TestModel } from '../model/model';
import { isFileCheck, isUnknown } from '../model/programs';
import { type Finding, type Fix, insertAt, quote } from './finding';

export function writtenFiles(model: TestModel): Finding[] {
  const reported = new Set<string>();
  const misplaced = model.commands.flatMap((command) =>
    filesWrittenIn(command).flatMap((file) => {
      // One warning is enough for a folder and all that goes into it.
      if ([file.path, path.dirname(file.path)].some((each) => reported.has(each)) && !file.isDefault) return [];
      const finding = misplacedFile(file, command, model);
      if (finding) reported.add(file.path);
      return finding ?? [];
    }),
  );
  return [...misplaced, ...model.commands.flatMap((command, index) => leftOver(command, index, model) ?? [])];
}

function misplacedFile(file: WrittenFile, command: ShellCommand, model: TestModel): Finding | undefined {
  const { source, execFolder, tempBase } = model.plainPaths;
  const { name, word, isDefault } = file;
  const isOwn = file.path.startsWith(tempBase) || path.basename(file.path).startsWith(`${path.basename(tempBase)}.tmp`);
  if (isOwn || isFileCheck(name) || /[%$`]/.test(file.path) || (!isDefault && isUnknown(word, command.line)))
    return undefined;
  const isRelative = !path.isAbsolute(name);
  const isScratch = isWithin(path.dirname(tempBase), file.path) || (isRelative && command.folder === execFolder);
  const isSource = !isScratch && (isRelative ? command.folder : name).startsWith(path.dirname(source));
  if (!isSource && !isScratch && !/^\/(?:var\/)?tmp\//.test(name)) return undefined;
  // A tool that is meant to fail seldom gets as far as its output.
  const isByTool = !command.syntax.redirects.some(({ target }) => target === word);
  if (isByTool && command.negated && !isSource) return undefined;
  const written = isDefault
    ? `With no output named, ${quote(command.name)} writes ${quote(path.basename(name))}`
    : `This writes ${quote(path.basename(name))}`;
  const span = spanIn(command, word);
  const fixes: Fix[] = isDefault
    ? [{ title: "Add '-o %t'", edits: [insertAt(spanIn(command, command.syntax).end, ' -o %t')], certain: false }]
    : renaming(span, model);
  const printsOnly = command.texts.some((text) => /^(?:-###|--?help|--version)$/.test(text));
  // To an unknown tool, `-o json` may name a format.
  const quiet = isByTool && (command.negated || printsOnly || (!command.tool && !/[./]/.test(name)));
  return isSource
    ? {
        code: 'writes-to-sources',
        span,
        message: `${written} among the sources, which may be read-only in CI. Use %t.`,
        fixes,
        quiet,
      }
    : {
        code: 'shared-file',
        span,
        message: `${written} where other tests may use that name at the same time. Use %t.`,
        fixes,
        quiet,
      };
}

/** Changes the name in every RUN line that spells it alike. */
function renaming(span: Span, { source, script }: TestModel): Fix[] {
  const written = source.bytes.slice(span.start, span.end);
  if (!/^[\w%./-]+$/.test(written) || written.startsWith('-') || written === '%s') return [];
  const text = `%t.${path.posix.basename(written).replace(/^%s\W?/, '')}`;
  const pattern = new RegExp(String.raw`(?<=[\s<>=])${escapeRegex(written)}(?![\w.-])`, 'g');
  const edits = script.steps
    .flatMap(({ lines }) => lines)
    .flatMap(({ body }) =>
      [...source.bytes.slice(body.start, body.end).matchAll(pattern)].map(({ index }) => ({
        start: body.start + index,
        end: body.start + index + written.length,
        text,
      })),
    );
  return edits.length > 0 ? [{ title: `Change to ${quote(text)}`, edits, certain: false }] : [];
}

/** lit does not clear a test's temporary files, and `mkdir` and `ln` refuse a name that exists. */
function leftOver(command: ShellCommand, index: number, model: TestModel): Finding | undefined {
  const { name, texts, negated, line, pipeline, program } = command;
  const flag = { mkdir: 'p', ln: 'f' }[name];
  if (typeof flag !== 'string' || negated || line.list[line.list.indexOf(pipeline) + 1]?.after === '||')
    return undefined;
  // lit's shell refuses `env mkdir`.
  if (command.environment.length > 0) return undefined;
  if (texts.some((text) => new RegExp(`^-\\w*${flag}|^--(?:parents|force)$`).test(text))) return undefined;
  const operands = operandsOf(command) ?? [];
  const made =
    name === 'mkdir'
      ? operands
      : operands.length > 1
        ? operands.slice(-1)
        : operands.map((file) => path.basename(file));
  const kept = made.find(
    (file) =>
      !/[%$]/.test(file) && !model.commands.some((other, at) => mayRemove(other, resolveIn(command, file), at < index)),
  );
  if (!kept || model.context.format?.preamble?.length) return undefined;
  const span = spanIn(command, program);
  const fixes =
    model.source.textOf(span) === name
      ? [{ title: `Add '-${flag}'`, edits: [insertAt(span.end, ` -${flag}`)], certain: false }]
      : [];
  const message = `${quote(name)} fails when the test runs again, because lit keeps its files. Remove them first, or add '-${flag}'.`;
  return { code: 'fails-when-rerun', span: spanIn(command, command.syntax), message, fixes };
}

function mayRemove(command: ShellCommand, file: string, isEarlier: boolean): boolean {
  const { name, texts, program } = command;
  // As Swift's `%empty-directory(%t)` does.
  if (isEarlier && /^%.*(?:empty|clean|rm|fresh)/.test(program.text)) return true;
  if (!/^(?:rm|rmdir|unlink|mv)$/.test(name)) return false;
  return (name === 'mv' ? texts.slice(0, -1) : texts).some((text) => {
    if (text.startsWith('-')) return false;
    const [stem, wildcard] = resolveIn(command, text).split(/([*?{])/);
    return wildcard ? file.startsWith(stem!) : isWithin(stem!, file);
  });
}
