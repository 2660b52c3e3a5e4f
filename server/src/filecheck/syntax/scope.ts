import type { Bytes } from '../../text/bytes';
import type { NumberFormat } from '../number-format';
import { parseRegex, type Regex } from '../regex/parse';

/** What the patterns read so far mean for the next one. */
export class Scope {
  /** The string variables that have a definition. */
  readonly strings = new Set<Bytes>();
  /** The numeric variables that were named. `line` is set if the first mention was a definition in the check file. */
  readonly numbers = new Map<Bytes, { format: NumberFormat; line?: number }>();
  private readonly regexes = new Map<Bytes, Regex>();

  /** A file uses the same few regexes again and again. */
  regex(source: Bytes): Regex {
    let regex = this.regexes.get(source);
    if (!regex) this.regexes.set(source, (regex = parseRegex(source)));
    return regex;
  }
}
