import type { Cursor } from './cursor';
import { ExtendedWordReader } from './extended-words';
import type { Command, CommandList, Pipeline, Redirect, SimpleCommand, Word } from './tree';

type Closer = ')' | '}' | '`';

const BLANKS = /[ \t]*(?:#[^\n]*)?/y;
const BLANK_LINES = /(?:[ \t\n]|#[^\n]*)*/y;
const SEPARATOR = /\|\||&&|[;\n]|&(?!>)/y;
const PIPE = /\|&|\|(?!\|)/y;
const REDIRECT = /&>>?|\d*(?:>&|>>|<&|<>|<<<?|>\|?|<)/y;
const WORD_START = /[^ \t\n|&;<>()]/y;
const BANG = /!(?=[ \t(])/y;
const OPEN_GROUP = /\(|\{(?=[ \t\n(])/y;
const CLOSERS: Record<Closer, RegExp> = { ')': /\)/y, '}': /\}(?![^ \t\n|&;<>()`])/y, '`': /`/y };
const RESERVED =
  /(?:if|then|elif|else|fi|for|while|until|do|done|case|esac|select|function|time|\[\[)(?![^ \t\n|&;<>()])/y;

/** The part of bash's grammar that tests use on one line. */
export class ExtendedParser {
  private readonly words: ExtendedWordReader;

  constructor(
    private readonly cursor: Cursor,
    isWindows: boolean,
  ) {
    this.words = new ExtendedWordReader(cursor, (closer, opening) => this.enclosed(closer, opening), isWindows);
  }

  /** Reads up to the closer, or to the end. */
  list(closer?: Closer): CommandList {
    const { cursor } = this;
    const list: CommandList = [];
    let after: Pipeline['after'] = ';';
    for (let operatorStart = 0; ;) {
      const operatorEnd = cursor.at;
      cursor.take(BLANK_LINES);
      if (cursor.next === '' || (closer && cursor.peek(CLOSERS[closer]))) {
        if (after.length === 2)
          cursor.report('missing-command', 'A command is missing here', operatorStart, operatorEnd);
        return list;
      }
      const start = cursor.at;
      const pipeline = this.pipeline(after);
      if (pipeline) list.push(pipeline);
      operatorStart = cursor.at;
      const separator = cursor.take(SEPARATOR);
      after = separator === undefined || separator === '\n' ? ';' : (separator as Pipeline['after']);
      if (separator === '&') cursor.report('unsupported', 'Background jobs need bash', operatorStart);
      if (separator && operatorStart === start) cursor.report('missing-command', 'A command is missing here', start);
      if (!separator && cursor.next !== '' && !(closer && cursor.peek(CLOSERS[closer]))) this.skipStrayToken();
    }
  }

  private skipStrayToken(): void {
    const { cursor } = this;
    const start = cursor.at;
    const token = cursor.take(/[^ \t\n|&;<>()`]+|[^]/y);
    cursor.report('unexpected-token', `Unexpected ${token}`, start);
  }

  private enclosed(closer: Closer, opening: number): CommandList {
    const { cursor, words } = this;
    const { inBackticks } = words;
    const opened = cursor.at;
    words.inBackticks ||= closer === '`';
    const list = words.nested(() => this.list(closer));
    words.inBackticks = inBackticks;
    if (!cursor.take(CLOSERS[closer])) cursor.report('unclosed-group', `No ${closer} closes this`, opening, opened);
    return list;
  }

  private pipeline(after: Pipeline['after']): Pipeline | undefined {
    const { cursor } = this;
    const start = cursor.at;
    let negated = false;
    for (; cursor.take(BANG); cursor.take(BLANKS)) negated = !negated;
    const commands: Command[] = [];
    for (let pipeStart: number | undefined; ; cursor.take(BLANK_LINES)) {
      const command = this.command();
      if (command) commands.push(command);
      const here = cursor.at;
      const pipe = cursor.take(PIPE);
      const blamed = pipeStart ?? (pipe ? here : undefined);
      if (!command && blamed !== undefined)
        cursor.report('missing-command', 'A command is missing here', blamed, blamed + 1);
      if (!pipe) break;
      if (pipe === '|&') command?.redirects.push(stderrToStdout(here));
      pipeStart = here;
    }
    return commands[0] && { after, negated, commands, span: { start, end: commands.at(-1)!.span.end } };
  }

  private command(): Command | undefined {
    const { cursor } = this;
    // Skipping these words still shows the commands between them.
    for (let start = cursor.at, word; (word = cursor.take(RESERVED)); cursor.take(BLANKS), start = cursor.at) {
      cursor.report('unsupported', `\`${word}\` needs bash`, start);
    }
    const start = cursor.at;
    if (cursor.peek(/\(\(/y)) cursor.report('unsupported', 'Arithmetic needs bash', start, start + 2);
    const opener = cursor.take(OPEN_GROUP);
    if (!opener) return this.simpleCommand();
    const list = this.enclosed(opener === '(' ? ')' : '}', start);
    if (list.length === 0) cursor.report('missing-command', 'A command is missing here', start);
    const span = { start, end: cursor.at };
    const redirects: Redirect[] = [];
    for (cursor.take(BLANKS); this.redirect(redirects); cursor.take(BLANKS)) span.end = cursor.at;
    return { kind: opener === '(' ? 'subshell' : 'group', list, redirects, span };
  }

  private simpleCommand(): SimpleCommand | undefined {
    const { cursor } = this;
    const span = { start: cursor.at, end: cursor.at };
    const command: SimpleCommand = { kind: 'simple', assignments: [], words: [], redirects: [], span };
    for (; ; span.end = cursor.at, cursor.take(BLANKS)) {
      if (this.skipBashOnlyParentheses() || this.redirect(command.redirects)) continue;
      const isAssignment = command.words.length === 0 && cursor.peek(/[A-Za-z_]\w*=/y);
      const word = this.word();
      if (!word) return span.end > span.start ? command : undefined;
      (isAssignment ? command.assignments : command.words).push(word);
    }
  }

  /** Process substitution, arrays and function definitions. */
  private skipBashOnlyParentheses(): boolean {
    const { cursor } = this;
    const start = cursor.at;
    if (!cursor.take(/[<>]\(|(?<==)\(|\((?= *\))/y)) return false;
    this.enclosed(')', start);
    cursor.report('unsupported', 'This use of parentheses needs bash', start);
    return true;
  }

  private redirect(redirects: Redirect[]): boolean {
    const { cursor } = this;
    const start = cursor.at;
    const written = cursor.take(REDIRECT);
    if (!written) return false;
    const operator = written.replace(/^\d+|\|$/g, '');
    const descriptor = /^\d/.test(written) ? parseInt(written) : undefined;
    cursor.take(BLANKS);
    if (this.skipBashOnlyParentheses()) return true;
    const target = this.word();
    const span = { start, end: cursor.at };
    if (!target)
      cursor.report('missing-redirect-target', `A file name must follow ${operator}`, start, start + written.length);
    else if (operator === '<<') cursor.report('unsupported', 'A here-document needs bash', start);
    else redirects.push({ descriptor, operator: operator as Redirect['operator'], target, span });
    return true;
  }

  private word(): Word | undefined {
    const { cursor, words } = this;
    return cursor.peek(WORD_START) && !(words.inBackticks && cursor.next === '`') ? words.read() : undefined;
  }
}

function stderrToStdout(start: number): Redirect {
  const span = { start, end: start + 2 };
  const target: Word = { parts: [{ kind: 'text', value: '1', quoted: false, span }], text: '1', isGlob: false, span };
  return { descriptor: 2, operator: '>&', target, span };
}
