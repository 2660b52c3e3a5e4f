// What the shell rejects, and what lit's own shell reads differently from bash.
import { parseCommandLine } from '../../shell/syntax/parse';
import { type GroupCommand, type Pipeline, type ShellError, simpleCommandsIn } from '../../shell/syntax/tree';
import type { Span } from '../../text/span';
import { bashOnlyAdvice } from '../../tools/table';
import { spanIn } from '../model/commands';
import type { CommandLine, RunLine, TestModel } from '../model/model';
import { type Edit, type Finding, type Fix, fixInTest, quote, sentence } from './finding';

export function shellSyntax(model: TestModel): Finding[] {
  const inRuns = model.runs.flatMap((run) => [
    ...rejectedLines(run, model).flatMap((line) => line.errors.map((error) => syntaxError(error, line))),
    ...(model.shell === 'internal' ? run.variants : []).flatMap((line) => [
      ...leadingAssignments(line),
      ...subshells(line, model),
    ]),
  ]);
  return [...inRuns, ...refusedCommands(model), ...bashCommands(model)];
}

function bashCommands({ shell, commands }: TestModel): Finding[] {
  return (shell === 'internal' ? commands : []).flatMap((command) => {
    const { program, texts, syntax } = command;
    const isBack = program.text === 'cd' && texts[0] === '-';
    const word = syntax.words[0]!.text === 'exec' ? syntax.words[0]! : program;
    const message = bashOnlyAdvice(isBack ? 'cd -' : word.text);
    return message ? { code: 'bash-syntax', span: spanIn(command, isBack ? syntax : word), message } : [];
  });
}

/** A choice of `%if` branches that gives a broken line may never occur, unless all of them do. */
function rejectedLines({ variants, run }: RunLine, { configured }: TestModel): CommandLine[] {
  if (run.text.bytes.endsWith('\\') || variants[0]!.problems.length > 0) return [];
  const written = variants.filter(({ text }) => text.bytes !== '');
  if (written.every(({ errors }) => errors.length > 0)) return written.slice(0, 1);
  return configured ? variants.slice(0, 1) : [];
}

function syntaxError({ kind, message, span }: ShellError, line: CommandLine): Finding {
  if (kind !== 'pipe-with-stderr') {
    return { code: 'shell-syntax', span: line.text.sourceOf(span), message: sentence(message) };
  }
  const gap = line.text.bytes[span.start - 1] === ' ' ? '' : ' ';
  return {
    code: 'bash-syntax',
    span: line.text.sourceOf(span),
    message: "lit's shell has no '|&'. Write '2>&1 |'.",
    fixes: fixInTest(line, "Change to '2>&1 |'", [{ ...span, text: `${gap}2>&1 |` }], true),
  };
}

function leadingAssignments(line: CommandLine): Finding[] {
  return simpleCommandsIn(line.list).flatMap(({ words }): Finding[] => {
    const [first] = words;
    const written = first && line.text.bytes.slice(first.span.start, first.span.end);
    if (!first || !/^[A-Za-z_]\w*=/.test(written!)) return [];
    const program = words.some(({ text }) => !/^\w+=/.test(text)) ? 'env' : 'export';
    const edit = { start: first.span.start, end: first.span.start + 1, text: `${program} ${written![0]}` };
    const message = `lit's shell takes ${quote(written!)} for the name of a program. Put '${program}' before it.`;
    const fixes = fixInTest(line, `Insert '${program}'`, [edit], program === 'env');
    return [{ code: 'bash-syntax', span: line.text.sourceOf(first.span), message, fixes }];
  });
}

