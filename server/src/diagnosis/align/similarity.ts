// How alike a check and a line are. It is asked for every pair, and so looks at words alone.
import type { Bytes } from '../../text/bytes';
import { opcodeOf } from './tokens';

export interface Words {
  text: Bytes;
  /** A bit for each stem, to rule out most lines quickly. */
  bits: Uint8Array;
  /** A hash of each word. */
  ids: number[];
  /** A hash that like words share, such as `movups` and `movaps`, or any two numbers. */
  stems: number[];
  weights: number[];
  total: number;
  /** The part of `total` that is in local names, which a capture would stand for. */
  local: number;
}

/** A long line is told from others by its start. */
const WORDS_COMPARED = 120;
const STEM_CREDIT = 0.45;
const WORD = /%[\w.]+|[A-Za-z0-9\x80-\xff]+|[^\s._%]/g;
const COMMON =
  /^(?:[if]\d+|x|ptr|align|noundef|void|float|double|index|tensor|memref|vector|llvm|to|DW|AT|FORM|TAG|dso|local)$/;

function hashOf(text: Bytes): number {
  let hash = 7;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 131) + text.charCodeAt(at)) & 0x3fffffff;
  return hash;
}

export function wordsOf(text: Bytes): Words {
  const words: Words = { text, bits: new Uint8Array(32), ids: [], stems: [], weights: [], total: 0, local: 0 };
  // The folders in a diagnostic's place say nothing about it.
  const head = text.slice(0, 8 * WORDS_COMPARED).replace(/^\S*\/(?=\S+:\d)/, '');
  const opcode = opcodeOf(head).split(/[._]/);
  const opcodeWeight = 1 + 1 / opcode.length;
  for (const word of head.match(WORD)?.slice(0, WORDS_COMPARED) ?? []) {
    const first = word[0]!;
    const isNumber = first >= '0' && first <= '9';
    const isWord = word.length > 1 || /[A-Za-z]/.test(first);
    let weight = isNumber ? 0.6 : !isWord ? 0.2 : first === '%' ? 0.7 : COMMON.test(word) ? 0.5 : 1;
    if (word === opcode[0]) {
      weight = opcodeWeight;
      opcode.shift();
    }
    const stem = isNumber ? '0' : first === '%' ? '%' : word.replace(/\d+/, '').slice(0, 3).toLowerCase();
    words.ids.push(hashOf(word));
    const hash = hashOf(stem);
    words.stems.push(hash);
    words.bits[(hash % 251) >> 3]! |= 1 << ((hash % 251) & 7);
    words.weights.push(weight);
    words.total += weight;
    if (first === '%') words.local += weight;
  }
  return words;
}

function startsAlike({ ids }: Words, { ids: others }: Words): boolean {
  return others.length > 3 && ids[0] === others[0] && ids[1] === others[1] && ids[2] === others[2];
}

/** False if `similarity` is sure to be lower. */
export function mayReach(check: Words, line: Words, likeness: number): boolean {
  let shared = 0;
  for (let index = 0; index < check.stems.length; index++) {
    const bit = check.stems[index]! % 251;
    if (line.bits[bit >> 3]! & (1 << (bit & 7))) shared += check.weights[index]!;
  }
  return shared >= likeness * check.total || startsAlike(check, line);
}

const best = new Float64Array(WORDS_COMPARED + 1);

/**
 * From 0 to 1: the share of a check's words that a line has in order. `extraCost` says how much the line's other words
 * count against it.
 */
export function similarity(check: Words, line: Words, extraCost: number): number {
  const count = line.ids.length;
  if (check.total === 0 || count === 0) return 0;
  best.fill(0, 0, count + 1);
  for (let index = 0; index < check.ids.length; index++) {
    const id = check.ids[index]!;
    const stem = check.stems[index]!;
    const weight = check.weights[index]!;
    let diagonal = 0;
    let left = 0;
    for (let at = 0; at < count; at++) {
      const above = best[at + 1]!;
      if (above > left) left = above;
      if (line.stems[at] === stem) {
        const paired = diagonal + (line.ids[at] === id ? weight : weight * STEM_CREDIT);
        if (paired > left) left = paired;
      }
      best[at + 1] = left;
      diagonal = above;
    }
  }
  const shared = best[count]!;
  const extra = Math.max(0, line.total - line.local + check.local - shared);
  const share = shared / (check.total + extraCost * Math.min(extra, 3 * check.total));
  // A long check that has lost most of its words still starts as its line does.
  return startsAlike(check, line) ? Math.max(share, (0.7 * shared) / Math.max(shared, line.total)) : share;
}
