// Checks as the lines that they expect, and how well each fits a line of output.
import { foldCase } from '../../filecheck/canonical';
import { evaluate } from '../../filecheck/evaluate';
import { type Match, Matcher } from '../../filecheck/match/matcher';
import { regexOfFormat } from '../../filecheck/number-format';
import type { CheckOptions } from '../../filecheck/options';
import { parseRegex, type Regex } from '../../filecheck/regex/parse';
import { someStep, takesNewline } from '../../filecheck/regex/steps';
import type { CheckFile, Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { definedBy, SIGIL, stepsOfHole } from './atoms';
import type { Output } from './output';
import { mayReach, similarity, type Words, wordsOf } from './similarity';
import { nameAfter } from './tokens';

/** One definition of a name, and all its uses. */
export interface Variable {
  name: Bytes;
  /** What a use may be while its value is open. */
  shape: Regex;
  /** The operand that most of its mentions stand on. */
  belief?: Bytes;
  /** The operand that its definition stood on in the latest walk. */
  defined?: Bytes;
  useCount: number;
}

/** A directive with the -SAMEs that continue it. A -COUNT-n is n rows. */
export interface Row {
  head: Directive;
  directives: Directive[];
  /** It must be on the line after the row before it. */
  isTied: boolean;
  mentions: { variable: Variable; part: PatternPart; isResult: boolean }[];
  /** The directives with any value for each use. */
  open?: Directive[];
  words?: Words;
  usesLine?: boolean;
  symbols?: { name: Bytes; isThere: boolean }[];
  /** The longest text that its line must have. */
  landmark?: Bytes;
}

/** A row's line. */
export interface Pair {
  line: number;
  likeness: number;
  /** It is out of the order of the checks. */
  isMoved?: boolean;
}

export type Pairing = (Pair | undefined)[];

export interface Score {
  gain: number;
  /** 1 where the patterns match. */
  likeness: number;
  /** Where they match, if they do. */
  end?: number;
}

const OPERAND = parseRegex('[^ ,]+');
const ANYTHING = parseRegex('.*');
/** The walk counts the rest. */
const MAX_REPEATS = 300;
/** How far a pattern that matches line feeds is followed. */
const MAX_LINES_SPANNED = 50;

/** The rows of some directives, and the variable of each part that defines or uses a string. */
export function rowsOf(directives: Directive[]): { rows: Row[]; variables: Map<PatternPart, Variable> } {
  const rows: Row[] = [];
  const current = new Map<Bytes, Variable>();
  const variables = new Map<PatternPart, Variable>();
  for (const directive of directives) {
    const { kind, parts } = directive;
    const isTied = kind === 'next' || kind === 'empty';
    const continued = kind === 'same' && rows.at(-1)?.head.kind !== 'dag' ? rows.at(-1) : undefined;
    const row: Row = continued ?? { head: directive, directives: [], isTied, mentions: [] };
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index]!;
      if (part.kind !== 'string-definition' && part.kind !== 'string-use') continue;
      const name = part.name.text;
      const before = parts[index - 1];
      const after = parts[index + 1];
      const isName =
        (before?.kind === 'text' && /[%@!#^]$/.test(before.text)) ||
        (part.kind === 'string-definition' && SIGIL.test(part.regex?.source ?? ''));
      if (part.kind === 'string-definition' || !current.has(name)) {
        const shape = isName ? OPERAND : part.kind === 'string-definition' ? (part.regex ?? ANYTHING) : ANYTHING;
        current.set(name, { name, shape, useCount: 0 });
      }
      const variable = current.get(name)!;
      if (part.kind === 'string-use') variable.useCount++;
      variables.set(part, variable);
      row.mentions.push({
        variable,
        part,
        isResult: index < 2 && after?.kind === 'text' && /^(?::\w+)? = /.test(after.text),
      });
    }
    if (kind === 'not') continue;
    row.directives.push(directive);
    if (continued) continue;
    for (let count = Math.min(directive.count, MAX_REPEATS); count > 1; count--)
      rows.push({ ...row, directives: [directive] });
    rows.push(row);
  }
  return { rows, variables };
}

export function usesLine(part: PatternPart): boolean {
  return part.kind === 'numeric' && part.uses.length > 0 && part.uses.every((use) => use.text === '@LINE');
}

export function spansLines({ parts }: Directive): boolean {
  return parts.some(
    (part) =>
      part.kind !== 'text' &&
      part.kind !== 'string-use' &&
      part.regex?.source.includes('[:') &&
      someStep(stepsOfHole(part)!, takesNewline),
  );
}

/** Whether a line has an operand, and if `isResult`, before its `=`. */
export function hasOperand(line: Bytes, operand: Bytes, isResult: boolean): boolean {
  if (operand === '') return true;
  for (let at = line.indexOf(operand); at >= 0; at = line.indexOf(operand, at + 1)) {
    if (!/[\w.]/.test(line[at + operand.length] ?? '')) return !isResult || !line.slice(0, at).includes('=');
  }
  return operand[0] === '%' && line.startsWith(`${operand.slice(1)}:`);
}

const isBelieved = ({ variable }: Row['mentions'][number]): boolean => variable.belief !== undefined;

function landmarkOf(head: Directive): Bytes {
  const texts = spansLines(head) ? [] : head.parts.flatMap((part) => (part.kind === 'text' ? part.text : []));
  return texts.reduce((one, other) => (other.length > one.length ? other : one), '');
}

export class Scorer {
  private readonly matcher: Matcher;
  /** Where the match of the latest head starts. */
  private start = 0;

  constructor(
    readonly output: Output,
    private readonly options: CheckOptions,
    file: CheckFile,
  ) {
    this.matcher = new Matcher(output.canonical, options, file.defined);
  }

  /** Where a row's match ends, if it starts on a line at `from` or later, whatever its variables are. */
  matchEnd(row: Row, line: number, from = this.output.start(line)): number | undefined {
    const { output } = this;
    let end = output.end(line);
    if (row.head.kind === 'empty') return from === end && from === output.start(line) ? end : undefined;
    for (const directive of (row.open ??= row.directives.map((each) => this.opened(each, row)))) {
      const limit = directive.count === 0 ? output.end(line + MAX_LINES_SPANNED) : end;
      const found = this.matcher.find(directive, from, limit) as Match;
      if (found.end === undefined || found.start > end) return undefined;
      if (directive === row.open[0]) this.start = found.start;
      from = found.end;
      if (from > end) end = output.end(output.lineAt(from));
    }
    return from;
  }

  /** The first of some lines that a row matches, of those that come closest to the values that are believed. */
  firstLine(row: Row, first: number, last: number): number | undefined {
    const { output } = this;
    let best: { line: number; dissent: number } | undefined;
    for (let line = first; line < last; line++) {
      if (this.matchEnd(row, line) !== undefined) {
        const dissent = this.dissent(row, line);
        if (dissent <= 0.1) return line;
        if (dissent < (best?.dissent ?? Infinity)) best = { line, dissent };
      }
      const found = this.matcher.find(row.open?.[0] ?? row.head, output.start(line + 1), output.start(last));
      if (Array.isArray(found)) break;
      line = Math.max(line, output.lineAt(found.start) - 1);
    }
    return best?.line;
  }

  /** A count of 0 marks a pattern that can span lines. */
  private opened(directive: Directive, { mentions }: Row): Directive {
    if (directive.parts.length === 1 && directive.parts[0]!.kind === 'text') return directive;
    const parts = directive.parts.map((part): PatternPart => {
      if (part.kind === 'text' || part.kind === 'regex' || usesLine(part)) return part;
      const regex =
        part.kind === 'string-use'
          ? mentions.find((mention) => mention.part === part)!.variable.shape
          : (part.regex ?? (part.kind === 'numeric' ? parseRegex(regexOfFormat(part.format)) : undefined));
      const { span } = part;
      return regex ? { kind: 'regex', span, regexSpan: span, regex, grouped: true } : { kind: 'text', span, text: '' };
    });
    return { ...directive, parts, count: spansLines(directive) ? 0 : 1 };
  }

  wordsOf(row: Row): Words {
    if (row.words) return row.words;
    const textOf = (part: PatternPart, line: number): Bytes => {
      if (part.kind === 'text') return part.text;
      if (part.kind !== 'numeric' || !usesLine(part)) return definedBy(part) ? '[[]]' : ' ';
      return String(evaluate(part.expression!, new Map([['@LINE', BigInt(line)]])));
    };
    const text = row.directives.map(({ parts, line }) => parts.map((part) => textOf(part, line)).join('')).join(' ');
    const plain = text.replace(/^%?\[\[\]\]/, '% ').replaceAll('[[]]', ' ');
    return (row.words = wordsOf(this.options.ignoreCase ? foldCase(plain) : plain));
  }

  /** The share of a row's variables with a belief that a line does not bear out. */
  dissent({ mentions }: Row, line: number): number {
    if (mentions.length === 0) return 0;
    const text = this.output.line(line);
    let [against, weight] = [0, 0];
    for (const { variable, isResult } of mentions) {
      if (variable.belief !== undefined) {
        // Which value a line makes says more than which it takes.
        const say = isResult && variable.useCount > 0 ? 3 : 1;
        weight += say;
        if (!hasOperand(text, variable.belief, isResult)) against += say;
      } else if (isResult) {
        // A variable is often named after its value.
        weight++;
        if (nameAfter(/%[\w.]+/.exec(text)?.[0] ?? '') !== variable.name) against += 0.1;
      }
    }
    return weight && against / weight;
  }

  /** What a row gains on the line that it matches. A long pattern matches less by chance. */
  worth(row: Row): number {
    return (row.head.kind === 'label' ? 2 : 0.7) + Math.min(this.wordsOf(row).total, 8) / 10;
  }

  /** Nothing, if the line neither matches nor has the `least` likeness. */
  score(row: Row, line: number, least: number, from?: number): Score | undefined {
    const own = this.wordsOf(row);
    const words = from === undefined && !this.options.ignoreCase ? this.output.wordsAt(line) : this.wordsIn(line, from);
    const mayMatch = this.options.ignoreCase || words.text.includes((row.landmark ??= landmarkOf(row.head)));
    const end = mayMatch ? this.matchEnd(row, line, from) : undefined;
    if (end !== undefined) return this.scoreOfMatch(row, line, end, words);
    if (least === 1) return undefined;
    // Evidence beyond words can make up for half of the likeness that is asked for.
    const needed =
      row.mentions.some(isBelieved) || (row.usesLine ??= row.head.parts.some(usesLine)) ? least / 2 : least;
    let likeness = mayReach(own, words, needed) ? similarity(own, words, row.isTied ? 0.25 : 0.12) : 0;
    const headMatches =
      mayMatch &&
      row.directives.length > 1 &&
      this.matchEnd({ ...row, open: row.open!.slice(0, 1) }, line, from) !== undefined;
    if (headMatches) likeness = Math.max(0.3 + likeness / 2, likeness, 0.55);
    if (likeness >= needed) likeness = Math.min(0.99, this.withEvidence(likeness, least, row, line));
    return likeness < least
      ? undefined
      : { gain: this.worth(row) * 0.9 * likeness ** 2 * (1 - 0.92 * this.dissent(row, line)), likeness };
  }

  private scoreOfMatch(row: Row, line: number, end: number, words: Words): Score {
    // Of two lines that match, the one with less besides is better.
    const share = Math.min(1, this.wordsOf(row).total / (words.total || 1));
    const cutsWord =
      row.head.kind !== 'empty' &&
      [this.start, end].some((at) => at > 0 && /^[A-Za-z]{2}$/.test(this.output.text.slice(at - 1, at + 1)));
    return {
      gain: this.worth(row) * (cutsWord ? 0.6 : 0.99 + 0.01 * share) * (1 - 0.45 * this.dissent(row, line)),
      likeness: 1,
      end,
    };
  }

  /** Beyond words, a line is a row's own if it has its variables' values, or is a diagnostic about its line. */
  private withEvidence(likeness: number, least: number, row: Row, line: number): number {
    const { text } = this.output.wordsAt(line);
    // The definition of another symbol is another thing, and a line without one word in common is no evidence.
    if (/^(?:define|declare) /.test(text) && this.lacksSymbol(row, line, true)) return 0.5 * likeness;
    if (
      likeness < 0.3 &&
      least < 0.3 &&
      !this.wordsOf(row)
        .text.match(/\w+/g)
        ?.some((word) => text.split(/\W+/).includes(word))
    )
      return 0.3 * likeness;
    // A diagnostic that quotes its line of source quotes the check on it too, which is very like the check.
    if (/[;#/@] ?$/.test(text.slice(0, Math.max(0, text.indexOf(`${row.head.prefix}:`))))) return 0;
    let doubt = 1;
    for (const { variable, isResult } of row.mentions) {
      if (variable.useCount > 0 && variable.belief !== undefined && hasOperand(text, variable.belief, isResult))
        doubt *= isResult ? 0.75 : 0.92;
    }
    const part = row.head.parts.find(usesLine);
    if (part?.kind === 'numeric') {
      const number = evaluate(part.expression!, new Map([['@LINE', BigInt(row.head.line)]]));
      if (!new RegExp(`\\b${number}\\b`).test(text)) return 0.7 * likeness;
      if (text.includes(`:${number}:`)) doubt *= 0.6;
    }
    return 1 - (1 - likeness) * Math.max(doubt, 0.55);
  }

  /** Whether a row names a function or a global that a line does not have, and if `isElsewhere`, another line has. */
  lacksSymbol(row: Row, line: number, isElsewhere = false): boolean {
    const { output } = this;
    row.symbols ??= (this.wordsOf(row).text.match(/@(?!llvm\.)[\w.$]+/g) ?? []).map((name) => ({
      name,
      isThere: output.text.includes(name),
    }));
    return row.symbols.some(({ name, isThere }) => (isThere || !isElsewhere) && !output.line(line).includes(name));
  }

  private wordsIn(line: number, from = this.output.start(line)): Words {
    const text = this.output.text.slice(from, this.output.end(line));
    return wordsOf(this.options.ignoreCase ? foldCase(text) : text);
  }
}
