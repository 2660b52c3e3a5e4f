// The mistakes that can be planted in a valid test, each by changing or adding one line.
import type { Directive } from '../../../server/src/filecheck/syntax/tree';

/** A live directive's line, in pieces. */
export interface CheckLine {
  indent: string;
  prefix: string;
  suffix: string;
  pattern: string;
  directive: Directive;
}

/** A RUN line that is neither continued nor a continuation. */
export interface RunLine {
  indent: string;
  command: string;
}

export interface Mistake<Line> {
  /** The text that replaces the line, whose last line is the wrong one. Nothing if it does not apply. */
  plant(line: Line): string | false;
  /** Whether lit or FileCheck rejects it. */
  isError?: boolean;
  /** Whether only the suite's config can show it. */
  needsConfig?: boolean;
}

const keyword = (write: (line: CheckLine) => string | false, isError = false): Mistake<CheckLine> => ({
  isError,
  plant: (line) => write(line) && `${line.indent}${write(line)}${line.pattern}`,
});

const appended = (text: string, isError = false): Mistake<CheckLine> => ({
  isError,
  plant: ({ indent, prefix, suffix, pattern, directive: { kind, literal } }) =>
    kind !== 'empty' && kind !== 'label' && !literal && `${indent}${prefix}${suffix}:${pattern} ${text}`,
});

const swapped = (word: string, at: number) => word.slice(0, at) + word[at + 1] + word[at] + word.slice(at + 2);

export const IN_CHECKS: Record<string, Mistake<CheckLine>> = {
  'no colon': keyword(({ prefix, suffix, pattern }) => /^\s/.test(pattern) && prefix + suffix),
  'no colon, no suffix': keyword(({ prefix, suffix, pattern }) => /^\s/.test(pattern) && !suffix && prefix),
  'space before the colon': keyword(({ prefix, suffix }) => `${prefix}${suffix} :`),
  semicolon: keyword(({ prefix, suffix }) => `${prefix}${suffix};`),
  'misspelled suffix': keyword(
    ({ prefix, suffix }) => /^-[A-Z]+$/.test(suffix) && `${prefix}${swapped(suffix, suffix.length - 2)}:`,
  ),
  'letter lost from suffix': keyword(
    ({ prefix, suffix }) => /^-[A-Z]{4,}$/.test(suffix) && `${prefix}${suffix.slice(0, 2)}${suffix.slice(3)}:`,
  ),
  'misspelled prefix': keyword(
    ({ prefix, suffix }) => /^.([A-Z])(?!\1)[A-Z]/.test(prefix) && `${swapped(prefix, 1)}${suffix}:`,
  ),
  'no dash': keyword(({ prefix, suffix }) => suffix !== '' && `${prefix}${suffix.slice(1)}:`),
  'lower-case suffix': keyword(({ prefix, suffix }) => suffix !== '' && `${prefix}${suffix.toLowerCase()}:`),
  'two suffixes': keyword(({ prefix }) => `${prefix}-SAME-DAG:`),
  'bare count': keyword(({ prefix }) => `${prefix}-COUNT:`),
  'inactive prefix': keyword(({ suffix }) => `OTHER${suffix}:`),
  'inactive sibling prefix': keyword(({ prefix, suffix }) => `${prefix}-WIDE${suffix}:`),
  'digit class': appended('{{\\d*}}'),
  'word class': appended('[[PLANTED:\\w*]]'),
  'space class': appended('{{[,\\s]*}}'),
  'empty capture': appended('[[PLANTED:]]'),
  attribute: appended('[[nodiscard]]'),
  'keyword in data': appended('XFAIL: never'),
  underscore: keyword(({ prefix, suffix }) => suffix !== '' && `${prefix}_${suffix.slice(1)}:`, true),
  'combined with NOT': keyword(({ prefix }) => `${prefix}-DAG-NOT:`, true),
  'unclosed regex': appended('{{a', true),
  'bad regex': appended('{{(a}}', true),
  'bad variable': appended('[[1a]]', true),
  'bad numeric expression': appended('[[#1+]]', true),
  'undefined variable': appended('[[PLANTED]]', true),
};

const command = (write: (command: string) => string | false, more = {}): Mistake<RunLine> => ({
  ...more,
  plant: (line) => write(line.command) && `${line.indent}RUN: ${write(line.command)}`,
});

const after = (text: string, more = {}): Mistake<RunLine> => ({
  ...more,
  plant: (line) => `${line.indent}RUN: ${line.command}\n${line.indent}${text}`,
});

export const IN_SCRIPT: Record<string, Mistake<RunLine>> = {
  'RUN with no colon': { plant: ({ indent, command }) => `${indent}RUN ${command}` },
  'misspelled RUN': { plant: ({ indent, command }) => `${indent}RNU: ${command}` },
  'misspelled REQUIRES': after('REQUIRE: asserts'),
  'misspelled XFAIL': after('XFIAL: *'),
  'misspelled feature': after('REQUIRES: assert', { needsConfig: true }),
  variable: after('RUN: ls $HOME'),
  'command substitution': after('RUN: ls $(pwd)'),
  backticks: after('RUN: ls `pwd`'),
  assignment: command((text) => !text.startsWith('%if') && `LC_ALL=C ${text}`),
  'pipe with stderr': command((text) => /^[^'"%]*(%s[^'"%]*)? \| /.test(text) && text.replace(' | ', ' |& ')),
  subshell: after('RUN: (true)'),
  'unknown substitution': after('RUN: %planted_tool %s', { needsConfig: true }),
  'unused prefix': command(
    (text) =>
      /FileCheck/.test(text) &&
      !/allow-unused|not FileCheck|%if|--test/.test(text) &&
      text.replace('FileCheck', 'FileCheck --check-prefix=PLANTED'),
    { isError: true },
  ),
  'unclosed quote': after('RUN: echo "a', { isError: true }),
  'dangling pipe': after('RUN: echo a |', { isError: true }),
  'unfinished continuation': after('DEFINE: %{planted} = a \\', { isError: true }),
  'bad DEFINE': after('DEFINE: planted = a', { isError: true }),
  'bad REDEFINE': after('REDEFINE: %{planted} = a', { isError: true }),
  'bad condition': after('UNSUPPORTED: a &&', { isError: true }),
  '%T': after('RUN: ls %T', { isError: true }),
};
