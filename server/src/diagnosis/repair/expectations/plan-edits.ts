// Decides which expectations a file should have instead of those it has. Nothing here knows how comments are laid out.
import path from 'node:path';
import { groupBy } from '../../../base/group-by';
import { decodeUtf8 } from '../../../text/bytes';
import type { Expectation } from '../../../verify/expectation';
import type { VerifierMismatch } from '../../causes/verifier';
import type { Unrepaired } from '../repair';
import type { CommentedFile } from './commented-file';
import { disagreement, type ExpectationEdit, groupOf, leftToUser, type NewExpectation } from './edit';
import { commonQuotationOf, quotationOf } from './quotation';
import { prefixesFor, type Run } from './runs';

const MAX_LINES_TO_A_BRANCH = 20;
const ORDER_IS_UNKNOWN =
  '`-verify-directives` wants a new comment in the order of emission, which Clang does not print';
const INCLUDE = /^[ \t]*#[ \t]*(?:include|import)[ \t]*["<]([^\s">:]+)[">]/gm;

type Planned = ExpectationEdit | Unrepaired;
/** A mismatch, with the run that saw it. */
type Seen = { run: Run; mismatch: VerifierMismatch };
/** An expectation that one run needs. It gets its prefix once it is known which others need the same. */
type Need = Omit<NewExpectation, 'prefix'> & { run: Run };

/** One result for each comment that is wrong, and for each diagnostic that has none. */
export function planEdits(file: CommentedFile, runs: Run[]): Planned[] {
  const all = runs.flatMap((run) => run.command.mismatches.map((mismatch) => ({ run, mismatch })));
  const byComment = groupBy(all, ({ mismatch }) => file.expectationOf(mismatch));
  // Comments go first: what they show about the branches that each run compiles helps to place the new ones.
  const rewritten = [...byComment].flatMap(([old, seen]) => (old ? rewrite(old, seen, file, runs) : []));
  const keyOf = ({ mismatch }: Seen): string => `${targetOf(mismatch, file)} ${groupOf(mismatch).key}`;
  const alike = groupBy(byComment.get(undefined) ?? [], keyOf);
  return [...rewritten, ...[...alike.values()].flatMap((seen) => addAlike(seen, file, runs))];
}

/** A line in another file is left open, since that file changes without the test. */
function targetOf(mismatch: VerifierMismatch, file: CommentedFile): number | string {
  if (file.contains(mismatch)) return mismatch.line!;
  if (mismatch.line === undefined) return '@*';
  const includes = [...file.text.matchAll(INCLUDE)].map((match) => match[1]!);
  return `@${includes.find((name) => path.basename(decodeUtf8(name)) === path.basename(mismatch.file)) ?? '*'}:*`;
}

/** Gives each run what it needs in place of an expectation, under prefixes of their own if they now differ. */
function rewrite(old: Expectation, seen: Seen[], file: CommentedFile, runs: Run[]): Planned {
  const at = old.span.start;
  const byRun = groupBy(seen, ({ run }) => run);
  for (const run of runs) if (!byRun.has(run) && run.mayRead(old.prefix, at)) run.assumeSkipped(at);
  const readers = runs.filter((run) => byRun.has(run) || run.mayRead(old.prefix, at));
  const needs = readers.map((run) => needsOf(old, run, byRun.get(run) ?? []));
  const wanted = withPrefixes(needs.flat(), runs, at, [old.prefix]);

  const mismatches = seen.map(({ mismatch }) => mismatch);
  const first = mismatches.find(({ kind }) => kind === 'reworded') ?? mismatches[0]!;
  const description = { at, sentence: first.sentence, group: groupOf(first) };
  const agreeing = seen.filter(({ mismatch }) => mismatch.sentence === first.sentence).map(({ run }) => run);
  if (!wanted) return disagreement(description, agreeing);
  if (first.kind === 'misordered') return leftToUser(description, 'comments are not moved');
  if (readers.some(({ verifier }) => verifier.isStrict) && (wanted.length > 1 || wanted.some(({ count }) => count > 1)))
    return leftToUser(description, ORDER_IS_UNKNOWN);
  const isRemoval = needs.some((own) => own.reduce((sum, { count }) => sum + count, 0) < old.min);
  return { ...description, mismatches, old, wanted, isRemoval };
}

