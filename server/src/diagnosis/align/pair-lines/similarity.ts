// How alike a check and a line are. It is asked for every pair, and so looks at words alone.
import type { Bytes } from '../../../text/bytes';
import { opcodeOf } from '../../output/statement';
import { tokensOf } from '../../output/tokens';
import { LIKENESS, WORD } from '../weights';

/** A text's tokens, cut at dots and underscores, so that `arith.addi` is like `arith.subi`. */
export interface Words {
  text: Bytes;
  /** A hash of each word. */
  ids: number[];
  /** A hash that like words share, such as `movups` and `movaps`, or any two numbers. */
  stems: number[];
  /** A bit for each stem, to rule out most lines quickly. */
  stemBits: Uint8Array;
  weights: number[];
  total: number;
  /** The part of `total` that is in local names, which a capture would stand for. */
  local: number;
}

/** A long line is told from others by its start. */
const MAX_WORDS = 120;
const MAX_BYTES = 8 * MAX_WORDS;
const STEM_LENGTH = 3;
/** A prime, so that hashes spread over all of them. */
const STEM_BITS = 251;
const COMMON =
  /^(?:[if]\d+|x|ptr|align|noundef|void|float|double|index|tensor|memref|vector|llvm|to|DW|AT|FORM|TAG|dso|local)$/;

function hashOf(text: Bytes): number {
  let hash = 7;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 131) + text.charCodeAt(at)) & 0x3fffffff;
  return hash;
}

function weightOf(word: Bytes): number {
  if (word[0] === '%') return WORD.localName;
  if (/^\d/.test(word)) return WORD.number;
  if (word.length === 1 && !/[A-Za-z]/.test(word)) return WORD.punctuation;
  return COMMON.test(word) ? WORD.common : WORD.plain;
}

function stemOf(word: Bytes): Bytes {
  if (word[0] === '%') return '%';
  return /^\d/.test(word) ? '0' : word.replace(/\d+/, '').slice(0, STEM_LENGTH).toLowerCase();
}

export function wordsOf(text: Bytes): Words {
  const stemBits = new Uint8Array(Math.ceil(STEM_BITS / 8));
  const words: Words = { text, ids: [], stems: [], stemBits, weights: [], total: 0, local: 0 };
  // The folders in a diagnostic's place say nothing about it.
  const head = text.slice(0, MAX_BYTES).replace(/^\S*\/(?=\S+:\d)/, '');
  const opcode = opcodeOf(head).split(/[._]/);
  const opcodeWeight = WORD.plain + WORD.opcodeBonus / opcode.length;
  for (const token of tokensOf(head)) {
    for (const word of token.match(/^%.+|[A-Za-z0-9\x80-\xff]+|[^\s._%]/g) ?? []) {
      if (words.ids.length === MAX_WORDS) return words;
      const weight = word === opcode[0] && opcode.shift() ? opcodeWeight : weightOf(word);
      const stem = hashOf(stemOf(word));
      words.ids.push(hashOf(word));
      words.stems.push(stem);
      stemBits[(stem % STEM_BITS) >> 3]! |= 1 << ((stem % STEM_BITS) & 7);
      words.weights.push(weight);
      words.total += weight;
      if (word[0] === '%') words.local += weight;
    }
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
    const bit = check.stems[index]! % STEM_BITS;
    if (line.stemBits[bit >> 3]! & (1 << (bit & 7))) shared += check.weights[index]!;
  }
  return shared >= likeness * check.total || startsAlike(check, line);
}

/** One row of the table of a longest common subsequence, kept between calls. */
const row = new Float64Array(MAX_WORDS + 1);

/** The weight of the check's words that the line has, in order. */
function sharedWeight(check: Words, line: Words): number {
  const count = line.ids.length;
  row.fill(0, 0, count + 1);
  for (let index = 0; index < check.ids.length; index++) {
    const id = check.ids[index]!;
    const stem = check.stems[index]!;
    const weight = check.weights[index]!;
    let diagonal = 0;
    let best = 0;
    for (let at = 0; at < count; at++) {
      const above = row[at + 1]!;
      if (above > best) best = above;
      if (line.stems[at] === stem) {
        const paired = diagonal + (line.ids[at] === id ? weight : weight * WORD.sameStem);
        if (paired > best) best = paired;
      }
      row[at + 1] = best;
      diagonal = above;
    }
  }
  return row[count]!;
}

/** From 0 to 1. `extraWord` says how much the line's other words count against it. */
export function similarity(check: Words, line: Words, extraWord: number): number {
  if (check.total === 0 || line.ids.length === 0) return 0;
  const shared = sharedWeight(check, line);
  const extra = Math.max(0, line.total - line.local + check.local - shared);
  const share = shared / (check.total + extraWord * Math.min(extra, LIKENESS.mostExtraWords * check.total));
  if (!startsAlike(check, line)) return share;
  return Math.max(share, (LIKENESS.sameStart * shared) / Math.max(shared, line.total));
}
