// Gathers steps into the changes that a person sees, and says what each is.
import { Matcher } from '../../filecheck/match/matcher';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { counted, quote } from '../wording';
import { definedBy } from './atoms';
import { capitalized, describeBody, describeHunks, describeMove, type Description, groupNamed } from './describe';
import { type Hunk, hunksOf } from './hunks';
import type { Region } from './regions';

import type { Course, Step, StepPiece, Subject } from './steps';
import { opcodeOf } from './tokens';

export interface Finding extends Description {
  kind: 'changed' | 'gone' | 'new' | 'moved' | 'excluded';
  steps: Step[];
  directives: Directive[];
  anchor: Directive;
  /** Within the line of its one step. */
  hunks: Hunk[];
}

/** Below this likeness, a changed line next to new or lost ones is part of one rewrite with them. */
const REWRITTEN = 0.72;

/** Whether a step is the whole of a check as it stands. */
export function isSettled({ kind, directive, keyword, isMoved, count }: Step): boolean {
  return (
    kind === 'holds' && !isMoved && keyword === directive!.kind && (count ?? directive!.count) === directive!.count
  );
}

export function findingsOf({ region, steps }: Course, subject: Subject): Finding[] {
  if (region.movedTo) {
    const [label] = region.directives as [Directive];
    const line = subject.output.lineAt(region.movedTo.start);
    const step: Step = {
      kind: 'holds',
      directive: label,
      line,
      span: region.movedTo,
      keyword: 'label',
      values: [],
      isMoved: true,
    };
    const sentence = `The block ${quote(patternOf(label, subject))} is now in another place in the output`;
    return [
      {
        kind: 'moved',
        steps: [step],
        directives: region.directives,
        anchor: label,
        hunks: [],
        sentence,
        group: groupNamed('Blocks reordered'),
        effect: 'reorders',
      },
    ];
  }
  const isRewritten = ({ directive, likeness = 1, line }: Step): boolean =>
    likeness < REWRITTEN &&
    (likeness < 0.45 || opcodeOf(spoken(directive!, subject)) !== opcodeOf(subject.output.line(line)));
  const isLoose = (step: Step | undefined): boolean =>
    step !== undefined &&
    step.directive?.kind !== 'label' &&
    (step.kind === 'new' || step.kind === 'gone' || (step.kind === 'changed' && !step.isMoved && isRewritten(step)));
  const findings: Finding[] = [];
  for (let index = 0; index < steps.length;) {
    const step = steps[index]!;
    let end = index + 1;
    if (step.kind === 'gone' && step.directive!.kind === 'label')
      while (steps[end]?.kind === 'gone' && steps[end]!.directive!.kind !== 'label') end++;
    else if (isLoose(step)) while (isLoose(steps[end])) end++;
    if (steps.slice(index, end).every(({ kind }) => kind === 'changed')) end = index + 1;
    if (!isSettled(step)) {
      const previous = findings.at(-1);
      // A keyword that only follows from the change before it is part of that change.
      const follows =
        step.kind === 'holds' &&
        !step.isMoved &&
        step.count === undefined &&
        step.keyword !== 'same' &&
        step.directive!.kind !== 'same' &&
        previous &&
        previous.kind !== 'excluded';
      if (follows) previous.steps.push(step);
      else findings.push(findingOf(steps.slice(index, end), steps, end, region, subject));
    }
    index = end;
  }
  traceValues(findings, subject);
  return findings;
}

/** A line that only uses a new value, or has lost one, belongs to the group of the change that made or took it. */
function traceValues(findings: Finding[], { output }: Subject): void {
  const sources = new Map<Bytes, Finding>();
  for (const finding of findings) {
    const { hunks } = finding;
    const origins = hunks.map(
      ({ mismatch, after }) =>
        mismatch &&
        (sources.get(after) ?? (mismatch.expected === undefined ? sources.get(mismatch.source) : undefined)),
    );
    if (hunks.length > 0 && origins.every(Boolean)) finding.group = origins[0]!.group;
    if (hunks.length === 1 && origins[0] && sources.get(hunks[0]!.after)) finding.sentence += ', which is new';
    for (const { kind, line, directive } of hunks.length > 0 ? [] : finding.steps) {
      const result = kind === 'new' ? /^\s*(%[\w.]+)\S* = /.exec(output.line(line))?.[1] : undefined;
      if (result) sources.set(result, finding);
      for (const part of kind === 'gone' ? directive!.parts : [])
        if (definedBy(part)) sources.set(`[[${definedBy(part)}]]`, finding);
    }
  }
}

