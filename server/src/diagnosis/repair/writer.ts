// Turns output into patterns, with a variable for each value that has one and a capture for each new one.
import { parseRegex } from '../../filecheck/regex/parse';
import { stepsOf } from '../../filecheck/regex/steps';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { endsOf } from '../align/atom-matcher';
import type { Output } from '../align/output';
import type { Inherited, Value } from '../align/steps';
import { commentStart, isValueName, opcodeOf, tokensOf } from '../align/tokens';
import type { CaptureForm, Habits } from './habits';
import type { Censor, Segment } from './literal';

/** What LLVM's script writes for x86, where the rest of the line says the same or depends on the frame. */
const X86_IDIOMS: [RegExp, Bytes][] = [
  [/(?<=^\s*\w+ )[^#]+#+(?= (?:[xyz]mm\d+|mem)(?: \{%k\d\}(?: \{z\})?)? = )/, '{{.*#+}}'],
  [/-?\d+(?=\(%[er][sb]p\).*# \d+-byte (?:Folded )?(?:Spill|Reload))/, '{{[-0-9]+}}'],
  [/\d+(?=\(%[er]sp\))/, '{{[0-9]+}}'],
  [/\.?LCPI\d+_\d+/, '{{\\.?LCPI[0-9]+_[0-9]+}}'],
];

export interface WriterOptions {
  output: Output;
  censor: Censor;
  /** The test, less its checks. */
  source: Bytes;
  /** It writes as LLVM's update scripts do. */
  isGenerated: boolean;
}

function matches(regex: Bytes, text: Bytes): boolean {
  return endsOf(stepsOf(parseRegex(regex).root, false), text, [0]).includes(text.length);
}

/** It is given the matches and the new text in the order of the output. */
export class PatternWriter {
  habits!: Habits;
  /** The names that a new capture must not take. */
  taken = new Set<Bytes>();
  /** Operands whose variable is used further on, and so keeps its name. */
  awaited = new Map<Bytes, { name: Bytes; around: [Bytes, Bytes]; regex?: Bytes }>();
  /** The variable of each operand, and the reverse. */
  private readonly variables = new Map<Bytes, { name: Bytes; spelling: Segment[]; isForward?: boolean }>();
  private readonly operands = new Map<Bytes, Bytes>();
  private readonly output: Output;
  /** The lines and the blocks of the function that is being written. */
  private body = { start: 0, end: 0 };
  private blocks = new Set<Bytes>();
  private readonly types: Set<Bytes>;
  private readonly dialect: 'llvm' | 'mir' | 'mlir' | 'x86' | 'other';

  constructor(private readonly options: WriterOptions) {
    const { text, isSsa } = (this.output = options.output);
    const ssa = /^body: +\|/m.test(text)
      ? 'mir'
      : /^(?:define|declare|source_filename) /m.test(text)
        ? 'llvm'
        : /^ ?(?:module|[\w.]*func) /m.test(text)
          ? 'mlir'
          : 'llvm';
    this.types = new Set(text.includes(' = type ') ? text.match(/^%\S+(?= = type )/gm) : []);
    this.dialect = isSsa ? ssa : /%(?:[er](?:[abcd]x|[sd]i|sp)|[xyz]mm\d)/.test(text) ? 'x86' : 'other';
  }

  get isMlir(): boolean {
    return this.dialect === 'mlir';
  }

  /** How LLVM's authors capture a value of this kind of output. */
  get usualCapture(): CaptureForm {
    return this.isMlir ? { sigil: '%', regex: '.*' } : { sigil: '', regex: this.dialect === 'mir' ? '%[0-9]+' : '%.*' };
  }

  /** Values are local to a function, and a scope ends the variables without `$`. */
  forget(what: 'locals' | 'scope'): void {
    for (const [name, operand] of this.operands) {
      if (what === 'scope' ? name[0] === '$' : /^[@!#]|^0x|^%(?:struct|class|union)\./.test(operand)) continue;
      this.variables.delete(operand);
      if (what === 'scope') this.operands.delete(name);
    }
  }

  has(name: Bytes): boolean {
    return this.operands.has(name);
  }

  /** Whether a variable has been captured early, for this operand. */
  holds(name: Bytes, operand: Bytes): boolean {
    const variable = this.variables.get(operand);
    return variable?.name === name && variable.isForward === true;
  }

  knows(operand: Bytes): boolean {
    return this.variables.has(operand);
  }

  learn({ name, value, around }: Inherited, isNumeric = false, isForward = false): void {
    const operand = around.join(value);
    if (this.variables.get(this.operands.get(name) ?? '')?.name === name)
      this.variables.delete(this.operands.get(name)!);
    this.operands.set(name, operand);
    this.variables.set(operand, {
      name,
      spelling: [around[0], { syntax: `[[${isNumeric ? '#' : ''}${name}]]` }, around[1]],
      isForward,
    });
    // A block is named without its sigil where it starts.
    if (
      this.dialect === 'llvm' &&
      around[0] === '' &&
      this.isBlock(`%${value.replace(/:$/, '')}`) &&
      !value.endsWith(':')
    ) {
      this.variables.set(`%${value}`, { name, spelling: ['%', { syntax: `[[${name}]]` }], isForward: true });
    }
  }

  inheritedOf({ name, span, token }: Value): Inherited {
    const { text } = this.output;
    return {
      name,
      value: this.output.slice(span),
      around: [text.slice(token.start, span.start), text.slice(span.end, token.end)],
    };
  }

  /** The part of a line that a new check covers. */
  extentOf(line: number, keepsComments: boolean): Span {
    const text = this.output.line(line);
    const start = this.output.start(line);
    const isIr = this.dialect === 'llvm' || this.dialect === 'mlir';
    const end =
      keepsComments && !(isIr && /; preds =|\/\/ (?:\d+ )?pred/.test(text))
        ? text.trimEnd().length
        : commentStart(text);
    return { start: start + Math.min(end, /^[ \t]*/.exec(text)![0].length), end: start + end };
  }

  /** `lineNumber` is what @LINE will be. `replaced` is the text of the check that this takes the place of. */
  write(span: Span, lineNumber: number, replaced = ''): Segment[] {
    const { output } = this;
    const line = output.lineAt(span.start);
    const text = output.slice(span);
    this.enter(line);
    if (this.dialect === 'x86' && this.options.isGenerated) {
      const offset = span.start - output.start(line);
      for (const [regex, syntax] of X86_IDIOMS) {
        const found = regex.exec(
          output
            .line(line)
            .replace(/[^]/g, (byte, at: number) => (at < offset && regex !== X86_IDIOMS[0]![0] ? ' ' : byte)),
        );
        const start = span.start - offset + (found?.index ?? -Infinity);
        if (start < span.start || start + found![0].length > span.end) continue;
        return [
          ...this.write({ start: span.start, end: start }, lineNumber),
          { syntax },
          ...this.write({ start: start + found![0].length, end: span.end }, lineNumber),
        ];
      }
    }
    const place = this.habits.usesLine ? /(?<=(?:<stdin>|\.\w+):)\d+(?=:)/.exec(text) : null;
    if (place) {
      const start = span.start + place.index;
      const syntax = `[[@LINE${signed(Number(place[0]) - lineNumber)}]]`;
      return [
        ...this.write({ start: span.start, end: start }, lineNumber),
        { syntax },
        ...this.write({ start: start + place[0].length, end: span.end }, lineNumber),
      ];
    }
    let offset = span.start;
    return this.options.censor.apply(text).flatMap((segment) => {
      if (typeof segment !== 'string') return [segment];
      offset = output.text.indexOf(segment, offset);
      return tokensOf(segment).flatMap((token) =>
        this.spell(token, (offset += token.length) - token.length, line, replaced),
      );
    });
  }

  /** Whether a token is a value of a function in IR. */
  isLocal(token: Bytes): boolean {
    if (!/^%[\w.$]/.test(token) || !this.output.isSsa) return false;
    if (this.dialect === 'mir') return /^%\d+$/.test(token);
    return !/^%(?:struct|class|union)\./.test(token) && !this.types.has(token);
  }

  /** Whether a local value must not be written as it is. */
  isUnstable(token: Bytes): boolean {
    const { spells, capture, wildcard } = this.habits;
    if (/^%\d/.test(token)) return !spells.numbers;
    if (this.options.isGenerated) return this.dialect !== 'mir' && capture !== undefined;
    return (
      !spells.names && (capture ?? wildcard) !== undefined && (this.isMlir || !this.options.source.includes(token))
    );
  }

  /** Whether a token names a block of the function of LLVM IR that is being written. */
  private isBlock(token: Bytes): boolean {
    return this.dialect === 'llvm' && this.blocks.has(token);
  }

  /** The writer has come to a line, which may be in another function. */
  enter(line: number): void {
    const { output } = this;
    if (this.dialect !== 'llvm' || (line >= this.body.start && line < this.body.end)) return;
    let [start, end] = [line, line + 1];
    while (start > 0 && !output.startsFunction(start)) start--;
    while (end < output.lineCount && !output.startsFunction(end)) end++;
    this.body = { start, end };
    const names = output.text.slice(output.start(start), output.start(end)).match(/^[\w.$]+(?=:)/gm) ?? [];
    this.blocks = new Set(names.map((name) => `%${name}`));
  }

  private spell(token: Bytes, at: number, line: number, replaced: Bytes): Segment[] {
    if (!/\w/.test(token)) return [token];
    const { output, habits } = this;
    const { isGenerated } = this.options;
    const [before, after] = [
      output.text.slice(output.start(line), at),
      output.text.slice(at + token.length, output.end(line)),
    ];
    if (before === '' && after[0] === ':' && this.isBlock(`%${token}`)) return this.spellBlock(token);
    const isLocal = this.isLocal(token);
    const isResult =
      isLocal &&
      ((/^[^=(]*$/.test(before) && /^[^=(]*(?:\([^=]*\))? = /.test(after)) ||
        (this.isMlir && /^(?:: | = )/.test(after)) ||
        /^define /.test(before));
    const known = this.variables.get(token);
    const wasVariable = /^[%@!#^]?\[\[[^\]]*\]\]$/.test(replaced);
    if (known && (isValueName(token) || wasVariable) && (!isResult || known.isForward || this.dialect === 'mir'))
      return known.spelling;
    const awaited = this.awaited.get(token);
    if (awaited) {
      const [lead, trail] = awaited.around;
      const value = token.slice(lead.length, token.length - trail.length);
      const regex = awaited.regex !== undefined && matches(awaited.regex, value) ? awaited.regex : generalRegex(value);
      this.awaited.delete(token);
      return this.capture(awaited.name, token, { sigil: lead, regex }, true, trail);
    }
    if (isLocal) {
      if (habits.capturesLabels && this.isBlock(token))
        return this.capture(this.nameFor(token, line), token, { sigil: '%', regex: '.*' }, true);
      const isCaptured = isResult
        ? habits.capture !== undefined || this.isUnstable(token)
        : isGenerated && habits.capture !== undefined;
      if (isCaptured) return this.capture(this.nameFor(token, line), token, this.captureFormOf(token), !isResult);
      if (!this.isUnstable(token) || /^%[\w.]+$/.test(replaced)) return [token];
      const { sigil, regex } = this.captureFormOf(token);
      const own = /^(%?)\{\{(.*)\}\}$/.exec(habits.wildcard ?? '');
      return [{ syntax: own && matches(own[2]!, token.slice(own[1]!.length)) ? own[0] : `${sigil}{{${regex}}}` }];
    }
    if (
      /^[!#]\d+$/.test(token) &&
      (this.dialect === 'llvm' || (this.dialect === 'mir' && token[0] === '!')) &&
      !/^[!#]\d/.test(replaced.trim())
    ) {
      const kind = token[0] === '#' ? 'ATTR' : (/!(\w+) $/.exec(before)?.[1]?.toUpperCase() ?? 'META');
      const form = token[0] === '#' ? { sigil: '#', regex: '[0-9]+' } : { sigil: '', regex: '![0-9]+' };
      if (isGenerated && this.dialect === 'llvm')
        return this.capture(this.unique(kind + token.slice(1)), token, form, true);
      if (!habits.spells.metadata && !isGenerated) return [token[0]!, { syntax: '{{[0-9]+}}' }];
    }
    const alias = this.isMlir && !habits.spells.aliases && /^(#(?:map|set|sparse|loc))\d*$/.exec(token)?.[1];
    return alias ? [alias, { syntax: '{{[0-9]*}}' }] : [token];
  }

  /** A capture here would match the first block that it met, so a block without a variable is written as it is. */
  private spellBlock(name: Bytes): Segment[] {
    const known = this.variables.get(`%${name}`);
    if (known?.spelling[0] === '%') return known.spelling.slice(1);
    const isUnstable = /^\d+$/.test(name) && !this.options.isGenerated && !this.habits.spells.numbers;
    return isUnstable ? [{ syntax: '{{[0-9]+}}' }] : [name];
  }

  private captureFormOf(token: Bytes): CaptureForm {
    const { capture } = this.habits;
    if (capture && matches(capture.regex, token.slice(capture.sigil.length))) return capture;
    return capture?.sigil === '%' && this.dialect !== 'mir' ? { sigil: '%', regex: '.*' } : this.usualCapture;
  }

  private capture(name: Bytes, token: Bytes, { sigil, regex }: CaptureForm, isForward: boolean, trail = ''): Segment[] {
    this.learn(
      { name, value: token.slice(sigil.length, token.length - trail.length), around: [sigil, trail] },
      false,
      isForward,
    );
    return [sigil, { syntax: `[[${name}:${regex}]]` }, trail];
  }

  private nameFor(token: Bytes, line: number): Bytes {
    const own = token.slice(1).replace(/\W/g, '_');
    const operation = opcodeOf(this.output.line(line)).replace(/^G_|.*\./, '');
    const isNumbered = /^\d/.test(own);
    if (isNumbered && this.dialect === 'mir') return this.unique(operation || 'REG');
    const name = !isNumbered ? own : this.isBlock(token) ? `BB${own}` : this.isMlir ? operation || 'VAL' : `TMP${own}`;
    return this.unique(this.habits.lowerCase ? name.toLowerCase() : name.toUpperCase());
  }

  unique(wanted: Bytes): Bytes {
    const stem = /^TMP\d+$/i.test(wanted) ? wanted.slice(0, 3) : /\d$/.test(wanted) ? `${wanted}_` : wanted;
    let name = wanted;
    for (
      let number = stem.length === 3 && stem !== wanted ? Number(wanted.slice(3)) || 1 : 1;
      this.taken.has(name);
      number++
    )
      name = stem + number;
    this.taken.add(name);
    return name;
  }
}

/** A regex for any value of the same sort. */
export function generalRegex(value: Bytes): Bytes {
  if (/^%/.test(value)) return '%.*';
  return /^[!#.]?[A-Za-z]*\d+$/.test(value) ? value.replace('.', '\\.').replace(/\d+$/, '[0-9]+') : '[^ ,]+';
}

export function signed(offset: number): Bytes {
  return offset === 0 ? '' : offset > 0 ? `+${offset}` : String(offset);
}
