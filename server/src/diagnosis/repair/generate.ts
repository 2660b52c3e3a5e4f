// Writes checks for output that has none yet.
import { check } from '../../filecheck/check';
import { isFailure } from '../../filecheck/events';
import { Input } from '../../filecheck/input';
import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { lineEndAt, lineStartAt, nextLineStart } from '../../text/lines';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import { definedBy } from '../align/atoms';
import { Output } from '../align/output';
import { tokenAround } from '../align/tokens';
import { lineOfDirective, splitLeader, suffixOf, textOfLine, withKeyword } from './check-lines';
import type { Call, RepairContext } from './checks';
import { Coverage } from './coverage';
import { habitsOf } from './habits';
import { Censor } from './literal';
import { prefixesFor } from './merge';
import { wholePattern } from './new-lines';
import { applyReplacements, type Replacement } from './repair';
import { type Section, sectionsOf, type Style } from './sections';
import { PatternWriter } from './writer';

export type Generated = { replacements: Replacement[] } | { problem: string };

type Source = Pick<Call, 'input' | 'options'>;

/** The first is what LLVM's authors write. But `.*` can take too much, and a function may be printed twice. */
const STYLES: Style[] = [
  { regex: '.*', hasLabels: true },
  { regex: '[^ ,)]+', hasLabels: true },
  { regex: '[^ ,)]+', hasLabels: false },
];

/** For the RUN lines that have no checks, and the functions of the test that have none. */
export function generateChecks(text: Bytes, calls: Source[], { paths }: RepairContext): Generated {
  if (calls.length === 0) return { problem: 'No RUN line passes its output to FileCheck.' };
  const coverages = calls.map((call) => new Coverage(text, call));
  if (calls.some(({ input }, index) => coverages[index]!.isBare && input.trim() === ''))
    return { problem: 'A RUN line gave FileCheck no output, so there is nothing to check.' };
  const prefixes = calls.map(({ options }) => activePrefixes(options).check);
  const censor = new Censor(paths, prefixes.flat(), text);
  const leader =
    /^[ \t]*(.*?)RUN:/m
      .exec(text.replace(/^\xef\xbb\xbf/, ''))?.[1]
      ?.replace(/\/\*/, '//')
      .replace(/\s*$/, (blank) => blank && ' ') ?? '';
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  let problem = 'The checks that would be written do not pass: a line of the output cannot be matched in its place.';

  for (const style of STYLES) {
    const all = calls.map((call) => sectionsOf(call, censor, text, style));
    const sections = uncheckedSections(all, coverages, text);
    if (sections.flat().length === 0)
      return style.hasLabels
        ? { problem: 'Every RUN line and every function of this test has checks already.' }
        : { problem };
    const replacements: Replacement[] = [];
    const unused = new Set(
      calls.flatMap(({ options }, index) => (options.allowUnusedPrefixes ? [] : prefixes[index]!)),
    );
    for (const { usedPrefixes } of coverages) for (const prefix of usedPrefixes) unused.delete(prefix);
    const add = (offset: number, lines: Bytes[]): void => {
      const lead = offset < text.length || text === '' ? '' : text.endsWith('\n') ? newline : newline + newline;
      replacements.push({
        span: { start: offset, end: offset },
        text: lead + lines.map((line) => line + newline).join(''),
      });
    };
    let offset = 0;
    for (const name of new Set(sections.flat().map((section) => section.name))) {
      const parties = new Map<Bytes, number[]>();
      for (const [call, own] of sections.entries()) {
        const body = own.flatMap((section) => (section.name === name ? section.tails : [])).join('\n');
        if (body !== '') parties.set(body, [...(parties.get(body) ?? []), call]);
      }
      const lines: Bytes[] = [];
      for (const [body, party] of parties) {
        const chosen = prefixesFor(party, prefixes);
        if (!chosen)
          return {
            problem:
              'RUN lines that share their prefixes have different output. Give each a --check-prefix of its own.',
          };
        for (const prefix of chosen) {
          unused.delete(prefix);
          if (lines.length > 0) lines.push(leader.trimEnd());
          for (const tail of body.split('\n')) lines.push(leader + prefix + tail);
        }
      }
      const place = sections.reduce(
        (wanted, own, call) => {
          const section = own.find((each) => each.name === name);
          return section ? coverages[call]!.placeFor(section, wanted) : wanted;
        },
        placeOf(name, text, offset),
      );
      add((offset = Math.max(offset, place)), lines);
    }
    // FileCheck rejects a prefix without checks.
    if (unused.size > 0)
      add(
        text.length,
        [...unused].map((prefix) => `${leader}${prefix}: {{.*}}`),
      );
    const written = applyReplacements(text, replacements);
    const failed = calls
      .map(({ input, options }) => check(written, input, options, 0))
      .find(({ verdict }) => verdict !== 'pass');
    if (!failed) return { replacements };
    if (failed.events.some(({ kind }) => kind === 'excluded-match'))
      problem = 'The output has text that a -NOT or --implicit-check-not forbids.';
  }
  return { problem };
}

