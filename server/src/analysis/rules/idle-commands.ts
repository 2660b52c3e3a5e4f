// Commands that cannot fail the test, or that add nothing to it.
import { filesWrittenBy } from '../../tools/table';
import { filesWrittenIn, isTopLevel, operandsOf, resolveIn, spanIn, streamsOf } from '../model/commands';
import { linesOf } from '../model/lines';
import type { RunLine, ShellCommand, TestModel } from '../model/model';
import { isFileCheck } from '../model/programs';
import { type Finding, fixInTest, linesAround, quote, replaceWith } from './finding';

const ALWAYS_SUCCEEDS = /^(?:true|:|echo|printf|exit 0)$/;
const ON_PURPOSE = /\b(?:again|twice|second|re-?run|repeat|same|cache[ds]?|determinis\w+|idempoten\w+|stable)\b/i;

export function idleCommands(model: TestModel): Finding[] {
  const commands = model.commands.filter(isTopLevel);
  const comparisons = commands.flatMap((command) => selfComparison(command) ?? []);
  return [
    // A test that does it more than once is a test of `diff` itself.
    ...comparisons.map((finding) => ({ ...finding, quiet: comparisons.length > 1 })),
    ...commands.flatMap((command, index) => swallowedFailure(command, index, commands, model) ?? []),
    ...repeatedRunLines(model),
  ];
}

function selfComparison(command: ShellCommand): Finding | undefined {
  const { tool, negated, upstream, program, name } = command;
  const operands = tool?.role === 'compare' && !negated ? operandsOf(command)! : [];
  if (operands.length !== 2) return undefined;
  const piped = upstream?.name === 'cat' && upstream.texts.length === 1 ? upstream.texts[0] : undefined;
  const stdin = streamsOf(command).stdin?.text ?? piped ?? '-';
  const [one, other] = operands.map((file) => resolveIn(command, file === '-' ? stdin : file));
  if (one !== other) return undefined;
  return {
    code: 'self-comparison',
    span: spanIn(command, program),
    message: `${quote(name)} compares a file with itself, so it cannot fail.`,
  };
}

/** `command` is the one after the operator. */
function swallowedFailure(
  command: ShellCommand,
  index: number,
  commands: ShellCommand[],
  model: TestModel,
): Finding | undefined {
  const { pipeline, line, name, texts, upstream, downstream, negated } = command;
  const last = commands[index - 1];
  // `tool && false || true` is an old way to write `not tool`.
  if (
    upstream ||
    last?.line !== line ||
    pipeline.after === '&&' ||
    (last.name === 'false' && last.pipeline.after === '&&')
  )
    return undefined;
  const failing: ShellCommand[] = [];
  for (let each: ShellCommand | undefined = last; each; each = each.upstream) failing.push(each);
  const checks = failing.some((each) => isFileCheck(each.name) || each.tool?.role === 'compare');
  const start = line.text.bytes.lastIndexOf(pipeline.after, pipeline.span.start);
  const code = 'swallowed-failure';
  if (pipeline.after === ';') {
    // bash runs the script under `set -e`, and lit's shell keeps only the last status.
    if (!(checks || name === 'true') || model.shell !== 'internal' || last.tool?.role === 'change') return undefined;
    const operator = { start, end: start + 1 };
    const fixes = fixInTest(line, "Change to '&&'", [
      { ...operator, text: line.text.bytes[start - 1] === ' ' ? '&&' : ' &&' },
    ]);
    return {
      code,
      span: line.text.sourceOf(operator),
      message: "After ';', lit's shell ignores a failure of the command before it.",
      fixes,
    };
  }
  const succeeds = ALWAYS_SUCCEEDS.test(name === 'exit' ? `exit ${texts[0]}` : name) && !negated;
  const goesOn =
    line.list[line.list.indexOf(pipeline) + 1]?.after === '&&' &&
    /^(?:false|exit)$/.test(commands[index + 1]?.name ?? '');
  if (pipeline.after !== '||' || !succeeds || goesOn || downstream || filesWrittenIn(command).length > 0)
    return undefined;
  if (!failing.some((each) => isFileCheck(each.name))) {
    // A tool may fail and still leave what a later command checks.
    const temporaries = failing.flatMap((each) => (each.tool?.role ? [] : temporariesIn(each, model)));
    const later = commands.slice(index + 1).filter(({ tool }) => tool?.role !== 'change');
    const isCheckedLater = later
      .flatMap((each) => temporariesIn(each, model))
      .some((file) => temporaries.some((each) => file.startsWith(each)));
    const leavesFiles = later.length > 0 && failing.some((each) => filesWrittenIn(each).length > 0);
    if (last.tool?.role === 'change' || isCheckedLater || leavesFiles) return undefined;
  }
  const span = line.text.sourceOf({ start, end: pipeline.span.end });
  const removal = line.text.exactSourceOf({ start: last.syntax.span.end, end: pipeline.span.end });
  const message = "This passes whether the command before it fails or not. If it must fail, put 'not' before it.";
  // An everyday command may be there only for what it prints to the log.
  const quiet = failing.every(({ tool }) => tool?.role);
  return { code, span, message, quiet, fixes: removal ? [replaceWith(removal, '', false, 'Let a failure count')] : [] };
}

