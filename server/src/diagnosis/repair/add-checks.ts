// Writes checks for some lines of output that the user has selected.
import { check } from '../../filecheck/check';
import { isFailure } from '../../filecheck/events';
import { Input } from '../../filecheck/input';
import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { lineEndAt, lineStartAt, nextLineStart } from '../../text/lines';
import type { Span } from '../../text/span';
import { definedBy } from '../align/diff-tokens/pattern-tokens';
import { captureAt, operandOf } from '../align/entries';
import { Output } from '../output/output';
import type { Call, RepairContext } from './checks';
import type { Generated } from './generate';
import { lineOfDirective, splitLeader, suffixOf, textOfLine, withKeyword } from './patterns/check-lines';
import { Escaper } from './patterns/escape';
import { styleOf } from './patterns/style';
import { PatternWriter } from './patterns/writer';
import { applyReplacements } from './repair';

/** Checks for the lines that `selection`, a span of the call's input, touches. */
export function addChecks(
  checks: Bytes,
  { input, options }: Pick<Call, 'input' | 'options'>,
  selection: Span,
  { paths }: RepairContext,
): Generated {
  const prepared = new Input(input);
  const output = Output.of(prepared, options.strictWhitespace);
  const { start, end } = output.canonical.fromOriginal(selection);
  let [first, last] = [output.lineAt(start), output.lineAt(Math.max(start, end - 1))];
  while (first <= last && output.isBlank(first)) first++;
  while (first <= last && output.isBlank(last)) last--;
  if (first > last) return { problem: 'Select some lines of the output that are not empty.' };
  const covered = output.canonical.toOriginal({ start: output.start(first), end: output.end(last) });
  const { file, events } = check(checks, prepared, options);
  const matches = events.filter(({ kind, source }) => kind === 'match' && source);
  const rival = matches.find(({ input: span }) => span.start < covered.end && span.end > covered.start);
  if (rival) return { problem: `The check on line ${rival.line} already matches in these lines.` };
  const earlier = matches.filter((event) => event.input.end <= covered.start);
  const previous = earlier.reduce((latest, event) => (event.line! > latest!.line! ? event : latest), earlier[0]);
  const model = previous?.source ?? file.directives[0];

  const prefixes = activePrefixes(options).check;
  const escaper = new Escaper(paths, prefixes, checks);
  const writer = new PatternWriter({ output, options, escaper, source: checks, isGenerated: false });
  const style = styleOf(file.directives);
  writer.style = { ...style, usesLine: false, capture: style.capture ?? writer.usualCapture };
  writer.scope.takenNames = new Set(
    file.directives.flatMap(({ parts }) => parts.flatMap((part) => definedBy(part) ?? [])),
  );
  const functionStart = output.canonical.toOriginal(output.span(output.functionStart(first))).start;
  for (const { captures, source } of earlier) {
    if (source!.kind === 'label' && options.enableVarScope) writer.scope.leaveLabel();
    for (const { name, input: span } of captures) {
      const isNumeric = source!.parts.some((part) => part.kind === 'numeric' && definedBy(part) === name);
      const capture = captureAt(input, span!, name, isNumeric);
      if (span!.start >= functionStart || operandOf(capture)[0] !== '%') writer.learn(capture);
    }
  }

  const shape = model
    ? lineOfDirective(model, checks)
    : { leader: /^(.*?)RUN:/m.exec(checks)?.[1] ?? '', prefix: prefixes[0]!, suffix: ':', gap: ' ', pattern: '' };
  const follows =
    previous !== undefined &&
    previous.source!.kind !== 'dag' &&
    nextLineStart(input, Math.max(previous.input.start, previous.input.end - 1)) === covered.start;
  const lines = Array.from({ length: last - first + 1 }, (_, index) => {
    const line = first + index;
    const kind = output.line(line) === '' ? 'empty' : index > 0 || follows ? 'next' : 'check';
    const pattern = writer.patternOfLine(line, writer.extentOf(line, true), 0);
    const own = withKeyword({ ...shape, leader: splitLeader(shape.leader).comment }, shape.prefix, suffixOf(kind));
    return textOfLine({ ...own, gap: writer.isExact ? '' : own.gap || ' ', pattern });
  });
  const newline = checks.includes('\r\n') ? '\r\n' : '\n';
  const at = previous
    ? lineEndAt(checks, model!.keyword.start)
    : model
      ? lineStartAt(checks, model.keyword.start)
      : checks.length;
  const isInLine = previous !== undefined || (!model && !checks.endsWith('\n'));
  const replacements = [
    { span: { start: at, end: at }, text: lines.map((line) => (isInLine ? newline + line : line + newline)).join('') },
  ];

  const after = check(applyReplacements(checks, replacements), prepared, options);
  const firstAdded = after.events.find(({ kind, source }) => kind === 'match' && source && source.keyword.start >= at);
  const failures = (all: typeof events): number => all.filter(isFailure).length;
  const isInPlace =
    firstAdded !== undefined && firstAdded.input.start >= covered.start && firstAdded.input.start <= covered.end;
  return isInPlace && failures(after.events) <= failures(events)
    ? { replacements }
    : { problem: 'Checks for these lines would not match in their place. Select from a line that occurs only once.' };
}
