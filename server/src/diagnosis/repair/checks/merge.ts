// Makes one text of the drafts of all calls. Where they disagree about a line, it goes to prefixes that tell them apart.
import { groupBy } from '../../../base/group-by';
import { activePrefixes } from '../../../filecheck/options';
import type { Directive } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import { splitLeader, textOfLine, withKeyword, splitCheckLine } from '../patterns/check-lines';
import { prefixesFor } from '../prefixes';
import type { Draft } from './draft';
import { type DraftLine, keyOf, linesWith, type Position, type Reason, SIDES } from './draft-lines';

/** A position that some draft has edited. */
export interface EditSite extends Position {
  reasons: Reason[];
  /** What each call that reads it wants there, by the call's index. */
  versions: Map<number, DraftLine[]>;
  /** What is written. Absent if the calls cannot agree. */
  lines?: DraftLine[];
}

/** One call. */
export interface Reader {
  draft: Draft;
  /** Its directives in the original checks, by the index of their line. */
  directives: Map<number, Directive>;
}

const textOf = (lines: DraftLine[]): Bytes => lines.map(({ text }) => text).join('\n');
const isDisputed = (site: EditSite | undefined): boolean =>
  new Set([...(site?.versions.values() ?? [])].map(textOf)).size > 1;

/** The sites by their keys. With `byFunction`, each prefix gets all the checks of a function, as from the update scripts. */
export function mergeDrafts(original: DraftLine[], readers: Reader[], byFunction: boolean): Map<number, EditSite> {
  const merger = new Merger(original, readers);
  for (const site of merger.sites.values()) site.lines = merger.divide(site.versions, site.origin);
  if (byFunction) merger.divideFunctions();
  return new Map([...merger.sites].sort(([one], [other]) => one - other));
}

class Merger {
  readonly sites = new Map<number, EditSite>();
  private readonly prefixes: Bytes[][];

  constructor(
    private readonly original: DraftLine[],
    private readonly readers: Reader[],
  ) {
    this.prefixes = readers.map(({ draft }) => activePrefixes(draft.options).check);
    for (const [call, { draft }] of readers.entries()) {
      for (const line of draft.lines.filter(({ reasons }) => reasons.length > 0)) {
        const site = this.siteAt(line);
        site.reasons.push(...line.reasons);
        if (line.side === 'self') site.versions.set(call, line.isDeleted ? [] : [line]);
        else if (!line.isDeleted) site.versions.get(call)?.push(line);
      }
    }
  }

  /** One text that gives each call its own version, if there are prefixes for that. `separator` goes between them. */
  divide(versions: EditSite['versions'], origin: number, separator?: DraftLine): DraftLine[] | undefined {
    const parties = groupBy(versions.keys(), (call) => textOf(versions.get(call)!));
    if (parties.size <= 1) return [...versions.values()][0] ?? [];
    const lines: DraftLine[] = [];
    for (const calls of parties.values()) {
      const version = versions.get(calls[0]!)!;
      const prefixes = version.length === 0 ? [] : prefixesFor(calls, this.prefixes);
      if (!prefixes) return undefined;
      for (const prefix of prefixes) {
        if (separator && lines.length > 0) lines.push(separator);
        for (const line of version) {
          const check = splitCheckLine(line.text, this.prefixes[calls[0]!]!);
          const text = check ? textOfLine(withKeyword(check, prefix, check.suffix, separator && false)) : line.text;
          lines.push({ ...line, text });
        }
      }
    }
    return this.withCodeOnce(lines, origin);
  }

  divideFunctions(): void {
    const done = new Set<number>();
    for (const site of [...this.sites.values()])
      if (!done.has(site.origin) && isDisputed(site)) this.divideFunction(site, done);
  }

  private siteAt({ origin, side }: Position): EditSite {
    const key = keyOf({ origin, side });
    if (!this.sites.has(key)) {
      const calls = [...this.readers.keys()].filter((call) => this.readers[call]!.directives.has(origin));
      const versions = new Map(calls.map((call) => [call, side === 'self' ? [this.original[origin]!] : []]));
      this.sites.set(key, { origin, side, reasons: [], versions });
    }
    return this.sites.get(key)!;
  }

  private sitesOf(origin: number): (EditSite | undefined)[] {
    return SIDES.map((side) => this.sites.get(keyOf({ origin, side })));
  }

  private directiveAt(origin: number): Directive | undefined {
    return this.readers.find(({ directives }) => directives.has(origin))?.directives.get(origin);
  }

  /** Code that shares its line with a check is not repeated with each version of the check. */
  private withCodeOnce(lines: DraftLine[], origin: number): DraftLine[] {
    const { text } = this.original[origin]!;
    const { code, comment } = splitLeader(text.slice(0, text.indexOf(this.directiveAt(origin)!.prefix)));
    const copies = code === '' ? [] : lines.filter((line) => line.text.startsWith(code)).slice(1);
    for (const line of copies) {
      const check = line.text.slice(code.length).trimStart().slice(comment.trimStart().length);
      line.text = line.text === code ? '' : comment + check;
    }
    return lines.filter((line) => line.text !== '');
  }

  /** Makes one site of the function around a disputed one. `done` has the lines of the functions that were looked at. */
  private divideFunction({ origin, versions }: EditSite, done: Set<number>): void {
    const { prefix } = this.directiveAt(origin)!;
    let first = origin;
    while (this.directiveAt(first)!.kind !== 'label' && this.directiveAt(first - 1)?.prefix === prefix) first--;
    const origins = this.functionAt(first);
    for (const each of origins) done.add(each);
    const reasons = origins.flatMap((each) => this.sitesOf(each)).flatMap((site) => site?.reasons ?? []);
    if (this.directiveAt(first)!.kind !== 'label' || reasons.some(({ withheld }) => withheld)) return;

    // FileCheck rejects a prefix that is left without checks.
    const { directives } = this.readers[[...versions.keys()][0]!]!;
    const staysShared = ([line, other]: [number, Directive]): boolean =>
      other.prefix === prefix &&
      other.kind === 'label' &&
      !done.has(line) &&
      !this.functionAt(line).some((each) => this.sitesOf(each).some(isDisputed));
    if (![...directives].some(staysShared)) return;

    const versionOf = (call: number): DraftLine[] =>
      linesWith(this.original, (key) => this.sites.get(key)?.versions.get(call), first, origins.at(-1)! + 1);
    const whole = new Map([...versions.keys()].map((call) => [call, versionOf(call)]));
    const label = this.original[first]!;
    const lines = this.divide(whole, first, {
      ...label,
      text: label.text.slice(0, label.text.indexOf(prefix)).trimEnd(),
    });
    if (!lines) return;
    for (const each of origins) {
      for (const side of SIDES) this.sites.delete(keyOf({ origin: each, side }));
      const site = this.siteAt({ origin: each, side: 'self' });
      const emptied = new Map([...whole.keys()].map((call) => [call, []]));
      Object.assign(
        site,
        each === first ? { reasons, versions: whole, lines } : { reasons, versions: emptied, lines: [] },
      );
    }
  }

  /** The lines from one up to the next label, as far as they have its prefix. */
  private functionAt(first: number): number[] {
    const { prefix } = this.directiveAt(first)!;
    const origins = [first];
    for (let at = first + 1; this.directiveAt(at)?.prefix === prefix && this.directiveAt(at)!.kind !== 'label'; at++)
      origins.push(at);
    return origins;
  }
}
