import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import type { TestModel } from '../model/model';
import { strayWordsOf } from '../model/lines';

const DISABLED_COMMAND = /\| *FileCheck|FileCheck\b.{0,200}%s|-check-prefix/i;

const wordsIn = (command: Bytes): Bytes[] => command.match(/[\w-]+/g) ?? [];
const prefixesIn = (command: Bytes): Bytes[] => (command.includes('-check-prefix') ? wordsIn(command) : ['CHECK']);

/** The prefixes that something names, though we see no call that reads this file with them. */
export class PrefixMentions {
  private inCommands: Set<Bytes> | undefined;
  private inComments: Set<Bytes> | undefined;
  private inNeighbours: Set<Bytes> | undefined;

  constructor(private readonly model: TestModel) {}

  explains(prefix: Bytes): boolean {
    return this.isInDisabledCommand(prefix) || this.mayBeRead(prefix);
  }

  /** A copy of this file may be checked with it, or another test may read this one. */
  mayBeRead(prefix: Bytes): boolean {
    const { script, calls, nearbyFiles, paths } = this.model;
    this.inCommands ??= new Set([
      ...script.steps.flatMap(({ text }) => wordsIn(text.bytes)),
      ...calls.flatMap(({ region, parsed }) => (region ? [] : activePrefixes(parsed.options).check)),
    ]);
    if (this.inCommands.has(prefix)) return true;
    this.inNeighbours ??= new Set(nearbyFiles.commandsThatRead(paths.source).flatMap(prefixesIn));
    return this.inNeighbours.has(prefix);
  }

  /** A RUN line that was switched off, by a spoiled keyword or a COM, names it. */
  isInDisabledCommand(prefix: Bytes): boolean {
    const { source, checkSets } = this.model;
    this.inComments ??= new Set(
      [
        ...strayWordsOf(this.model).map(({ text, rest, trailing }) => (trailing ? '' : text + rest)),
        ...(checkSets[0]?.checks.comments ?? [])
          .map((span) => source.textOf(span))
          .filter((text) => !text.startsWith('RUN:')),
      ]
        .filter((line) => DISABLED_COMMAND.test(line))
        .flatMap(prefixesIn),
    );
    return this.inComments.has(prefix);
  }
}