function subshells(line: CommandLine, { context: { litVersion } }: TestModel): Finding[] {
  const { bytes } = line.text;
  if (!simpleCommandsIn(line.list).some(({ span }) => bytes[span.start] === '(')) return [];
  const { list } = parseCommandLine(bytes, { grammar: 'extended', litVersion });
  return list.flatMap((pipeline) =>
    pipeline.commands.flatMap((group): Finding[] => {
      if (group.kind !== 'subshell') return [];
      const end = bytes.lastIndexOf(')', (group.redirects[0]?.span.start ?? group.span.end) - 1) + 1;
      const span = end > group.span.start ? { start: group.span.start, end } : group.span;
      const message = "lit's shell has no subshells: it takes the parentheses for parts of words.";
      const standsAlone = list.length === 1 && pipeline.commands.length === 1;
      const fixes = span === group.span ? [] : subshellFixes(line, group, span, standsAlone);
      return [{ code: 'bash-syntax', span: line.text.sourceOf(span), message, fixes }];
    }),
  );
}

function subshellFixes(line: CommandLine, { list, redirects }: GroupCommand, span: Span, standsAlone: boolean): Fix[] {
  const inside = line.text.bytes.slice(span.start + 1, span.end - 1);
  const opening = { start: span.start, end: span.end - 1 - inside.trimStart().length };
  const closing = { start: span.start + 1 + inside.trimEnd().length, end: span.end };
  const replace = (open: string, close: string): Edit[] => [
    { ...opening, text: open },
    { ...closing, text: close },
  ];
  const changesState = simpleCommandsIn(list).some(({ words }) =>
    /^(cd|export|umask|ulimit)$/.test(words[0]?.text ?? ''),
  );
  const isOneCommand = list.length === 1 && (redirects.length === 0 || list[0]!.commands.length === 1);
  const isNeedless = !changesState && (isOneCommand || (standsAlone && redirects.length === 0));
  const removal = fixInTest(line, 'Remove the parentheses', replace('', ''), isNeedless);
  if (isNeedless || inside.includes("'")) return removal;
  return [...fixInTest(line, "Run it with 'sh -c'", replace("sh -c '", "'"), false), ...removal];
}

const REDIRECT = /^(?:<|>>?|2>>?|>&|&>|2>&[012]$)(?![<>&])/;
const ONLY_ALONE = /^(?::|cd|pushd|popd|export|mkdir|rm)$/;

interface Refusal {
  /** In the expanded line. */
  span: Span;
  reason: string;
}

/** What lit's shell parses, and then refuses to run. These are errors, unless the suite might use bash after all. */
function refusedCommands({ shell, configured, runs }: TestModel): Finding[] {
  if (shell !== 'internal') return [];
  return runs.flatMap(({ variants }) => {
    const { list, errors, text } = variants[0]!;
    const refusals = errors.length > 0 ? [] : list.flatMap((pipeline) => refusalsOf(pipeline, text.bytes));
    return refusals.map(({ span, reason }) => ({
      code: configured ? 'shell-syntax' : 'bash-syntax',
      span: text.sourceOf(span),
      message: `lit's shell ${reason}.`,
    }));
  });
}

function refusalsOf(pipeline: Pipeline, line: string): Refusal[] {
  const commands = simpleCommandsIn([pipeline]);
  const refusals: Refusal[] = [];
  if (pipeline.after === '&') {
    const start = line.lastIndexOf('&', pipeline.span.start);
    refusals.push({ span: { start, end: start + 1 }, reason: 'runs nothing in the background' });
  }
  for (const { words, redirects } of commands) {
    const { text: name, span } = words[0]!;
    if (commands.length > 1 && ONLY_ALONE.test(name))
      refusals.push({ span, reason: `cannot have '${name}' in a pipeline` });
    const wildcard = commands.length === 1 && name === 'echo' && words.find(({ isGlob }) => isGlob);
    if (wildcard) refusals.push({ span: wildcard.span, reason: "cannot pass a wildcard to 'echo': put it in quotes" });
    for (const { descriptor = '', operator, target, span } of redirects) {
      const form = `${descriptor}${operator}${operator === '>&' ? target.text : ''}`;
      if (!REDIRECT.test(form)) refusals.push({ span, reason: 'does not have this kind of redirect' });
    }
  }
  return refusals;
}
