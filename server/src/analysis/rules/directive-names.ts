// Which directive a word was meant to be.
import type { Bytes } from '../../text/bytes';
import { isNearMiss, skeletonOf, slipBetween } from '../spelling';

const SUFFIXES = ['NEXT', 'SAME', 'EMPTY', 'NOT', 'DAG', 'LABEL'];
const SUFFIX = String.raw`(?:${SUFFIXES.join('|')}|COUNT-\d+)`;
const WITH_SUFFIX = new RegExp(String.raw`^(.+)-${SUFFIX}$`);
const SEVERAL_SUFFIXES = new RegExp(String.raw`^(${SUFFIX})[-_]?(${SUFFIX})$`);
const SUFFIX_FIRST = new RegExp(String.raw`^(.+?)(-${SUFFIX})(-.+)$`);

/** One slip away from a suffix, but more likely the end of a prefix of their own. */
const REAL_WORDS = /^(?:TEXT|EXT|NEST|NAME|SAVE|SAFE|SOME|DIAG|DBG|TAG|[GHDR]OT|NO[A-SU-Z]?|NOTE|INT|NT|NET|MOUNT)$/;

export interface Spelling {
  /** Without the colon. There are several where the word could be either. */
  meant: Bytes[];
  /** Set where the directive's author must still decide something. */
  doubtful?: boolean;
  reason?: string;
}

/** The prefix of a well-formed directive name, and whether a suffix follows it. */
export function splitName(name: Bytes): { prefix: Bytes; hasSuffix: boolean } {
  const prefix = WITH_SUFFIX.exec(name)?.[1];
  return { prefix: prefix ?? name, hasSuffix: prefix !== undefined };
}

export class DirectiveNames {
  private readonly known = new Map<Bytes, Spelling | undefined>();
  private readonly live: Set<Bytes>;
  private readonly longestFirst: Bytes[];

  constructor(prefixes: Bytes[]) {
    this.live = new Set(prefixes);
    this.longestFirst = prefixes.toSorted((one, other) => other.length - one.length);
  }

  isLive(name: Bytes): boolean {
    return this.live.has(name) || this.live.has(splitName(name).prefix);
  }

  /** For a name that is not live, the live ones that it is a slip for. */
  spellingOf(name: Bytes): Spelling | undefined {
    if (!this.known.has(name))
      this.known.set(name, this.badSuffix(name) ?? this.badOrder(name) ?? this.badPrefix(name));
    return this.known.get(name);
  }

  private badSuffix(name: Bytes): Spelling | undefined {
    const upper = name.toUpperCase();
    for (const prefix of this.longestFirst) {
      if (!upper.startsWith(prefix.toUpperCase())) continue;
      const spelling = suffixSpelling(upper.slice(prefix.length).replace(/^[-_ \t]+/, ''), name[prefix.length] === '-');
      if (spelling) return { ...spelling, meant: spelling.meant.map((suffix) => prefix + suffix) };
    }
    return undefined;
  }

  /** `CHECK-NEXT-ARM` for `CHECK-ARM-NEXT`. */
  private badOrder(name: Bytes): Spelling | undefined {
    const [, head = '', suffix = '', tail = ''] = SUFFIX_FIRST.exec(name) ?? [];
    return this.live.has(head + tail) ? { meant: [head + tail + suffix] } : undefined;
  }

  private badPrefix(name: Bytes): Spelling | undefined {
    const { prefix, hasSuffix } = splitName(name);
    // Before a suffix, even a short word is a directive.
    const isSlip = (live: Bytes): boolean =>
      isNearMiss(prefix, live) || (hasSuffix && live.length > 2 && isLetterSlip(prefix, live));
    const meant = this.longestFirst.filter(isSlip);
    if (meant.length === 0) return undefined;
    // `CHECK-B` beside `CHECK-A` is a prefix of its own.
    const isSibling = meant.every((live) => /[-_][A-Za-z]{1,2}\d*$/.test(live) && stemOf(live) === stemOf(prefix));
    return isSibling ? undefined : { meant: meant.map((live) => live + name.slice(prefix.length)) };
  }
}

const stemOf = (prefix: Bytes): Bytes => prefix.replace(/[-_][^-_]*$/, '');

function isLetterSlip(written: Bytes, meant: Bytes): boolean {
  return slipBetween(written, meant) !== undefined && written.replace(/\D/g, '') === meant.replace(/\D/g, '');
}

function suffixSpelling(written: Bytes, hasDash: boolean): Spelling | undefined {
  if (written === '') return { meant: [''] };
  if (written === 'LITERAL') return { meant: ['{LITERAL}'] };
  const several = SEVERAL_SUFFIXES.exec(written);
  if (several) {
    const meant = [...new Set(several.slice(1))].map((suffix) => `-${suffix}`);
    return { meant, reason: 'A directive takes only one suffix.' };
  }
  const [, word = '', count] = /^(\D*?)[-_ ]?(\d+)?$/.exec(written) ?? [];
  if (word === 'COUNT' || (count && slipBetween(word, 'COUNT'))) {
    return { meant: [`-COUNT-${count ?? 1}`], doubtful: !count, reason: count ? undefined : '-COUNT needs a number.' };
  }
  const exact = SUFFIXES.find((suffix) => suffix === skeletonOf(written));
  if (exact) return { meant: [`-${exact}`] };
  if (REAL_WORDS.test(written) || /\d/.test(written)) return undefined;
  const near = SUFFIXES.filter((suffix) => (hasDash || suffix.length > 3) && slipBetween(written, suffix));
  return near.length > 0 ? { meant: near.map((suffix) => `-${suffix}`) } : undefined;
}
