import { type Bytes, decodeUtf8 } from '../text/bytes';
import type { Span } from '../text/span';
import { parseExpression } from './boolean-expression';
import type { Problem, ScriptError } from './errors';
import { describeLines, findKeywordLines, numberedBody } from './keyword-lines';
import { MappedText } from './mapped-text';
import { findBadUtf8, parseInteger } from './python-text';
import type { ConditionKeyword, DefineDirective, KeywordLine, Script, Step } from './script';

/** Text that a trailing backslash carries on to a later line. The lines are joined only once, when all are there. */
class ContinuedText {
  private readonly parts: MappedText[];

  constructor(first: MappedText) {
    this.parts = [first];
  }

  /** The trailing backslash, if there is one. */
  get backslash(): Span | undefined {
    const last = this.parts.at(-1)!;
    const end = last.bytes.length;
    return last.bytes.endsWith('\\') ? last.sourceOf({ start: end - 1, end }) : undefined;
  }

  /** Puts a line in place of the backslash. With `asWord`, one space also replaces the white space before it. */
  append(line: MappedText, asWord = false): void {
    const gap = asWord ? [MappedText.standIn(' ', this.backslash!)] : [];
    const last = this.parts.pop()!;
    const kept = last.slice(0, last.bytes.length - 1);
    for (const part of [asWord ? kept.trimEnd() : kept, MappedText.join([...gap, line])]) {
      if (part.bytes !== '' || this.parts.length === 0) this.parts.push(part);
    }
  }

  join(): MappedText {
    return this.parts.length === 1 ? this.parts[0]! : MappedText.join(this.parts);
  }
}

const DEFINE_NAME = /^%\{[_a-zA-Z][-\w:]*\}$/;
const DEFINE_NAME_RULE =
  "it must start with '%{', it must end with '}', and the rest must start with a letter or underscore " +
  'and contain only alphanumeric characters, hyphens, underscores, and colons';

/** Reads a test's lit directives. It never throws: what is malformed is in `errors`, and the rest is still there. */
export function parseScript(file: Bytes, litVersion: number): Script {
  return new ScriptParser(file, findKeywordLines(file, litVersion)).parse();
}

class ScriptParser {
  private readonly script: Script;
  private readonly steps: { step: Step; text: ContinuedText }[] = [];
  /** Each keyword's last condition, while it waits for a continuation. */
  private readonly unfinished = new Map<ConditionKeyword, { text: ContinuedText; line: number }>();
  /** Errors that lit finds only once it has read every line. */
  private readonly lateErrors: ScriptError[] = [];

  constructor(
    private readonly file: Bytes,
    keywordLines: KeywordLine[],
  ) {
    this.script = { keywordLines, steps: [], conditions: [], errors: [] };
  }

  parse(): Script {
    for (const line of this.script.keywordLines) {
      this.checkEncoding(line);
      const { keyword } = line;
      if (keyword === 'RUN' || keyword === 'DEFINE' || keyword === 'REDEFINE') this.readStep(keyword, line);
      else if (keyword === 'ALLOW_RETRIES') this.readRetries(line);
      else if (keyword !== 'END') this.readConditions(keyword, line);
    }
    for (const { step, text } of this.steps) {
      step.text = text.join();
      this.script.steps.push(step);
    }
    this.checkHasRun();
    this.checkContinuations();
    const isStar = (error: ScriptError): number => Number(error.kind === 'misplaced-star');
    this.script.errors = this.script.errors.concat(this.lateErrors.sort((a, b) => isStar(a) - isStar(b)));
    return this.script;
  }

  private readStep(keyword: Step['keyword'], line: KeywordLine): void {
    const isDefine = keyword !== 'RUN';
    const body = numberedBody(this.file, line);
    const text = isDefine ? body.trim() : body.trimEnd();
    let last = this.steps.at(-1);
    if (last?.step.keyword === keyword && last.text.backslash) {
      if (isDefine && text.bytes === '') this.reportEmptyContinuation(line, "Substitution's continuation is empty");
      last.text.append(text, isDefine);
      last.step.lines.push(line);
    } else {
      last = { step: { keyword, lines: [line], text }, text: new ContinuedText(text) };
      this.steps.push(last);
    }
    if (last.step.keyword !== 'RUN' && !last.text.backslash)
      last.step.definition = this.readDefinition(last.text.join(), line);
  }

