// Words as a POSIX shell reads them.
import { decodeUtf8 } from '../../text/bytes';
import type { Cursor } from './cursor';
import type { CommandList, Word, WordPart } from './tree';

/** Parses commands up to a closing `)` or backtick, and takes it. */
type ReadNested = (closer: ')' | '`', opening: number) => CommandList;

const BARE_TEXT = /[^ \t\n|&;<>()'"\\$`]+/y;
const QUOTED_TEXT = /[^"\\$`]+/y;
const MODIFIER_TEXT = /[^}'"\\$`]+/y;
const CHARACTER = /[^][\x80-\xbf]*/y;
const NAME = /[A-Za-z_]\w*|[?\d$!#@*]/y;
const SET_BY_BASH = /^([$!0]|BASH\w*|E?UID|HOSTNAME|HOSTTYPE|IFS|LINENO|OSTYPE|PIPESTATUS|PPID|RANDOM|SECONDS)$/;
const MODIFIER = /:?[-+]/y;
const BRACE_EXPANSION = /\{[^{}]*(,|\.\.)[^{}]*\}/;
/** On Windows `%s` has backslashes, so one escapes only what would otherwise end or expand a word. */
const PATH_SEPARATOR = /\\(?![ \t|&;<>()'"$`])/y;
const MAX_NESTING = 100;

export class ExtendedWordReader {
  /** While true, a backtick ends the word instead of opening a command. */
  inBackticks = false;
  private depth = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly readNested: ReadNested,
    private readonly isWindows: boolean,
  ) {}

  read(bareText = BARE_TEXT): Word {
    const { cursor } = this;
    const start = cursor.at;
    const parts: WordPart[] = [];
    for (let from = start; ; from = cursor.at) {
      if (cursor.take(bareText)) parts.push(cursor.textFrom(from, false));
      else if (cursor.next === "'") parts.push(this.singleQuoted());
      else if (cursor.next === '"') this.doubleQuoted(parts);
      else if (this.isWindows && cursor.take(PATH_SEPARATOR)) parts.push(cursor.textFrom(from, true));
      else if (cursor.next === '\\') parts.push(this.escaped());
      else if (cursor.next === '$' || (cursor.next === '`' && !this.inBackticks)) parts.push(this.expansion(false));
      else break;
    }
    const written = ({ span }: WordPart): string => decodeUtf8(cursor.bytes.slice(span.start, span.end));
    const bare = parts.map((part) => (part.kind === 'text' && !part.quoted ? part.value : ' ')).join('');
    if (BRACE_EXPANSION.test(bare)) cursor.report('unsupported', 'Brace expansion needs bash', start);
    return {
      parts,
      text: parts.map((part) => (part.kind === 'text' ? part.value : written(part))).join(''),
      isGlob: /[*?]|\[[^[]+\]/.test(bare),
      span: { start, end: cursor.at },
    };
  }

  /** Runs `read` one level deeper. Past the limit, it gives up on the rest of the line. */
  nested<T>(read: () => T): T {
    if (++this.depth > MAX_NESTING) {
      const start = this.cursor.at;
      this.cursor.at = this.cursor.bytes.length;
      this.cursor.report('too-deep', `The command is nested more than ${MAX_NESTING} deep`, start);
    }
    const result = read();
    this.depth--;
    return result;
  }

  private singleQuoted(): WordPart {
    const { cursor } = this;
    const opening = cursor.at++;
    cursor.take(/[^']*/y);
    const part = cursor.textFrom(opening + 1, true);
    if (!cursor.take(/'/y)) cursor.report('unclosed-quote', "The quote ' is never closed", opening);
    return part;
  }

  private doubleQuoted(parts: WordPart[]): void {
    const { cursor } = this;
    const opening = cursor.at++;
    if (cursor.next === '"') parts.push(cursor.textFrom(cursor.at, true));
    for (let from = cursor.at; cursor.next !== '"' && cursor.next !== ''; from = cursor.at) {
      if (cursor.peek(/\\["\\$`]/y)) parts.push(this.escaped());
      else if (cursor.take(QUOTED_TEXT) ?? cursor.take(/\\/y)) parts.push(cursor.textFrom(from, true));
      else parts.push(this.expansion(true));
    }
    if (!cursor.take(/"/y)) cursor.report('unclosed-quote', 'The quote " is never closed', opening);
  }

  private escaped(): WordPart {
    const { cursor } = this;
    const start = cursor.at++;
    if (!cursor.take(CHARACTER)) cursor.report('trailing-backslash', 'Nothing follows this backslash', start);
    return cursor.textFrom(start + 1, true);
  }

  /** Reads from a `$` or a backtick. */
  private expansion(quoted: boolean): WordPart {
    const { cursor } = this;
    const start = cursor.at;
    if (cursor.peek(/\$\(\(/y)) cursor.report('unsupported', 'Arithmetic needs bash', start, start + 3);
    const opener = cursor.take(/\$\(|`/y);
    if (opener) {
      const list = this.readNested(opener === '`' ? '`' : ')', start);
      return { kind: 'output', list, quoted, span: { start, end: cursor.at } };
    }
    if (!quoted && cursor.take(/\$'(?:\\[^]|[^'\\])*'/y)) {
      cursor.report('unsupported', "$'...' needs bash", start);
      return cursor.textFrom(start, true);
    }
    if (cursor.take(/\$\{/y)) return this.braced(start, quoted);
    cursor.at++;
    const name = cursor.take(NAME);
    if (name && SET_BY_BASH.test(name)) cursor.report('unsupported', `$${name} needs bash`, start);
    return name ? { kind: 'variable', name, quoted, span: { start, end: cursor.at } } : cursor.textFrom(start, quoted);
  }

  private braced(start: number, quoted: boolean): WordPart {
    const { cursor } = this;
    const name = cursor.take(NAME) ?? '';
    const operator = cursor.take(MODIFIER);
    const word = this.nested(() => this.read(MODIFIER_TEXT));
    if (!cursor.take(/\}/y)) cursor.report('unclosed-group', 'The ${ is never closed', start);
    else if (!name || SET_BY_BASH.test(name) || (!operator && word.parts.length > 0))
      cursor.report('unsupported', 'This ${...} needs bash', start);
    if (quoted && cursor.bytes.slice(start, cursor.at).includes("'"))
      cursor.report('unsupported', 'A quote in "${...}" needs bash', start);
    const modifier = operator === undefined ? undefined : { operator, word };
    return { kind: 'variable', name, modifier, quoted, span: { start, end: cursor.at } };
  }
}
