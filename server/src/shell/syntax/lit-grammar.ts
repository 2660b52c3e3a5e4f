import { SPACE } from '../../script/python-text';
import type { Span } from '../../text/span';
import type { Cursor } from './cursor';
import type { CommandList, Pipeline, Redirect, SimpleCommand, Word, WordPart } from './tree';

const SEPARATOR = /\|\||&&|;|&(?!>)/y;
const PIPE = /\|(?!\|)/y;
const REDIRECT = /&>|>&|>>|<&|<>|[<>]/y;
const WORD_START = /[^|&;<>]/y;

/** lit's grammar: pipelines of simple commands. It has no variables, groups or comments. */
export function parseLitList(cursor: Cursor, rules: LitWordRules): CommandList {
  const list: CommandList = [];
  cursor.skipSpace();
  if (cursor.next === '') return list;
  const first = cursor.at;
  for (let after: string | undefined = ';'; after; after = cursor.take(SEPARATOR)) {
    const commands = parsePipe(cursor, rules, cursor.at === first ? 0 : after.length);
    if (!commands[0]) continue;
    const span = { start: commands[0].span.start, end: commands.at(-1)!.span.end };
    list.push({ after: after as Pipeline['after'], negated: false, commands, span });
  }
  return list;
}

function parsePipe(cursor: Cursor, rules: LitWordRules, operatorLength: number): SimpleCommand[] {
  const commands: SimpleCommand[] = [];
  for (let operator = { start: cursor.at - operatorLength, end: cursor.at }; ;) {
    const command = parseCommand(cursor, rules);
    if (command.words[0]) commands.push(command);
    checkName(cursor, command, operator);
    const start = cursor.at;
    if (!cursor.take(PIPE)) return commands;
    if (cursor.take(/&/y)) cursor.report('pipe-with-stderr', "lit's shell has no |&", start);
    operator = { start, end: cursor.at };
  }
}

/** `operator` is the one before the command, and is empty at the start of the line. */
function checkName(cursor: Cursor, { words: [name], span }: SimpleCommand, operator: Span): void {
  if (name?.text && name.span.start === span.start) return;
  if (span.end > span.start)
    cursor.report('missing-command', "lit's shell needs a command's name first", span.start, span.end);
  else
    cursor.report(
      'missing-command',
      'A command is missing here',
      operator.start,
      Math.max(operator.end, operator.start + 1),
    );
}

function isDescriptor(word: Word, cursor: Cursor): boolean {
  return /^\d+$/.test(word.text) && /[<>]/.test(cursor.next);
}

/** Leaves the cursor at a pipe, a separator or the end. */
function parseCommand(cursor: Cursor, rules: LitWordRules): SimpleCommand {
  cursor.skipSpace();
  const span = { start: cursor.at, end: cursor.at };
  const command: SimpleCommand = { kind: 'simple', assignments: [], words: [], redirects: [], span };
  for (; cursor.peek(WORD_START) ?? cursor.peek(REDIRECT); cursor.skipSpace()) {
    const start = cursor.at;
    const word = cursor.peek(WORD_START) ? readLitWord(cursor, rules) : undefined;
    if (word && !isDescriptor(word, cursor)) {
      command.words.push(word);
    } else {
      const operator = cursor.take(REDIRECT) as Redirect['operator'];
      const operatorEnd = cursor.at;
      cursor.skipSpace();
      const target = cursor.peek(WORD_START) ? readLitWord(cursor, rules) : undefined;
      const descriptor = word && Number(word.text);
      // To lit, `2>&1>f` has the operator `1>` where a name should be.
      if (target?.text && !isDescriptor(target, cursor))
        command.redirects.push({ descriptor, operator, target, span: { start, end: cursor.at } });
      else cursor.report('missing-redirect-target', `A file name must follow ${operator}`, start, operatorEnd);
    }
    span.end = cursor.at;
  }
  return command;
}

// Words as lit's own shell reads them, oddities included.

export interface LitWordRules {
  /** On Windows a backslash outside quotes is part of a path. */
  backslashEscapes: boolean;
  /** Whether `"\$"` is `$`. */
  escapedDollar: boolean;
}

type TextPart = WordPart & { kind: 'text' };

const BARE_TEXT = new RegExp(`(?:(?!${SPACE})[^|&;<>'"\\\\])+`, 'y');
const BOUNDARY = new RegExp(`${SPACE}|$`, 'y');
const CHARACTER = /[^][\x80-\xbf]*/y;
const BACKSLASH = /\\/y;
const WILDCARD = /[*?]/;

function readLitWord(cursor: Cursor, rules: LitWordRules): Word {
  const start = cursor.at;
  const parts: TextPart[] = [];
  let [bareWildcard, quotedWildcard] = [false, false];
  for (;;) {
    const from = cursor.at;
    if (cursor.next === "'" || cursor.next === '"') {
      const quoted = readQuoted(cursor, rules);
      quotedWildcard ||= from > start && quoted.some(({ value }) => WILDCARD.test(value));
      for (const part of quoted) parts.push(part);
    } else if (cursor.next === '\\' && rules.backslashEscapes && from > start) {
      // A backslash that starts a word escapes nothing.
      cursor.at++;
      if (!cursor.take(CHARACTER)) cursor.report('trailing-backslash', 'Nothing follows this backslash', from);
      parts.push(cursor.textFrom(from + 1, true));
    } else if (cursor.take(BARE_TEXT) ?? cursor.take(BACKSLASH)) {
      const part = cursor.textFrom(from, false);
      // lit overlooks a wildcard that starts a word, unless the word is plain and white space ends it.
      const overlooked = from === start && cursor.peek(BOUNDARY) === undefined ? 1 : 0;
      bareWildcard ||= WILDCARD.test(part.value.slice(overlooked));
      parts.push(part);
    } else {
      break;
    }
  }
  if (bareWildcard && quotedWildcard) {
    cursor.report('mixed-glob', 'lit refuses a word with wildcards both inside and outside quotes', start);
  }
  return {
    parts,
    text: parts.map(({ value }) => value).join(''),
    isGlob: bareWildcard,
    span: { start, end: cursor.at },
  };
}

function readQuoted(cursor: Cursor, rules: LitWordRules): TextPart[] {
  const quote = cursor.next;
  const opening = cursor.at++;
  const escapable = quote === "'" ? [] : rules.escapedDollar ? ['"', '\\', '$'] : ['"', '\\'];
  const parts: TextPart[] = [];
  let start = cursor.at;
  for (; cursor.next !== quote && cursor.next !== ''; cursor.at++) {
    if (cursor.next !== '\\' || !escapable.includes(cursor.bytes.charAt(cursor.at + 1))) continue;
    parts.push(cursor.textFrom(start, true));
    start = ++cursor.at;
  }
  parts.push(cursor.textFrom(start, true));
  if (cursor.next === quote) cursor.at++;
  else cursor.report('unclosed-quote', `The quote ${quote} is never closed`, opening);
  return parts;
}
