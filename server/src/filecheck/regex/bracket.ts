import type { Bytes } from '../../text/bytes';
import { type ByteSet, NEWLINE, RegexError, type RegexNode } from './tree';

const UNBALANCED = 'brackets ([ ]) not balanced';
const BAD_RANGE = 'invalid character range';
const BAD_CLASS = 'invalid character class';
const BAD_ELEMENT = 'invalid collating element';

const CLASSES = new Map(
  Object.entries({
    alnum: /[A-Za-z\d]/,
    alpha: /[A-Za-z]/,
    blank: /[ \t]/,
    cntrl: /[\x01-\x1f\x7f]/,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t-\r]/,
    upper: /[A-Z]/,
    xdigit: /[\dA-Fa-f]/,
  }),
);

/** POSIX's names for characters, as in `[[.comma.]]`: runs of consecutive bytes, with `/` between synonyms. */
const NAMED_RUNS: [first: number, names: string][] = [
  [0x00, 'NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline VT/vertical-tab FF/form-feed'],
  [0x0d, 'CR/carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4/FS IS3/GS IS2/RS IS1/US'],
  [0x20, 'space exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe'],
  [0x28, 'left-parenthesis right-parenthesis asterisk plus-sign comma hyphen/hyphen-minus period/full-stop'],
  [0x2f, 'slash/solidus zero one two three four five six seven eight nine colon semicolon less-than-sign'],
  [0x3d, 'equals-sign greater-than-sign question-mark commercial-at'],
  [0x5b, 'left-square-bracket backslash/reverse-solidus right-square-bracket circumflex/circumflex-accent'],
  [0x5f, 'underscore/low-line grave-accent'],
  [0x7b, 'left-brace/left-curly-bracket vertical-line right-brace/right-curly-bracket tilde DEL'],
];

function byteNamed(name: Bytes): number {
  if (name.length === 1) return name.charCodeAt(0);
  for (const [first, names] of NAMED_RUNS) {
    const index = names.split(' ').findIndex((synonyms) => synonyms.split('/').includes(name));
    if (index >= 0) return first + index;
  }
  throw new RegexError(BAD_ELEMENT);
}

/** Parses a bracket expression, from just after its `[`. A backslash is an ordinary member. */
export class BracketParser {
  private readonly set: ByteSet = new Uint8Array(256);

  constructor(
    private readonly source: Bytes,
    public at: number,
  ) {}

  parse(): RegexNode {
    if (this.take('[:<:]]')) return { kind: 'anchor', anchor: 'word-start' };
    if (this.take('[:>:]]')) return { kind: 'anchor', anchor: 'word-end' };
    const negated = this.take('^');
    if (this.sees(']') || this.sees('-')) this.set[this.source.charCodeAt(this.at++)] = 1;
    while (this.at < this.source.length && !this.sees(']') && !this.sees('-]')) this.term();
    if (this.take('-')) this.set['-'.charCodeAt(0)] = 1;
    if (!this.take(']')) throw new RegexError(UNBALANCED);
    const set = negated ? this.set.map((member, byte) => Number(!member && byte !== NEWLINE)) : this.set;
    return { kind: 'set', set, negated };
  }

  private term(): void {
    if (this.sees('-')) throw new RegexError(BAD_RANGE);
    if (this.take('[:')) return this.namedClass();
    if (!this.take('[=')) return this.range();
    if (this.sees('-') || this.sees(']')) throw new RegexError(BAD_ELEMENT);
    this.set[this.element('=]')] = 1;
  }

  private namedClass(): void {
    this.expectMore();
    const name = /^[A-Za-z]*/.exec(this.source.slice(this.at))![0];
    const members = CLASSES.get(name);
    if (!members) throw new RegexError(BAD_CLASS);
    this.at += name.length;
    this.expectMore();
    if (!this.take(':]')) throw new RegexError(BAD_CLASS);
    for (let byte = 0; byte < 128; byte++) if (members.test(String.fromCharCode(byte))) this.set[byte] = 1;
  }

  private range(): void {
    const first = this.endpoint();
    const isRange = this.at + 1 < this.source.length && !this.sees('-]') && this.take('-');
    const last = isRange ? this.endpoint() : first;
    if (first > last) throw new RegexError(BAD_RANGE);
    for (let byte = first; byte <= last; byte++) this.set[byte & 0xff] = 1;
  }

  /** Signed, as on x86: bytes past ASCII sort first. */
  private endpoint(): number {
    const byte = this.take('[.') ? this.element('.]') : this.source.charCodeAt(this.at++);
    return byte < 128 ? byte : byte - 256;
  }

  private element(closer: string): number {
    const end = this.source.indexOf(closer, this.at);
    if (end < 0) throw new RegexError(UNBALANCED);
    const name = this.source.slice(this.at, end);
    this.at = end + closer.length;
    return byteNamed(name);
  }

  private expectMore(): void {
    if (this.at >= this.source.length) throw new RegexError(UNBALANCED);
  }

  private sees(word: string): boolean {
    return this.source.startsWith(word, this.at);
  }

  private take(word: string): boolean {
    const seen = this.sees(word);
    if (seen) this.at += word.length;
    return seen;
  }
}
