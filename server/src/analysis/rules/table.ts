export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;

export type Severity = (typeof SEVERITIES)[number];

interface Rule {
  severity: Severity;
  summary: string;
  /** How to mend it. */
  help: string;
}

const ruleOf =
  (severity: Severity) =>
  (summary: string, help: string): Rule => ({ severity, summary, help });
const [error, warning, information, hint] = [ruleOf('error'), ruleOf('warning'), ruleOf('information'), ruleOf('hint')];

/** Every diagnostic code. docs/rules.md has a section for each. */
export const RULES = {
  'no-run-line': error('A test has no RUN line.', 'Add a RUN line, or move the file to a folder named Inputs.'),
  'bad-encoding': error('lit cannot decode the file, or one of its lit lines.', 'Save the file as UTF-8.'),
  'unfinished-continuation': error(
    'Nothing continues a line that ends with a backslash.',
    'Continue the line under the same keyword, or remove the backslash.',
  ),
  'bad-define': error(
    'lit rejects a DEFINE or REDEFINE.',
    'Write %{name} = value, with DEFINE for a new name and REDEFINE for one that exists.',
  ),
  'bad-condition': error(
    'A boolean expression is malformed.',
    'Join features with &&, || and !, and put regexes in double braces.',
  ),
  'bad-retries': error('ALLOW_RETRIES is repeated, or is no number.', 'Give one whole number, once.'),
  'bad-substitution': error(
    'A RUN line cannot be expanded.',
    'Close each %if branch, and keep substitutions from expanding without end.',
  ),
  'removed-substitution': error(
    'A test uses %T, which lit 22 has removed.',
    'Make a folder such as %t.dir, and use that.',
  ),
  'shell-syntax': error(
    'The shell cannot parse a RUN line.',
    'Close each quote, and give each operator its command or file.',
  ),
  'bad-filecheck-option': error(
    'FileCheck rejects its command line.',
    'Correct the option, and name one file of checks.',
  ),
  'unused-prefix': error(
    'A RUN line names a prefix that no directive has.',
    'Remove the prefix from the RUN line, or write its checks.',
  ),
  'bad-directive': error(
    'FileCheck rejects a directive.',
    'Give it one suffix, joined by a hyphen, and a pattern unless it is -EMPTY.',
  ),
  'no-previous-match': error(
    'A -NEXT, -SAME or -EMPTY has no match before it.',
    'Drop the suffix, or put a plain check before it.',
  ),
  'bad-regex': error(
    'A regex is unclosed or malformed.',
    'Write a POSIX regex in double braces, or use the LITERAL modifier for plain text.',
  ),
  'bad-variable': error(
    'A [[...]] block is unclosed or malformed.',
    'Write [[NAME:regex]] or [[NAME]], or use the LITERAL modifier for plain text.',
  ),
  'bad-numeric-expression': error(
    'A [[#...]] block is malformed.',
    'Write [[#%format,NAME:expression]], leaving out what is not needed.',
  ),
  'undefined-variable': error(
    'A pattern uses a variable that has no value.',
    'Capture it in an earlier directive, or set it with -D.',
  ),

  'missing-colon': warning('A directive or RUN line lacks its colon.', 'Put a colon right after the keyword.'),
  'misspelled-directive': warning(
    'A directive is misspelled, so FileCheck skips it.',
    'Correct it, and run the test: the check has never been made.',
  ),
  'inactive-prefix': warning(
    'No RUN line enables the prefix of a directive.',
    'Enable the prefix with --check-prefixes, or change it to one that is enabled.',
  ),
  'no-filecheck': warning('A test has checks, but never calls FileCheck.', 'Pipe the output to FileCheck %s.'),
  'misspelled-keyword': warning(
    'A lit keyword is misspelled, so lit skips it.',
    'Correct it, and run the test: the line has had no effect.',
  ),
  'accidental-keyword': warning(
    'Test data or prose holds a lit keyword.',
    'lit acts on it all the same. Reword it, or in a pattern write its colon as a regex.',
  ),
  'misspelled-feature': warning(
    'A feature is a near miss of a known one.',
    'An unknown feature is always false. Use the name that the config has.',
  ),
  'regex-escape': warning(
    'A regex has an escape such as \\d, \\s or \\b, which FileCheck reads as a letter.',
    'Write it as POSIX does: [0-9], [[:space:]] or [[:<:]].',
  ),
  'variable-in-regex': warning(
    'A variable stands inside a regex, where it is a set of characters.',
    'End the regex before the variable, and start another after it.',
  ),
  'bad-implicit-not': warning(
    'FileCheck cannot read an --implicit-check-not, and goes on without a part of it.',
    'Write a POSIX regex, which has no lookahead and no (?:...) group.',
  ),
  'empty-capture': warning(
    'A variable is defined with no regex.',
    'Write [[NAME:.*]] to capture, or [[NAME]] to use the value.',
  ),
  'needs-literal': warning(
    'FileCheck reads an [[attribute]] as a variable.',
    'Use the LITERAL modifier, or escape the brackets.',
  ),
  'unexpanded-variable': warning(
    "lit's shell passes $VAR, $(...) or backticks on as text.",
    'Use a substitution, or hand the command to sh -c.',
  ),
  'bash-syntax': warning(
    "A RUN line has syntax that lit's shell lacks.",
    'Write it as plain commands, or hand it to sh -c.',
  ),
  'unknown-substitution': warning(
    'Nothing defines a %substitution.',
    'Correct the name, define it, or write %% for a plain percent sign.',
  ),
  'missing-pipe': warning(
    'FileCheck does not get the output, or never runs.',
    "Put a '|' between the tool and FileCheck.",
  ),
  'empty-pipe': warning(
    'The output goes to a file, and not down the pipe.',
    'Write it to standard output, or check the file in a command of its own.',
  ),
  'stderr-not-piped': warning(
    'A check excludes a diagnostic, but does not see standard error.',
    'Add 2>&1 before the pipe.',
  ),
  'swallowed-failure': warning(
    'A command can fail without failing the test.',
    "Remove what follows it, and put 'not' before it if it must fail.",
  ),
  'self-comparison': warning('A file is compared with itself.', 'Name the other file.'),
  'duplicate-run': warning('A RUN line repeats an earlier one.', 'Change what was meant to differ, or remove it.'),
  'joined-lines': warning(
    'Two directives or RUN lines share a line.',
    'Put each on a line of its own, and keep formatters from reflowing comments.',
  ),
  'wrapped-line': warning(
    'The rest of a directive or RUN line is on the next line.',
    'Join the lines, and keep formatters from reflowing comments.',
  ),
  'regex-as-text': warning('A regex lacks its double braces.', 'Put it in double braces.'),
  'matches-own-line': warning(
    'A pattern matches the line that it stands on.',
    'Anchor the pattern, or keep the comments out of the output.',
  ),
  'unchecked-function': warning(
    'A function in a generated test has no checks.',
    'Give RUN lines that disagree their own prefixes, and run the update script.',
  ),
  'unverified-expectation': warning(
    'No RUN line verifies an expected-* comment.',
    "Pass the tool's verify flag, with the comment's prefix.",
  ),
  'misspelled-expectation': warning(
    'The verifier skips a malformed expected-* comment.',
    'Correct it, and run the test: it has never been checked.',
  ),
  'partial-triple': warning(
    'A condition names only a part of the target triple.',
    'Add a regex for the rest of the triple.',
  ),
  'needs-asserts': warning('An option works only in a build with assertions.', 'Require the feature asserts.'),
  'needs-target': warning(
    'A command needs a back end that not every build has.',
    'Require the feature NAME-registered-target, or move the test to the folder of that target.',
  ),
  'unlisted-suffix': warning(
    'lit never finds a test, because its suite does not list its suffix.',
    'Rename the file, add the suffix to config.suffixes, or move the file to a folder named Inputs.',
  ),
  'writes-to-sources': warning('A command writes into the source tree.', 'Write to %t.'),
  'shared-file': warning(
    'A command writes to a name that tests share.',
    'Write to %t, or change to a folder below it first.',
  ),
  'fails-when-rerun': warning(
    'mkdir or ln fails on what the last run left.',
    'Remove the files first, or use mkdir -p or ln -f.',
  ),
  'lookalike-character': warning(
    'A keyword, flag or -NOT pattern has a character that only looks like ASCII.',
    'Type it again.',
  ),

  'too-large': information(
    'A test is past a size limit of the analysis.',
    'Split the test to have all of it analysed.',
  ),
  'earlier-block-variable': hint(
    'A variable comes from an earlier CHECK-LABEL block.',
    'Capture it in this block, or start its name with $ if it is meant to be shared.',
  ),
  'unused-define': hint('Nothing uses a DEFINE.', 'Use it or remove it.'),
};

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
