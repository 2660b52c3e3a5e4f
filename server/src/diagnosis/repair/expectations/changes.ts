// What some repairs do to the diagnostics that a text expects. It needs only the text, so it serves an edit from git too.
import { groupBy } from '../../../base/group-by';
import { firstIndexWhere } from '../../../base/sorted';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { branchAt, branchesOf } from '../../../verify/conditionals';
import type { Expectation } from '../../../verify/expectation';
import type { VerifierDialect } from '../../../verify/verifier';
import { excerptOf } from '../../causes/verifier-messages';
import { lineHunks } from '../../output/line-diff';
import { applyReplacements, type DiagnosticChange, placedAfterEdit, type Repair } from '../repair';
import { CommentedFile } from './commented-file';

/** An expectation, with its place in terms that are the same before and after the edit. */
interface Placed {
  expectation: Expectation;
  /** The line of the old text that has the code which it is about. 0 if it is about no line here, none if that is new. */
  line?: number;
  /** Its line or location, its prefix and its `#if`. */
  place: string;
  /** The index of the repair that touches it, or else of the one before it. */
  repair: number;
}

/** The changes of each repair. An expectation that comes with new code is a new test, and no change. */
export function diagnosticChanges(before: Bytes, repairs: Repair[], dialect: VerifierDialect): DiagnosticChange[][] {
  const changes = repairs.map((): DiagnosticChange[] => []);
  const replacements = repairs.flatMap((repair, owner) => repair.replacements.map((each) => ({ ...each, owner })));
  // A repair that only renumbers another's `@+2` has no part in what happens to that expectation.
  const edited = placedAfterEdit(replacements).filter(({ text }) => !/^@[+-]?\d+$/.test(text));
  if (edited.length === 0) return changes;
  const oldFile = new CommentedFile('', before, dialect);
  const newFile = new CommentedFile('', applyReplacements(before, replacements), dialect);
  const [oldCode, newCode] = [codeLinesOf(oldFile), codeLinesOf(newFile)];
  const ownerIn = (spans: Span[]) => (span: Span) => {
    const after = firstIndexWhere(spans.length, (index) => spans[index]!.start >= span.end);
    return edited[Math.max(0, after - 1)]!.owner;
  };
  const [oldSpans, newSpans] = [edited.map(({ span }) => span), edited.map(({ newSpan }) => newSpan)];
  const gone = new Set(placeAll(oldFile, oldCode, oldCode, ownerIn(oldSpans)));
  const come = new Set(placeAll(newFile, newCode, counterparts(oldCode, newCode), ownerIn(newSpans)));

  /** Gives each that is gone the most alike of those that came with the same key. */
  const pairBy = (keyOf: (each: Placed) => string, isChange = true): void => {
    const candidates = groupBy(come, keyOf);
    for (const old of gone) {
      const free = candidates.get(keyOf(old))?.filter((each) => come.has(each)) ?? [];
      const likeness = ({ expectation }: Placed): number => excerptOf(old.expectation, expectation.text).likeness;
      const [partner] = isChange ? free.sort((one, other) => likeness(other) - likeness(one)) : free;
      if (!partner) continue;
      gone.delete(old);
      come.delete(partner);
      if (!isChange) continue;
      const change = { from: old.expectation, to: partner.expectation, line: partner.line };
      for (const repair of new Set([old.repair, partner.repair]))
        changes[repair]!.push({ ...change, isMoved: old.place !== partner.place });
    }
  };
  const wording = ({ expectation: { severity, isRegex, text } }: Placed): string => [severity, isRegex, text].join();
  pairBy((each) => [each.place, wording(each), each.expectation.min, each.expectation.max].join(), false);
  pairBy((each) => [each.place, wording(each)].join());
  pairBy((each) => [each.place, each.repair, each.expectation.severity].join());
  pairBy((each) => [each.place, each.repair].join());
  pairBy((each) => [each.repair, wording(each)].join());
  for (const { expectation, line, repair } of gone) changes[repair]!.push({ from: expectation, line });
  for (const { expectation, line, repair } of come)
    if (line !== undefined) changes[repair]!.push({ to: expectation, line });
  return changes;
}

interface CodeLine {
  line: number;
  code: Bytes;
}

/** The lines that have more than comments, without those. */
function codeLinesOf({ text, lexemes, dialect }: CommentedFile): CodeLine[] {
  const comments = lexemes.filter(({ kind }) => kind === 'comment');
  const blanks = comments.map((span) => ({ span, text: text.slice(span.start, span.end).replace(/[^\n]/g, '') }));
  const bare = dialect === 'clang' ? applyReplacements(text, blanks) : text.replace(/\/\/.*/g, '');
  const lines = bare.split('\n').map((code, index) => ({ line: index + 1, code: code.replace(/\s+/g, '') }));
  return lines.filter(({ code }) => code !== '');
}

/** For each new line of code, the old one that it is, or whose place it takes. */
function counterparts(before: CodeLine[], after: CodeLine[]): (CodeLine | undefined)[] {
  const [old, now] = [before, after].map((lines) => lines.map(({ code }) => code));
  const found: (CodeLine | undefined)[] = [];
  let next = 0;
  for (const hunk of lineHunks(old!, now!)) {
    while (found.length < hunk.new.start) found.push(before[next++]);
    while (found.length < hunk.new.end) found.push(next < hunk.old.end ? before[next++] : undefined);
    next = hunk.old.end;
  }
  return found.concat(before.slice(next));
}

function placeAll(
  file: CommentedFile,
  code: CodeLine[],
  oldCode: (CodeLine | undefined)[],
  ownerOf: (span: Span) => number,
): Placed[] {
  const branches = file.dialect === 'clang' ? branchesOf(file.text, []) : [];
  const oldLineOf = (line: number): number | undefined => {
    const index = firstIndexWhere(code.length, (each) => code[each]!.line > line) - 1;
    return index < 0 ? 0 : oldCode[index]?.line;
  };
  return file.expectations.map((expectation) => {
    const { target, location, prefix, span } = expectation;
    const line = oldLineOf(target ?? 0);
    const branch = branches[branchAt(branches, span.start)];
    const condition = branch && (oldLineOf(file.lineAt(branch.span.start)) ?? 'new');
    // The number in `@file:12` changes as lines come and go above it.
    const where = target === undefined && location ? file.textOf(location.span).replace(/:\d+$/, ':N') : line;
    return { expectation, line, place: [where, prefix, condition].join(), repair: ownerOf(span) };
  });
}
