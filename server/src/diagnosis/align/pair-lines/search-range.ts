// Keeps a block's checks to its own function, so that nothing is explained from another.
import type { Output } from '../../output/output';
import type { Block } from '../blocks';
import type { ExpectedLine } from './expected-lines';

/** The lines that a block's checks may take. */
export interface SearchRange {
  first: number;
  /** Excluded. */
  last: number;
  /** The line after the block's own function. From here on, a line must match or very nearly so. */
  functionEnd: number;
  /** There are only a few checks and a few lines, such as one error. */
  isTiny: boolean;
}

const TINY = { lines: 5, bytes: 1000 };

/** How checks start that are for what lies between functions, or for another function. */
const TOP_LEVEL = /^\W*(?:define|declare|attributes|module|(?:\w+\.)?func|section|globl)\b|^[!@]| = (?:distinct )?[!{]/;
const TOP_LEVEL_ASSEMBLY = /^\.(?!cfi|seh|LBB|p2align|loc)|^\w+:$/;

export function searchRangeOf({ start, end, label }: Block, expected: ExpectedLine[], output: Output): SearchRange {
  const first = output.lineAt(start);
  const last = end === output.text.length ? output.lineCount : Math.max(first + 1, output.lineAt(end));
  const closingLine = label && output.functionEnd(first, last);
  const leavesFunction = ({ head }: ExpectedLine): boolean => {
    const text = head.parts.map((part) => (part.kind === 'text' ? part.text : '%')).join('');
    return head.kind === 'label' || TOP_LEVEL.test(text) || (!output.isSsa && TOP_LEVEL_ASSEMBLY.test(text));
  };
  return {
    first,
    last,
    functionEnd: closingLine === undefined || expected.slice(1).some(leavesFunction) ? last : closingLine + 1,
    isTiny: !label && Math.max(output.lineCount, expected.length) <= TINY.lines && output.text.length <= TINY.bytes,
  };
}
