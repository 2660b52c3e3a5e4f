// Makes one text of the drafts of all calls. Where they disagree about a line, it goes to prefixes that tell them apart.
import { activePrefixes } from '../../filecheck/options';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import { splitLeader, textOfLine, withKeyword } from './check-lines';
import type { Cause, Draft, DraftLine } from './draft';

/** An original line, or the room before or after it, that some draft has edited. */
export interface Spot {
  home: number;
  place: DraftLine['place'];
  causes: Cause[];
  /** What each call that reads it wants there, by the call's index. */
  versions: Map<number, DraftLine[]>;
  /** What is written. Absent if the calls cannot agree. */
  lines?: DraftLine[];
}

export interface Reader {
  draft: Draft;
  /** Its directives in the original checks, by the index of their line. */
  directives: Map<number, Directive>;
}

export const keyOf = ({ home, place }: Pick<Spot, 'home' | 'place'>): number =>
  3 * home + ['before', 'self', 'after'].indexOf(place);
const textOf = (lines: DraftLine[]): Bytes => lines.map(({ text }) => text).join('\n');

/** The fewest prefixes that just these calls read, each call reading one. `prefixes` has those of every call. */
export function prefixesFor(calls: number[], prefixes: Bytes[][]): Bytes[] | undefined {
  const readers = (prefix: Bytes): number[] => [...prefixes.keys()].filter((call) => prefixes[call]!.includes(prefix));
  const cover = (left: number[]): Bytes[] | undefined => {
    if (left.length === 0) return [];
    const choices = prefixes[left[0]!]!.filter((prefix) => readers(prefix).every((call) => left.includes(call)));
    for (const prefix of choices.sort((one, other) => readers(other).length - readers(one).length)) {
      const rest = cover(left.filter((call) => !prefixes[call]!.includes(prefix)));
      if (rest) return [prefix, ...rest];
    }
    return undefined;
  };
  return cover(calls);
}

export class Merger {
  readonly spots = new Map<number, Spot>();
  private readonly prefixes: Bytes[][];

  constructor(
    private readonly original: DraftLine[],
    private readonly readers: Reader[],
  ) {
    this.prefixes = readers.map(({ draft }) => activePrefixes(draft.options).check);
    for (const [call, { draft }] of readers.entries()) {
      for (const line of draft.lines) {
        if (line.causes.length === 0) continue;
        const spot = this.spotAt(line);
        spot.causes.push(...line.causes);
        if (line.place === 'self') spot.versions.set(call, line.isDeleted ? [] : [line]);
        else if (!line.isDeleted) spot.versions.get(call)?.push(line);
      }
    }
  }

  private spotAt({ home, place }: Pick<Spot, 'home' | 'place'>): Spot {
    const key = keyOf({ home, place });
    if (!this.spots.has(key)) {
      const calls = [...this.readers.keys()].filter((call) => this.readers[call]!.directives.has(home));
      this.spots.set(key, {
        home,
        place,
        causes: [],
        versions: new Map(calls.map((call) => [call, place === 'self' ? [this.original[home]!] : []])),
      });
    }
    return this.spots.get(key)!;
  }

  /** As the update scripts do, `byFunction` gives each prefix all the checks of a function, and not single lines. */
  merge(byFunction: boolean): Spot[] {
    for (const spot of this.spots.values()) spot.lines = this.divide(spot.versions, spot.home);
    if (byFunction) {
      const done = new Set<number>();
      for (const spot of [...this.spots.values()]) {
        if (!done.has(spot.home) && new Set([...spot.versions.values()].map(textOf)).size > 1)
          this.divideFunction(spot, done);
      }
    }
    return [...this.spots.values()].sort((one, other) => keyOf(one) - keyOf(other));
  }

  private directiveAt(home: number): Directive | undefined {
    return this.readers.find(({ directives }) => directives.has(home))?.directives.get(home);
  }

