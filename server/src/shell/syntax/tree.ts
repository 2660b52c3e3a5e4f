// One tree for both grammars. Spans index the bytes that were parsed; values are decoded from UTF-8.
import type { Span } from '../../text/span';

export type WordPart =
  /** `span` leaves out the quotes or the backslash. */
  | { kind: 'text'; value: string; quoted: boolean; span: Span }
  /** `$NAME`, `${NAME}`, or with `modifier`, `${NAME:-word}` and its like. Extended grammar only. */
  | { kind: 'variable'; name: string; modifier?: { operator: string; word: Word }; quoted: boolean; span: Span }
  /** `$(...)` or backticks. Extended grammar only. */
  | { kind: 'output'; list: CommandList; quoted: boolean; span: Span };

export interface Word {
  parts: WordPart[];
  /** Without its quotes. Variables and `$(...)` stay as they are written. */
  text: string;
  /** Whether it is matched against file names. */
  isGlob: boolean;
  span: Span;
}

export interface Redirect {
  /** The number before the operator, as in `2>`. */
  descriptor?: number;
  operator: '<' | '>' | '>>' | '>&' | '<&' | '&>' | '&>>' | '<>' | '<<<';
  target: Word;
  span: Span;
}

export interface SimpleCommand {
  kind: 'simple';
  /** Leading `NAME=value` words. Extended grammar only: to lit they are the command's name. */
  assignments: Word[];
  words: Word[];
  redirects: Redirect[];
  span: Span;
}

/** `( list )` or `{ list; }`. Extended grammar only. */
export interface GroupCommand {
  kind: 'subshell' | 'group';
  list: CommandList;
  redirects: Redirect[];
  span: Span;
}

export type Command = SimpleCommand | GroupCommand;

export interface Pipeline {
  /** How it follows the pipeline before it; the first has `;`. Operators bind equally, from the left. */
  after: ';' | '&&' | '||' | '&';
  /** A leading `!` in the extended grammar. To lit, `!` is a word of one command. */
  negated: boolean;
  /** `a |& b` is given as `a 2>&1 | b`. */
  commands: Command[];
  span: Span;
}

export type CommandList = Pipeline[];

export type ShellErrorKind =
  | 'unclosed-quote'
  | 'unclosed-group'
  | 'trailing-backslash'
  | 'missing-command'
  | 'missing-redirect-target'
  | 'unexpected-token'
  /** A word with a wildcard both inside and outside quotes, which lit refuses. */
  | 'mixed-glob'
  /** `|&` in lit's grammar. */
  | 'pipe-with-stderr'
  /** Valid in bash, but beyond the extended grammar: no mistake in a suite that uses bash. */
  | 'unsupported'
  | 'too-deep';

export interface ShellError {
  kind: ShellErrorKind;
  message: string;
  span: Span;
}

/** Every simple command, also those inside groups and `$(...)`. */
export function simpleCommandsIn(list: CommandList): SimpleCommand[] {
  const inWord = (word: Word): SimpleCommand[] =>
    word.parts.flatMap((part) => (part.kind === 'output' ? simpleCommandsIn(part.list) : []));
  return list
    .flatMap((pipeline) => pipeline.commands)
    .flatMap((command) =>
      command.kind === 'simple'
        ? [...[...command.assignments, ...command.words].flatMap(inWord), command]
        : simpleCommandsIn(command.list),
    );
}
