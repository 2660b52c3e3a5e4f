// Decides which expectations a text should have instead of those it has. Nothing here knows how comments are laid out.
import path from 'node:path';
import { decodeUtf8 } from '../../../text/bytes';
import type { Directive, Expectation, Severity } from '../../../verify/expectation';
import type { VerifierMismatch } from '../../causes/verifier';
import { matchesMessage, type Quotation, quoteMessage } from '../../causes/verifier-messages';
import type { GroupName, Unrepaired } from '../repair';
import type { Layout } from './layout';
import { commonQuotationOf, quotationOf } from './quotation';
import { nameRuns, prefixesFor, type Run } from './runs';

export interface Wanted extends Quotation {
  prefix: string;
  severity: Severity;
  count: number;
}

export interface Edit {
  at: number;
  sentence: string;
  group: GroupName;
  /** What it mends. */
  mismatches: VerifierMismatch[];
  /** It gives way to the first of `wanted`, or to nothing. */
  old?: Expectation;
  wanted: Wanted[];
  /** A line of the old text, or a location in another file as it is written. Without it, that of `old`. */
  target?: number | string;
  /** It is written next to this expectation, to be in the same branch of an `#if`. */
  beside?: Expectation;
  /** `expected-no-diagnostics` comments that go, and the prefixes of those that come. */
  silences?: { old?: Directive; prefixes: string[] }[];
  needs?: Edit[];
  isRemoval?: boolean;
}

type Need = Omit<Wanted, 'prefix'>;

/** A diagnostic that is this near to where it was expected has moved. In MLIR it may be anywhere in its chunk. */
const NEAR = 3;
/** How many lines away a new expectation may stand, to be in an `#if` that only the right runs compile. */
const REACH = 20;

export function chooseEdits(layout: Layout, runs: Run[]): { edits: Edit[]; unrepaired: Unrepaired[] } {
  const byComment = new Map<Expectation, Map<Run, VerifierMismatch[]>>();
  const byDiagnostic = new Map<string, Map<Run, VerifierMismatch[]>>();
  const note = <Key>(
    table: Map<Key, Map<Run, VerifierMismatch[]>>,
    key: Key,
    run: Run,
    mismatch: VerifierMismatch,
  ): void => {
    const byRun = table.get(key) ?? table.set(key, new Map()).get(key)!;
    byRun.set(run, [...(byRun.get(run) ?? []), mismatch]);
  };
  const results: (Edit | Unrepaired)[] = [];
  for (const run of runs) {
    for (const mismatch of run.mismatches) {
      const old = layout.expectationOf(mismatch);
      const obstacle = old || mismatch.kind === 'empty' ? undefined : obstacleTo(mismatch, layout);
      if (old) note(byComment, old, run, mismatch);
      else if (obstacle) results.push(leftToUser(mismatch, layout, obstacle));
      else if (mismatch.kind === 'unexpected') {
        const { text } = quotationOf(mismatch.actual!, layout.dialect);
        note(byDiagnostic, [targetOf(mismatch, layout), mismatch.severity, text].join(), run, mismatch);
      }
    }
  }
  for (const [old, byRun] of byComment) results.push(rewrite(old, byRun, layout, runs));
  // What no prefix can give to some runs alone may be one diagnostic of all of them, with another name in each.
  const byShape = new Map<string, { byRun: Map<Run, VerifierMismatch[]>; refusals: Unrepaired[] }>();
  for (const byRun of byDiagnostic.values()) {
    const [first] = [...byRun.values()][0]!;
    const result = add(byRun, quotationOf(first!.actual!, layout.dialect), layout, runs);
    if ('wanted' in result) {
      results.push(result);
      continue;
    }
    const key = `${targetOf(first!, layout)} ${result.group.key}`;
    const alike = byShape.get(key) ?? byShape.set(key, { byRun: new Map(), refusals: [] }).get(key)!;
    for (const [run, found] of byRun) alike.byRun.set(run, [...(alike.byRun.get(run) ?? []), ...found]);
    alike.refusals.push(result);
  }
  for (const { byRun, refusals } of byShape.values()) {
    const common = commonQuotationOf(
      [...byRun.values()].flat().map(({ actual }) => actual!),
      layout.dialect,
    );
    const result = common && refusals.length > 1 ? add(byRun, common, layout, runs) : undefined;
    results.push(...(result && 'wanted' in result ? [result] : refusals));
  }
  const edits = results.filter((result) => 'wanted' in result);
  return { edits: joinRemovals(edits, layout, runs[0]!), unrepaired: results.filter((result) => 'reason' in result) };
}