  private divide(versions: Spot['versions'], home: number, separator?: DraftLine): DraftLine[] | undefined {
    const parties = new Map<Bytes, number[]>();
    for (const [call, lines] of versions) parties.set(textOf(lines), [...(parties.get(textOf(lines)) ?? []), call]);
    if (parties.size <= 1) return [...versions.values()][0] ?? [];
    const lines: DraftLine[] = [];
    for (const calls of parties.values()) {
      const own = versions.get(calls[0]!)!;
      const prefixes = own.length === 0 ? [] : prefixesFor(calls, this.prefixes);
      if (!prefixes) return undefined;
      for (const prefix of prefixes) {
        if (separator && lines.length > 0) lines.push(separator);
        for (const line of own)
          lines.push({
            ...line,
            text: withPrefix(line.text, this.prefixes[calls[0]!]!, prefix, separator !== undefined),
          });
      }
    }
    // Code that shares the line is written once.
    const { text } = this.original[home]!;
    const { code, comment } = splitLeader(text.slice(0, text.indexOf(this.directiveAt(home)!.prefix)));
    const copies = code === '' ? [] : lines.filter((line) => line.text.startsWith(code)).slice(1);
    for (const line of copies)
      line.text =
        line.text === code ? '' : comment + line.text.slice(code.length).trimStart().slice(comment.trimStart().length);
    return lines.filter((line) => line.text !== '');
  }

  private divideFunction({ home, versions }: Spot, done: Set<number>): void {
    const { prefix } = this.directiveAt(home)!;
    const isOwn = (line: number): boolean => this.directiveAt(line)?.prefix === prefix;
    let [first, last] = [home, home];
    while (this.directiveAt(first)!.kind !== 'label' && isOwn(first - 1)) first--;
    while (isOwn(last + 1) && this.directiveAt(last + 1)!.kind !== 'label') last++;
    for (let line = first; line <= last; line++) done.add(line);
    // FileCheck rejects a prefix that is left without checks.
    const isNeeded = ![...this.readers[[...versions.keys()][0]!]!.directives].some(
      ([line, other]) => other.prefix === prefix && other.kind === 'label' && !done.has(line) && this.isAgreed(line),
    );
    if (this.directiveAt(first)!.kind !== 'label' || isNeeded) return;
    const keys = Array.from({ length: 3 * (last - first + 1) }, (_, index) => 3 * first + index);
    const causes = keys.flatMap((key) => this.spots.get(key)?.causes ?? []);
    if (causes.some((cause) => cause.withheld)) return;
    const versionOf = (call: number): DraftLine[] =>
      keys.flatMap(
        (key) => this.spots.get(key)?.versions.get(call) ?? (key % 3 === 1 ? [this.original[(key - 1) / 3]!] : []),
      );
    const label = this.original[first]!;
    const whole = new Map([...versions.keys()].map((call) => [call, versionOf(call)]));
    const lines = this.divide(whole, first, {
      ...label,
      text: label.text.slice(0, label.text.indexOf(prefix)).trimEnd(),
    });
    if (!lines) return;
    for (const key of keys) this.spots.delete(key);
    for (let line = first; line <= last; line++) {
      const own = new Map([...whole].map(([call, version]) => [call, line === first ? version : []]));
      this.spots.set(keyOf({ home: line, place: 'self' }), {
        home: line,
        place: 'self',
        causes,
        versions: own,
        lines: line === first ? lines : [],
      });
    }
  }

  /** Whether all calls want the same of the block that starts at a line. */
  private isAgreed(label: number): boolean {
    for (
      let key = 3 * label;
      key < 3 * label + 3 || (this.directiveAt(Math.floor(key / 3))?.kind ?? 'label') !== 'label';
      key++
    ) {
      if (new Set([...(this.spots.get(key)?.versions.values() ?? [])].map(textOf)).size > 1) return false;
    }
    return true;
  }
}

function withPrefix(text: Bytes, old: Bytes[], prefix: Bytes, keepsGap: boolean): Bytes {
  const found = new RegExp(
    `^(.*?)(?<![\\w-])(${old.map(escapeRegex).join('|')})((?:-[A-Z]+(?:-\\d+)?)?(?:\\{LITERAL\\})?:)([ \\t]*)(.*)`,
    's',
  ).exec(text);
  if (!found) return text;
  const [leader, own, suffix, gap, pattern] = found.slice(1) as [Bytes, Bytes, Bytes, Bytes, Bytes];
  return textOfLine(
    withKeyword({ leader, prefix: own, suffix, gap, pattern }, prefix, suffix, keepsGap ? false : undefined),
  );
}
