// The doubts about edits to expected-* comments. Only a rewording is sure.
import type { Bytes } from '../../text/bytes';
import type { Expectation } from '../../verify/expectation';
import type { VerifierDialect } from '../../verify/verifier';
import { excerptOf, matchesMessage, MIN_LIKENESS } from '../causes/verifier-messages';
import { readTest, type TestText } from '../record/test-text';
import { diagnosticChanges } from '../repair/expectations/changes';
import type { DiagnosticChange, Repair } from '../repair/repair';
import type { Doubt } from './doubt';
import { forbiddingAt } from './forbidding';
import { changedWords } from './rewording';

/** How Clang's authors mark code that must get no diagnostic. */
const ACCEPTED =
  /\/[/*]\s*((?:(?:this|that|it)(?: is|'s) )?(?:ok(?:ay)?|fine|valid|well-formed|no[- ](?:warn|error|diag)\w*)\b.*?)\s*(?:\*\/|$)/i;
const TRAILING_COMMENT = /^(\s*[^\s/*].*?)\/[/*].*/;
const VERIFY_DIRECTIVE = /\S+-no-diagnostics|\S+ *(?:@\S+ *)?(?:[\d+-]+ *)?\{\{.*/;
const LINES_ABOVE = 12;

/** The doubts of each repair. Of those that do not say what they change, such as hunks from git, the text tells it. */
export function judgeExpectations(before: Bytes, repairs: Repair[]): Doubt[][] {
  const dialect = repairs.some(({ diagnostics }) => !diagnostics) && dialectOf(before);
  const found = dialect ? diagnosticChanges(before, repairs, dialect) : [];
  let test: TestText | undefined;
  return repairs.map(({ diagnostics }, index) => {
    const changes = diagnostics ?? found[index] ?? [];
    const line = changes.find(({ from, to }) => to && !from)?.line;
    const forbidding = line ? forbiddingDiagnosticAt((test ??= readTest(before)), line) : undefined;
    return [...(forbidding ? [forbidding] : []), ...changes.flatMap(doubtsOf)];
  });
}

/** A comment after code speaks of its own line alone. One on a line of its own speaks of those below it. */
function forbiddingDiagnosticAt(test: TestText, line: number): Doubt | undefined {
  const above = test.lines.slice(Math.max(0, line - 1 - LINES_ABOVE), line - 1);
  const own = test.lines[line - 1]!;
  const lines = [...above.map((each) => ({ ...each, content: each.content.replace(TRAILING_COMMENT, '$1') })), own];
  const previous = above.at(-1)?.content ?? '';
  const mark = ACCEPTED.exec(own.content) ?? (/^\s*\/[/*]/.test(previous) ? ACCEPTED.exec(previous) : null);
  if (mark) return { code: 'forbidden', reason: 'comment', evidence: mark[1] };
  const prose = lines.map((each) => ({ ...each, content: each.content.replace(VERIFY_DIRECTIVE, '') }));
  return forbiddingAt({ ...test, lines: prose }, lines.length - 1);
}

/** Nothing for a text that no verifier reads. A patch may show no RUN line, and then the form of its comments tells. */
function dialectOf(text: Bytes): VerifierDialect | undefined {
  if (/-verify-diagnostics\b/.test(text)) return 'mlir';
  if (/\s-verify(?![\w-])/.test(text)) return 'clang';
  if (/\bexpected-[\w-]+(?: *@(?:below|above|unknown)| +@[-+])/.test(text)) return 'mlir';
  return /\bexpected-(?:error|warning|remark|note|no-diagnostics)/.test(text) ? 'clang' : undefined;
}

function doubtsOf({ from, to, isMoved }: DiagnosticChange): Doubt[] {
  if (!from || !to) return [from ? went(from) : came(to!)];
  const doubts: Doubt[] = [];
  if (isMoved) doubts.push({ code: 'diagnostic', reason: 'moved', evidence: to.text });
  if (from.severity !== to.severity) doubts.push({ code: 'diagnostic', reason: 'severity', evidence: to.severity });
  if (to.min < from.min) doubts.push({ code: 'diagnostic', reason: 'fewer', evidence: to.text });
  else if (to.max > from.max) doubts.push({ code: 'diagnostic', reason: 'more', evidence: to.text });

  const { lost, added } = changedWords(from.text, to.text);
  if (!lost && !added) return doubts;
  if (lost && matchesMessage(to, from.text)) {
    const reason = to.isRegex && !from.isRegex ? 'wildcard' : 'shortened';
    return [...doubts, { code: 'weaker', reason, evidence: lost }];
  }
  if (excerptOf(from, to.text).likeness < MIN_LIKENESS) return [went(from), came(to)];
  return [...doubts, { code: 'diagnostic', reason: 'meaning', evidence: [lost, added].filter(Boolean).join(' -> ') }];
}

function came({ text }: Expectation): Doubt {
  return { code: 'diagnostic', reason: 'came', evidence: text };
}

function went({ text }: Expectation): Doubt {
  return { code: 'diagnostic', reason: 'went', evidence: text };
}