export function patternOf({ pattern, origin }: Directive, { checks }: Pick<Subject, 'checks'>): Bytes {
  return (origin?.text ?? checks).slice(pattern.start, pattern.end).replace(/[ \t]+/g, ' ');
}

/** A pattern as it is read aloud: a capture is its name. */
function spoken(directive: Directive, subject: Subject): Bytes {
  return patternOf(directive, subject).replace(/\[\[(\$?\w+):.*?\]*\]\]/g, '[[$1]]');
}

function findingOf(own: Step[], all: Step[], end: number, region: Region, subject: Subject): Finding {
  const { output } = subject;
  const [step] = own as [Step];
  const about = own.flatMap((each) => each.directive ?? []);
  const isPlaced = (each: Step | undefined): boolean => each?.kind === 'holds' || each?.kind === 'changed';
  let [next, previous] = [end, end - own.length - 1];
  while (next < all.length && !isPlaced(all[next])) next++;
  while (previous >= 0 && !isPlaced(all[previous])) previous--;
  const neighbour =
    all[next]?.directive ??
    all[previous]?.directive ??
    region.directives[0] ??
    subject.file.directives[0] ??
    step.directive!;
  const common = {
    steps: own,
    directives: about,
    anchor: about.find((directive) => !directive.origin) ?? neighbour,
    hunks: [],
  };
  const line = output.line(step.line);
  if (step.kind === 'excluded') {
    const { directive } = step;
    const by = directive!.origin ? '--implicit-check-not' : `${directive!.prefix}-NOT`;
    const found = output.slice(step.span);
    const where = found.trim() === line.trim() ? '' : ` in ${quote(line.trim(), 60)}`;
    const sentence = `The output has ${quote(found)}${where}, which ${by} forbids`;
    return {
      ...common,
      kind: 'excluded',
      sentence,
      group: groupNamed(`Forbidden ${quote(spoken(directive!, subject))} appears`),
    };
  }
  if (step.kind === 'decoy') {
    const isLabel = step.directive!.kind === 'label';
    const sentence = `${isLabel ? 'The label matches an earlier mention' : 'It matches an earlier line first'}: ${quote(line.trim(), 60)}`;
    return {
      ...common,
      kind: isLabel ? 'changed' : 'new',
      directives: isLabel ? about : [],
      sentence,
      group: groupNamed(`${isLabel ? 'A label' : 'A check'} matches an earlier line`),
    };
  }
  if (step.kind === 'gone' && step.directive!.kind === 'label') {
    const name = quote(spoken(step.directive!, subject), 60);
    return {
      ...common,
      kind: 'gone',
      sentence: own.length > 1 ? `The whole block ${name} is gone` : `The label ${name} is gone`,
      group: groupNamed('A block is gone'),
    };
  }
  if (own.length > 1 || step.kind === 'gone' || step.kind === 'new') {
    const old = about
      .filter((directive, index) => index === 0 || directive.kind !== 'same')
      .map((directive) => spoken(directive, subject));
    const fresh = [...new Set(own.filter(({ kind }) => kind !== 'gone').map((each) => each.line))].map((each) =>
      output.line(each),
    );
    const description = describeBody(old, fresh);
    const sentence =
      (own.length === 1 && step.kind === 'gone' && whereElse(step, all[previous], region, subject)) ||
      description.sentence + (fresh.length === 0 && !all.some(isPlaced) ? soleLine(subject) : '');
    return {
      ...common,
      kind: fresh.length === 0 ? 'gone' : old.length === 0 ? 'new' : 'changed',
      ...description,
      sentence,
    };
  }
  const hunks = step.kind === 'changed' ? hunksOf(step.pieces!, line, output.start(step.line)) : [];
  if (hunks.length > 0) {
    const isRewritten =
      hunks.length > 1 && (keptShare(step) < 0.35 || (hunks.length > 3 && step.likeness! < REWRITTEN));
    const description = isRewritten
      ? describeBody([spoken(step.directive!, subject)], [line])
      : describeHunks(hunks, line);
    const sentence = capitalized(description.sentence);
    return { ...common, kind: 'changed', hunks, ...description, sentence };
  }
  if (step.isMoved) {
    const other = all[next]?.directive && all[next]!.directive!.line < step.directive!.line ? undefined : all[next];
    const isEarlier = all[next]?.directive !== undefined && other === undefined;
    const landmark = isEarlier ? all[next] : all[previous];
    const place = landmark ? `, ${isEarlier ? 'before' : 'after'} ${quote(output.line(landmark.line).trim(), 30)}` : '';
    return {
      ...common,
      kind: 'moved',
      ...describeMove(line, `${quote(line.trim(), 30)} moved ${isEarlier ? 'up' : 'down'}${place}`),
    };
  }
  const [sentence, title] = placement(step, subject);
  return { ...common, kind: 'changed', sentence, group: groupNamed(title) };
}

