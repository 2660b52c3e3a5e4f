// Which function has failed, and which RUN lines compiled it.
import { UserError } from '../../base/errors';
import type { Cause } from '../../diagnosis/causes/cause';
import type { RunReview } from '../../diagnosis/run-review';
import { type SimpleCommand, simpleCommandsIn } from '../../shell/syntax/tree';
import type { Test } from '../../suite/config';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';
import { SourceText } from '../../text/source-text';
import { invocationOf } from '../../tools/invocation';
import { compilerOf } from '../../tools/pass-printing';
import { outputsOf } from '../../tools/table';
import { type ExpandedLine, expandedLines } from '../run-lines';
import { functionAround, functionOfLabel } from './functions';

/** What the user has asked for. All else is taken from the first failure. */
export interface Choice {
  /** One-based. */
  runLine?: number;
  /** One-based line of the test: the failure nearest to it is meant, or that of the RUN line there. */
  line?: number;
  function?: Bytes;
}

export interface Subject {
  /** In order. The last is the one that failed, and the others wrote its input. */
  runLines: number[];
  /** The names that the function may have; none if it is not known. */
  functions: Bytes[];
}

export function subjectOf(test: Test, review: RunReview, choice: Choice): Subject {
  const distance = ({ line, runLines }: Cause): number =>
    choice.line === undefined || runLines.includes(choice.line) ? 0 : Math.abs(line - choice.line);
  const [failure] = review.failures
    .flatMap((index) => review.causesOf(index).map((cause) => ({ index, cause })))
    .filter(({ index }) => !choice.runLine || review.outputs[index]!.runLine === choice.runLine)
    .sort((one, other) => distance(one.cause) - distance(other.cause));
  const lines = expandedLines(test, new SourceText(review.record.text), false);
  const runLine = choice.runLine ?? (failure && review.outputs[failure.index]!.runLine);
  const last = runLine ? lines.find(({ line }) => line === runLine) : lines.find(runsPasses);
  if (runLine && !last) throw new UserError(`no RUN line starts on line ${runLine}`);
  const feeding = last ? linesFeeding(last, lines) : [];
  if (!feeding.some(runsPasses)) {
    const subject = runLine ? `the RUN line on line ${runLine}` : 'this test';
    throw new UserError(`${subject} runs no opt, llc, clang or mlir-opt, so it has no passes to show`);
  }
  const failed = failure ? failingFunction(review, failure.index, failure.cause) : [];
  return { runLines: feeding.map(({ line }) => line), functions: choice.function ? [choice.function] : failed };
}

const wordsOf = ({ words }: SimpleCommand): string[] => words.map(({ text }) => text);

function runsPasses({ list }: ExpandedLine): boolean {
  return simpleCommandsIn(list).some((command) => compilerOf(invocationOf(wordsOf(command))));
}

/** A line, after those that last wrote the files that it names. */
function linesFeeding(last: ExpandedLine, lines: ExpandedLine[]): ExpandedLine[] {
  const feeding: ExpandedLine[] = [];
  const wanted = new Set<string>();
  for (const line of lines.slice(0, lines.indexOf(last) + 1).reverse()) {
    const commands = simpleCommandsIn(line.list);
    const written = commands.flatMap(filesWritten);
    if (line !== last && !written.some((file) => wanted.has(file))) continue;
    feeding.unshift(line);
    for (const command of commands)
      for (const word of [...wordsOf(command), ...command.redirects.map(({ target }) => target.text)])
        wanted.add(word.replace(/^-[\w-]+=/, ''));
    for (const file of written) wanted.delete(file);
  }
  return feeding;
}

function filesWritten(command: SimpleCommand): string[] {
  const { name, args } = invocationOf(wordsOf(command));
  const redirected = command.redirects.filter(({ operator }) => /^&?>>?$/.test(operator));
  const files = [
    ...redirected.map(({ target }) => target.text),
    ...(outputsOf(name, args) ?? []).map(({ file }) => file),
  ];
  return files.filter((file) => file !== '-' && file !== '/dev/null');
}

const CRASHED_ON = /^\d+\.\tRunning pass .* on function ["']@?"?(.*?)"?["']\.?$/gm;

function failingFunction(review: RunReview, index: number, cause: Cause): Bytes[] {
  const { blame } = review.outputs[index]!;
  if (blame) return [...blame.command.stderr.matchAll(CRASHED_ON)].slice(-1).map((match) => match[1]!);

  const call = review.call(index);
  const { input, events } = call.matching;
  const labels = events.filter(({ directive, pattern }) => directive === 'label' && pattern);
  const label = labels.findLast(({ pattern }) => call.lineAt(pattern!.start) < cause.line);
  if (label?.kind === 'no-match') {
    const { start, end } = call.source.lineSpan(call.lineAt(label.pattern!.start));
    const named = functionOfLabel(call.source.bytes.slice(start, end));
    if (named.length > 0) return named;
  }
  const offset = label?.kind === 'match' ? label.input.end - 1 : (cause.output?.span.start ?? 0);
  return functionAround(input.split(/\r?\n/), countNewlines(input, 0, offset));
}