export function leftToUser(mismatch: VerifierMismatch, layout: Layout, why: string): Unrepaired {
  return {
    at: layout.offsetOf(mismatch),
    sentence: `${mismatch.sentence}; ${why}`,
    group: groupOf(mismatch),
    reason: 'unknown',
  };
}

/** The same diagnostic, apart from quoted names and numbers. */
export function groupOf({ kind, severity, expected, actual }: VerifierMismatch, verb?: string): GroupName {
  if (kind === 'empty') return { key: 'verify empty', title: 'nothing is expected' };
  const shape = (actual ?? expected ?? '')
    .replace(/\n[^]*| \(aka '.*?'\)/g, '')
    .replace(/(?<!\w)'.*?'(?!\w)|".*?"|`.*?`/g, "'\xe2\x80\xa6'")
    .replace(/-?\b\d[\w.]*/g, 'N');
  const what = verb ?? { missing: 'gone', unexpected: 'new' }[kind as string] ?? kind;
  const name = what === 'new' ? `new ${severity}` : `${severity} ${what}`;
  return { key: `verify ${name} ${decodeUtf8(shape)}`, title: `${name}: ${quoteMessage(shape, 100)}` };
}

function obstacleTo(mismatch: VerifierMismatch, layout: Layout): string | undefined {
  if (mismatch.kind !== 'unexpected') return 'its comment is not in this file';
  if (layout.dialect === 'mlir' && !layout.holds(mismatch)) return 'it has no line in this file';
  return /^unknown warning option/.test(mismatch.actual!) ? 'mend the RUN line' : undefined;
}

/** A line in another file is left open, since that file changes without the test. */
function targetOf(mismatch: VerifierMismatch, layout: Layout): number | string {
  if (layout.holds(mismatch)) return mismatch.line!;
  if (mismatch.line === undefined) return '@*';
  return `@${layout.includes.find((name) => path.basename(decodeUtf8(name)) === path.basename(mismatch.file)) ?? '*'}:*`;
}

/** Gives each run what it needs of an expectation, under prefixes of their own if they now differ. */
function rewrite(
  old: Expectation,
  byRun: Map<Run, VerifierMismatch[]>,
  layout: Layout,
  runs: Run[],
): Edit | Unrepaired {
  const offset = old.span.start;
  for (const run of runs) if (!byRun.has(run) && run.mayRead(old)) run.assumeSkipped(offset);
  const readers = runs.filter((run) => byRun.has(run) || run.mayRead(old));
  const needs = new Map(readers.map((run) => [run, needsOf(old, byRun.get(run) ?? [], layout)]));
  const mismatches = [...byRun.values()].flat();
  const favourites = [old.prefix, ...layout.prefixes];
  let wanted = withPrefixes(needs, runs, offset, favourites);
  if (!wanted && byRun.size === readers.length && mismatches.every(({ kind }) => kind === 'reworded')) {
    const common = commonQuotationOf(
      mismatches.map(({ actual }) => actual!),
      layout.dialect,
    );
    const alike = [...needs].map(
      ([run, own]) => [run, own.map((need) => (need.text === old.text ? need : { ...need, ...common }))] as const,
    );
    wanted = withPrefixes(new Map(alike), runs, offset, favourites);
  }
  const first = mismatches.find(({ kind }) => kind === 'reworded') ?? mismatches[0]!;
  const base = { at: offset, sentence: first.sentence, group: groupOf(first) };
  if (!wanted)
    return disagreement(
      base,
      [...byRun.keys()].filter((run) => byRun.get(run)!.some(({ sentence }) => sentence === first.sentence)),
    );
  const isRemoval = [...needs.values()].some((each) => each.reduce((sum, { count }) => sum + count, 0) < old.min);
  return { ...base, mismatches, old, wanted, isRemoval };
}

