// Output that never reaches the command that is meant to check it.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { filesWrittenBy, outputsOf } from '../../tools/table';
import { checkFilesOf } from '../model/analyze';
import { filesWrittenIn, isTopLevel, operandsOf, spanIn, streamsOf, traceInput } from '../model/commands';
import { exclusionsIn } from '../model/lookup';
import type { FileCheckCall, ShellCommand, TestModel } from '../model/model';
import { isFileCheck } from '../model/programs';
import { type Finding, fixInTest, quote } from './finding';

const DIAGNOSTIC = /(?<![\w.@%$-])(?:warning|error|remark|note)(?::|$|\{\{)|\[-W[a-z]|(?:warning|error)s? generated/i;
/** With these, a tool prints something besides its main output. */
const PRINTS_MORE =
  /print|dump|debug-pass|verbose|help|version|trace|remarks|(?:^|=)-$|^-(?:M|v|t|y|Map.*)$|why|stdout/;

export function pipeMistakes(model: TestModel): Finding[] {
  const callOf = new Map(model.calls.map((call) => [call.command, call]));
  const commands = model.commands.filter((command) => command.line.errors.length === 0 && isTopLevel(command));
  const empty = commands.flatMap(
    (command) => emptyPipe(command, command.downstream && callOf.get(command.downstream)) ?? [],
  );
  const unheard = unpipedStderr(model, commands);
  return [
    ...commands.flatMap((command) => wrongOperator(command, callOf.get(command), model) ?? []),
    ...commands.flatMap((command) => (callOf.has(command) ? [] : (fileCheckAsArgument(command, model) ?? []))),
    ...unheard.map(({ finding }) => finding),
    ...empty.filter(({ command }) => !unheard.some((each) => each.command === command)).map(({ finding }) => finding),
  ];
}

interface Blame {
  command: ShellCommand;
  finding: Finding;
}

function readsStdin(command: ShellCommand, call: FileCheckCall | undefined): boolean {
  if (streamsOf(command).stdin || command.tool?.role === 'change' || command.tool?.role === 'print') return false;
  if (call)
    return (
      isFileCheck(command.name) &&
      call.parsed.inputFile === '-' &&
      call.parsed.checkFile !== undefined &&
      !call.parsed.request
    );
  return (
    command.name === 'count' ||
    command.texts.some((text, index) => text === '-' && command.texts[index - 1] !== '-o') ||
    (command.name.endsWith('grep') && operandsOf(command)?.length === 1)
  );
}

/** `tool || FileCheck`, `tool && FileCheck`, or a RUN line whose pipe was lost with a backslash. */
function wrongOperator(command: ShellCommand, call: FileCheckCall | undefined, model: TestModel): Finding | undefined {
  const { line, pipeline, upstream, name } = command;
  if (upstream) return undefined;
  const before = line.list[line.list.indexOf(pipeline) - 1];
  const code = 'missing-pipe';
  if (!before) {
    if (!call?.parsed.options.allowEmpty || !readsStdin(command, call)) return undefined;
    return { code, span: call.span, message: 'Nothing is piped to FileCheck, so it checks an empty input.' };
  }
  const hasNoInput = readsStdin(command, call);
  // Of two FileCheck calls, either may be meant to pass.
  const isAlternative = (): boolean =>
    model.commands.some(
      (each) =>
        each.pipeline === before &&
        (isFileCheck(each.name) || /^(?:not|test|\[|[ef]?grep|diff|cmp)$/.test(each.syntax.words[0]!.text)),
    );
  if (!hasNoInput && !(call && pipeline.after === '||' && !isAlternative())) return undefined;
  const start = line.text.bytes.lastIndexOf(pipeline.after, pipeline.span.start);
  const operator = { start, end: start + pipeline.after.length };
  const meant = hasNoInput ? '|' : '&&';
  const effect = pipeline.after === '||' ? 'runs only if the command before it fails' : 'gets no input';
  return {
    code,
    span: line.text.sourceOf(operator),
    message: `After ${quote(pipeline.after)}, ${name} ${effect}. Did you mean '${meant}'?`,
    fixes: fixInTest(line, `Change to '${meant}'`, [{ ...operator, text: meant }]),
  };
}

function fileCheckAsArgument(command: ShellCommand, { plainPaths }: TestModel): Finding | undefined {
  const { args, texts, tool, syntax, line, downstream, name } = command;
  const isOurs = ({ text }: { text: string }): boolean => isFileCheck(text.replace(/^.*[/\\]/, ''));
  const redirect = syntax.redirects.find(({ operator, target }) => operator.startsWith('>') && isOurs(target));
  if (redirect) {
    const edits = [
      { ...redirect.span, end: redirect.target.span.start, text: redirect.descriptor === 2 ? '2>&1 | ' : '| ' },
    ];
    const message = "This writes a file named FileCheck, and checks nothing. Did you mean '|'?";
    return {
      code: 'missing-pipe',
      span: spanIn(command, redirect),
      message,
      fixes: fixInTest(line, "Change to '|'", edits),
    };
  }
  const index = args.findIndex((word) => isOurs(word) && word.parts.every(({ quoted }) => !quoted));
  const isCheckFile = (text = ''): boolean =>
    text.startsWith(plainPaths.source.replace(/[^/\\]*$/, '')) || /^--?check-prefix/.test(text);
  if (index < 0 || downstream || !texts.slice(index + 1).some(isCheckFile)) return undefined;
  const word = args[index]!;
  // An unknown program may be a wrapper that starts FileCheck, unless it has been given its own input by then.
  const hasInput =
    texts.slice(0, index).some((text) => text.includes(plainPaths.source) || text.includes(plainPaths.tempBase)) ||
    syntax.redirects.some(({ span }) => span.end <= word.span.start);
  const isData = name.endsWith('grep')
    ? operandsOf(command)?.[0] === word.text
    : tool?.role === 'print' && streamsOf(command).stdout !== 'next';
  if (
    isData ||
    (!tool && (!hasInput || /^--?(?:exec|test|-|[\w-]*(?:check|command|cmd|tool))$/i.test(texts[index - 1] ?? '')))
  )
    return undefined;
  const first = texts[index - 1] === 'not' ? args[index - 1]! : word;
  const edits = [{ start: first.span.start - 1, end: first.span.start, text: ' | ' }];
  const message = `FileCheck is only an argument of ${quote(name)} here, and never runs. A '|' is missing.`;
  return { code: 'missing-pipe', span: spanIn(command, word), message, fixes: fixInTest(line, "Insert '|'", edits) };
}

function emptyPipe(command: ShellCommand, reader: FileCheckCall | undefined): Blame | undefined {
  const { downstream, name, texts, syntax, line, program } = command;
  const { stdout, stderr } = streamsOf(command);
  if (!downstream || stderr === 'next') return undefined;
  const blame = (span: Span, message: string, fixes: Finding['fixes'] = []): Blame => ({
    command,
    // Only a hint where the next command reads a temporary file instead: it may start too early, but it checks something.
    finding: {
      code: 'empty-pipe',
      span: line.text.sourceOf(span),
      message,
      fixes,
      quiet: !readsStdin(downstream, reader) && downstream.texts.some((text) => /\.tmp/.test(text)),
    },
  });
  if (stdout === 'log')
    return blame(syntax.redirects.at(-1)!.span, 'The output goes to standard error, and not down the pipe.');
  if (typeof stdout !== 'string') {
    const { span } = syntax.redirects.find(({ target }) => target === stdout)!;
    const fixes = fixInTest(line, "Pass the output on with 'tee'", [
      { start: span.start, end: stdout.span.start, text: '| tee ' },
    ]);
    return blame(
      span,
      `The output is redirected, so nothing goes down the pipe to ${quote(downstream.name)}.`,
      /^>[^>&]/.test(line.text.bytes.slice(span.start)) && span.end === syntax.span.end ? fixes : [],
    );
  }
  const outputs = outputsOf(name, texts);
  const guessed =
    !outputs &&
    reader?.parsed.options.allowEmpty &&
    filesWrittenIn(command).find(({ word }) => command.args.includes(word));
  if (guessed) {
    const { finding } = blame(
      guessed.word.span,
      `If ${quote(name)} writes its output to this file, nothing goes down the pipe.`,
    );
    return { command, finding: { ...finding, quiet: true } };
  }
  if (!outputs || outputs.some(({ file }) => file === '-' || file === '/dev/stdout') || !readsStdin(downstream, reader))
    return undefined;
  // `| count 0` asks that nothing be printed.
  if (downstream.name === 'count' && downstream.texts[0] === '0') return undefined;
  const mayPrint = texts.some((text) => PRINTS_MORE.test(text.replace(/^(?:\w:)?[/\\].*/, '')) || text.startsWith('%'));
  const acceptsEmpty = reader ? reader.parsed.options.allowEmpty : downstream.negated;
  // FileCheck fails on an empty input. So with `-o /dev/null` in a test that passes, some pass prints what it checks.
  if (mayPrint || (!acceptsEmpty && outputs.every(({ file }) => file === '/dev/null'))) return undefined;
  const named =
    outputs[0] && !outputs[0].isDefault
      ? command.args.findLast(({ text }) => text.endsWith(outputs[0]!.file))
      : undefined;
  const found = blame(
    (named ?? program).span,
    `${quote(name)} writes ${outputs.length > 0 ? 'to a file' : 'only to standard error'} here, so nothing goes down the pipe to ${quote(downstream.name)}.`,
  );
  found.finding.quiet = !acceptsEmpty && !filesWrittenBy(name, texts);
  if (named?.text === outputs[0]?.file && named)
    found.finding.fixes = [{ title: "Change to '-'", edits: [{ ...found.finding.span, text: '-' }], certain: false }];
  return found;
}

/** Finds checks that a diagnostic is absent whose input lacks standard error, where the diagnostic would be. */
function unpipedStderr(model: TestModel, commands: ShellCommand[]): Blame[] {
  const blame = (reader: ShellCommand, input: string | undefined, pattern: Bytes): Blame[] => {
    const { feeders } = traceInput(reader, input, model.commands);
    const command = feeders.find((feeder) => feeder.command.tool?.role !== 'filter')?.command;
    if (!command || command.tool?.role || feeders.some(({ withStderr }) => withStderr)) return [];
    const { line, syntax, name, tool, downstream } = command;
    const { stderr } = streamsOf(command);
    const isLost = typeof stderr === 'string' ? stderr === 'log' : stderr.text === '/dev/null';
    if (tool?.diagnosesToStderr === false || !isLost) return [];
    const bar = downstream && streamsOf(command).stdout === 'next' ? line.text.bytes.indexOf('|', syntax.span.end) : -1;
    const finding: Finding = {
      code: 'stderr-not-piped',
      span: line.text.sourceOf(bar < 0 ? command.program.span : { start: bar, end: bar + 1 }),
      message: `The standard error of ${quote(name)} is not checked, so ${quote(pattern)} can never be found. Add '2>&1'.`,
      quiet: !tool?.diagnosesToStderr,
      fixes:
        bar < 0
          ? []
          : fixInTest(line, "Insert '2>&1'", [
              { start: bar, end: bar + 1, text: `${line.text.bytes[bar - 1] === ' ' ? '' : ' '}2>&1 |` },
            ]),
    };
    return [{ command, finding }];
  };
  const inChecks = [{ file: model, checkSets: model.checkSets }, ...checkFilesOf(model)].flatMap(
    ({ file: { source }, checkSets }) =>
      checkSets.flatMap(({ checks, calls, options }) => {
        const textOf = ({ pattern }: Directive): Bytes => source.bytes.slice(pattern.start, pattern.end);
        const excluded = [...options.implicitCheckNot, ...exclusionsIn(checks).map(textOf)];
        const pattern = excluded.find((text) => DIAGNOSTIC.test(text));
        // If it expects other diagnostics and passes, they are in this output.
        if (!pattern || checks.directives.some((each) => each.kind !== 'not' && DIAGNOSTIC.test(textOf(each))))
          return [];
        const blames = calls.map(({ command, parsed }) =>
          blame(command, parsed.inputFile === '-' ? undefined : parsed.inputFile, pattern),
        );
        return blames
          .flat()
          .map((each) =>
            blames.every(({ length }) => length > 0) ? each : { ...each, finding: { ...each.finding, quiet: true } },
          );
      }),
  );
  const inGreps = commands.flatMap((command) => {
    const [pattern, file] = (command.negated && command.name.endsWith('grep') && operandsOf(command)) || [];
    return pattern && DIAGNOSTIC.test(pattern) ? blame(command, file, pattern) : [];
  });
  return [...inChecks, ...inGreps];
}