  private readDefinition(text: MappedText, line: KeywordLine): DefineDirective['definition'] {
    const equals = text.bytes.indexOf('=');
    if (equals < 0) {
      const span = text.bytes === '' ? line.keywordSpan : text.sourceOf();
      const message = "Substitution's definition does not contain '='";
      this.report(line, { kind: 'define-without-equals', message, span });
      return undefined;
    }
    const name = text.slice(0, equals).trim();
    if (!DEFINE_NAME.test(name.bytes)) {
      const span = name.bytes === '' ? text.sourceOf({ start: equals, end: equals + 1 }) : name.sourceOf();
      const message = `Substitution name '${name}' is malformed as ${DEFINE_NAME_RULE}`;
      this.report(line, { kind: 'bad-define-name', message, span });
      return undefined;
    }
    return { name: name.bytes, nameSpan: name.sourceOf(), value: text.slice(equals + 1).trim() };
  }

  private readRetries(line: KeywordLine): void {
    const text = MappedText.copy(this.file, line.body);
    const retries = parseInteger(text.toString());
    const span = { start: line.keywordSpan.start, end: line.body.end };
    if (retries === undefined) {
      const message = `INTEGER parser requires the input to be an integer (got ${text})`;
      this.report(line, { kind: 'bad-retries', message, span });
    } else if (this.script.allowedRetries === undefined) {
      this.script.allowedRetries = retries;
    } else {
      const message = 'Test has more than one ALLOW_RETRIES lines';
      this.lateErrors.push({ kind: 'bad-retries', message, span, line: line.line });
    }
  }

  private readConditions(keyword: ConditionKeyword, line: KeywordLine): void {
    const body = MappedText.copy(this.file, line.body);
    const parts = [...body.bytes.matchAll(/[^,]+/g)]
      .map(({ 0: part, index }) => body.slice(index, index + part.length).trim())
      .filter((part) => part.bytes !== '');
    const begun = this.unfinished.get(keyword);
    this.unfinished.delete(keyword);
    if (begun && parts.length === 0) this.reportEmptyContinuation(line, 'Continuation is empty');
    parts.forEach((part, index) => {
      const text = begun && index === 0 ? begun.text : new ContinuedText(part);
      if (text === begun?.text) text.append(part);
      if (text.backslash && index === parts.length - 1) this.unfinished.set(keyword, { text, line: line.line });
      else this.readCondition(keyword, text.join(), line);
    });
  }

  private readCondition(keyword: ConditionKeyword, text: MappedText, line: KeywordLine): void {
    const span = text.sourceOf();
    const { expression, problem } = text.bytes === '*' ? {} : parseExpression(text);
    this.script.conditions.push({ keyword, line: line.line, text: decodeUtf8(text.bytes), span, expression });
    if (problem) this.report(line, problem);
    if (text.bytes === '*' && keyword !== 'XFAIL') {
      const message = `Error in ${keyword} list: couldn't parse text: '*', which only XFAIL takes`;
      this.lateErrors.push({ kind: 'misplaced-star', message, span, line: line.line });
    }
  }

  private checkEncoding({ body, line }: KeywordLine): void {
    const bad = findBadUtf8(this.file.slice(body.start, body.end + (this.file[body.end] === '\r' ? 1 : 0)));
    if (!bad) return;
    const span = { start: body.start + bad.span.start, end: body.start + bad.span.end };
    this.script.errors.push({ kind: 'bad-encoding', message: bad.message, span, line });
  }

  private checkHasRun(): void {
    if (this.script.steps.some((step) => step.keyword === 'RUN')) return;
    const isWide = /^(\xff\xfe|\xfe\xff)/.test(this.file) || /R\0+U\0+N\0+:/.test(this.file);
    const cause = isWide ? '\nThe file is in UTF-16 or UTF-32, which lit cannot read. Save it as UTF-8.' : '';
    const message = `Test has no 'RUN:' line${cause}`;
    this.script.errors.push({ kind: 'no-run-line', message, span: { start: 0, end: 0 }, line: 1 });
  }

  private checkContinuations(): void {
    const kind = 'unfinished-continuation';
    for (const { step, text } of this.steps) {
      const span = text.backslash;
      if (!span) continue;
      const message = `Test has unterminated '${step.keyword}:' directive (with '\\') ${describeLines(step.lines)}`;
      this.script.errors.push({ kind, message, span, line: step.lines.at(-1)!.line });
    }
    for (const keyword of ['XFAIL', 'REQUIRES', 'UNSUPPORTED'] as const) {
      const begun = this.unfinished.get(keyword);
      const message = `Test has unterminated '${keyword}:' lines (with '\\')`;
      if (begun) this.script.errors.push({ kind, message, span: begun.text.backslash!, line: begun.line });
    }
  }

  private reportEmptyContinuation(line: KeywordLine, message: string): void {
    this.report(line, { kind: 'empty-continuation', message, span: line.keywordSpan });
  }

  private report({ keyword, line }: KeywordLine, problem: Problem): void {
    const message = `${problem.message}\nin ${keyword}: directive on test line ${line}`;
    this.script.errors.push({ ...problem, message, line });
  }
}
