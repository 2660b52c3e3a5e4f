// Why `clang -verify` or `mlir-opt -verify-diagnostics` failed: each report is tied to the comment that it is about.
import path from 'node:path';
import { groupBy } from '../../base/group-by';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { countNewlines, lineStartsOf, overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import { chunksOf } from '../../text/test-parts';
import { type Branch, branchAt, branchesOf, sourceArgumentOf } from '../../verify/conditionals';
import type { Expectation, Severity } from '../../verify/expectation';
import { parseExpectations, type Verifier, verifierOf } from '../../verify/verifier';
import { counted } from '../wording';
import { excerptOf, matchesMessage, MIN_LIKENESS, quoteMessage } from './verifier-messages';
import { readReports, type Report } from './verifier-output';

export interface VerifierMismatch {
  /** `reworded` includes a change of severity. `empty`: Clang wants an expectation or `expected-no-diagnostics`. */
  kind: 'missing' | 'unexpected' | 'reworded' | 'recounted' | 'malformed' | 'empty' | 'misordered';
  /** Absolute, or `<stdin>`. */
  file: string;
  /** Of the comment if there is one, or else of the diagnostic. Some diagnostics have no place. */
  line?: number;
  /** Of the expectation, from its prefix to its closing braces. */
  span?: Span;
  /** Of the diagnostic if one came, or else of the expectation. */
  severity: Severity;
  expected?: Bytes;
  actual?: Bytes;
  /** How many expected diagnostics did not come. */
  lacking: number;
  /** How many came that were not expected. */
  surplus: number;
  /** For a diagnostic that was not expected: what the comments about its chunk, or about the lines around it, quote. */
  expectedNearby?: Bytes[];
  sentence: string;
}

export const STDIN = '<stdin>';
/** Pairing compares each missing diagnostic with each unexpected one that may be its partner, up to this many times. */
const MAX_COMPARISONS = 20_000;

/** Of two diagnostics that are about as alike, the one of the same severity is the partner. */
const OTHER_SEVERITY_PENALTY = 0.3;
const NEARBY_LINES = 3;
const LINE_DIRECTIVE = /^#[ \t]*(?:line)?[ \t]+(\d+)/gm;

/** A report with its real line and the comment that it is about. Equal ones are counted as one. */
interface Finding extends Omit<Report, 'file'> {
  file: string;
  times: number;
  expectation?: Expectation;
}

/** An unexpected diagnostic that may be the new wording of a missing one. */
interface Pair {
  missing: Finding;
  seen: Finding;
  score: number;
}

/** How many times of an unexpected diagnostic go to one comment, and how many that comment lacked. */
interface Share {
  seen: Finding;
  times: number;
  needed: number;
}

export function isVerifierFailure(args: string[], output: Bytes): boolean {
  const verifier = verifierOf(args);
  return verifier !== undefined && readReports(verifier.dialect, output, 1).length > 0;
}

/** In the order of their lines. Nothing if the command is no verifier, or failed for another reason. */
export function readVerifierFailure(
  { args, cwd, output }: { args: string[]; cwd: string; output: Bytes },
  textOf: (file: string) => Bytes | undefined,
): VerifierMismatch[] | undefined {
  const verifier = verifierOf(args);
  const reports = verifier ? readReports(verifier.dialect, output) : [];
  if (!verifier || reports.length === 0) return undefined;

  const resolve = (name: string): string => (name === STDIN ? name : path.resolve(cwd, name));
  const named = reports.find(({ file }) => file !== undefined)?.file;
  const argument = sourceArgumentOf(args) ?? args.findLast((arg) => /^[^-].*\.mlir$/.test(arg));
  const main = resolve(argument ?? decodeUtf8(named ?? STDIN));
  const sources = new Map<string, Source>();
  const sourceOf = (file: string): Source =>
    sources.get(file) ?? sources.set(file, new Source(textOf(file) ?? '', verifier, args)).get(file)!;

  const placed = reports.map((report) => {
    const file = report.file === undefined ? main : resolve(decodeUtf8(report.file));
    return sourceOf(file).place({ ...report, file, times: 1 });
  });
  const keyOf = ({ kind, file, line, expectation, severity, text }: Finding): string =>
    [kind, file, line, expectation?.span.start, severity, text].join();
  const all = [...groupBy(placed, keyOf).values()].map((equal) => ({ ...equal[0]!, times: equal.length }));
  const partners = pairUp(all, verifier);
  const paired = new Set([...partners.values()].map(({ seen }) => seen));
  const mismatches = all.flatMap((finding) => {
    if (paired.has(finding)) return [];
    const share = partners.get(finding);
    const seen = finding.kind === 'unexpected' ? finding : share?.seen;
    const source = sourceOf(finding.file);
    const nearby = seen?.line && { expectedNearby: sourceOf(seen.file).expectedNear(seen.line) };
    if (finding.kind === 'missing') return { ...unmet(finding, share), ...nearby };
    return seen ? { ...unexpected(finding, source), ...nearby } : complaint(finding, verifier);
  });
  // That there is no expectation goes without saying, once something is unexpected.
  const told = mismatches.length > 1 ? mismatches.filter(({ kind }) => kind !== 'empty') : mismatches;
  const rank = ({ file, line }: VerifierMismatch): number => (file === main ? (line ?? 0) : Number.MAX_SAFE_INTEGER);
  return told.sort((one, other) => rank(one) - rank(other));
}

/** A file as one command reads it. */
class Source {
  private readonly expectations: Expectation[];
  private readonly byLine: Map<number, Expectation[]>;
  private readonly byTarget: Map<number | undefined, Expectation[]>;
  /** How often each expectation has been reported as missing. */
  private readonly reported = new Map<Expectation, number>();
  private readonly starts: number[];
  /** Each `#line`: from which line on it holds, and what it adds to the numbers that Clang prints. */
  private readonly shifts = [{ from: 1, by: 0 }];
  private chunks: Span[] | undefined;
  private branches: Branch[] | undefined;

  constructor(
    private readonly text: Bytes,
    private readonly verifier: Verifier,
    private readonly args: string[],
  ) {
    this.starts = lineStartsOf(text);
    const { expectations } = parseExpectations(text, verifier);
    this.expectations = expectations;
    this.byLine = groupBy(expectations, ({ line }) => line);
    this.byTarget = groupBy(expectations, ({ target }) => target);
    let [offset, from] = [0, 2];
    for (const { 1: number, index } of text.matchAll(LINE_DIRECTIVE)) {
      from += countNewlines(text, offset, index);
      offset = index;
      this.shifts.push({ from, by: Number(number) - from });
    }
  }

  /** Finds the real line of a report, and the expectation that it is about. */
  place(finding: Finding): Finding {
    const lines = this.linesNumbered(finding.line);
    if (['unexpected', 'malformed', 'empty'].includes(finding.kind)) return { ...finding, line: lines.at(-1) };
    const near = finding.line ? lines.flatMap((line) => this.byLine.get(line) ?? []) : this.byTarget.get(undefined);
    if (finding.kind === 'regraded') {
      const { target, text = '' } = near?.[0] ?? {};
      return { ...finding, kind: 'unexpected', line: target ?? finding.line, text };
    }
    const firstLine = (text: Bytes): Bytes => text.split(/\n|\\n/, 1)[0]!;
    const same = (near ?? []).filter(
      ({ severity, text }) => severity === finding.severity && firstLine(text) === firstLine(finding.text),
    );
    // Of equal expectations, the first ones take the diagnostics that did come.
    const expectation = same.findLast((each) => (this.reported.get(each) ?? 0) < each.min) ?? same[0];
    if (!expectation) return finding;
    this.reported.set(expectation, (this.reported.get(expectation) ?? 0) + 1);
    const line = expectation.line + countNewlines(this.text, expectation.comment.start, expectation.span.start);
    return { ...finding, line, expectation, text: expectation.text };
  }

  /** An expectation that has had all the diagnostics that it asks for, and would match this one too. */
  exhaustedBy({ line, severity, text }: Finding): Expectation | undefined {
    if (this.verifier.dialect !== 'clang' || line === undefined) return undefined;
    const branches = (this.branches ??= branchesOf(this.text, this.args));
    return this.byTarget.get(line)?.findLast((each) => {
      const branch = branchAt(branches, each.span.start);
      const isRead =
        branch < 0 || branches[branch]!.isCompiled || branch === branchAt(branches, this.starts[line - 1]!);
      return isRead && each.severity === severity && !this.reported.has(each) && matchesMessage(each, text);
    });
  }

  expectedNear(line: number): Bytes[] {
    const offset = this.starts[line - 1] ?? 0;
    const chunk = (this.chunks ??= chunksOf(this.text)).find(({ start, end }) => start <= offset && offset < end);
    const isNear = ({ span, target = 0 }: Expectation): boolean =>
      chunk ? overlaps(span, chunk) : Math.abs(target - line) <= NEARBY_LINES;
    return this.expectations.filter(isNear).map(({ text }) => text);
  }

  private linesNumbered(printed: number | undefined): number[] {
    if (printed === undefined) return [];
    const lines = this.shifts.flatMap(({ from, by }, index) => {
      const until = this.shifts[index + 1]?.from ?? this.starts.length + 1;
      return from <= printed - by && printed - by < until ? [printed - by] : [];
    });
    return lines.length > 0 ? lines : [printed];
  }
}

/** Gives missing diagnostics the unexpected ones that are their new wording, the most alike first. */
function pairUp(findings: Finding[], { dialect }: Verifier): Map<Finding, Share> {
  const unexpected = findings.filter(({ kind }) => kind === 'unexpected');
  const pairs: Pair[] = [];
  let comparisons = 0;
  for (const missing of findings) {
    const { expectation, file, severity } = missing;
    if (!expectation || missing.kind !== 'missing') continue;
    for (const seen of unexpected) {
      // A warning may become an error, but a note is neither.
      const mayBeSame = (seen.severity === 'note') === (severity === 'note');
      if (!mayBeSame || !mayBeAt(expectation, file, seen, dialect === 'mlir') || ++comparisons > MAX_COMPARISONS)
        continue;
      const { likeness } = excerptOf(expectation, seen.text);
      const score = likeness - (seen.severity === severity ? 0 : OTHER_SEVERITY_PENALTY);
      if (likeness >= MIN_LIKENESS) pairs.push({ missing, seen, score });
    }
  }
  pairs.sort((one, other) => other.score - one.score);
  return shareOut(pairs, dialect === 'clang');
}

/** Clang counts diagnostics, so several comments may each have a part of one that came several times. */
function shareOut(pairs: Pair[], isCounted: boolean): Map<Finding, Share> {
  const partners = new Map<Finding, Share>();
  const lastShares = new Map<Finding, Share>();
  for (const { missing, seen } of pairs) {
    if (partners.has(missing)) continue;
    // The last comment to get a share has all that is left, until another asks for what it does not need.
    const last = lastShares.get(seen);
    const left = last ? last.times - last.needed : seen.times;
    if (last && (!isCounted || left <= 0)) continue;
    if (last) last.times = last.needed;
    const share = { seen, times: left, needed: missing.times };
    partners.set(missing, share);
    lastShares.set(seen, share);
  }
  return partners;
}

function mayBeAt({ target, location }: Expectation, file: string, seen: Finding, isMlir: boolean): boolean {
  if (location?.kind === 'anywhere') return true;
  // MLIR prints no place for line 0, where a module without one of its own is, and which `@-3` can reach.
  if (seen.line === undefined) return isMlir && (target === undefined || target < 1);
  if (location?.kind !== 'file') return seen.file === file && seen.line === target;
  return (
    path.basename(seen.file) === path.basename(decodeUtf8(location.file)) && seen.line === (location.line ?? seen.line)
  );
}

function unmet(
  { file, line, severity, text, times, expectation }: Finding,
  share: Share | undefined,
): VerifierMismatch {
  const base = { file, line, span: expectation?.span, severity, expected: text, lacking: times, surplus: 0 };
  if (expectation && share) {
    const { seen } = share;
    const sentence = rewording(expectation, seen);
    return { ...base, kind: 'reworded', severity: seen.severity, actual: seen.text, surplus: share.times, sentence };
  }
  if (expectation && times < expectation.min) {
    return { ...base, kind: 'recounted', sentence: recounting(expectation, expectation.min - times, expectation.min) };
  }
  const where = expectation?.target && expectation.target !== line ? ` on line ${expectation.target}` : '';
  return {
    ...base,
    kind: 'missing',
    sentence: `The ${severity} ${quoteMessage(text)} was not reported${where}`,
  };
}

function unexpected(finding: Finding, source: Source): VerifierMismatch {
  const { file, line, severity, text, times } = finding;
  const base = { file, line, severity, actual: text, lacking: 0, surplus: times };
  const full = source.exhaustedBy(finding);
  if (full) {
    const sentence = recounting(full, full.max + times, full.max);
    return { ...base, kind: 'recounted', span: full.span, expected: full.text, sentence };
  }
  const often = times > 1 ? `, ${timesOf(times)}` : '';
  return { ...base, kind: 'unexpected', sentence: `Unexpected ${severity}${often}: ${quoteMessage(text)}` };
}

/** What the verifier says against the comments themselves. */
function complaint(finding: Finding, { prefixes }: Verifier): VerifierMismatch {
  const { kind, file, line, severity, text, other = '', expectation } = finding;
  const base = { file, line, span: expectation?.span, severity, lacking: 0, surplus: 0 };
  if (kind === 'empty')
    return { ...base, kind, sentence: `Nothing is expected, and no comment says \`${prefixes[0]}-no-diagnostics\`` };
  if (kind === 'misordered') {
    const sentence = `\`-verify-directives\` wants the comments in order, and ${quoteMessage(other)} is emitted before this ${severity}`;
    return { ...base, kind, expected: text, sentence };
  }
  if (kind === 'partial') {
    const sentence = `\`-verify-directives\` wants the whole message: ${quoteMessage(other)}`;
    return { ...base, kind: 'reworded', expected: text, actual: other, lacking: 1, surplus: 1, sentence };
  }
  return { ...base, kind: 'malformed', actual: text, sentence: `The comment is malformed: ${quoteMessage(text)}` };
}

function rewording(expectation: Expectation, { severity, text }: Finding): string {
  if (severity !== expectation.severity) {
    const now = `${severity === 'error' ? 'an' : 'a'} ${severity}`;
    const wording = matchesMessage(expectation, text) ? '' : `: ${quoteMessage(text)}`;
    return `The ${expectation.severity} ${quoteMessage(expectation.text)} is now ${now}${wording}`;
  }
  const { span } = excerptOf(expectation, text);
  const [old, now] = differingWords(expectation.text, text.slice(span.start, span.end));
  if (expectation.isRegex || !(old || now)) return `The ${severity} now says ${quoteMessage(text)}`;
  if (old && now) return `The ${severity} now says ${now}, not ${old}`;
  return old ? `The ${severity} no longer says ${old}` : `The ${severity} now also says ${now}`;
}

/** What is left of two wordings without the words that both start and end with, each as code. */
function differingWords(before: Bytes, after: Bytes): string[] {
  const words = [before, after].map((text) => text.trim().split(' '));
  const [old, now] = words as [Bytes[], Bytes[]];
  while (old.length > 0 && old[0] === now[0]) for (const list of words) list.shift();
  while (old.length > 0 && old.at(-1) === now.at(-1)) for (const list of words) list.pop();
  return words.map((list) => (list.length > 0 ? quoteMessage(list.join(' ')) : ''));
}

function recounting({ severity, text }: Expectation, seen: number, wanted: number): string {
  return `The ${severity} ${quoteMessage(text)} was reported ${timesOf(seen)}, not ${timesOf(wanted)}`;
}

function timesOf(count: number): string {
  return ['never', 'once', 'twice'][count] ?? counted(count, 'time');
}