function needsOf(old: Expectation, run: Run, seen: Seen[]): Need[] {
  const { dialect, isStrict } = run.verifier;
  const kept = { run, severity: old.severity, text: old.text, isRegex: old.isRegex, count: old.min };
  const reworded: Need[] = [];
  for (const { mismatch } of seen) {
    const { kind, severity, actual, lacking, surplus } = mismatch;
    kept.count -= lacking;
    if (kind === 'reworded')
      reworded.push({
        run,
        severity,
        ...quotationOf(actual!, dialect, isStrict ? undefined : old),
        count: countFor(run, surplus),
      });
    else if (surplus > 0) kept.count = Math.max(kept.count, old.max) + surplus;
  }
  return kept.count > 0 || seen.length === 0 ? [kept, ...reworded] : reworded;
}

/** For diagnostics of one line that differ at most in names. If no prefixes tell them apart, the names are left open. */
function addAlike(seen: Seen[], file: CommentedFile, runs: Run[]): Planned[] {
  const byText = groupBy(seen, ({ mismatch }) => quotationOf(mismatch.actual ?? '', file.dialect).text);
  const apart = [...byText.values()].map((equal) => add(equal, file, runs));
  const isOneEach = new Set(seen.map(({ run }) => run)).size === seen.length;
  if (apart.every((each) => 'wanted' in each) || !isOneEach) return apart;
  const together = add(seen, file, runs);
  return 'wanted' in together ? [together] : apart;
}

function add(seen: Seen[], file: CommentedFile, runs: Run[]): Planned {
  const mismatches = seen.map(({ mismatch }) => mismatch);
  const first = mismatches[0]!;
  const at = file.offsetOf(first);
  const description = { at, sentence: first.sentence, group: groupOf(first) };
  // All that this needs is `expected-no-diagnostics`, which is added later.
  if (first.kind === 'empty') return { ...description, mismatches, wanted: [] };
  if (first.kind !== 'unexpected') return leftToUser(description, 'its comment is not in this file');
  if (file.dialect === 'mlir' && !file.contains(first)) return leftToUser(description, 'it has no line in this file');
  if (seen.some(({ run }) => run.verifier.isStrict)) return leftToUser(description, ORDER_IS_UNKNOWN);

  const target = targetOf(first, file);
  const neighbours = typeof target === 'number' ? file.expectationsFor(target) : [];
  let quotation = commonQuotationOf(
    mismatches.map(({ actual }) => actual!),
    file.dialect,
  );
  // An expectation takes the first diagnostic that it matches, even one that a longer comment further down is there for.
  if (neighbours.some(({ line, text }) => line > first.line! && text !== first.actual && text.includes(first.actual!)))
    quotation = { text: `${quotation.text}{{$}}`, isRegex: true };
  const byRun = groupBy(seen, ({ run }) => run);
  const needs = [...byRun].map(([run, own]) => {
    const times = own.reduce((sum, { mismatch }) => sum + mismatch.surplus, 0);
    return { run, severity: first.severity, ...quotation, count: countFor(run, times) };
  });

  // Where no prefix tells the runs apart, the `#if` around a comment nearby may.
  const distance = ({ line }: Expectation): number => Math.abs(line - Number(target));
  const nearby = file.expectations.filter((each) => distance(each) <= MAX_LINES_TO_A_BRANCH);
  nearby.sort((one, other) => distance(one) - distance(other));
  const homes = [...neighbours, ...nearby].filter(({ span }) => needs.every(({ run }) => run.compiles(span.start)));
  for (const beside of [undefined, ...homes]) {
    const offset = beside?.span.start ?? at;
    const preferred = neighbours.map(({ prefix }) => prefix);
    const certain = runs.filter((run) => run.compiles(offset));
    const wanted = withPrefixes(needs, runs, offset, preferred) ?? withPrefixes(needs, certain, offset, preferred);
    if (!wanted) continue;
    for (const run of runs)
      if (!byRun.has(run) && wanted.some(({ prefix }) => run.mayRead(prefix, offset))) run.assumeSkipped(offset);
    return { ...description, at: offset, mismatches, wanted, target, beside };
  }
  return disagreement(description, [...byRun.keys()]);
}

/** In MLIR one comment serves any number of equal diagnostics. */
function countFor({ verifier }: Run, times: number): number {
  return verifier.dialect === 'mlir' ? 1 : times;
}

/** Nothing if, for one of the expectations, no prefixes reach just the runs that need it. */
function withPrefixes(needs: Need[], runs: Run[], offset: number, preferred: string[]): NewExpectation[] | undefined {
  const wanted: NewExpectation[] = [];
  for (const equal of groupBy(needs, ({ severity, count, text }) => [severity, count, text].join()).values()) {
    const readers = equal.map(({ run }) => run);
    const prefixes = prefixesFor(readers, runs, offset, preferred);
    if (!prefixes) return undefined;
    wanted.push(...prefixes.map((prefix) => ({ ...equal[0]!, prefix })));
  }
  return wanted;
}
