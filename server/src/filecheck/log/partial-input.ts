import type { Bytes } from '../../text/bytes';
import { LIMITS } from '../limits';

/** One-based, with both ends included. */
export interface LineRange {
  first: number;
  last: number;
}

/** An input of which a log shows only some lines. The others are left empty, so that line numbers hold. */
export class PartialInput {
  text: Bytes = '';
  readonly elided: LineRange[] = [];
  private readonly starts = new Map<number, number>();

  /** Each line comes with its newline, which only the last may lack. */
  constructor(private readonly lines: Map<number, Bytes>) {
    let next = 1;
    for (const number of [...lines.keys()].sort((one, other) => one - other)) {
      if (number < 1 || number > LIMITS.loggedLines) continue;
      if (number > next) this.elided.push({ first: next, last: number - 1 });
      this.text += '\n'.repeat(number - next);
      this.starts.set(number, this.text.length);
      this.text += lines.get(number)!;
      next = number + 1;
    }
  }

  shows(line: number): boolean {
    return this.starts.has(line);
  }

  /** For a zero-based column. It is always inside the text, whatever the log claims. */
  offsetOf(line: number, column: number): number {
    const start = this.starts.get(line);
    return start === undefined ? this.text.length : start + Math.max(0, Math.min(column, this.lines.get(line)!.length));
  }
}
