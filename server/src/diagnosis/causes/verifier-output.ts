// Reads what the diagnostic verifiers of Clang and MLIR print, without looking at any source.
import type { Bytes } from '../../text/bytes';
import type { Severity } from '../../verify/expectation';
import type { VerifierDialect } from '../../verify/verifier';

export interface Report {
  /**
   * `regraded`: MLIR saw the expected text with another severity. `empty`: Clang found no directive.
   * `partial` and `misordered`: the diagnostic came, but its comment breaks a rule of `-verify-directives`.
   */
  kind: 'missing' | 'unexpected' | 'regraded' | 'malformed' | 'empty' | 'partial' | 'misordered';
  severity: Severity;
  /** As printed. Clang leaves it out for a place inside a macro. */
  file?: Bytes;
  /** Of an unexpected diagnostic, and otherwise of the comment. */
  line?: number;
  text: Bytes;
  /** The whole message, or the one that was emitted first. */
  other?: Bytes;
}

const MAX_BYTES = 4 * 2 ** 20;
const MAX_REPORTS = 5000;
const MAX_LINE = 20_000;

const CRASH = /^(?:PLEASE submit a bug report|Stack dump:|LLVM ERROR:|UNREACHABLE executed|==\d+==ERROR: )/m;
/** An error with no place in the source, such as a bad option. */
const FRONTEND_ERROR =
  /^error: .{0,200}error' .{0,30}seen but not expected: ?\r?\n {2}\(frontend\): (?!too many errors)/m;

/** Up to release 17 the name in quotes had no prefix. With several prefixes, newer ones name the severity alone. */
const CLANG_LIST =
  /^error: (?:diagnostics with )?'(?:[\w-]+-)?(error|warning|remark|note)' (?:diagnostics|severity) (seen but not expected|expected but not seen):/;
const CLANG_ITEM =
  /^ {2}(?:\(frontend\)|(?:File (.+?) )?Line (\d+|\*)(?: \(directive at (.+?):(\d+)\))?)(?: '[\w-]+')?: (.*)$/s;
const CLANG_STRICT_ITEM = /^ {2}'[\w-]*?(error|warning|remark|note)(?:-re)?' at line (\d+)(?: in (.+?))?: (.*)$/s;
/** Each follows a `CLANG_STRICT_ITEM`. */
const CLANG_PARTIAL = /^ {4}does not fully match diagnostic at .*?\d: (.*)$/s;
const CLANG_EMITTED_FIRST = /^ {6}(.*)$/s;
const CLANG_EMPTY = /^error: no expected directives found/;
const CLANG_END = /^(?:\d+ (?:errors?|warnings?) .*generated|(?:fatal )?error: )/;
const CLANG_MALFORMED =
  /^(?:cannot find (?:start|end) .*(?:of expected|of regex)|cannot find start of regex|(?:missing or invalid line number|invalid range) following|invalid expected |file '.*' (?:specified|could not be located) in expected|diagnostic verification mode disallows|use of undefined marker|reference to marker '.*' is ambiguous|.*directive cannot follow )/;

const MLIR_HEAD = /^(?:within split at (.+?):(\d+) offset |(.+?)):(\d+)(?::\d+)?: (error|warning|remark|note): (.*)$/s;
const MLIR_KINDS: [Report['kind'], RegExp][] = [
  ['unexpected', /^unexpected (error|warning|remark|note): (.*)$/s],
  ['missing', /^expected (error|warning|remark|note) "(.*)" was not produced$/s],
  ['regraded', /^'(error|warning|remark|note)' diagnostic emitted when expecting a '\w+'()$/],
  ['malformed', /^()(found start of regex with no end.*|invalid regex: .*)$/],
];

/** Nothing if the tool failed for a reason of its own. A line that was cut off is not read. */
export function readReports(dialect: VerifierDialect, output: Bytes, limit = MAX_REPORTS): Report[] {
  const head = output.slice(0, MAX_BYTES);
  if (CRASH.test(head) || CRASH.test(output.slice(MAX_BYTES).slice(-MAX_BYTES)) || FRONTEND_ERROR.test(head)) return [];
  const reports: Report[] = [];
  for (const report of (dialect === 'clang' ? clangReports : mlirReports)(linesOf(head))) {
    if (reports.push(report) >= limit) break;
  }
  return reports;
}

function* linesOf(output: Bytes): Generator<Bytes> {
  for (let start = 0, end; (end = output.indexOf('\n', start)) >= 0; start = end + 1) {
    yield output.slice(start, Math.min(end, start + MAX_LINE)).replace(/\x1b\[[\d;]*m|\r$/g, '');
  }
}

/** A report is yielded at its first line, and is completed from those after it. */
function* clangReports(lines: Iterable<Bytes>): Generator<Report> {
  let list: { severity: Severity; isMissing: boolean } | undefined;
  let last: Report | undefined;
  for (const content of lines) {
    const heading = CLANG_LIST.exec(content);
    const item = list && CLANG_ITEM.exec(content);
    const strictItem = !list && CLANG_STRICT_ITEM.exec(content);
    if (strictItem) {
      const [, severity, line, file, text = ''] = strictItem;
      yield (last = { kind: 'misordered', severity: severity as Severity, file, line: Number(line), text });
    } else if (last?.kind === 'misordered' && !CLANG_END.test(content)) {
      const whole = CLANG_PARTIAL.exec(content)?.[1];
      if (whole !== undefined) last.kind = 'partial';
      last.other ??= whole ?? CLANG_EMITTED_FIRST.exec(content)?.[1];
    } else if (list && item) {
      const [, file, line, commentFile, commentLine, text = ''] = item;
      const kind = list.isMissing ? 'missing' : CLANG_MALFORMED.test(text) ? 'malformed' : 'unexpected';
      const number = Number(commentLine ?? line) || undefined;
      yield (last = { kind, severity: list.severity, file: commentFile ?? file, line: number, text });
    } else if (CLANG_END.test(content)) {
      list = heading ? { severity: heading[1] as Severity, isMissing: heading[2]!.startsWith('expected') } : undefined;
      last = undefined;
      if (CLANG_EMPTY.test(content)) yield { kind: 'empty', severity: 'error', text: '' };
    } else if (last && last.text.length < MAX_LINE) last.text += `\n${content}`;
  }
}

function* mlirReports(lines: Iterable<Bytes>): Generator<Report> {
  let last: Report | undefined;
  for (const content of lines) {
    const head = /: (?:error|warning|remark|note): /.test(content) ? MLIR_HEAD.exec(content) : null;
    if (!head) {
      if (last && /^[ \t~]*\^~*$/.test(content)) {
        // The line above a caret is the source, and no part of the message.
        last.text = last.text.replace(/\n[^\n]*$/, '');
        last = undefined;
      } else if (last && last.text.length < MAX_LINE) last.text += `\n${content}`;
      continue;
    }
    last = undefined;
    const [, splitFile, chunkLine = '1', file = splitFile, line, , message = ''] = head;
    const place = file === '<unknown>' || line === '0' ? {} : { file, line: Number(chunkLine) + Number(line) - 1 };
    for (const [kind, pattern] of MLIR_KINDS) {
      const match = pattern.exec(message);
      if (!match) continue;
      const report = { kind, severity: (match[1] || 'error') as Severity, ...place, text: match[2]! };
      if (kind === 'unexpected' && report.line) last = report;
      yield report;
    }
  }
}