function temporariesIn({ syntax }: ShellCommand, { plainPaths: { tempBase } }: TestModel): string[] {
  const words = [...syntax.words, ...syntax.redirects.map(({ target }) => target)];
  return words.flatMap(({ text }) => (text.includes(tempBase) ? text.slice(text.indexOf(tempBase)) : []));
}

/** With single spaces and single dashes. */
function normalized({ variants }: RunLine): string {
  return variants
    .map(({ text }) =>
      text.bytes.replace(/(["']).*?\1|\s+--(?=\w)|\s\s+/g, (all, quoted) =>
        quoted ? all : all.endsWith('-') ? ' -' : ' ',
      ),
    )
    .join('\n');
}

/** A line is repeated to no purpose if nothing that it could read has changed since. */
function repeatedRunLines(model: TestModel): Finding[] {
  const { source, plainPaths } = model;
  const keys = new Map(model.runs.map((run) => [run, normalized(run)]));
  if (new Set(keys.values()).size === keys.size) return [];
  const hasExports = model.commands.some(({ name }) => name === 'export');
  const byRun = new Map<RunLine, ShellCommand[]>(model.runs.map((run) => [run, []]));
  for (const command of model.commands) byRun.get(command.run)!.push(command);
  /** Lines that read only the sources, and all lines since the last one that may have written a file. */
  const [ofSources, sinceLastWrite] = [new Map<string, RunLine>(), new Map<string, RunLine>()];
  return [...byRun].flatMap(([run, commands]): Finding[] => {
    if (commands.length === 0) return [];
    const key = keys.get(run)!;
    // An exported variable may name any file.
    const usesTemporaries =
      hasExports ||
      commands.some((each) => temporariesIn(each, model).length > 0 || each.folder !== plainPaths.execFolder);
    const writes = commands.some((each) => filesWrittenIn(each).length > 0 || each.tool?.role === 'change');
    const mayWrite = writes || (usesTemporaries && commands.some(({ name, texts }) => !filesWrittenBy(name, texts)));
    const earlier = sinceLastWrite.get(key) ?? ofSources.get(key);
    if (mayWrite) sinceLastWrite.clear();
    if (commands.some(({ name }) => /^(?:cd|pushd|popd|export|umask|ulimit)$/.test(name))) ofSources.clear();
    // Running it again is a test of its own where a tool may find its earlier files, such as a cache.
    const overwrites =
      !key.includes('>>') &&
      commands.every(({ name, texts, tool }) => tool?.role !== 'change' && filesWrittenBy(name, texts));
    if (!mayWrite || overwrites) sinceLastWrite.set(key, earlier ?? run);
    if (!usesTemporaries && !writes && key.includes(plainPaths.source)) ofSources.set(key, earlier ?? run);
    if (
      !earlier ||
      commands.every(({ tool }) => tool?.role === 'print' || tool?.role === 'change') ||
      linesOf(model)
        .paragraphAbove(source.lineAt(run.span.start))
        .some((text) => ON_PURPOSE.test(text))
    )
      return [];
    const message = `This repeats the RUN line on line ${source.lineAt(earlier.span.start) + 1}. Was it meant to differ?`;
    return [
      {
        code: 'duplicate-run',
        quiet: commands.every(({ name, tool }) => tool?.role || isFileCheck(name)),
        span: run.span,
        message,
        fixes: [replaceWith(linesAround(run.span, source), '', false, 'Remove the RUN line')],
      },
    ];
  });
}
