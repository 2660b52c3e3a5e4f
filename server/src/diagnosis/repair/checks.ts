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
  const readers = calls.map(({ options, negated }, index): Reader => {
    const draft = new Draft(original, options, inputs[index]!);
    return { draft: negated ? draft : draft.repair(writing), directives: directives[index]! };
  });
  const causes = readers.flatMap(({ draft }) => draft.causes);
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
      checkParsed(parseLines(version, draft.options).file, inputs[call]!, draft.options, 0).verdict === 'pass';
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
  const tryVersions = (group: Spot[]): boolean => {
    const readers = [...new Set(group.flatMap((spot) => [...spot.versions.keys()]))];
    for (const call of readers) {
      for (const spot of group) spot.lines = spot.versions.get(call) ?? [...spot.versions.values()][0];
      // A check that one call has lost must stay for the others.
      const weakens = group.some((spot) => spot.place === 'self' && spot.lines!.length === 0);
      if (!weakens && readers.every(holds)) return true;
    }
    for (const spot of group) spot.lines = undefined;
    return false;
  };
  if (disputed.length === 0 || tryVersions(disputed)) return;
  for (const [index, spot] of disputed.entries()) {
    if (disputed.length > 1 && index < MAX_DISPUTES_TRIED && tryVersions([spot])) continue;
    const lines = [...new Set([...spot.versions.keys()].flatMap((call) => calls[call]!.runLine ?? []))];
    const which =
      lines.length > 1
        ? `the RUN lines on lines ${lines.slice(0, -1).join(', ')} and ${lines.at(-1)}`
        : 'the RUN lines';
    withhold(spot.causes, 'disagreement', `, but ${which} disagree, and no prefix tells them apart`);
  }
}

/** Each try runs FileCheck again for every call. */
const MAX_DISPUTES_TRIED = 20;
