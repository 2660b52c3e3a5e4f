// How well an expected line fits a line of output.
import { foldCase } from '../../../filecheck/canonical';
import { evaluate } from '../../../filecheck/evaluate';
import { Matcher } from '../../../filecheck/match/matcher';
import type { Directive, PatternPart } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import type { Output } from '../../output/output';
import { hasOperand, resultOf } from '../../output/statement';
import { variableNameOf } from '../../output/tokens';
import { regexOf, spansLines, usesLine } from '../diff-tokens/pattern-tokens';
import type { Evidence } from '../evidence';
import { DISAGREEMENT, DISTINCTIVE_WORDS, GAIN, LEAST_LIKENESS, LIKENESS, SIGN } from '../weights';
import { Baseline } from './baseline';
import type { ExpectedLine } from './expected-lines';
import type { SearchRange } from './search-range';
import { mayReach, similarity, type Words, wordsOf } from './similarity';

export interface Score {
  gain: number;
  /** 1 where the patterns match. */
  likeness: number;
  /** Where they match, if they do. */
  end?: number;
}

/** What scoring needs to know of an expected line. Most lines match at once, and never need it. */
interface Features {
  words: Words;
  /** The longest text that a line must have to match. */
  longestText: Bytes;
  /** The line of the test that it cites with @LINE. */
  sourceLine?: string;
  /** The functions and globals that it names. */
  symbols: Bytes[];
  /** The value that it defines, where it spells that out. */
  result?: Bytes;
}

/** How far a pattern that matches line feeds is followed. */
const MAX_LINES_SPANNED = 50;

export class Scorer {
  readonly output: Output;
  readonly baseline: Baseline | undefined;
  private readonly matcher: Matcher;
  private readonly ignoreCase: boolean;
  private readonly lineWords: (Words | undefined)[];
  private readonly features = new Map<ExpectedLine, Features>();
  private readonly openPatterns = new Map<ExpectedLine, Directive[]>();
  private readonly presence = new Map<Bytes, boolean>();

  constructor(evidence: Evidence) {
    const { output, options, file, oldInput } = evidence;
    this.output = output;
    this.baseline = oldInput && new Baseline(evidence, oldInput);
    this.matcher = new Matcher(output.canonical, options, file.defined);
    this.ignoreCase = options.ignoreCase;
    this.lineWords = Array<undefined>(output.lineCount);
  }

  /** Where an expected line matches on a line, at `from` or later, whatever its variables are. */
  match(expected: ExpectedLine, line: number, from = this.output.start(line), count = Infinity): Span | undefined {
    const { output } = this;
    let end = output.end(line);
    if (expected.head.kind === 'empty')
      return from === end && from === output.start(line) ? { start: end, end } : undefined;
    let start: number | undefined;
    for (const directive of this.openPatternsOf(expected)) {
      if (count-- === 0) break;
      const found = this.matcher.find(
        directive,
        from,
        spansLines(directive) ? output.end(line + MAX_LINES_SPANNED) : end,
      );
      if (Array.isArray(found) || found.start > end) return undefined;
      start ??= found.start;
      from = found.end;
      if (from > end) end = output.end(output.lineAt(from));
    }
    return { start: start!, end: from };
  }

  /** The first of some lines that it matches, of those that agree best with the guesses at its variables. */
  firstMatch(expected: ExpectedLine, first: number, last: number): number | undefined {
    const { output } = this;
    let best: { line: number; disagreement: number } | undefined;
    for (let line = first; line < last; line++) {
      if (this.match(expected, line)) {
        const disagreement = this.disagreement(expected, line);
        if (disagreement <= DISAGREEMENT.negligible) return line;
        if (disagreement < (best?.disagreement ?? Infinity)) best = { line, disagreement };
      }
      const found = this.matcher.find(this.openPatternsOf(expected)[0]!, output.start(line + 1), output.start(last));
      if (Array.isArray(found)) break;
      line = Math.max(line, output.lineAt(found.start) - 1);
    }
    return best?.line;
  }

  /** The weight of its words. A pattern of wildcards has none. */
  weightOf(expected: ExpectedLine): number {
    return this.featuresOf(expected).words.total;
  }

  /** What it gains on a line that it matches. */
  fullGain(expected: ExpectedLine): number {
    const base = expected.head.kind === 'label' ? GAIN.label : GAIN.check;
    return base + GAIN.perWord * Math.min(this.weightOf(expected), GAIN.mostWords);
  }

