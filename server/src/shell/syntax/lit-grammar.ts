import type { Span } from '../../text/span';
import type { Cursor } from './cursor';
import { type LitWordRules, readLitWord } from './lit-words';
import type { CommandList, Pipeline, Redirect, SimpleCommand, Word } from './tree';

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
