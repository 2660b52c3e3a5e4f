import { type Bytes, fromBuffer, toBuffer } from '../../text/bytes';
import type { NumberFormat } from '../number-format';
import { parseRegex, type Regex } from '../regex/parse';

const MAX_KEPT_REGEXES = 2000;
const MAX_KEPT_SOURCE = 200;

/** Tests use the same few regexes again and again. */
const regexes = new Map<Bytes, Regex>();

/** What the patterns read so far mean for the next one. */
export class Scope {
  /** The string variables that have a definition. */
  readonly strings = new Set<Bytes>();
  /** The numeric variables that were named. `line` is set if the first mention was a definition in the check file. */
  readonly numbers = new Map<Bytes, { format: NumberFormat; line?: number }>();

  regex(source: Bytes): Regex {
    let regex = regexes.get(source);
    if (regex) return regex;
    if (source.length > MAX_KEPT_SOURCE) return parseRegex(source);
    if (regexes.size === MAX_KEPT_REGEXES) regexes.clear();
    // A copy, because a slice would keep its whole file alive.
    regex = parseRegex(fromBuffer(toBuffer(source)));
    regexes.set(regex.source, regex);
    return regex;
  }
}
