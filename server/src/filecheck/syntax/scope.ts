import { type Bytes, fromBuffer, toBuffer } from '../../text/bytes';
import type { NumberFormat } from '../number-format';
import { parseRegex, type Regex } from '../regex/parse';

const MAX_KEPT_REGEXES = 2000;
const MAX_KEPT_SOURCE = 200;

/** Tests use the same few regexes again and again. Each release has its own, since it may read them otherwise. */
const regexesByRelease = new Map<number, Map<Bytes, Regex>>();

/** What the patterns read so far mean for the next one. */
export class Scope {
  /** The string variables that have a definition. */
  readonly strings = new Set<Bytes>();
  /** The numeric variables that were named. `line` is set if the first mention was a definition in the check file. */
  readonly numbers = new Map<Bytes, { format: NumberFormat; line?: number }>();
  private readonly regexes: Map<Bytes, Regex>;

  constructor(readonly release: number) {
    this.regexes = regexesByRelease.get(release) ?? new Map<Bytes, Regex>();
    regexesByRelease.set(release, this.regexes);
  }

  regex(source: Bytes): Regex {
    const { regexes, release } = this;
    let regex = regexes.get(source);
    if (regex) return regex;
    if (source.length > MAX_KEPT_SOURCE) return parseRegex(source, release);
    if (regexes.size === MAX_KEPT_REGEXES) regexes.clear();
    // A copy, because a slice would keep its whole file alive.
    regex = parseRegex(fromBuffer(toBuffer(source)), release);
    regexes.set(regex.source, regex);
    return regex;
  }
}
