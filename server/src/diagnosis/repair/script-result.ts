// Turns an edit that a script or a commit has made into repairs, so that it is reviewed like our own.
import type { Bytes } from '../../text/bytes';
import { groupNamed } from '../describe/description';
import { describeLines } from '../describe/lines';
import { readTest, type TestLine } from '../record/test-text';
import { lineHunks } from '../output/line-diff';
import type { Repair, RepairPlan } from './repair';

/** A line that is one expected-* comment, with its severity and its message. */
const EXPECTATION_LINE = /^\s*\/\/\s*[\w-]+-(error|warning|remark|note)\b[^{]*\{\{(.*)\}\}\s*$/;
/** A longer hunk of a function that nobody needs to read is not described token by token, which is slow. */
const SHORT_HUNK = 4;

/**
 * One repair for each hunk. Space at the end of a line is no change: LLVM's scripts strip it from the whole test.
 * `equivalent` has the names of the functions that do what they did.
 */
export function repairsBetween(before: Bytes, after: Bytes, equivalent = new Set<Bytes>()): RepairPlan {
  const [old, fresh] = [readTest(before).lines, readTest(after).lines];
  const keysOf = (lines: TestLine[]): Bytes[] => lines.map(({ content }) => content.trimEnd());
  const newline = /\r?\n/.exec(before)?.[0] ?? '\n';
  const blocks = new Map<Bytes, number>();
  const repairs = lineHunks(keysOf(old), keysOf(fresh)).map((hunk): Repair => {
    const [gone, come] = [old.slice(hunk.old.start, hunk.old.end), fresh.slice(hunk.new.start, hunk.new.end)];
    const at = old[hunk.old.start]?.start ?? before.length;
    const endsOpenLine = at === before.length && /[^\n]/.test(before.slice(-1));
    const text = (endsOpenLine ? newline : '') + come.map(({ content }) => content + newline).join('');
    const name = (come.find(isCheck) ?? gone.find(isCheck) ?? fresh[hunk.new.start - 1])?.block ?? '';
    if (!blocks.has(name)) blocks.set(name, blocks.size);
    return {
      at,
      ...(equivalent.has(name) && Math.min(gone.length, come.length) > SHORT_HUNK
        ? count(gone, come)
        : describe(gone, come)),
      replacements: [{ span: { start: at, end: gone.at(-1)?.end ?? at }, text }],
      block: blocks.get(name),
      isRemoval: isRemoval(gone, come, fresh[hunk.new.end]) || undefined,
    };
  });
  return { repairs, unrepaired: [] };
}

const isCheck = ({ check }: TestLine): boolean => check !== undefined;

function count(gone: TestLine[], come: TestLine[]): ReturnType<typeof describeLines> {
  return { sentence: `${gone.length} lines became ${come.length} others`, group: groupNamed('Lines rewritten') };
}

/** By the patterns, unless only what stands before them has changed. */
function describe(gone: TestLine[], come: TestLine[]): ReturnType<typeof describeLines> {
  const patternOf = ({ content, check }: TestLine): Bytes =>
    check?.pattern ?? content.replace(EXPECTATION_LINE, '$1: $2');
  const hasSamePatterns =
    gone.length === come.length && gone.every((line, at) => patternOf(line) === patternOf(come[at]!));
  const textOf = hasSamePatterns ? ({ content }: TestLine): Bytes => content : patternOf;
  return describeLines(gone.map(textOf), come.map(textOf));
}

/** Checks that go are held in place by others that come, or by a -NEXT after them. */
function isRemoval(gone: TestLine[], come: TestLine[], next: TestLine | undefined): boolean {
  const checks = gone.flatMap(({ check }) => check ?? []);
  if (checks.every(({ kind }) => kind === 'label')) return false;
  if (come.some(({ check }) => check && check.kind !== 'label')) return false;
  // A whole block may have gone to another prefix. If it has not, `lostBlocks` finds it.
  if (checks[0]!.kind === 'label' && !come.some(isCheck)) return false;
  const isTied = next?.check?.kind === 'next' || next?.check?.kind === 'empty';
  return !(isTied && checks.every(({ prefix, kind }) => prefix === next.check!.prefix && kind !== 'not'));
}
