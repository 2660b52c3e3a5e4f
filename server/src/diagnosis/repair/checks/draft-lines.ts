// The lines of a text of checks while it is being repaired. Each remembers where it came from, and why it was edited.
import type { CheckOptions } from '../../../filecheck/options';
import { parseCheckFile } from '../../../filecheck/syntax/check-file';
import type { CheckFile } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import { usesLine } from '../../align/diff-tokens/pattern-tokens';
import type { Fit } from '../../align/fit';
import type { Description } from '../../describe/description';
import type { Unrepaired } from '../repair';

/** Why some lines are edited: a change, as it is told. */
export interface Reason extends Description {
  /** An index into the original lines. */
  line: number;
  isRemoval: boolean;
  fits: Fit[];
  /** It is a violated -NOT, which says more than anything else at its line. */
  isExclusion?: boolean;
  /** Its edits let the repair go on, but are never offered. */
  withheld?: Unrepaired['reason'];
}

/** An original line by its index, or the room before or after it. */
export interface Position {
  origin: number;
  side: 'before' | 'self' | 'after';
}

export interface DraftLine extends Position {
  text: Bytes;
  /** What @LINE is for it: the output was recorded with the lines where they were. */
  number: number;
  isDeleted?: boolean;
  reasons: Reason[];
}

export const SIDES: Position['side'][] = ['before', 'self', 'after'];

/** Positions in the order of the text have growing keys. */
export function keyOf({ origin, side }: Position): number {
  return SIDES.length * origin + SIDES.indexOf(side);
}

export function originalLines(checks: Bytes): DraftLine[] {
  return checks.split(/\r?\n/).map((text, origin) => ({ text, origin, side: 'self', number: origin + 1, reasons: [] }));
}

/** The original lines `from` to `to`, with other lines at each position for which `versionAt` has some. */
export function linesWith(
  original: DraftLine[],
  versionAt: (key: number) => DraftLine[] | undefined,
  from = 0,
  to = original.length,
): DraftLine[] {
  const lines: DraftLine[] = [];
  for (let origin = from; origin < to; origin++) {
    for (const side of SIDES) {
      const version = versionAt(keyOf({ origin, side }));
      if (version) for (const line of version) lines.push(line);
      else if (side === 'self') lines.push(original[origin]!);
    }
  }
  return lines;
}

/** Parses some lines as if each still had its `number`. */
export function parseLines(
  all: DraftLine[],
  options: CheckOptions,
): { checks: Bytes; file: CheckFile; lines: DraftLine[] } {
  const lines = all.filter(({ isDeleted }) => !isDeleted);
  const checks = lines.map(({ text }) => text).join('\n');
  const file = parseCheckFile(checks, options);
  for (const { parts, line } of checks.includes('@LINE') ? file.directives : []) {
    for (const part of parts) {
      if (part.kind !== 'numeric' || !usesLine(part)) continue;
      const right = { kind: 'literal', value: BigInt(lines[line - 1]!.number - line) } as const;
      part.expression = { kind: 'operation', operator: 'add', left: part.expression!, right };
    }
  }
  return { checks, file, lines };
}

export function withhold(reasons: Reason[], why: Unrepaired['reason'], explanation = ''): void {
  for (const reason of reasons) {
    if (reason.withheld) continue;
    reason.withheld = why;
    reason.sentence += explanation;
  }
}
