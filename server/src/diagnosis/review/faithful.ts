// Makes our repair of a generated function say what the tool printed, so that a reader of the commit sees it.
//
// A capture such as `[[X:%.*]]` accepts any value, and only its name says which argument or block is meant. A line
// that still matches may so name the wrong one, and swapped operands would leave no trace.
import { check } from '../../filecheck/check';
import type { Bytes } from '../../text/bytes';
import { isGenerated } from '../align/evidence';
import { type Listing, listingsOf, printedFunction } from '../compare/listings';
import { captureName } from '../compare/names';
import { prefixesOf } from '../record/record';
import { readTest, type TestLine } from '../record/test-text';
import { applyReplacements, placedAfterEdit, type Replacement } from '../repair/repair';
import type { RunReview } from '../run-review';
import type { Proposal, TestPlan } from './proposal';

const LOCAL_CAPTURE = /\[\[(\w+)(:%\.\*)?\]\]/g;
const LOCAL_NAME = /%([\w.$-]+)/g;
/** An x86 instruction, and the comment that describes its result. */
const SHUFFLE = /^([^#\n]*)#+ ([xyz]mm\d+.* = .*)/gm;

/** An edit, with where its text lies once all are made. */
interface Placed {
  proposal: Proposal;
  replacement: Replacement;
  start: number;
  end: number;
}

export function withFaithfulChecks(plan: TestPlan, review: RunReview): TestPlan {
  const before = plan.texts.get(plan.test);
  const calls = review.liveCalls.filter((index) => review.originOf(index).file === plan.test);
  if (before === undefined || !isGenerated(before) || calls.some((index) => review.originOf(index).part)) return plan;
  const proposals = structuredClone(plan.proposals);
  const own = proposals.filter(({ file }) => file === plan.test);
  const edited = (): Bytes =>
    applyReplacements(
      before,
      own.flatMap(({ replacements }) => replacements),
    );
  const after = readTest(edited());
  const placed = placedEdits(own);

  const done = new Set<number>();
  const changes: { line: TestLine; pattern: Bytes; edits: Placed[] }[] = [];
  for (const index of calls) {
    for (const listing of listingsOf(after, prefixesOf(review.record.calls[index]!)).values()) {
      const [first, last] = [listing.places[0]!, listing.places.at(-1)!].map((line) => after.lines[line - 1]!);
      const edits = placed.filter(({ start }) => start > first!.start && start < last!.end);
      if (listing.gap || edits.length === 0 || done.has(first!.start)) continue;
      done.add(first!.start);
      const rewrite = listing.language === 'llvm' ? renamedCaptures : spelledShuffles;
      for (const [line, pattern] of rewrite(listing, review.matcher(index).input))
        changes.push({ line: after.lines[line - 1]!, pattern, edits });
    }
  }
  if (changes.length === 0) return plan;
  // From the end, so that the places before each stay right.
  for (const { line, pattern, edits } of changes.sort((one, other) => other.line.start - one.line.start))
    if (!amend(line, pattern, edits, placed)) return plan;
  for (const edits of new Set(changes.map((change) => change.edits))) {
    // The names hold only together, so each place of the function needs the next.
    const ring = [...new Set(edits.map(({ proposal }) => proposal))];
    if (ring.length > 1) ring.forEach(({ needs }, at) => needs.push(ring[(at + 1) % ring.length]!.id));
  }
  const text = edited();
  const holds = (index: number): boolean => {
    const { input, options } = review.matcher(index);
    return check(text, input, options, 0).verdict === check(after.text, input, options, 0).verdict;
  };
  return calls.every(holds) ? { ...plan, proposals } : plan;
}

function placedEdits(proposals: Proposal[]): Placed[] {
  const edits = proposals.flatMap((proposal) =>
    proposal.replacements.map((replacement) => ({ ...replacement, proposal, replacement })),
  );
  const placed = placedAfterEdit(edits).map(({ proposal, replacement, newSpan }) => ({
    proposal,
    replacement,
    ...newSpan,
  }));
  return placed.sort((one, other) => one.start - other.start || one.end - other.end);
}

/** Changes the edit that writes a line, or adds one to the nearest. False if an edit writes only a part of it. */
function amend(
  { start: lineStart, content, check }: TestLine,
  pattern: Bytes,
  edits: Placed[],
  all: Placed[],
): boolean {
  const start = lineStart + content.lastIndexOf(check!.pattern);
  const end = start + check!.pattern.length;
  const previous = all.findLast((edit) => edit.start < end);
  if (previous && previous.end > start) {
    if (previous.start > start || previous.end < end) return false;
    const { text } = previous.replacement;
    previous.replacement.text = text.slice(0, start - previous.start) + pattern + text.slice(end - previous.start);
    return true;
  }
  const shift = previous ? previous.end - previous.replacement.span.end : 0;
  const { proposal } = edits.findLast((edit) => edit.start < end) ?? edits[0]!;
  proposal.replacements.push({ span: { start: start - shift, end: end - shift }, text: pattern });
  return true;
}

/** The new pattern for each line, if a capture at a use has another name than its value. */
function renamedCaptures({ name, lines }: Listing, output: Bytes): [number, Bytes][] {
  const printed = printedFunction(output, name)
    ?.slice(1)
    .filter(({ text }) => text !== '');
  const body = lines.slice(1).filter(({ text }) => text !== '' && text !== '}');
  if (printed?.length !== body.length || /\[\[/.test(lines[0]!.text)) return [];
  const [locals, defined] = [new Set<Bytes>(), new Set<Bytes>()];
  const patterns: [number, Bytes][] = [];
  let isMisleading = false;
  for (const [index, { text, line }] of body.entries()) {
    const code = printed[index]!.text.replace(/ ;[^"]*$/, '');
    const values = [...code.matchAll(LOCAL_NAME)].map((match) => captureName(match[1]!));
    const pattern = text.replace(LOCAL_CAPTURE, (whole, old: Bytes, regex: Bytes | undefined, at: number) => {
      if (!regex && !locals.has(old)) return whole;
      const value = values.shift() ?? '';
      isMisleading ||= regex !== undefined && at > 0 && value !== old;
      locals.add(old);
      return defined.has(value) ? `[[${value}]]` : (defined.add(value), `[[${value}:%.*]]`);
    });
    if (values.length > 0 || defined.has('')) return [];
    if (pattern !== text) patterns.push([line, pattern]);
  }
  return isMisleading ? patterns : [];
}

/** `{{.*#+}}` keeps only the comment. Where that names a register which is no operand, the whole line is kept. */
function spelledShuffles({ name, lines }: Listing, output: Bytes): [number, Bytes][] {
  const checked = lines.filter(({ text }) => /#(?:\+\}\})? [xyz]mm\d+.* = /.test(text));
  if (checked.length === 0) return [];
  const start = Math.max(output.indexOf(`\n${name}:`), output.indexOf(`\n_${name}:`));
  const printed = [...output.slice(start, output.indexOf('-- End function', start)).matchAll(SHUFFLE)];
  if (printed.length !== checked.length) return [];
  return printed.flatMap(([line, operands, comment], index): [number, Bytes][] => {
    const isBorneOut = comment!.match(/mm\d+/g)!.every((register) => new RegExp(`${register}\\b`).test(operands!));
    return isBorneOut || operands!.trim() === '' ? [] : [[checked[index]!.line, line.replace(/\s+/g, ' ').trim()]];
  });
}
