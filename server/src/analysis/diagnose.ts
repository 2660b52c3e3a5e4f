import { SourceText } from '../text/source-text';
import { analyze, analyzeCheckFile, analyzeRustTest } from './model/analyze';
import { mustFail } from './model/conditions';
import type { TestModel } from './model/model';
import type { AnalysisOptions } from './model/suite-info';
import { hasWideRunLine, HEAD_BYTES, isInput, isTest, MAX_TEST_BYTES, mayBeTest, mayHaveChecks } from './recognize';
import { accidentalKeywords } from './rules/accidental-keywords';
import { callErrors } from './rules/call-errors';
import { directiveErrors } from './rules/directive-errors';
import { expectationMistakes } from './rules/expectations';
import { featureMistakes } from './rules/features';
import type { Finding } from './rules/finding';
import { functionsWithoutChecks } from './rules/generated-checks';
import { idleCommands } from './rules/idle-commands';
import { lookalikeCharacters } from './rules/lookalike-characters';
import { misspelledKeywords } from './rules/misspelled-keywords';
import { misleadingPatterns, routeOfComments } from './rules/patterns';
import { pipeMistakes } from './rules/pipes';
import { reflowedLines } from './rules/reflowed-lines';
import { misreadRegexes } from './rules/regexes';
import { scriptErrors } from './rules/script-errors';
import { shellSyntax } from './rules/shell-syntax';
import { unexpandedVariables } from './rules/shell-variables';
import { skippedChecks } from './rules/skipped-checks';
import { substitutionMistakes } from './rules/substitutions';
import { FILECHECK_ERRORS, RULES, type RuleSettings, SEVERITIES, type Severity } from './rules/table';
import { missingTargets } from './rules/targets';
import { unlistedSuffix } from './rules/unlisted-suffix';
import { variableMistakes } from './rules/variables';
import { writtenFiles } from './rules/written-files';
import { suppressionsIn } from './fixes';

export interface Diagnostic extends Finding {
  severity: Severity;
}

/** What is known of one file. */
export interface Analysis {
  source: SourceText;
  /** Absent if it is no test, or one that we cannot read. */
  model?: TestModel;
  /** In file order. */
  diagnostics: Diagnostic[];
}

type Rule = (model: TestModel) => Finding[];

/** These apply to a file of checks alone too. */
const CHECK_RULES: Rule[] = [
  directiveErrors,
  variableMistakes,
  misreadRegexes,
  misleadingPatterns,
  skippedChecks,
  reflowedLines,
  lookalikeCharacters,
];

const TEST_RULES: Rule[] = [
  scriptErrors,
  shellSyntax,
  unexpandedVariables,
  substitutionMistakes,
  featureMistakes,
  missingTargets,
  unlistedSuffix,
  misspelledKeywords,
  accidentalKeywords,
  callErrors,
  pipeMistakes,
  idleCommands,
  writtenFiles,
  expectationMistakes,
  functionsWithoutChecks,
  ...CHECK_RULES,
];

/** The one way from a file's bytes to its diagnostics, for the editor and the command line alike. */
export function lint(source: SourceText, options: AnalysisOptions, settings: RuleSettings): Analysis {
  const { bytes } = source;
  const head = bytes.slice(0, HEAD_BYTES);
  if (bytes.length > MAX_TEST_BYTES || hasWideRunLine(head)) return lintStart(new SourceText(head), options, settings);
  const judge = (model: TestModel, rules: Rule[]): Analysis => {
    const findings = rules.flatMap((rule) => rule(model));
    // In a test that is its own input, what looks like a mistake may be data.
    if (findings.length > 0 && model.calls.some((call) => routeOfComments(call, model))) {
      for (const fix of findings.flatMap(({ fixes = [] }) => fixes)) fix.certain = false;
    }
    // What makes a command fail is no error in a test that is meant to fail.
    const excused = mustFail(model.script) ? Object.fromEntries(FILECHECK_ERRORS.map((code) => [code, 'warning'])) : {};
    return { source, model, diagnostics: rate(findings, source, { ...excused, ...settings }) };
  };
  const name = options.test.pathInSuite.at(-1);
  const looksLikeTest = mayBeTest(bytes, name) && isTest(bytes, options.test);
  if (looksLikeTest && !isInput(options.test)) return judge(analyze(source, options), TEST_RULES);
  const checks = mayHaveChecks(bytes, name) && (analyzeRustTest(source, options) ?? analyzeCheckFile(source, options));
  if (checks) return judge(checks, CHECK_RULES);
  return looksLikeTest ? judge(analyze(source, options), []) : { source, diagnostics: [] };
}

/** For a file that cannot be analysed, given its start: says why, if it is a test. */
export function lintStart(source: SourceText, { test }: AnalysisOptions, rules: RuleSettings): Analysis {
  const span = { start: 0, end: 0 };
  const isWide = hasWideRunLine(source.bytes);
  const finding: Finding = isWide
    ? {
        code: 'bad-encoding',
        span,
        message: 'The file is in UTF-16 or UTF-32, which lit cannot read. Save it as UTF-8.',
      }
    : { code: 'too-large', span, message: `A test of more than ${MAX_TEST_BYTES / 2 ** 20} MB is not analysed.` };
  const matters = !isInput(test) && (isWide || isTest(source.bytes, test));
  return { source, diagnostics: matters ? rate([finding], source, rules) : [] };
}

/** Gives each finding its severity. Several RUN lines can lead to the same one, which counts once. */
function rate(findings: Finding[], source: SourceText, rules: RuleSettings): Diagnostic[] {
  if (findings.length === 0) return [];
  const isSuppressed = suppressionsIn(source);
  const diagnostics = new Map<string, Diagnostic>();
  for (const finding of findings) {
    const { code, span, quiet } = finding;
    const severity = rules[code] ?? RULES[code].severity;
    const key = `${span.start} ${span.end} ${code}`;
    if (severity === 'off' || diagnostics.has(key) || isSuppressed(finding)) continue;
    diagnostics.set(key, { ...finding, severity: quiet ? 'hint' : severity });
  }
  const rank = ({ severity }: Diagnostic): number => SEVERITIES.indexOf(severity);
  return [...diagnostics.values()].sort((one, other) => one.span.start - other.span.start || rank(one) - rank(other));
}