/** By call. One that has checks gets more only for a function of the test that no call covers. */
function uncheckedSections(sections: Section[][], coverages: Coverage[], text: Bytes): Section[][] {
  const covered = new Set(
    sections.flatMap((own, call) => own.flatMap((section) => (coverages[call]!.covers(section) ? section.name : []))),
  );
  return sections.map((own, call) =>
    coverages[call]!.isBare
      ? own
      : own.filter(({ name }) => !covered.has(name) && placeOf(name, text, 0) < text.length),
  );
}

/** Inside a function of LLVM IR, above any other, and at the end if the test has none by that name. */
function placeOf(name: Bytes, text: Bytes, from: number): number {
  if (name === '') return text.length;
  const find = (source: string): RegExpExecArray | null => {
    const regex = new RegExp(source, 'gm');
    regex.lastIndex = from;
    return regex.exec(text) ?? regex.exec(text);
  };
  const names = [
    name,
    name.replace(/^_/, ''),
    /^_Z(\d+)(.*)/
      .exec(name)
      ?.slice(1)
      .reduce((length, rest) => rest.slice(0, Number(length))) ?? name,
  ];
  const own = `(?:${names.map(escapeRegex).join('|')})`;
  const inIr = find(`^define [^@\\n]*@"?${own}"?\\([^]*?\\{[ \\t]*(?:;.*)?\\r?$`);
  if (inIr) return nextLineStart(text, inIr.index + inIr[0].length - 1);
  return (
    find(`^[ \\t]*[\\w.]*func\\b.*@${own}\\(|^${own}:|^name: +${own}\\s*$|^\\w[^;\\n(]*\\b${own}\\([^;\\n]*(?:\\{.*)?$`)
      ?.index ?? text.length
  );
}

/** Checks for the lines that `selection`, a span of the call's input, touches. */
export function addChecks(
  checks: Bytes,
  { input, options }: Source,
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
  const writer = new PatternWriter({
    output,
    censor: new Censor(paths, prefixes, checks),
    source: checks,
    isGenerated: false,
  });
  const habits = habitsOf(file.directives);
  writer.habits = {
    ...habits,
    usesLine: false,
    capture: habits.capture ?? writer.usualCapture,
  };
  writer.taken = new Set(file.directives.flatMap(({ parts }) => parts.flatMap((part) => definedBy(part) ?? [])));
  let home = first;
  while (home > 0 && !output.startsFunction(home)) home--;
  const local = output.canonical.toOriginal(output.span(home)).start;
  for (const { captures, source } of earlier) {
    if (source!.kind === 'label' && options.enableVarScope) writer.forget('scope');
    for (const { name, value, input: span } of captures) {
      const token = tokenAround(input, span!);
      if (span!.start < local && input[token.start] === '%') continue;
      const isNumeric = source!.parts.some((part) => part.kind === 'numeric' && definedBy(part) === name);
      writer.learn(
        { name, value, around: [input.slice(token.start, span!.start), input.slice(span!.end, token.end)] },
        isNumeric,
      );
    }
  }

  const shape = model
    ? lineOfDirective(model, checks)
    : { leader: /^(.*?)RUN:/m.exec(checks)?.[1] ?? '', prefix: prefixes[0]!, suffix: ':', gap: ' ', pattern: '' };
  const isExact = options.strictWhitespace && options.matchFullLines;
  const follows =
    previous !== undefined &&
    previous.source!.kind !== 'dag' &&
    nextLineStart(input, Math.max(previous.input.start, previous.input.end - 1)) === covered.start;
  const lines = Array.from({ length: last - first + 1 }, (_, index) => {
    const line = first + index;
    const kind = output.line(line) === '' ? 'empty' : index > 0 || follows ? 'next' : 'check';
    const pattern = wholePattern(line, writer.extentOf(line, true), 0, writer, { checks, options, output });
    const own = withKeyword({ ...shape, leader: splitLeader(shape.leader).comment }, shape.prefix, suffixOf(kind));
    return textOfLine({ ...own, gap: isExact ? '' : own.gap || ' ', pattern });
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
