export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;

export type Severity = (typeof SEVERITIES)[number];

/** Every diagnostic code. docs/rules.md has a section for each. */
export const RULES = {
  'no-run-line': { severity: 'error', summary: 'A test has no RUN line.' },
  'bad-encoding': { severity: 'error', summary: 'lit cannot decode the file, or one of its lit lines.' },
  'unfinished-continuation': { severity: 'error', summary: 'Nothing continues a line that ends with a backslash.' },
  'bad-define': { severity: 'error', summary: 'lit rejects a DEFINE or REDEFINE.' },
  'bad-condition': { severity: 'error', summary: 'A boolean expression is malformed.' },
  'bad-retries': { severity: 'error', summary: 'ALLOW_RETRIES is repeated, or is no number.' },
  'bad-substitution': { severity: 'error', summary: 'A RUN line cannot be expanded.' },
  'removed-substitution': { severity: 'error', summary: 'A test uses %T, which lit 22 has removed.' },
  'shell-syntax': { severity: 'error', summary: 'The shell cannot parse a RUN line.' },
  'bad-filecheck-option': { severity: 'error', summary: 'FileCheck rejects its command line.' },
  'unused-prefix': { severity: 'error', summary: 'A RUN line names a prefix that no directive has.' },
  'bad-directive': { severity: 'error', summary: 'FileCheck rejects a directive.' },
  'no-previous-match': { severity: 'error', summary: 'A -NEXT, -SAME or -EMPTY has no match before it.' },
  'bad-regex': { severity: 'error', summary: 'A regex is unclosed or malformed.' },
  'bad-variable': { severity: 'error', summary: 'A [[...]] block is unclosed or malformed.' },
  'bad-numeric-expression': { severity: 'error', summary: 'A [[#...]] block is malformed.' },
  'undefined-variable': { severity: 'error', summary: 'A pattern uses a variable that has no value.' },

  'missing-colon': { severity: 'warning', summary: 'A directive or RUN line lacks its colon.' },
  'misspelled-directive': { severity: 'warning', summary: 'A directive is misspelled, so FileCheck skips it.' },
  'inactive-prefix': { severity: 'warning', summary: 'No RUN line enables the prefix of a directive.' },
  'no-filecheck': { severity: 'warning', summary: 'A test has checks, but never calls FileCheck.' },
  'misspelled-keyword': { severity: 'warning', summary: 'A lit keyword is misspelled, so lit skips it.' },
  'accidental-keyword': { severity: 'warning', summary: 'Test data or prose holds a lit keyword.' },
  'misspelled-feature': { severity: 'warning', summary: 'A feature is a near miss of a known one.' },
  'regex-escape': { severity: 'warning', summary: 'A regex has \\d, \\w or \\s, which FileCheck reads as letters.' },
  'empty-capture': { severity: 'warning', summary: 'A variable is defined with no regex.' },
  'needs-literal': { severity: 'warning', summary: 'FileCheck reads an [[attribute]] as a variable.' },
  'unexpanded-variable': { severity: 'warning', summary: "lit's shell passes $VAR, $(...) or backticks on as text." },
  'bash-syntax': { severity: 'warning', summary: "A RUN line has syntax that lit's shell lacks." },
  'unknown-substitution': { severity: 'warning', summary: 'Nothing defines a %substitution.' },

  'too-large': { severity: 'information', summary: 'A test is past a size limit of the analysis.' },
  'earlier-block-variable': { severity: 'hint', summary: 'A variable comes from an earlier CHECK-LABEL block.' },
  'unused-define': { severity: 'hint', summary: 'Nothing uses a DEFINE.' },
} as const satisfies Record<string, { severity: Severity; summary: string }>;

export type RuleCode = keyof typeof RULES;

export const FILECHECK_ERRORS: RuleCode[] = [
  'bad-filecheck-option',
  'unused-prefix',
  'bad-directive',
  'no-previous-match',
  'bad-regex',
  'bad-variable',
  'bad-numeric-expression',
  'undefined-variable',
];

export type RuleSettings = Partial<Record<RuleCode, Severity | 'off'>>;

/** Keeps the valid entries of what the user gave, and says what is wrong with the others. */
export function readRuleSettings(given: Record<string, string>): { settings: RuleSettings; problems: string[] } {
  const levels: readonly string[] = [...SEVERITIES, 'off'];
  const problemWith = ([code, level]: [string, string]): string | undefined => {
    if (!Object.hasOwn(RULES, code)) return `there is no rule '${code}'`;
    return levels.includes(level) ? undefined : `the rule '${code}' must be set to one of ${levels.join(', ')}`;
  };
  const entries = Object.entries(given);
  return {
    settings: Object.fromEntries(entries.filter((entry) => !problemWith(entry))),
    problems: entries.flatMap((entry) => problemWith(entry) ?? []),
  };
}