function needsOf(old: Expectation, mismatches: VerifierMismatch[], { dialect }: Layout): Need[] {
  const same = { severity: old.severity, text: old.text, isRegex: old.isRegex, count: old.min };
  const reworded: Need[] = [];
  for (const { kind, severity, actual, lacking, surplus } of mismatches) {
    same.count -= lacking;
    if (kind === 'reworded')
      reworded.push({ severity, ...quotationOf(actual!, dialect, old), count: dialect === 'mlir' ? 1 : surplus });
    else if (surplus > 0) same.count = Math.max(same.count, old.max) + surplus;
  }
  return same.count > 0 || mismatches.length === 0 ? [same, ...reworded] : reworded;
}

function add(
  byRun: Map<Run, VerifierMismatch[]>,
  quotation: Quotation,
  layout: Layout,
  runs: Run[],
): Edit | Unrepaired {
  const mismatches = [...byRun.values()].flat();
  const first = mismatches[0]!;
  const need = { severity: first.severity, ...quotation };
  const countOf = (found: VerifierMismatch[]): number =>
    layout.dialect === 'mlir' ? 1 : found.reduce((sum, { surplus }) => sum + surplus, 0);
  const needs = new Map([...byRun].map(([run, found]) => [run, [{ ...need, count: countOf(found) }]]));
  const target = targetOf(first, layout);
  const at = layout.offsetOf(first);
  // Clang's authors mark the lines on which silence is the point of the test.
  const promise =
    typeof target === 'number'
      ? /\/[/*]\s*(ok(?:ay)?|no[- ](?:warning|error|diagnostic)s?)\b/i.exec(layout.lineText(target))
      : null;
  const base = promise
    ? {
        at,
        sentence: `${first.sentence}, on a line whose comment says \`${promise[1]}\``,
        group: groupOf(first, 'where none is meant to be'),
      }
    : { at, sentence: first.sentence, group: groupOf(first) };

  const neighbours = typeof target === 'number' ? layout.aimedAt(target) : [];
  const favourites = [...neighbours.map(({ prefix }) => prefix), ...layout.prefixes];
  const homes = [
    undefined,
    ...(typeof target === 'number' ? layout.near(target, REACH) : []).filter(
      ({ span }) => runs[0]!.branchAt(span.start) >= 0 && [...byRun.keys()].every((run) => run.compiles(span.start)),
    ),
  ];
  for (const isAssuming of [false, true]) {
    for (const beside of isAssuming ? homes.filter((home) => !home || home.target === target) : homes) {
      const offset = beside?.span.start ?? at;
      const certain = runs.filter((run) => !isAssuming || run.compiles(offset));
      const wanted = withPrefixes(needs, certain, offset, favourites);
      if (!wanted) continue;
      if (isAssuming) for (const run of runs) if (!byRun.has(run)) run.assumeSkipped(offset);
      return { ...base, mismatches, wanted, target, beside };
    }
  }
  return disagreement(base, [...byRun.keys()]);
}

function withPrefixes(
  needs: Map<Run, Need[]>,
  runs: Run[],
  offset: number,
  favourites: string[],
): Wanted[] | undefined {
  const shared = new Map<string, { need: Need; readers: Run[] }>();
  for (const [run, own] of needs) {
    for (const need of own) {
      const key = [need.severity, need.count, need.text].join();
      if (!shared.get(key)?.readers.push(run)) shared.set(key, { need, readers: [run] });
    }
  }
  const wanted: Wanted[] = [];
  for (const { need, readers } of shared.values()) {
    const prefixes = prefixesFor(readers, runs, offset, favourites);
    if (!prefixes) return undefined;
    wanted.push(...prefixes.map((prefix) => ({ ...need, prefix })));
  }
  return wanted;
}

export function disagreement({ at, sentence, group }: Omit<Unrepaired, 'reason'>, runs: Run[]): Unrepaired {
  const why = `that holds only for ${nameRuns(runs)}, and no \`-verify\` prefix tells the RUN lines apart`;
  return { at, group, sentence: `${sentence}; ${why}`, reason: 'disagreement' };
}

/** Makes one edit of an expectation that goes and one that comes, if the diagnostic has moved or another has its line. */
function joinRemovals(edits: Edit[], layout: Layout, run: Run): Edit[] {
  const additions = new Set(edits.filter(({ old, beside, target }) => !old && !beside && typeof target === 'number'));
  const joined = new Map<Edit, Edit | undefined>();
  const join = (
    fits: (old: Expectation, addition: Edit) => boolean,
    make: (removal: Edit, addition: Edit) => Edit,
  ): void => {
    for (const removal of edits) {
      const { old } = removal;
      if (!old?.target || removal.wanted.length > 0 || joined.has(removal)) continue;
      const distance = ({ target }: Edit): number => Math.abs(Number(target) - old.target!);
      const [addition] = [...additions]
        .filter((each) => fits(old, each) && run.branchAt(old.span.start) === run.branchAt(each.at))
        .sort((one, other) => distance(one) - distance(other));
      if (!addition) continue;
      additions.delete(addition);
      joined.set(addition, undefined);
      joined.set(removal, { ...make(removal, addition), mismatches: [...removal.mismatches, ...addition.mismatches] });
    }
  };
  const isWeaker = (old: Expectation, { wanted }: Edit): boolean =>
    wanted.some(({ prefix, count }) => prefix !== old.prefix || count < old.min);

  join(
    (old, { target, mismatches: [seen] }) =>
      (layout.dialect === 'mlir'
        ? layout.isOneChunk(old.target!, Number(target))
        : Math.abs(old.target! - Number(target)) <= NEAR) &&
      old.severity === seen!.severity &&
      matchesMessage(old, seen!.actual!),
    ({ at, old }, addition) => ({
      ...addition,
      at,
      old,
      wanted: addition.wanted.map((each) => ({ ...each, text: old!.text, isRegex: old!.isRegex })),
      sentence: `the ${old!.severity} ${quoteMessage(old!.text, 80)} moved from line ${old!.target} to line ${addition.target}`,
      group: groupOf(addition.mismatches[0]!, 'moved'),
      isRemoval: isWeaker(old!, addition),
    }),
  );
  const replace = ({ at, old }: Edit, addition: Edit): Edit => {
    const seen = addition.mismatches[0]!;
    return {
      ...addition,
      at,
      old,
      target: undefined,
      sentence: `the ${old!.severity} ${quoteMessage(old!.text, 80)} gave way to the ${seen.severity} ${quoteMessage(seen.actual!, 80)}`,
      group: groupOf(seen, 'in place of another'),
      // A note says nothing without the diagnostic that it belongs to, so it holds no other's place.
      isRemoval: isWeaker(old!, addition) || (seen.severity === 'note' && old!.severity !== 'note'),
    };
  };
  join((old, { target, wanted }) => old.target === target && old.severity === wanted[0]!.severity, replace);
  join((old, { target }) => old.target === target, replace);
  return edits.flatMap((edit) => (joined.has(edit) ? (joined.get(edit) ?? []) : edit));
}