  /** The share of its variables that have other values on a line than they are thought to have. */
  disagreement({ mentions }: ExpectedLine, line: number): number {
    if (mentions.length === 0) return 0;
    const text = this.output.line(line);
    let [against, total] = [0, 0];
    for (const { variable, isResult } of mentions) {
      if (variable.guess !== undefined) {
        const weight = isResult && variable.useCount > 0 ? DISAGREEMENT.resultWeight : 1;
        total += weight;
        if (!hasOperand(text, variable.guess, isResult)) against += weight;
      } else if (isResult) {
        total++;
        if (variableNameOf(resultOf(text) ?? '') !== variable.name) against += DISAGREEMENT.otherName;
      }
    }
    return total && against / total;
  }

  /** Whether it names a function or a global that a line does not have. */
  lacksSymbol(expected: ExpectedLine, line: number): boolean {
    return this.featuresOf(expected).symbols.some((symbol) => !this.output.line(line).includes(symbol));
  }

  /** Nothing, unless the line matches from `from` on, or is alike enough for its place. */
  score(expected: ExpectedLine, line: number, range: SearchRange, from?: number): Score | undefined {
    const { baseline } = this;
    const isSuccessor = baseline?.isSuccessor(expected.head, line);
    const isBystander = !expected.isNext && baseline?.isBystander(expected.head, line);
    let least = range.isTiny ? LEAST_LIKENESS.tinyOutput : LEAST_LIKENESS.usual;
    if (expected.isNext || isSuccessor) least = Math.min(least, LEAST_LIKENESS.vouchedFor);
    const isAway = line >= range.functionEnd && !isSuccessor;
    if (isAway) least = this.weightOf(expected) > DISTINCTIVE_WORDS ? LEAST_LIKENESS.otherFunction : 1;
    const score = this.scoreAtLeast(isBystander ? 1 : least, expected, line, from);
    return score && (isAway || isBystander) ? { ...score, gain: score.gain * GAIN.outOfPlace } : score;
  }

  /** With a `least` likeness of 1, only a match counts. */
  scoreAtLeast(least: number, expected: ExpectedLine, line: number, from?: number): Score | undefined {
    const { words: own, longestText, sourceLine } = this.featuresOf(expected);
    const words = this.wordsAt(line, from);
    const mayMatch = this.ignoreCase || words.text.includes(longestText);
    const found = mayMatch ? this.match(expected, line, from) : undefined;
    if (found) return { gain: this.gainOfMatch(expected, line, found, words), likeness: 1, end: found.end };
    if (least === 1) return undefined;

    const mayHaveSigns = sourceLine || expected.mentions.some(({ variable }) => variable.guess !== undefined);
    const needed = mayHaveSigns ? least * LEAST_LIKENESS.shareBeforeSigns : least;
    const extraWord = LIKENESS.extraWord[expected.isNext ? 'next' : 'other'];
    let likeness = mayReach(own, words, needed) ? similarity(own, words, extraWord) : 0;
    if (mayMatch && expected.directives.length > 1 && this.match(expected, line, from, 1))
      likeness = Math.max(likeness, LIKENESS.headMatches);
    if (this.baseline?.isSuccessor(expected.head, line))
      likeness = Math.max(likeness, similarity(this.baseline.wordsOf(expected.head), words, extraWord));
    if (likeness >= needed) likeness = Math.min(LIKENESS.ceiling, this.withSigns(likeness, expected, line));
    if (likeness < least) return undefined;
    const agreement = 1 - GAIN.otherValues.alike * this.disagreement(expected, line);
    return { gain: this.fullGain(expected) * GAIN.alike * likeness ** 2 * agreement, likeness };
  }

  private gainOfMatch(expected: ExpectedLine, line: number, { start, end }: Span, words: Words): number {
    const uncovered = 1 - Math.min(1, this.weightOf(expected) / (words.total || 1));
    const isInWord = (at: number): boolean => at > 0 && /^[A-Za-z]{2}$/.test(this.output.text.slice(at - 1, at + 1));
    const quality = isInWord(start) || isInWord(end) ? GAIN.cutsWord : 1 - GAIN.coverage * uncovered;
    return this.fullGain(expected) * quality * (1 - GAIN.otherValues.match * this.disagreement(expected, line));
  }

