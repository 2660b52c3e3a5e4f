// Lays the passes of two runs side by side, and finds the first whose result differs.
import { diffArrays } from 'diff';
import type { Bytes } from '../../text/bytes';
import type { Pipeline } from './dumps';

/** One run of one pass, with the function around it. */
export interface Step {
  name: string;
  tool: string;
  runLine: number;
  before: Bytes;
  after: Bytes;
}

/** A pass that only one of the two pipelines has leaves the other side empty. */
export interface Row {
  old?: Step;
  now?: Step;
}

export interface Difference {
  /** Absent where no printed pass is to blame: the function already differed when `tool` came to `name`. */
  row?: Row;
  /** With no `row`: it differed before the tool's first pass. */
  isAtStart?: boolean;
  name: string;
  tool: string;
  old: Bytes;
  now: Bytes;
}

export function stepsOf(pipelines: Pipeline[]): Step[] {
  return pipelines.flatMap(({ tool, runLine, passes, texts }) =>
    passes.map(({ name, before, after }) => ({ name, tool, runLine, before: texts[before]!, after: texts[after]! })),
  );
}

export function hasChanged(step: Step | undefined): step is Step {
  return step !== undefined && !isSame(step.before, step.after);
}

/** Attributes and metadata are numbered across the module, so a change to another function renumbers them. */
function isSame(one: Bytes, other: Bytes): boolean {
  const renumbered = (text: Bytes): Bytes => {
    const numbers = new Map<string, number>();
    return text.replace(/(?<=[ ({])[#!]\d+\b/g, (id) => {
      if (!numbers.has(id)) numbers.set(id, numbers.size);
      return id[0]! + numbers.get(id);
    });
  };
  return one === other || renumbered(one) === renumbered(other);
}

/** A pass is printed as `Title (option)` or `Title: option`. Releases change one or the other. */
function isSamePass({ name: one }: Step, { name: other }: Step): boolean {
  const partsOf = (name: string): string[] => /^(.*)(?: \(|: )([\w-]+)\)?$/.exec(name)?.slice(1) ?? [name];
  return one === other || partsOf(one).some((part, index) => part === partsOf(other)[index]);
}

export function rowsOf(old: Step[], now: Step[]): Row[] {
  let [left, right] = [0, 0];
  return diffArrays(old, now, { comparator: isSamePass }).flatMap(({ added, removed, count }) =>
    Array.from({ length: count }, () => ({
      old: added ? undefined : old[left++],
      now: removed ? undefined : now[right++],
    })),
  );
}

/**
 * The two sides are compared only at the passes that both have. So a pass that was renamed, or replaced by one that
 * does the same, is no difference.
 */
export function firstDifferenceIn(rows: Row[]): Difference | undefined {
  let unpaired: Row[] = [];
  const blameUnpaired = (): Difference | undefined => {
    const row = unpaired.find(({ now }) => hasChanged(now)) ?? unpaired.find(({ old }) => hasChanged(old));
    const step = row?.now ?? row?.old;
    if (!step) return undefined;
    const [old, now] = row!.now ? [step.before, step.after] : [step.after, step.before];
    return { row, name: step.name, tool: step.tool, old, now };
  };
  let previous: Step | undefined;
  for (const row of rows) {
    const { old, now } = row;
    if (!old || !now) {
      unpaired.push(row);
      continue;
    }
    const { name, tool } = now;
    const isAtStart = previous?.tool !== tool;
    if (!isSame(old.before, now.before))
      return blameUnpaired() ?? { isAtStart, name, tool, old: old.before, now: now.before };
    if (!isSame(old.after, now.after)) return { row, name, tool, old: old.after, now: now.after };
    [unpaired, previous] = [[], now];
  }
  const [old, now] = (['old', 'now'] as const).map((side) => rows.findLast((row) => row[side])?.[side]?.after ?? '');
  return isSame(old!, now!) ? undefined : blameUnpaired();
}
