// With the output from before the change, a check need not be guessed on to a line: a plain diff says where its line went.
import { checkParsed } from '../../../filecheck/check';
import type { Input } from '../../../filecheck/input';
import type { Directive } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { lineHunks } from '../../output/line-diff';
import { Output } from '../../output/output';
import type { Evidence } from '../evidence';
import { type Words, wordsOf } from './similarity';

/** The line that a check matched before the change, and the lines that it has become. */
export interface OldLine {
  text: Bytes;
  /** Set once they are asked for. */
  words?: Words;
  /** Line numbers of the new output. It is empty if the line is gone. */
  successors: Span;
}

export class Baseline {
  private readonly oldLines = new Map<Directive, OldLine>();
  private readonly isChanged: Uint8Array;

  constructor({ file, options, output }: Evidence, oldInput: Input) {
    const old = Output.of(oldInput, options.strictWhitespace);
    this.isChanged = new Uint8Array(output.lineCount);
    const successors: Span[] = [];
    const keepUntil = (end: number, shift: number): void => {
      for (let line = successors.length; line < end; line++)
        successors.push({ start: line + shift, end: line + shift + 1 });
    };
    for (const hunk of lineHunks(keysOf(old), keysOf(output))) {
      keepUntil(hunk.old.start, hunk.new.start - hunk.old.start);
      if (hunk.old.end - hunk.old.start === hunk.new.end - hunk.new.start)
        keepUntil(hunk.old.end, hunk.new.start - hunk.old.start);
      while (successors.length < hunk.old.end) successors.push(hunk.new);
      this.isChanged.fill(1, hunk.new.start, hunk.new.end);
    }
    keepUntil(old.lineCount, output.lineCount - old.lineCount);

    // The checks may have been edited since they passed.
    const { verdict, events } = checkParsed(file, oldInput, options, 1, false);
    for (const { kind, source, input } of verdict === 'pass' ? events : []) {
      if (kind !== 'match' || !source || source.count > 1) continue;
      const line = old.lineAt(old.canonical.fromOriginal(input).start);
      this.oldLines.set(source, { text: old.line(line), successors: successors[line]! });
    }
  }

  oldLineOf(directive: Directive): OldLine | undefined {
    return this.oldLines.get(directive);
  }

  /** The words of a check's old line, which say more than those of its pattern. */
  wordsOf(directive: Directive): Words {
    const old = this.oldLines.get(directive)!;
    return (old.words ??= wordsOf(old.text));
  }

  /** Whether a line of the new output is one that the check's old line has become. */
  isSuccessor(directive: Directive, line: number): boolean {
    const successors = this.oldLines.get(directive)?.successors;
    return successors !== undefined && successors.start <= line && line < successors.end;
  }

  /** Whether a line was there before the change, and was not the check's. */
  isBystander(directive: Directive, line: number): boolean {
    return this.oldLines.has(directive) && !this.isChanged[line] && !this.isSuccessor(directive, line);
  }
}

/** Values and metadata are numbered anew after any change, so their numbers do not count. */
function keysOf(output: Output): Bytes[] {
  return output.text.replace(/([%!#][\w.]*?)\d+/g, '$1').split('\n');
}
