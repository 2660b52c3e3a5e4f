// Repairs a text of checks so that it holds for all the calls that read it.
import { checkParsed } from '../../filecheck/check';
import { Input } from '../../filecheck/input';
import { activePrefixes, type CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Bytes } from '../../text/bytes';
import { groupNamed } from '../align/describe';
import { isGenerated } from '../align/steps';
import { type Cause, Draft, type DraftLine, originalLines, parseLines } from './draft';
import { citedLines } from './line-numbers';
import { Censor } from './literal';
import { Merger, type Reader, type Spot } from './merge';
import { linesWith, planOf } from './plan';
import type { RepairPlan } from './repair';

export interface Call {
  options: CheckOptions;
  input: Bytes;
  /** It runs under `not`, and so must go on failing. */
  negated: boolean;
  /** The line of its RUN in the test, from 1, for sentences. */
  runLine?: number;
}

export interface RepairContext {
  /** The test's own file, folders and temporary base. None of them is written into a check. */
  paths: Bytes[];
}

/** Each try runs FileCheck again for every call. */
const MAX_DISPUTES_TRIED = 30;
const NEAR_LINES = 8;

/** `calls` are all that read these checks, passed and failed. */
export function repairChecks(checks: Bytes, calls: Call[], { paths }: RepairContext): RepairPlan {
  const original = originalLines(checks);
  const inputs = calls.map(({ input }) => new Input(input));
  const directives = calls.map(
    ({ options }) =>
      new Map(parseCheckFile(checks, options).directives.map((directive) => [directive.line - 1, directive])),
  );
  const isCheck = (home: number): boolean => directives.some((own) => own.has(home));
  const source = original.map(({ text, home }) => (isCheck(home) ? '' : text)).join('\n');
  const censor = new Censor(
    paths,
    calls.flatMap(({ options }) => activePrefixes(options).check),
    source,
  );
  const writing = { censor, source, isGenerated: isGenerated(checks) };
  const drafts = new Map<Bytes, Draft>();
  const readers = calls.map(({ options, input, negated }, index): Reader => {
    const draft = new Draft(original, options, inputs[index]!);
    const key = JSON.stringify(options) + input;
    if (!negated && !drafts.has(key)) drafts.set(key, draft.repair(writing));
    return { draft: negated ? draft : drafts.get(key)!, directives: directives[index]! };
  });
  const causes = [...drafts.values()].flatMap((draft) => draft.causes);
  if (causes.length === 0) return { repairs: [], unrepaired: [] };

  const spots = new Merger(original, readers).merge(writing.isGenerated);
  /** Where nothing is written, a call is held against its own version. */
  const holds = (call: number): boolean => {
    const { draft } = readers[call]!;
    const isOffered = (spot: Spot): boolean => !spot.causes.some((cause) => cause.withheld);
    const lines = linesWith(
      original,
      spots,
      (spot) => (isOffered(spot) ? spot.lines : undefined) ?? spot.versions.get(call),
    );
    const passes = (version: DraftLine[]): boolean =>
      checkParsed(parseLines(version, draft.options).file, inputs[call]!, draft.options, 0, false).verdict === 'pass';
    if (calls[call]!.negated) return !passes(lines) || passes(original);
    const own = draft.lines.filter((line) => !line.isDeleted);
    return (
      !draft.isGreen ||
      (own.length === lines.length && own.every((line, index) => line.text === lines[index]!.text)) ||
      passes(lines)
    );
  };
  settleDisputes(spots, calls, holds);
  if (![...calls.keys()].every(holds)) withhold(causes, 'unknown', ', but the repair does not hold for every RUN line');

  const cited = citedLines(
    checks,
    source,
    calls.map(({ input }) => input),
    paths,
  );
  const labels = [
    ...new Set(directives.flatMap((own) => [...own].filter(([, { kind }]) => kind === 'label').map(([home]) => home))),
  ];
  return planOf({
    checks,
    original,
    spots,
    causes,
    labels: labels.sort((one, other) => one - other),
    cited,
    isCheck: (line) => line.causes.length > 0 || isCheck(line.home),
  });
}

function withhold(causes: Cause[], reason: NonNullable<Cause['withheld']>, why: string): void {
  for (const cause of causes) {
    if (cause.withheld) continue;
    cause.withheld = reason;
    cause.sentence += why;
    if (reason === 'disagreement') cause.group = groupNamed('RUN lines disagree');
  }
}

/** Where no prefix tells calls apart, one call's version may still hold for the others. */
function settleDisputes(spots: Spot[], calls: Call[], holds: (call: number) => boolean): void {
  const disputed = spots.filter((spot) => !spot.lines && !spot.causes.some((cause) => cause.withheld));
  for (const [index, group] of neighbourhoodsOf(disputed).entries()) {
    const readers = [...new Set(group.flatMap((spot) => [...spot.versions.keys()]))];
    const versionOf = (spot: Spot, call: number): DraftLine[] =>
      spot.versions.get(call) ?? [...spot.versions.values()][0]!;
    const sizeOf = (call: number): number => group.reduce((size, spot) => size + versionOf(spot, call).length, 0);
    // A check that one call has lost must stay for the others.
    const least = Math.min(group.filter(({ place }) => place === 'self').length, Math.max(...readers.map(sizeOf)));
    const isSettled =
      index < MAX_DISPUTES_TRIED &&
      readers.some((call) => {
        for (const spot of group) spot.lines = versionOf(spot, call);
        return sizeOf(call) >= least && readers.every(holds);
      });
    if (isSettled) continue;
    for (const spot of group) spot.lines = undefined;
    const lines = [...new Set(readers.flatMap((call) => calls[call]!.runLine ?? []))];
    const which =
      lines.length > 1
        ? `the RUN lines on lines ${lines.slice(0, -1).join(', ')} and ${lines.at(-1)}`
        : 'the RUN lines';
    // What the calls agree on in the midst of it would be half a repair.
    const around = spots.filter(
      ({ home }) => home >= group[0]!.home - NEAR_LINES && home <= group.at(-1)!.home + NEAR_LINES,
    );
    withhold(
      around.flatMap((spot) => spot.causes),
      'disagreement',
      `, but ${which} disagree, and no prefix tells them apart`,
    );
  }
}

/** Spots that are a few lines apart, or have one cause, stand or fall together. */
function neighbourhoodsOf(spots: Spot[]): Spot[][] {
  const groups: Spot[][] = [];
  const causes = new Set<Cause>();
  for (const spot of spots) {
    const last = groups.at(-1);
    if (last && (spot.home - last.at(-1)!.home <= NEAR_LINES || spot.causes.some((cause) => causes.has(cause))))
      last.push(spot);
    else groups.push([spot]);
    for (const cause of spot.causes) causes.add(cause);
  }
  return groups;
}
