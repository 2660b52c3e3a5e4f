// Turns output into patterns, with a variable for each value that has one and a capture for each new one.
import type { CheckOptions } from '../../../filecheck/options';
import { matchesWhole } from '../../../filecheck/regex/ends';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import type { Capture } from '../../align/entries';
import type { Output } from '../../output/output';
import { commentStart, opcodeOf } from '../../output/statement';
import { isValueName, tokensOf, variableNameOf } from '../../output/tokens';
import type { Escaper, Segment } from './escape';
import { Scope } from './scope';
import { type CaptureForm, type CheckStyle, styleOf } from './style';

/** What LLVM's script writes for x86, where the rest of the line says the same or depends on the frame. */
const X86_IDIOMS: [RegExp, Bytes][] = [
  [/(?<=^\s*\w+ )[^#]+#+(?= (?:[xyz]mm\d+|mem)(?: \{%k\d\}(?: \{z\})?)? = )/g, '{{.*#+}}'],
  [/-?\d+(?=\(%[er][sb]p\).*# \d+-byte (?:Folded )?(?:Spill|Reload))/g, '{{[-0-9]+}}'],
  [/\d+(?=\(%[er]sp\))/g, '{{[0-9]+}}'],
  [/\.?LCPI\d+_\d+/g, '{{\\.?LCPI[0-9]+_[0-9]+}}'],
];
const X86_REGISTER = /%(?:[er](?:[abcd]x|[sd]i|sp)|[xyz]mm\d)/;
/** The line number of a diagnostic. */
const SOURCE_LINE = /(?<=(?:<stdin>|\.\w+):)\d+(?=:)/;
/** A pattern with more tokens than this says enough without the wildcard for a path at its start. */
const SHORT_PATTERN = 6;

export interface WriterOptions {
  output: Output;
  options: CheckOptions;
  escaper: Escaper;
  /** The test, less its checks. */
  source: Bytes;
  /** It writes as LLVM's update scripts do. */
  isGenerated: boolean;
}

/** It must be given the matches and the new text in the order of the output. */
export class PatternWriter {
  style: CheckStyle = styleOf([]);
  readonly scope = new Scope();
  private readonly output: Output;
  /** The lines of the function of LLVM IR that is being written, and the names of its blocks. */
  private body = { start: 0, end: 0, blocks: new Set<Bytes>() };
  private readonly types: Set<Bytes>;
  private readonly usesX86Idioms: boolean;

  constructor(private readonly context: WriterOptions) {
    const { text, isSsa } = (this.output = context.output);
    this.types = new Set(text.includes(' = type ') ? text.match(/^%\S+(?= = type )/gm) : []);
    this.usesX86Idioms = context.isGenerated && !isSsa && X86_REGISTER.test(text);
  }

  /** How LLVM's authors capture a value of this kind of output. */
  get usualCapture(): CaptureForm {
    const { dialect } = this.output;
    return dialect === 'mlir'
      ? { sigil: '%', regex: '.*' }
      : { sigil: '', regex: dialect === 'mir' ? '%[0-9]+' : '%.*' };
  }

  /** With --strict-whitespace and --match-full-lines, even the blanks at a pattern's ends count. */
  get isExact(): boolean {
    return this.context.options.strictWhitespace && this.context.options.matchFullLines;
  }

  /** Notes a capture of an existing check. Call `enter` for its line first, if it may be a block's name. */
  learn(capture: Capture, isForward = false): void {
    this.scope.bind(capture, isForward);
    if (capture.around[0] === '' && this.isBlock(`%${capture.value}`)) this.scope.bindBlock(capture);
  }

  /** The writer has come to a line, which may be in another function. */
  enter(line: number): void {
    const { output, body } = this;
    if (output.dialect !== 'llvm' || (line >= body.start && line < body.end)) return;
    const start = output.functionStart(line);
    let end = line + 1;
    while (end < output.lineCount && !output.startsFunction(end)) end++;
    const names = output.text.slice(output.start(start), output.start(end)).match(/^[\w.$-]+(?=:)/gm) ?? [];
    this.body = { start, end, blocks: new Set(names.map((name) => `%${name}`)) };
  }

  /** The part of a line that a new check covers. The list of a block's predecessors is never worth checking. */
  extentOf(line: number, withComment: boolean): Span {
    const text = this.output.line(line);
    const start = this.output.start(line);
    const listsPredecessors = this.output.isSsa && /; preds =|\/\/ (?:\d+ )?pred/.test(text);
    const end = withComment && !listsPredecessors ? text.trimEnd().length : commentStart(text);
    return { start: start + Math.min(end, /^[ \t]*/.exec(text)![0].length), end: start + end };
  }

  /** The pattern for a new check that covers `extent` of a line. An empty line has none. */
  patternOfLine(line: number, extent: Span, lineNumber: number): Bytes {
    const { output } = this;
    if (output.line(line) === '') return '';
    if (!output.isBlank(line)) return this.patternOf(this.write(this.isExact ? output.span(line) : extent, lineNumber));
    const isMirScript = this.context.isGenerated && output.dialect === 'mir' && !this.context.options.strictWhitespace;
    return isMirScript ? '{{  $}}' : '{{^[[:blank:]]+$}}';
  }

  /** Drops the blanks at the ends, and unless `keepsStart`, a wildcard that only stands for a path at the start. */
  patternOf(segments: Segment[], keepsStart = false): Bytes {
    const pattern = this.context.escaper.patternOf(segments);
    if (this.isExact) return pattern;
    const trimmed = pattern.replace(/^[ \t]+|[ \t]+$/g, '');
    const needsStart = keepsStart || this.context.options.matchFullLines || tokensOf(trimmed).length <= SHORT_PATTERN;
    return needsStart ? trimmed : trimmed.replace(/^\{\{\.\*\}\}(?=\S)/, '');
  }

  /** `lineNumber` is what @LINE will be. `replaced` is the text of the check that this takes the place of. */
  write(span: Span, lineNumber: number, replaced = ''): Segment[] {
    const { output } = this;
    const line = output.lineAt(span.start);
    this.enter(line);
    const idiom = this.idiomIn(span, line, lineNumber);
    if (idiom) {
      const before = this.write({ start: span.start, end: idiom.start }, lineNumber);
      return [...before, idiom, ...this.write({ start: idiom.end, end: span.end }, lineNumber)];
    }
    let offset = span.start;
    return this.context.escaper.withoutVolatile(output.slice(span)).flatMap((segment) => {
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
    if (this.output.dialect === 'mir') return /^%\d+$/.test(token);
    return !/^%(?:struct|class|union)\./.test(token) && !this.types.has(token);
  }

  /** Whether a local value may have another name next time, as far as this test's author cares. */
  isUnstable(token: Bytes): boolean {
    const { spells, capture, wildcard } = this.style;
    const { dialect } = this.output;
    if (/^%\d/.test(token)) return !spells.numbers;
    if (this.context.isGenerated) return dialect !== 'mir' && capture !== undefined;
    const isFromSource = dialect !== 'mlir' && this.context.source.includes(token);
    return !spells.names && (capture ?? wildcard) !== undefined && !isFromSource;
  }

  /** A part of a span for which there is a customary regex or expression. */
  private idiomIn(span: Span, line: number, lineNumber: number): (Span & { syntax: Bytes }) | undefined {
    const { output } = this;
    for (const [regex, syntax] of this.usesX86Idioms ? X86_IDIOMS : []) {
      for (const { 0: text, index } of output.line(line).matchAll(regex)) {
        const start = output.start(line) + index;
        if (start >= span.start && start + text.length <= span.end) return { start, end: start + text.length, syntax };
      }
    }
    const place = this.style.usesLine ? SOURCE_LINE.exec(output.slice(span)) : null;
    if (!place) return undefined;
    const start = span.start + place.index;
    return { start, end: start + place[0].length, syntax: `[[@LINE${signed(Number(place[0]) - lineNumber)}]]` };
  }

  private isBlock(token: Bytes): boolean {
    return this.body.blocks.has(token);
  }

  private spell(token: Bytes, at: number, line: number, replaced: Bytes): Segment[] {
    if (!/\w/.test(token)) return [token];
    const { output, scope } = this;
    const [, register, part] = (output.dialect === 'mir' && /^(%\d+)(\.\w+)$/.exec(token)) || [];
    if (register) return [...this.spell(register, at, line, replaced), part!];
    const before = output.text.slice(output.start(line), at);
    const after = output.text.slice(at + token.length, output.end(line));
    if (before === '' && after[0] === ':' && this.isBlock(`%${token}`)) return this.spellBlockStart(token);

    const isDefined = this.isLocal(token) && isDefinition(before, after, output.dialect === 'mlir');
    const binding = scope.bindingOf(token);
    const wasVariable = /^[%@!#^]?\[\[[^\]]*\]\]$/.test(replaced);
    // Only MIR defines a value twice. Elsewhere a second definition is of another value with the same name.
    const isSameValue = !isDefined || binding?.isForward || output.dialect === 'mir';
    if (binding && (isValueName(token) || wasVariable) && isSameValue) return binding.use;

    const reservation = scope.reserved.get(token);
    if (reservation) {
      const { name, around, regex } = reservation;
      const value = token.slice(around[0].length, token.length - around[1].length);
      scope.reserved.delete(token);
      return this.define(
        { name, value, around },
        regex && matchesWhole(regex, value) ? regex : generalRegex(value),
        true,
      );
    }
    return this.isLocal(token)
      ? this.spellLocal(token, line, isDefined, replaced)
      : this.spellOther(token, before, replaced);
  }

  /** A capture here would match the first block that it met, so a block without a variable is written as it is. */
  private spellBlockStart(name: Bytes): Segment[] {
    const binding = this.scope.bindingOf(`%${name}`);
    if (binding?.use[0] === '%') return binding.use.slice(1);
    const isUnstable = /^\d+$/.test(name) && !this.context.isGenerated && !this.style.spells.numbers;
    return isUnstable ? [{ syntax: '{{[0-9]+}}' }] : [name];
  }

  private spellLocal(token: Bytes, line: number, isDefined: boolean, replaced: Bytes): Segment[] {
    const { capture, wildcard, capturesBlocks } = this.style;
    if (capturesBlocks && this.isBlock(token))
      return this.capture(this.nameFor(token, line), token, { sigil: '%', regex: '.*' }, true);
    // The scripts capture a value wherever it is first mentioned, and people where it is defined.
    const isCaptured = isDefined
      ? capture !== undefined || this.isUnstable(token)
      : this.context.isGenerated && capture;
    if (isCaptured) return this.capture(this.nameFor(token, line), token, this.formFor(token, capture), !isDefined);
    if (!this.isUnstable(token) || /^%[\w.]+$/.test(replaced)) return [token];
    const { sigil, regex } = this.formFor(token, wildcard ?? capture);
    return [{ syntax: `${sigil}{{${regex}}}` }];
  }

  /** Metadata, groups of attributes and MLIR's aliases are numbered anew after most changes. */
  private spellOther(token: Bytes, before: Bytes, replaced: Bytes): Segment[] {
    const { dialect } = this.output;
    const { spells } = this.style;
    const alias = dialect === 'mlir' && !spells.aliases && /^(#(?:map|set|sparse|loc))\d*$/.exec(token)?.[1];
    if (alias) return [alias, { syntax: '{{[0-9]*}}' }];
    const isNumbered = (dialect === 'llvm' && /^[!#]\d+$/.test(token)) || (dialect === 'mir' && /^!\d+$/.test(token));
    if (!isNumbered || /^[!#]\d/.test(replaced.trim())) return [token];
    if (!this.context.isGenerated) return spells.metadata ? [token] : [token[0]!, { syntax: '{{[0-9]+}}' }];
    if (dialect === 'mir') return [token];
    const kind = token[0] === '#' ? 'ATTR' : (/!(\w+) $/.exec(before)?.[1]?.toUpperCase() ?? 'META');
    const form = token[0] === '#' ? { sigil: '#', regex: '[0-9]+' } : { sigil: '', regex: '![0-9]+' };
    return this.capture(this.scope.newName(kind + token.slice(1)), token, form, true);
  }

  /** The author's own form, if that matches the token. */
  private formFor(token: Bytes, own: CaptureForm | undefined): CaptureForm {
    if (own && matchesWhole(own.regex, token.slice(own.sigil.length))) return own;
    return own?.sigil === '%' && this.output.dialect !== 'mir' ? { sigil: '%', regex: '.*' } : this.usualCapture;
  }

  private capture(name: Bytes, token: Bytes, { sigil, regex }: CaptureForm, isForward: boolean): Segment[] {
    return this.define({ name, value: token.slice(sigil.length), around: [sigil, ''] }, regex, isForward);
  }

  private define(capture: Omit<Capture, 'isNumeric'>, regex: Bytes, isForward: boolean): Segment[] {
    this.learn({ ...capture, isNumeric: false }, isForward);
    return [capture.around[0], { syntax: `[[${capture.name}:${regex}]]` }, capture.around[1]];
  }

  /** A variable is named after its value, or if that is a number, after what defines it. */
  private nameFor(token: Bytes, line: number): Bytes {
    const { dialect } = this.output;
    const operation = opcodeOf(this.output.line(line)).replace(/^G_|.*\./, '');
    let name = variableNameOf(token);
    if (/^\d/.test(name) && dialect === 'mir') return this.scope.newName(operation || 'REG');
    if (/^\d/.test(name))
      name = this.isBlock(token) ? `BB${name}` : dialect === 'mlir' ? operation || 'VAL' : `TMP${name}`;
    return this.scope.newName(this.style.hasLowerCaseNames ? name.toLowerCase() : name.toUpperCase());
  }
}

/** Whether the value between two parts of a line is a result or an argument that the line defines. */
function isDefinition(before: Bytes, after: Bytes, isMlir: boolean): boolean {
  const isResult = /^[^=(]*$/.test(before) && /^[^=(]*(?:\([^=]*\))? = /.test(after);
  return isResult || before.startsWith('define ') || (isMlir && /^(?:: | = )/.test(after));
}

/** A regex for any value of the same sort. */
export function generalRegex(value: Bytes): Bytes {
  if (value[0] === '%') return '%.*';
  return /^[!#.]?[A-Za-z]*\d+$/.test(value) ? value.replace('.', '\\.').replace(/\d+$/, '[0-9]+') : '[^ ,]+';
}

/** An offset as it follows @LINE. */
export function signed(offset: number): Bytes {
  return offset === 0 ? '' : offset > 0 ? `+${offset}` : String(offset);
}
