// Finds what lit printed in a CI log: its results, the trace of each failure, and its summary.
import { type Layout, marginRemover, singleSpaced, withoutLayout } from '../../filecheck/log/lines';
import { type Bytes, decodeUtf8 } from '../../text/bytes';

/** One failed test. Its trace is empty if the log only names it. */
export interface Section {
  name: string;
  verdict: string;
  trace: Bytes;
}

export interface LitLog {
  /** By name. CI services often print a failure twice, and it counts once. */
  sections: Section[];
  /** Whether any test has a result, a pass too. */
  hasResults: boolean;
  /** The most failed tests that one of lit's summaries counts. Absent if the log has no summary. */
  countedFailures?: number;
}

const STARS = '*'.repeat(20);
/** None of lit's own lines is longer. */
const MAX_LINE_BYTES = 4096;
// In these, the first group is the margin.
const OPENING = /^(.{0,300}?)\*{20} TEST '(.*)' (?:FAILED|RESULTS) \*{20}$/;
const RESULT =
  /^(.{0,300}?)(FAIL|XPASS|UNRESOLVED|TIMEOUT|PASS|XFAIL|UNSUPPORTED|FLAKYPASS|FIXED): (\S.* :: .*?) \(\d+ of \d+(?:, [^()]*)?\)$/;
const LIST = /^(.{0,300}?)(Fail(?:ed|ing)|Unresolved|Timed Out|Unexpected(?:ly Passed| Passing)) Tests \(\d+\):$/;
const SUMMARY = /^(.{0,300}?)(?:Total Discovered Tests: \d+|Testing Time: [\d.]+s)$/;

const LIST_ENTRY = /^\s*(\S.* :: .*)$/;
const SUMMARY_ROW = /^\s*([A-Z][A-Za-z ]*?) *: +(\d+)(?: \(.*\))?$/;
const FAILURES = ['FAIL', 'XPASS', 'UNRESOLVED', 'TIMEOUT'];
/** What lit's lists and summaries call each kind of failure, now and up to lit 10. */
const VERDICTS = new Map([
  ['Failed', 'FAIL'],
  ['Failing', 'FAIL'],
  ['Unresolved', 'UNRESOLVED'],
  ['Timed Out', 'TIMEOUT'],
  ['Unexpectedly Passed', 'XPASS'],
  ['Unexpected Passing', 'XPASS'],
]);

export function readLitLog(lines: Bytes[]): LitLog {
  return new SectionReader(lines).read();
}

/** Each trace, list and summary has the margin of its own first line: a log may hold several jobs. */
class SectionReader {
  private readonly sections = new Map<Bytes, Section>();
  private readonly passed = new Set<Bytes>();
  private countedFailures: number | undefined;
  /** The index of the next line to read. */
  private next = 0;

  constructor(private readonly lines: Bytes[]) {}

  read(): LitLog {
    while (this.next < this.lines.length) this.readLine(this.lines[this.next++]!);
    return {
      sections: [...this.sections.values()].sort((one, other) => (one.name < other.name ? -1 : 1)),
      hasResults: this.sections.size + this.passed.size > 0,
      countedFailures: this.countedFailures,
    };
  }

  private readLine(padded: Bytes): void {
    const line = padded.length < MAX_LINE_BYTES ? padded.trimEnd() : '';
    const opening = line.endsWith(STARS) && OPENING.exec(line);
    const result = line.endsWith(')') && RESULT.exec(line);
    const list = line.endsWith('):') && LIST.exec(line);
    const summary = line.includes('Test') && SUMMARY.exec(line);
    if (opening) this.readTrace(opening[2]!, { margin: opening[1]!, isPadded: padded !== line });
    else if (list) this.readList(list[1]!, VERDICTS.get(list[2]!)!);
    else if (summary) this.readSummary(summary[1]!);
    else if (result) {
      const [, , verdict = '', name = ''] = result;
      if (FAILURES.includes(verdict)) this.sectionFor(name, verdict).verdict = verdict;
      else this.passed.add(name);
    }
  }

  private readTrace(name: Bytes, layout: Layout): void {
    const plain = withoutLayout(layout);
    const body: Bytes[] = [];
    for (; this.next < this.lines.length; this.next++) {
      const line = plain(this.lines[this.next]!);
      if (endsTrace(line)) break;
      body.push(line);
    }
    // With -a, lit frames the traces of tests that passed too.
    if (this.passed.has(name) && !this.sections.has(name)) return;
    const section = this.sectionFor(name, 'FAIL');
    const trace = `${singleSpaced(body).join('\n')}\n`;
    if (trace.length > section.trace.length) section.trace = trace;
  }

  private readList(margin: Bytes, verdict: string): void {
    for (const [, name] of this.readRows(margin, LIST_ENTRY)) this.sectionFor(name!, verdict);
  }

  private readSummary(margin: Bytes): void {
    const rows = this.readRows(margin, SUMMARY_ROW);
    const failures = rows.reduce((sum, [, label, count]) => sum + (VERDICTS.has(label!) ? Number(count) : 0), 0);
    this.countedFailures = Math.max(this.countedFailures ?? 0, failures);
  }

  /** Reads on for as long as the lines are empty or have a form. */
  private readRows(margin: Bytes, form: RegExp): RegExpExecArray[] {
    const removeMargin = marginRemover(margin);
    const rows: RegExpExecArray[] = [];
    for (; this.next < this.lines.length; this.next++) {
      const line = removeMargin(this.lines[this.next]!).trimEnd();
      if (line === '') continue;
      const row = line.length < MAX_LINE_BYTES && !startsTest(line) && form.exec(line);
      if (!row) break;
      rows.push(row);
    }
    return rows;
  }

  private sectionFor(name: Bytes, verdict: string): Section {
    if (!this.sections.has(name)) this.sections.set(name, { name: decodeUtf8(name), verdict, trace: '' });
    return this.sections.get(name)!;
  }
}

function startsTest(line: Bytes): boolean {
  return (line.endsWith(STARS) && OPENING.test(line)) || (line.endsWith(')') && RESULT.test(line));
}

/** A trace that was cut off ends at the next test. After `#` comes a command's output, which may be another lit's. */
function endsTrace(line: Bytes): boolean {
  return line.trimEnd() === STARS || (line.length < MAX_LINE_BYTES && !line.startsWith('#') && startsTest(line));
}
