// Repairs a text of checks so that it holds for all the calls that read it.
import { checkParsed } from '../../filecheck/check';
import { Input } from '../../filecheck/input';
import { activePrefixes, type CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { isGenerated } from '../align/evidence';
import { planOf } from './checks/bundle';
import { settleDisputes } from './checks/disputes';
import { Draft } from './checks/draft';
import { type DraftLine, linesWith, originalLines, parseLines, withhold } from './checks/draft-lines';
import { citedLines } from './checks/line-numbers';
import { type EditSite, mergeDrafts, type Reader } from './checks/merge';
import { Escaper } from './patterns/escape';
import type { RepairPlan } from './repair';

export interface Call {
  options: CheckOptions;
  input: Bytes;
  /** What it read when the checks passed, if that is known. */
  baselineInput?: Bytes;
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
  const directives = calls.map(({ options }) => directivesByLine(checks, options));
  const isCheck = ({ origin }: DraftLine): boolean => directives.some((own) => own.has(origin));
  const source = original.map((line) => (isCheck(line) ? '' : line.text)).join('\n');
  const prefixes = calls.flatMap(({ options }) => activePrefixes(options).check);
  const checkLines = original.filter(isCheck).map(({ text }) => text);
  const writing = { escaper: new Escaper(paths, prefixes, source, checkLines), source };

  // Calls with the same options and input share one draft.
  const drafts = new Map<Bytes, Draft>();
  const readers = calls.map(({ options, input, baselineInput, negated }, index): Reader => {
    const draft = new Draft(original, options, new Input(input));
    const key = JSON.stringify(options) + input;
    if (!negated && !drafts.has(key))
      drafts.set(key, draft.repair(writing, baselineInput === undefined ? undefined : new Input(baselineInput)));
    return { draft: negated ? draft : drafts.get(key)!, directives: directives[index]! };
  });
  const reasons = [...drafts.values()].flatMap((draft) => draft.reasons);
  if (reasons.length === 0) return { repairs: [], unrepaired: [] };

  const siteAt = mergeDrafts(original, readers, isGenerated(checks));
  const sites = [...siteAt.values()];
  const holds = (call: number): boolean => {
    const lines = linesWith(original, (key) => versionFor(siteAt.get(key), call));
    const { draft } = readers[call]!;
    if (calls[call]!.negated) return !passes(lines, draft) || passes(original, draft);
    return !draft.isGreen || isSameText(lines, draft.lines) || passes(lines, draft);
  };
  settleDisputes(
    sites,
    calls.map(({ runLine }) => runLine),
    holds,
  );
  if (![...calls.keys()].every(holds))
    withhold(reasons, 'unknown', ', but the repair does not hold for every RUN line');

  const labels = directives.flatMap((own) => [...own].flatMap(([line, { kind }]) => (kind === 'label' ? line : [])));
  const plan = planOf({
    checks,
    original,
    sites,
    reasons,
    labels: [...new Set(labels)].sort((one, other) => one - other),
    cited: citedLines(
      checks,
      source,
      calls.map(({ input }) => input),
      paths,
    ),
    isCheck: (line) => line.reasons.length > 0 || isCheck(line),
  });
  const passedBefore = ({ baselineInput }: Call, call: number): boolean =>
    baselineInput !== undefined &&
    passes(readers[call]!.draft.lines, { options: calls[call]!.options, input: new Input(baselineInput) });
  if (!calls.every((call, index) => call.negated || passedBefore(call, index))) return plan;
  return { ...plan, repairs: plan.repairs.map((repair) => ({ ...repair, acceptsOldOutput: true })) };
}

function directivesByLine(checks: Bytes, options: CheckOptions): Map<number, Directive> {
  return new Map(parseCheckFile(checks, options).directives.map((directive) => [directive.line - 1, directive]));
}

/** Where nothing is written, a call is held against its own version. */
function versionFor(site: EditSite | undefined, call: number): DraftLine[] | undefined {
  const isOffered = site?.reasons.every(({ withheld }) => !withheld);
  return (isOffered ? site!.lines : undefined) ?? site?.versions.get(call);
}

function passes(lines: DraftLine[], { options, input }: Pick<Draft, 'options' | 'input'>): boolean {
  return checkParsed(parseLines(lines, options).file, input, options, 0, false).verdict === 'pass';
}

function isSameText(lines: DraftLine[], drafted: DraftLine[]): boolean {
  const kept = drafted.filter(({ isDeleted }) => !isDeleted);
  return kept.length === lines.length && kept.every(({ text }, index) => text === lines[index]!.text);
}
