import { SourceText } from '../text/source-text';
import { analyze } from './model/analyze';
import type { TestModel } from './model/model';
import type { AnalysisOptions } from './model/setting';
import { hasWideRunLine, HEAD_BYTES, isInput, isTest, MAX_TEST_BYTES, mayBeTest } from './recognize';
import { accidentalKeywords } from './rules/accidental-keywords';
import { callErrors } from './rules/call-errors';
import { directiveErrors } from './rules/directive-errors';
import type { Finding } from './rules/finding';
import { misspelledFeatures } from './rules/misspelled-features';
import { misspelledKeywords } from './rules/misspelled-keywords';
import { misleadingPatterns } from './rules/patterns';
import { refusedCommands } from './rules/refused-commands';
import { scriptErrors } from './rules/script-errors';
import { shellSyntax } from './rules/shell-syntax';
import { unexpandedVariables } from './rules/shell-variables';
import { skippedChecks } from './rules/skipped-checks';
import { FILECHECK_ERRORS, RULES, type RuleSettings, SEVERITIES, type Severity } from './rules/table';
import { unknownSubstitutions } from './rules/unknown-substitutions';
import { unusedDefines } from './rules/unused-defines';
import { variableMistakes } from './rules/variables';
import { suppressionsIn } from './suppression';

export interface Diagnostic extends Finding {
  severity: Severity;
}

/** What is known of one file. */
export interface Examination {
  source: SourceText;
  /** Absent if it is no test, or one that we cannot read. */
  model?: TestModel;
  /** In file order. */
  diagnostics: Diagnostic[];
}

const FINDERS: ((model: TestModel) => Finding[])[] = [
  scriptErrors,
  shellSyntax,
  refusedCommands,
  unexpandedVariables,
  unknownSubstitutions,
  unusedDefines,
  misspelledFeatures,
  misspelledKeywords,
  accidentalKeywords,
  callErrors,
  directiveErrors,
  variableMistakes,
  misleadingPatterns,
  skippedChecks,
];

/** The one way from a file's bytes to its diagnostics, for the editor and the command line alike. */
export function examine(source: SourceText, options: AnalysisOptions, rules: RuleSettings): Examination {
  const { bytes } = source;
  const head = bytes.slice(0, HEAD_BYTES);
  if (bytes.length > MAX_TEST_BYTES || hasWideRunLine(head)) return examineStart(new SourceText(head), options, rules);
  if (!mayBeTest(bytes, options.test.pathInSuite.at(-1)) || !isTest(bytes, options.test))
    return { source, diagnostics: [] };
  const model = analyze(source, options);
  const findings = isInput(options.test) ? [] : FINDERS.flatMap((find) => find(model));
  return { source, model, diagnostics: rate(findings, source, { ...levelsFor(model), ...rules }) };
}

/** What makes a command fail is no error in a test that is meant to fail. */
function levelsFor({ script }: TestModel): RuleSettings {
  const mustFail = script.conditions.some(({ keyword, text }) => keyword === 'XFAIL' && text === '*');
  return mustFail ? Object.fromEntries(FILECHECK_ERRORS.map((code) => [code, 'warning'])) : {};
}

/** For a file that cannot be analysed, given its start: says why, if it is a test. */
export function examineStart(source: SourceText, { test }: AnalysisOptions, rules: RuleSettings): Examination {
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
