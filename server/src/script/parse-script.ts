import { type Bytes, decodeUtf8 } from '../text/bytes';
import type { Span } from '../text/span';
import { parseExpression } from './boolean-expression';
import type { Problem, ScriptError } from './errors';
import { describeLines, findKeywordLines, numberedBody } from './keyword-lines';
import { MappedText } from './mapped-text';
import { findBadUtf8, parseInteger, repr } from './python-text';
import type { ConditionKeyword, DefineDirective, KeywordLine, Script } from './script';

const DEFINE_NAME = /^%\{[_a-zA-Z][-\w:]*\}$/;
const DEFINE_NAME_RULE =
  "it must start with '%{', it must end with '}', and the rest must start with a letter or underscore " +
  'and contain only alphanumeric characters, hyphens, underscores, and colons';

/** Reads a test's lit directives. It never throws: what is malformed is in `errors`, and the rest is still there. */
export function parseScript(file: Bytes, litVersion: number): Script {
  return new ScriptParser(file, findKeywordLines(file, litVersion)).parse();
}

const continues = (text: MappedText): boolean => text.bytes.endsWith('\\');
const withoutLast = (text: MappedText): MappedText => text.slice(0, text.bytes.length - 1);
const lastByte = (text: MappedText): Span => text.sourceOf({ start: text.bytes.length - 1, end: text.bytes.length });

class ScriptParser {
  private readonly script: Script;
  /** Each keyword's last condition, while it waits for a continuation. */
  private readonly unfinished = new Map<ConditionKeyword, { text: MappedText; line: number }>();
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
      if (keyword === 'RUN') this.readRun(line);
      else if (keyword === 'DEFINE' || keyword === 'REDEFINE') this.readDefine(keyword, line);
      else if (keyword === 'ALLOW_RETRIES') this.readRetries(line);
      else if (keyword !== 'END') this.readConditions(keyword, line);
    }
    this.checkHasRun();
    this.checkContinuations();
    const isStar = (error: ScriptError): number => Number(error.kind === 'misplaced-star');
    this.script.errors = this.script.errors.concat(this.lateErrors.sort((a, b) => isStar(a) - isStar(b)));
    return this.script;
  }

  private readRun(line: KeywordLine): void {
    const text = numberedBody(this.file, line).trimEnd();
    const last = this.script.steps.at(-1);
    if (last?.keyword === 'RUN' && continues(last.text)) {
      last.text = MappedText.join([withoutLast(last.text), text]);
      last.lines.push(line);
    } else {
      this.script.steps.push({ keyword: 'RUN', lines: [line], text });
    }
  }

  private readDefine(keyword: DefineDirective['keyword'], line: KeywordLine): void {
    const text = numberedBody(this.file, line).trim();
    let define = this.script.steps.at(-1);
    if (define?.keyword === keyword && continues(define.text)) {
      if (text.bytes === '') {
        const span = line.keywordSpan;
        this.report(line, { kind: 'empty-continuation', message: "Substitution's continuation is empty", span });
      }
      const gap = MappedText.standIn(' ', lastByte(define.text));
      define.text = MappedText.join([withoutLast(define.text).trimEnd(), gap, text]);
      define.lines.push(line);
    } else {
      define = { keyword, lines: [line], text };
      this.script.steps.push(define);
    }
    if (!continues(define.text)) define.definition = this.readDefinition(define.text, line);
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
    if (begun && parts[0]) parts[0] = MappedText.join([withoutLast(begun.text), parts[0]]);
    else if (begun)
      this.report(line, { kind: 'empty-continuation', message: 'Continuation is empty', span: line.keywordSpan });
    if (parts.length > 0 && continues(parts.at(-1)!))
      this.unfinished.set(keyword, { text: parts.pop()!, line: line.line });
    for (const part of parts) this.readCondition(keyword, part, line);
  }

  private readCondition(keyword: ConditionKeyword, text: MappedText, line: KeywordLine): void {
    const span = text.sourceOf();
    const { expression, problem } = text.bytes === '*' ? {} : parseExpression(text);
    this.script.conditions.push({ keyword, line: line.line, text: decodeUtf8(text.bytes), span, expression });
    if (problem) this.report(line, problem);
    if (text.bytes === '*' && keyword !== 'XFAIL') {
      const message = `Error in ${keyword} list: couldn't parse text: ${repr('*')}, which only XFAIL takes`;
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
    for (const { keyword, lines, text } of this.script.steps.filter((step) => continues(step.text))) {
      const message = `Test has unterminated '${keyword}:' directive (with '\\') ${describeLines(lines)}`;
      this.script.errors.push({ kind, message, span: lastByte(text), line: lines.at(-1)!.line });
    }
    for (const keyword of ['XFAIL', 'REQUIRES', 'UNSUPPORTED'] as const) {
      const begun = this.unfinished.get(keyword);
      const message = `Test has unterminated '${keyword}:' lines (with '\\')`;
      if (begun) this.script.errors.push({ kind, message, span: lastByte(begun.text), line: begun.line });
    }
  }

  private report({ keyword, line }: KeywordLine, problem: Problem): void {
    const message = `${problem.message}\nin ${keyword}: directive on test line ${line}`;
    this.script.errors.push({ ...problem, message, line });
  }
}
