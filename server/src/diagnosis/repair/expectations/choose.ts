// Decides which expectations a text should have instead of those it has. Nothing here knows how comments are laid out.
import path from 'node:path';
import { decodeUtf8 } from '../../../text/bytes';
import type { Expectation } from '../../../verify/expectation';
import type { VerifierMismatch } from '../../causes/verifier';
import type { Quotation } from '../../causes/verifier-messages';
import type { Unrepaired } from '../repair';
import { disagreement, type Edit, groupOf, leftToUser, type Wanted } from './edit';
import type { Layout } from './layout';
import { commonQuotationOf, quotationOf } from './quotation';
import { prefixesFor, type Run } from './runs';

type Need = Omit<Wanted, 'prefix'>;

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
  const byShape = new Map<string, Map<Run, VerifierMismatch[]>[]>();
  for (const byRun of byDiagnostic.values()) {
    const first = firstOf(byRun);
    const key = `${targetOf(first, layout)} ${groupOf(first).key}`;
    if (!byShape.get(key)?.push(byRun)) byShape.set(key, [byRun]);
  }
  for (const alike of byShape.values()) results.push(...addAlike(alike, layout, runs));
  const edits = results.filter((result) => 'wanted' in result);
  return { edits, unrepaired: results.filter((result) => 'reason' in result) };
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

function firstOf(byRun: Map<Run, VerifierMismatch[]>): VerifierMismatch {
  return [...byRun.values()][0]![0]!;
}

/** What no prefix can give to some runs alone may be one diagnostic of them all, with another name in each. */
function addAlike(alike: Map<Run, VerifierMismatch[]>[], layout: Layout, runs: Run[]): (Edit | Unrepaired)[] {
  const apart = alike.map((byRun) => add(byRun, quotationOf(firstOf(byRun).actual!, layout.dialect), layout, runs));
  const entries = alike.flatMap((byRun) => [...byRun]);
  const together = new Map(entries);
  if (apart.every((result) => 'wanted' in result) || together.size < entries.length) return apart;
  const common = commonQuotationOf(
    alike.map((byRun) => firstOf(byRun).actual!),
    layout.dialect,
  );
  const result = common && add(together, common, layout, runs);
  return result && 'wanted' in result ? [result] : apart;
}

function add(
  byRun: Map<Run, VerifierMismatch[]>,
  quotation: Quotation,
  layout: Layout,
  runs: Run[],
): Edit | Unrepaired {
  const mismatches = [...byRun.values()].flat();
  const first = mismatches[0]!;
  const need = { severity: first.severity, ...unmistakable(quotation, first, layout) };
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

/** An expectation takes the first diagnostic that it matches, even one that a longer comment further down is there for. */
function unmistakable(quotation: Quotation, { line, severity, actual }: VerifierMismatch, layout: Layout): Quotation {
  const isPartOfLater = layout
    .aimedAt(line ?? 0)
    .some((each) => each.line > line! && each.severity === severity && each.text.includes(quotation.text));
  return isPartOfLater && actual === quotation.text ? { text: `${quotation.text}{{$}}`, isRegex: true } : quotation;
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
