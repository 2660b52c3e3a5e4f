// From the files that a command read back to the test: its standard input, a split-file part, or a copy.
import path from 'node:path';
import { samePath } from '../../base/paths';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';
import { splitFileParts } from '../../text/test-parts';
import { invocationOf } from '../../tools/invocation';
import { type CheckOrigin, checksIn, originOf, partNamedBy } from '../record/check-source';
import type { Command, RunRecord } from '../record/record';

/** Filters that keep the number of each line, as tests use them. */
const KEEPS_LINES = /^(?:cat|sed|tr)$/;

const squeezed = (line: Bytes): Bytes => line.replace(/\s+/g, '');

/** The files of one command. */
export class Sources {
  private lines: Bytes[] | undefined;

  constructor(
    private readonly record: RunRecord,
    private readonly command: Command,
  ) {}

  /** Where the user edits a file that the command names, which may be `<stdin>`. */
  originOf(name: string): CheckOrigin {
    const { record } = this;
    const file = this.resolve(name);
    if (this.isTest(file)) return { file: record.test };
    const kept = record.files?.get(file);
    if (kept !== undefined) return originOf(record, { checkFile: file, checks: kept });
    const part = partNamedBy(record.text, file);
    const padded = record.commands.some(({ args }) => args.some((arg) => /^--?leading-lines$/.test(arg)));
    return part ? { file: record.test, part: { name: part, padded } } : { file };
  }

  textOf(name: string): Bytes | undefined {
    const origin = this.originOf(name);
    return origin.file === this.record.test
      ? checksIn(this.record.text, origin).checks
      : this.record.files?.get(origin.file);
  }

  /** The one-based line of the test that a message names. `quote` is the source line that it shows. */
  lineInTest({ file, line }: { file: string; line: number }, quote?: Bytes): number | undefined {
    const { test, text, paths = [] } = this.record;
    const origin = this.originOf(file);
    const part = origin.part?.padded === false && splitFileParts(text).find(({ name }) => name === origin.part!.name);
    const stated = origin.file === test ? line + (part ? countNewlines(text, 0, part.span.start) : 0) : undefined;
    const lines = (this.lines ??= text.split('\n'));
    const isThere = stated !== undefined && stated >= 1 && stated <= lines.length;
    const wanted = squeezed(quote ?? '');
    if (isThere && (wanted === '' || squeezed(lines[stated - 1]!) === wanted)) return stated;

    // An embedded module, a filter or a copy has moved the line, which is still in the test. YAML has no file's name.
    const isDerived = isThere || /^(?:<|YAML$)/.test(file) || paths.some((own) => origin.file.startsWith(`${own}.tmp`));
    return (isDerived ? this.lineOfQuote(wanted, stated ?? line) : undefined) ?? (isThere ? stated : undefined);
  }

  /** The line of the test that has just this text: of several, the nearest to a one-based line. */
  lineOfQuote(quote: Bytes, near = 1): number | undefined {
    const wanted = squeezed(quote);
    const lines = wanted ? (this.lines ??= this.record.text.split('\n')) : [];
    const same = lines.flatMap((each, index) =>
      each.length >= wanted.length && squeezed(each) === wanted ? index + 1 : [],
    );
    return same.sort((one, other) => Math.abs(one - near) - Math.abs(other - near))[0];
  }

  private resolve(name: string): string {
    const { command, record } = this;
    if (name !== '<stdin>' && name !== '-') return command.cwd ? path.resolve(command.cwd, name) : name;
    if (command.stdinFile) return command.stdinFile;
    const earlier = record.commands
      .slice(0, record.commands.indexOf(command))
      .filter(({ pipeline }) => pipeline === command.pipeline);
    const [first] = earlier;
    if (!first || !earlier.every(({ args }) => KEEPS_LINES.test(invocationOf(args).name))) return name;
    const source = first.stdinFile ?? first.args.at(-1)!;
    return first.cwd ? path.resolve(first.cwd, source) : source;
  }

  private isTest(file: string): boolean {
    const { test, alias } = this.record;
    return samePath(file, test) || (alias !== undefined && samePath(file, alias));
  }
}
