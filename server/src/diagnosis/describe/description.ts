// What is said of a change, and the name of the group of all changes like it.
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { classOf, isValueName, tokensOf } from '../output/tokens';
import type { GroupName } from '../wording';

export interface Description {
  /** Plain text with code in backticks, and no final full stop. */
  sentence: string;
  group: GroupName;
  /** Other names or registers come with most real changes, and say less than those do. */
  isNamesOnly?: boolean;
}

/** How much of a text a sentence quotes. */
export const QUOTED = { word: 24, neighbour: 30, text: 48, line: 60 };

const BRACKETED = /\([^()]+\)|<[^<>]+>|\[[^[\]]+\]|\{[^{}]+\}/g;
const FOLDED = ['(…)', '<…>', '[…]', '{…}'].map(encodeUtf8);

export function capitalized(text: string): string {
  return text[0]!.toUpperCase() + text.slice(1);
}

/** Titles that differ only in sizes and types, as with `vse16.v` and `vse32.v`, name one group. */
export function groupNamed(title: string): GroupName {
  return { key: title.replace(/\.(?:nx)?[vpif]\d\w*/g, '').replace(/\d+/g, 'N'), title };
}

/** Whether a token is the name of a local value, a register or a label. */
export function isLocalName(token: Bytes): boolean {
  return isValueName(token) && token[0] !== '@' && classOf(token) !== 'number';
}

/** A text apart from its names, registers and numbers, and from what its brackets hold. */
export function generalized(text: Bytes): Bytes {
  const tokens = tokensOf(text.replace(/[%@!#^]?\[\[.*?\]*\]\]|[%@!#^]?\{\{.*?\}\}/g, '%x')).map((token) => {
    if (isLocalName(token)) return '%x';
    if (token[0] === '@' && !token.startsWith('@llvm.')) return '@x';
    return classOf(token) === 'number' ? 'N' : token;
  });
  // The innermost brackets are folded first, each to a marker that holds no bracket.
  let general = tokens.join('');
  for (let before = ''; before !== general;) {
    before = general;
    general = general.replace(BRACKETED, (group) => `\x01${'(<[{'.indexOf(group[0]!)}`);
  }
  general = general.replace(/\x01(\d)/g, (_, kind: string) => FOLDED[Number(kind)]!);
  return general.replace(/\s+/g, ' ').replace(/^[ ,]+|[ ,]+$/g, '');
}
