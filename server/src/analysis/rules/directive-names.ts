// Which directive a word was meant to be.
import type { Bytes } from '../../text/bytes';
import { hasSameDigits, isNearMiss, skeletonOf, slipBetween } from '../spelling';

const SUFFIXES = ['NEXT', 'SAME', 'EMPTY', 'NOT', 'DAG', 'LABEL'];
export const SUFFIX = String.raw`(?:${SUFFIXES.join('|')}|COUNT-\d+)`;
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
  /** Set where the word could as well be a prefix that no RUN line enables. */
  mayBePrefix?: boolean;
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
      const spelling = suffixSpelling(
        upper.slice(prefix.length).replace(/^[-_=.+ \t]+/, ''),
        name[prefix.length] === '-',
      );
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
    if (prefix === 'CHECK') return undefined;
    const near = this.longestFirst.filter((live) => isSlipFor(prefix, live, hasSuffix));
    const plain = near.filter((live) => isPlainSlip(prefix, live));
    if (near.length === 0) return undefined;
    const meant = (plain.length > 0 ? plain : near).map((live) => live + name.slice(prefix.length));
    return { meant, mayBePrefix: plain.length === 0 };
  }
}

/** Before a suffix, even a short word is a directive. `CHECK-B` beside `CHECK` or `CHECK-A` is a prefix of its own. */
function isSlipFor(written: Bytes, live: Bytes, hasSuffix: boolean): boolean {
  if (Math.abs(written.length - live.length) > 2 || !hasSameDigits(written, live)) return false;
  if (skeletonOf(written) === skeletonOf(live)) return true;
  const stemOf = (prefix: Bytes): Bytes => prefix.replace(/[-_][A-Za-z]{1,2}\d*$/, '');
  if (stemOf(written) === stemOf(live)) return false;
  return isNearMiss(written, live) || (hasSuffix && live.length > 2 && slipBetween(written, live) !== undefined);
}

/** Nobody names two prefixes so. */
function isPlainSlip(written: Bytes, live: Bytes): boolean {
  const [one, other] = [skeletonOf(written), skeletonOf(live)];
  if (one === other || slipBetween(one, other) === 'swapped') return true;
  return other.startsWith('CHECK') && (!one.startsWith('CHECK') || one.startsWith('CHECKK'));
}

function suffixSpelling(written: Bytes, hasDash: boolean): Spelling | undefined {
  if (written === '') return { meant: [''] };
  if (written === 'LITERAL') return { meant: ['{LITERAL}'] };
  const several = SEVERAL_SUFFIXES.exec(written);
  if (several) {
    const meant = [...new Set(several.slice(1))].map((suffix) => `-${suffix}`);
    return { meant, reason: 'A directive takes only one suffix.' };
  }
  const [, word = '', count] = /^([A-Z]*)[-_= ]?(\d+)?$/.exec(written) ?? [];
  if (word === 'COUNT' || (count && slipBetween(word, 'COUNT'))) {
    return { meant: [`-COUNT-${count ?? 1}`], doubtful: !count, reason: count ? undefined : '-COUNT needs a number.' };
  }
  const exact = SUFFIXES.find((suffix) => suffix === skeletonOf(written));
  if (exact) return { meant: [`-${exact}`] };
  if (REAL_WORDS.test(written) || /\d/.test(written)) return undefined;
  const near = SUFFIXES.filter((suffix) => (hasDash || suffix.length > 3) && slipBetween(written, suffix));
  // `NXT` is NEXT with a letter lost, rather than NOT with a wrong one.
  const likelier = near.filter((suffix) => slipBetween(written, suffix) !== 'wrong');
  const meant = (likelier.length > 0 ? likelier : near).map((suffix) => `-${suffix}`);
  return meant.length > 0 ? { meant } : undefined;
}