  /** Corrects a likeness by what words do not show: the names that a line defines, its values, and its source line. */
  private withSigns(likeness: number, expected: ExpectedLine, line: number): number {
    const { words, sourceLine } = this.featuresOf(expected);
    const text = this.output.line(line);
    if (this.definesAnotherName(expected, text)) return LIKENESS.otherName * likeness;
    if (likeness < LEAST_LIKENESS.vouchedFor && !sharesWord(words.text, text)) return LIKENESS.noSharedWord * likeness;
    // A diagnostic that quotes its line of source quotes the check on it too.
    const quotesCheck = /[;#/@] ?$/.test(text.slice(0, Math.max(0, text.indexOf(`${expected.head.prefix}:`))));
    if (quotesCheck) return 0;
    if (sourceLine && !new RegExp(`\\b${sourceLine}\\b`).test(text)) return LIKENESS.otherSourceLine * likeness;
    let unlikeness = sourceLine && text.includes(`:${sourceLine}:`) ? SIGN.sourceLine : 1;
    for (const { variable, isResult } of expected.mentions) {
      if (variable.useCount > 0 && variable.guess !== undefined && hasOperand(text, variable.guess, isResult))
        unlikeness *= isResult ? SIGN.definesValue : SIGN.usesValue;
    }
    return 1 - (1 - likeness) * Math.max(unlikeness, SIGN.allTogether);
  }

  /** Whether a line defines another function or value than the check names, while that one is still in the output. */
  private definesAnotherName(expected: ExpectedLine, text: Bytes): boolean {
    const { symbols, result } = this.featuresOf(expected);
    const names = /^(?:define|declare) /.test(text) ? symbols : result && / = /.test(text) ? [result] : [];
    return names.some((name) => {
      if (text.includes(name)) return false;
      if (!this.presence.has(name)) this.presence.set(name, this.output.text.includes(name));
      return this.presence.get(name);
    });
  }

  private wordsAt(line: number, from?: number): Words {
    if (from !== undefined) return this.wordsIn(this.output.text.slice(from, this.output.end(line)));
    return (this.lineWords[line] ??= this.wordsIn(this.output.line(line)));
  }

  private wordsIn(text: Bytes): Words {
    return wordsOf(this.ignoreCase ? foldCase(text) : text);
  }

  private featuresOf(expected: ExpectedLine): Features {
    const known = this.features.get(expected);
    if (known) return known;
    const { head, directives } = expected;
    const text = directives.map(literalTextOf).join(' ');
    const texts = spansLines(head) ? [] : head.parts.flatMap((part) => (part.kind === 'text' ? part.text : []));
    const features = {
      words: this.wordsIn(text),
      longestText: texts.reduce((one, other) => (other.length > one.length ? other : one), ''),
      sourceLine: head.parts.map((part) => sourceLineOf(part, head)).find(Boolean),
      symbols: text.match(/@(?!llvm\.)[\w.$]+/g) ?? [],
      result: /%[A-Za-z_][\w.]* = /.exec(text)?.[0],
    };
    this.features.set(expected, features);
    return features;
  }

  /** Its patterns with a regex for each variable, so that they match whatever the values are. */
  private openPatternsOf(expected: ExpectedLine): Directive[] {
    const known = this.openPatterns.get(expected);
    if (known) return known;
    const open = (part: PatternPart): PatternPart => {
      if (part.kind === 'text' || part.kind === 'regex' || usesLine(part)) return part;
      const { span } = part;
      const mention = part.kind === 'string-use' && expected.mentions.find((each) => each.part === part);
      const regex = mention ? mention.variable.shape : regexOf(part);
      return regex ? { kind: 'regex', span, regexSpan: span, regex, grouped: true } : { kind: 'text', span, text: '' };
    };
    const patterns = expected.directives.map((directive) =>
      directive.parts.every(({ kind }) => kind === 'text')
        ? directive
        : { ...directive, parts: directive.parts.map(open) },
    );
    this.openPatterns.set(expected, patterns);
    return patterns;
  }
}

function sourceLineOf(part: PatternPart, { line }: Directive): string | undefined {
  if (part.kind !== 'numeric' || !usesLine(part)) return undefined;
  return String(evaluate(part.expression!, new Map([['@LINE', BigInt(line)]])));
}

/** A pattern without its placeholders. One that captures the line's result leaves a `%`, so that the opcode is found. */
function literalTextOf(directive: Directive): Bytes {
  const texts = directive.parts.map((part, index) => {
    if (part.kind === 'text') return part.text;
    return sourceLineOf(part, directive) ?? (index === 0 && part.kind === 'string-definition' ? '% ' : ' ');
  });
  return texts.join('');
}

function sharesWord(one: Bytes, other: Bytes): boolean {
  const words = new Set(other.split(/\W+/));
  return one.split(/\W+/).some((word) => word !== '' && words.has(word));
}
