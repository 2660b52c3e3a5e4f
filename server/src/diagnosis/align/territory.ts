// Keeps a block's checks to its own function, so that nothing is explained from another.
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import type { Output } from './output';
import type { Region } from './regions';
import type { Pairing, Row } from './rows';
import type { Subject } from './steps';

/** The lines that some rows may take. */
export interface Territory {
  first: number;
  /** Excluded. */
  last: number;
  /** Where the block's own function ends. Beyond it, a line must match or very nearly so. */
  home: number;
  /** There are only a few lines, such as one error, and a few rows. */
  isTiny: boolean;
}

/** How checks start that are for what lies between functions, or for another function. */
const TOP_LEVEL = /^\W*(?:define|declare|attributes|module|(?:\w+\.)?func|section|globl)\b|^[!@]| = (?:distinct )?[!{]/;

export function territoryOf({ start, end, label }: Region, rows: Row[], output: Output): Territory {
  const first = output.lineAt(start);
  const last = end === output.text.length ? output.lineCount : Math.max(first + 1, output.lineAt(end));
  const functionEnd = label && output.functionEnd(first, last);
  const leaves = ({ head }: Row): boolean => {
    const text = head.parts.map((part) => (part.kind === 'text' ? part.text : '%')).join('');
    return (
      head.kind === 'label' ||
      TOP_LEVEL.test(text) ||
      (!output.isSsa && /^\.(?!cfi|seh|LBB|p2align|loc)|^\w+:$/.test(text))
    );
  };
  const isTiny = !label && Math.max(output.lineCount, rows.length) <= 5 && output.text.length <= 1000;
  return {
    first,
    last,
    isTiny,
    home: functionEnd === undefined || rows.slice(1).some(leaves) ? last : functionEnd + 1,
  };
}

function nameIn(text: Bytes): Bytes | undefined {
  return /@"?([\w.$]+)/.exec(text)?.[1] ?? /^"?([\w.$]+):/.exec(text)?.[1];
}

/** A label that is only like a line has not changed if the test has both names: its function is gone. */
export function refuseOtherFunctions(rows: Row[], pairs: Pairing, { output, checks }: Subject): void {
  for (const [index, { head }] of rows.entries()) {
    const pair = pairs[index];
    if (head.kind !== 'label' || pair?.likeness === 1) continue;
    const pattern = checks.slice(head.pattern.start, head.pattern.end);
    const [wanted, found] = [nameIn(pattern), pair && nameIn(output.line(pair.line))];
    const isOther =
      found !== undefined &&
      wanted !== undefined &&
      !found.includes(wanted) &&
      new RegExp(`(?<![\\w.])${escapeRegex(found)}(?![\\w.])`).test(checks);
    if (pair && !isOther && (wanted === undefined || found !== undefined || output.line(pair.line).includes(wanted)))
      continue;
    pairs[index] = undefined;
    if (!isOther && !pattern.includes('@')) continue;
    for (let next = index + 1; next < rows.length && rows[next]!.head.kind !== 'label'; next++) pairs[next] = undefined;
  }
}
