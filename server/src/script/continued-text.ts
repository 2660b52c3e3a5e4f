import type { Span } from '../text/span';
import { MappedText } from './mapped-text';

/** Text that a trailing backslash carries on to a later line. The lines are joined only once, when all are there. */
export class ContinuedText {
  private readonly parts: MappedText[];

  constructor(first: MappedText) {
    this.parts = [first];
  }

  /** The trailing backslash, if there is one. */
  get backslash(): Span | undefined {
    const last = this.parts.at(-1)!;
    const end = last.bytes.length;
    return last.bytes.endsWith('\\') ? last.sourceOf({ start: end - 1, end }) : undefined;
  }

  /** Puts a line in place of the backslash. With `asWord`, one space also replaces the white space before it. */
  append(line: MappedText, asWord = false): void {
    const gap = asWord ? [MappedText.standIn(' ', this.backslash!)] : [];
    const last = this.parts.pop()!;
    const kept = last.slice(0, last.bytes.length - 1);
    for (const part of [asWord ? kept.trimEnd() : kept, MappedText.join([...gap, line])]) {
      if (part.bytes !== '' || this.parts.length === 0) this.parts.push(part);
    }
  }

  join(): MappedText {
    return this.parts.length === 1 ? this.parts[0]! : MappedText.join(this.parts);
  }
}