/** The share of a changed check's words that are still there. */
function keptShare({ pieces }: Step): number {
  const words = (some: StepPiece[]): number =>
    some.flatMap(({ atoms }) => atoms).filter(({ source }) => /\w/.test(source)).length;
  return words(pieces!.filter(({ isSame }) => isSame)) / words(pieces!);
}

/** The sentence and the group of a check whose every token is in the output. */
function placement(
  { directive, count, keyword, trouble, span, line }: Step,
  { output, options }: Subject,
): [string, string] {
  if (count !== undefined)
    return [
      `It matches ${count === 1 ? 'once' : counted(count, 'time')}, but -COUNT wants ${directive!.count}`,
      'A count changed',
    ];
  if (trouble === 'greedy')
    return [
      `A regex takes more of ${quote(output.line(line).trim(), 60)} than was meant: it matches as much as it can`,
      'A regex takes too much',
    ];
  if (trouble && directive!.kind === 'dag')
    return [`Another -DAG took ${quote(output.slice(span))}, and two cannot share a match`, 'Two -DAGs share a match'];
  if (trouble)
    return [
      `${quote(output.line(line).trim(), 60)} is close, but does not match${options.matchFullLines ? ' as a full line' : ''}`,
      'Unexplained',
    ];
  if (keyword === 'same') return ['It is now on the same line as the check before it', 'Lines joined'];
  return [
    keyword === 'next'
      ? 'It is now on the line after the check before it'
      : 'It is no longer on the line after the check before it',
    'Lines split',
  ];
}

/** How many lines past a label a check that belongs before it is looked for. */
const LINES_PAST_LABEL = 3;

/** For a check without a line, whose pattern matches just outside its reach. */
function whereElse(
  { directive }: Step,
  previous: Step | undefined,
  region: Region,
  { file, output, options }: Subject,
): string | undefined {
  if (directive!.kind !== 'check' && directive!.kind !== 'dag') return undefined;
  const textIn = (start: number, end: number): string | undefined => {
    const found = new Matcher(output.canonical, options, file.defined).find(directive!, start, end);
    return Array.isArray(found) ? undefined : quote(output.slice(found));
  };
  const taken = previous && textIn(output.start(previous.line), output.end(previous.line));
  if (taken) return `The check before has passed ${taken}, and it does not come again`;
  const later = textIn(region.end, output.end(output.lineAt(region.end) + LINES_PAST_LABEL));
  const textOf = ({ parts }: Directive): string => parts.map((part) => (part.kind === 'text' ? part.text : '')).join();
  const isClaimed =
    later && file.directives.some((other) => other.line > directive!.line && textOf(other) === textOf(directive!));
  return later && !isClaimed ? `${later} comes only after the next label, which ends the search` : undefined;
}

/** An output of one line is worth quoting, however unlike the checks it is. */
function soleLine({ output }: Subject): string {
  const text = output.lineCount <= 2 ? output.text.trim() : '';
  return text === '' || text.includes('\n') ? '' : `: the output is only ${quote(text, 60)}`;
}
