// The blocks and -NOTs that a FileCheck call read before an edit, and no longer reads under any of its prefixes.
import type { Bytes } from '../../text/bytes';
import { nameInLabel, type TestLine, type TestText } from '../record/test-text';

/** The prefixes of one call, before the edit and after it. */
export interface CallPair {
  old: string[];
  new: string[];
}

interface Block {
  label: TestLine;
  hasBody: boolean;
}

const VARIABLE = /\[\[.*?\]\]/g;

/** The old -LABEL of each block that is gone, or has nothing left but its label. */
export function lostBlocks(old: TestText, fresh: TestText, calls: CallPair[]): TestLine[] {
  const lost = calls.flatMap((call) => {
    const checks = checksUnder(fresh, call.new);
    const blocks = blocksOf(checks);
    const suspects = [...blocksOf(checksUnder(old, call.old))].filter(
      ([key, { hasBody }]) => !blocks.has(key) || (hasBody && !blocks.get(key)!.hasBody),
    );
    if (suspects.length === 0) return [];
    // A -LABEL that became a plain check is weaker, but its block is still there.
    const plain = new Set(checks.flatMap(({ check }) => (check!.kind === 'check' ? nameInLabel(check!.pattern) : [])));
    return suspects.flatMap(([key, { label }]) => (!blocks.has(key) && plain.has(label.block) ? [] : label));
  });
  return inOrder(lost);
}

/** The old -NOTs of which their block now has fewer. Their variables may have other names. */
export function lostNots(old: TestText, fresh: TestText, calls: CallPair[]): TestLine[] {
  const keyOf = ({ block, check }: TestLine): Bytes => `${block}\n${check!.pattern.replace(VARIABLE, '[[]]')}`;
  const notsUnder = (test: TestText, prefixes: string[]): TestLine[] =>
    checksUnder(test, prefixes).filter(({ check }) => check!.kind === 'not');
  const lost = calls.flatMap((call) => {
    const left = new Map<Bytes, number>();
    for (const key of notsUnder(fresh, call.new).map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
    return notsUnder(old, call.old).filter((line) => {
      const count = left.get(keyOf(line)) ?? 0;
      left.set(keyOf(line), count - 1);
      return count <= 0;
    });
  });
  return inOrder(lost);
}

function checksUnder({ lines }: TestText, prefixes: string[]): TestLine[] {
  return lines.filter(({ check }) => check && prefixes.includes(check.prefix));
}

/** By name, with a count where a prefix has the name again. A -SAME is no body: after a label, it has the arguments. */
function blocksOf(checks: TestLine[]): Map<Bytes, Block> {
  const blocks = new Map<Bytes, Block>();
  const counts = new Map<Bytes, number>();
  let current: Block | undefined;
  for (const line of checks) {
    const { kind, prefix } = line.check!;
    if (kind === 'label') {
      const count = (counts.get(`${prefix} ${line.block}`) ?? 0) + 1;
      counts.set(`${prefix} ${line.block}`, count);
      const key = `${count} ${line.block}`;
      blocks.set(key, (current = blocks.get(key) ?? { label: line, hasBody: false }));
    } else if (current && kind !== 'same') current.hasBody = true;
  }
  return blocks;
}

function inOrder(lines: TestLine[]): TestLine[] {
  return [...new Set(lines)].sort((one, other) => one.start - other.start);
}
