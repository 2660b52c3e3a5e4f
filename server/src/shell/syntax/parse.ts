import { litHas } from '../../script/dialect';
import type { Bytes } from '../../text/bytes';
import { Cursor } from './cursor';
import { ExtendedParser } from './extended-grammar';
import { parseLitList } from './lit-grammar';
import type { CommandList, ShellError } from './tree';

export interface ShellSyntax {
  /** `extended` is bash's grammar, as far as tests use it. */
  grammar: 'lit' | 'extended';
  litVersion: number;
  /** Defaults to this machine's. */
  windows?: boolean;
}

export interface ParsedCommandLine {
  list: CommandList;
  errors: ShellError[];
}

/** Parses one expanded RUN line. It never throws: after an error, `list` has what could be made out. */
export function parseCommandLine(line: Bytes, syntax: ShellSyntax): ParsedCommandLine {
  const cursor = new Cursor(line);
  const isWindows = syntax.windows ?? process.platform === 'win32';
  const list =
    syntax.grammar === 'extended'
      ? new ExtendedParser(cursor, isWindows).list()
      : parseLitList(cursor, {
          backslashEscapes: !isWindows,
          escapedDollar: litHas(syntax.litVersion, 'escapedDollar'),
        });
  // Past what only bash can read, we cannot tell whether anything else is a mistake.
  const beyondUs = cursor.errors.filter(({ kind }) => kind === 'unsupported' || kind === 'too-deep');
  return { list, errors: beyondUs.length > 0 ? beyondUs : cursor.errors };
}
