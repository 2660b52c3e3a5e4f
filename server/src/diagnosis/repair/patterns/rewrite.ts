// The new pattern of a directive that stays: its own text wherever that holds, and the output's elsewhere.
import type { PatternPart } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { isName, type PatternToken, patternTokensOf, type TokenRun } from '../../align/diff-tokens/pattern-tokens';
import { type DiffEntry, operandOf } from '../../align/entries';
import type { Evidence } from '../../align/evidence';
import { isOneOperand } from '../../output/tokens';
import type { Escaper, Segment } from './escape';
import { generalRegex, type PatternWriter, signed } from './writer';

const SEPARATORS = /^(?:\/|\\+)$/;
const OFFSET_EXPRESSION = /^(\[\[#?@?\w+) ?(?:([+-]) ?(\d+))?\]\]$/;

export class Rewriter {
  /** The regex that each variable was last defined with. */
  readonly regexes = new Map<Bytes, Bytes>();

  constructor(
    private readonly evidence: Evidence,
    private readonly writer: PatternWriter,
    private readonly escaper: Escaper,
  ) {}

  /**
   * The pattern for an entry that holds or has changed, widened to `extent`, or nothing if it stays as it is.
   * `lineNumber` is what @LINE is for it.
   */
  patternOf(entry: DiffEntry, lineNumber: number, extent?: Span): Bytes | undefined {
    const { writer, evidence } = this;
    const { span, captures } = entry;
    const directive = entry.directive!;
    if (entry.trouble === 'unmatched') return undefined;
    if (captures.length > 0) writer.enter(entry.line);
    const movesDefinition = captures.some((capture) => capture.isFromUse || writer.scope.hasForward(capture));
    if (entry.kind === 'holds' && !movesDefinition && !extent) {
      for (const capture of captures) writer.learn(capture);
      return undefined;
    }
    const runs = entry.runs ?? [{ ...span, tokens: patternTokensOf(directive, evidence.checks), isSame: true }];
    const { start, end } = extent ?? span;
    const segments = [
      ...(start < span.start ? writer.write({ start, end: span.start }, lineNumber) : []),
      ...runs.flatMap((run, index) =>
        run.isSame ? this.kept(entry, runs, index, lineNumber) : this.replaced(run, lineNumber),
      ),
      ...(end > span.end ? writer.write({ start: span.end, end }, lineNumber) : this.endingOf(entry, lineNumber)),
    ];
    if (directive.literal) return this.escaper.literalOf(segments);
    return writer.patternOf(segments, evidence.checks.startsWith('{{.*}}', directive.pattern.start));
  }

  /** A pattern that has only lost its end would still match the old line. So it takes in what follows, or the line's end. */
  private endingOf({ runs = [], line, span, directive }: DiffEntry, lineNumber: number): Segment[] {
    const { output, options, isGenerated } = this.evidence;
    const last = runs.at(-1);
    if (!last || !isLoss(last) || directive!.literal || options.matchFullLines || isGenerated) return [];
    const next = /^\W*[\w.]+/.exec(output.text.slice(span.end, output.end(line)))?.[0];
    if (next) return this.writer.write({ start: span.end, end: span.end + next.length }, lineNumber);
    return [output.text.slice(span.end, output.end(line)), { syntax: '{{$}}' }];
  }

  /** A regex next to something that is lost would let that come back unseen, so what stands there now is written out. */
  private kept(entry: DiffEntry, runs: TokenRun[], index: number, lineNumber: number): Segment[] {
    const run = runs[index]!;
    const segments = run.tokens.flatMap((token) => this.keptToken(token, run, entry));
    const [token] = run.tokens as [PatternToken];
    const isRegex =
      token.kind !== 'text' && token.items.every((item) => typeof item === 'string' || item.kind === 'regex');
    if (run.tokens.length > 1 || !isRegex) return segments;
    const isByLoss = (step: number): boolean => {
      const near = runs[index + step];
      const other = near?.isSame && near.tokens[0]!.source.trim() === '' ? runs[index + 2 * step] : near;
      return other !== undefined && isLoss(other);
    };
    const text = this.evidence.output.slice(run);
    const lead = token.kind === 'wildcard' && isByLoss(-1) ? /^\w+ (?=\S)/.exec(text)?.[0] : undefined;
    if (lead) return [lead, ...segments];
    const trail = isByLoss(1) ? (token.kind === 'wildcard' ? /(?<=\S) \w+$/ : /,.*/).exec(text)?.[0] : undefined;
    return trail
      ? [...segments, ...this.writer.write({ start: run.end - trail.length, end: run.end }, lineNumber)]
      : segments;
  }

  /** The first mention of a variable defines it, and the others use it. */
  private keptToken(token: PatternToken, run: TokenRun, entry: DiffEntry): Segment[] {
    const { writer } = this;
    const { scope } = writer;
    if (token.kind === 'text') return [token.isEscaped ? { syntax: token.source } : token.source];
    return token.items.map((item): Segment => {
      if (typeof item === 'string') return item;
      const taken = entry.trouble === 'greedy' && run.taken?.find(({ placeholder }) => placeholder === item);
      const syntax = taken ? this.narrowed(this.sourceOf(item), token, taken) : this.sourceOf(item);
      const capture = entry.captures.find(({ placeholder }) => placeholder === item);
      if (!capture) return { syntax };
      if (scope.hasForward(capture)) return { syntax: `[[${capture.name}]]` };
      const operand = operandOf(capture);
      const needsDefinition = capture.isFromUse && (!scope.bindingOf(operand) || scope.reserved.has(operand));
      writer.learn(capture, capture.isFromUse);
      if (!needsDefinition) return { syntax };
      return { syntax: `[[${capture.name}:${this.regexes.get(capture.name) ?? generalRegex(capture.value)}]]` };
    });
  }

  /** A regex that ends in `.*` or `.+`, made to stop where the text that it is meant for does. */
  private narrowed(source: Bytes, token: PatternToken, meant: Span): Bytes {
    const { output } = this.evidence;
    const text = output.slice(meant);
    let regex = text.includes(',') ? '.*' : '[^,]*';
    if (isName(token) && isOneOperand(text))
      regex = output.dialect === 'mlir' && /^%?\w+$/.test(text) ? '[a-zA-Z0-9_]+' : '[^ ,]+';
    return source.replace(/\.[*+](?=\]\]$|\}\}$)/, regex);
  }

  private replaced(run: TokenRun, lineNumber: number): Segment[] {
    const { mismatch, tokens } = run;
    const old = tokens.map(({ source }) => source).join('');
    const text = this.evidence.output.slice(run);
    if (SEPARATORS.test(old) && SEPARATORS.test(text))
      return [{ syntax: old.length + text.length > 2 ? '{{[/\\\\]+}}' : '{{[/\\\\]}}' }];

    // An offset from @LINE or from a number stays one.
    const isNumeric = mismatch?.placeholder.kind === 'numeric';
    const [, base, sign, digits] = (isNumeric && OFFSET_EXPRESSION.exec(this.sourceOf(mismatch.placeholder))) || [];
    const offset = Number(`${sign ?? ''}${digits ?? 0}`) + Number(mismatch?.actual) - Number(mismatch?.expected);
    if (!base || !(sign || base.includes('@')) || !Number.isSafeInteger(offset))
      return this.writer.write(run, lineNumber, old);
    return tokens[0]!.items.map((item) => {
      if (typeof item === 'string') return item;
      return { syntax: item === mismatch!.placeholder ? `${base}${signed(offset)}]]` : this.sourceOf(item) };
    });
  }

  private sourceOf({ span }: PatternPart): Bytes {
    return this.evidence.checks.slice(span.start, span.end);
  }
}

/** Whether a run is some words of the pattern with nothing in their place. */
function isLoss({ isSame, start, end, tokens }: TokenRun): boolean {
  return !isSame && start === end && tokens.some(({ source }) => /\w/.test(source));
}
