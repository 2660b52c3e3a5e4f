import { DUMP_FILTERS, DUMP_MODES } from '../options';
import type { Style } from '../report/source';

export interface OptionInfo {
  /** Without dashes. */
  name: string;
  /** What to call its value. Absent for a flag. */
  value?: string;
  choices?: readonly string[];
  /** Absent for the options that every LLVM tool accepts and that mean nothing here. */
  description?: string;
  /** The first release of LLVM that has it, if that is later than ours. */
  since?: number;
}

export const OPTIONS: readonly OptionInfo[] = [
  { name: 'check-prefix', value: 'PREFIX', description: 'Read the directives with this prefix instead of CHECK.' },
  { name: 'check-prefixes', value: 'A,B', description: 'Read the directives with any of these prefixes.' },
  {
    name: 'comment-prefixes',
    value: 'A,B',
    description: 'Skip the lines with these prefixes, instead of COM and RUN.',
  },
  { name: 'allow-unused-prefixes', description: 'Accept a prefix that no directive uses.' },
  { name: 'input-file', value: 'FILE', description: 'Check this file instead of standard input.' },
  { name: 'allow-empty', description: 'Accept an empty input.' },
  { name: 'D', value: 'NAME=VALUE', description: 'Set a string variable, or a numeric one with -D#NAME=VALUE.' },
  { name: 'enable-var-scope', description: 'Forget the variables without a $ at each CHECK-LABEL.' },
  { name: 'implicit-check-not', value: 'PATTERN', description: 'Fail if this pattern occurs between the matches.' },
  { name: 'match-full-lines', description: 'Make each pattern, except those of CHECK-NOT, cover a whole line.' },
  { name: 'strict-whitespace', description: 'Compare spaces and tabs exactly.' },
  { name: 'ignore-case', description: 'Treat upper-case and lower-case ASCII letters alike.' },
  { name: 'allow-deprecated-dag-overlap', description: 'Let several CHECK-DAGs match the same text.' },
  { name: 'v', description: 'Also report the matches that succeed.' },
  { name: 'vv', description: 'As -v, plus absent CHECK-NOTs and discarded CHECK-DAG matches.' },
  { name: 'dump-input', value: 'WHEN', choices: DUMP_MODES, description: 'When to print the annotated input.' },
  { name: 'dump-input-filter', value: 'KIND', choices: DUMP_FILTERS, description: 'Which input lines the dump keeps.' },
  { name: 'dump-input-context', value: 'N', description: 'How many lines the dump shows around each that it keeps.' },
  { name: 'color', description: 'Print in colour, also when not on a terminal.' },
  { name: 'help', description: 'List the options.' },
  { name: 'version', description: 'Print the version.' },
  { name: 'dump-input-label-width', value: 'N', since: 23 },
  { name: 'dag-file-location', value: 'FOLDER', since: 24 },
  { name: 'no-open-dag-viewer', since: 24 },
  { name: 'h' },
  { name: 'help-hidden' },
  { name: 'help-list' },
  { name: 'help-list-hidden' },
  { name: 'crash-diagnostics-dir', value: 'FOLDER' },
  { name: 'debug-counter', value: 'COUNTER' },
  { name: 'debug-counter-break-on-last' },
  { name: 'disable-symbolication' },
  { name: 'info-output-file', value: 'FILE' },
  { name: 'print-all-options' },
  { name: 'print-debug-counter' },
  { name: 'print-debug-counter-queries' },
  { name: 'print-options' },
  { name: 'rng-seed', value: 'N' },
  { name: 'sort-timers' },
  { name: 'stats' },
  { name: 'stats-json' },
  { name: 'track-memory' },
];

/** An option's name with the dashes that it is usually written with. */
export function spell(name: string): string {
  return (name.length === 1 ? '-' : '--') + name;
}

/** Whether an option asks for help or the version, instead of a check. */
export function isRequest(name: string): boolean {
  return name === 'h' || name === 'version' || name.startsWith('help');
}

/** Of two options that are equally near to an unknown one, FileCheck 22 was seen to suggest the earlier here. */
export const SUGGESTION_ORDER = `
  input-file version check-prefixes h dump-input-filter D help-list-hidden comment-prefixes dump-input-context
  print-options debug-counter disable-symbolication implicit-check-not match-full-lines dump-input info-output-file
  sort-timers rng-seed track-memory enable-var-scope allow-deprecated-dag-overlap stats ignore-case v
  debug-counter-break-on-last vv print-debug-counter-queries print-debug-counter strict-whitespace help-hidden
  stats-json help help-list color print-all-options check-prefix allow-unused-prefixes allow-empty crash-diagnostics-dir`
  .trim()
  .split(/\s+/);

export function optionHelp(programName: string): string {
  const rows = OPTIONS.filter((option) => option.description).map(({ name, value, choices, description }) => {
    const usage = spell(name) + (value ? `${name === 'D' ? '' : '='}${value}` : '');
    return `  ${usage.padEnd(32)}${description}\n${choices ? `${' '.repeat(34)}One of: ${choices.join(', ')}.\n` : ''}`;
  });
  return `USAGE: ${programName} [options] <check-file>

Checks that standard input has what the directives in <check-file> ask for.

OPTIONS:
${rows.join('')}
Options take one dash or two. More can come from FILECHECK_OPTS, and from a file named as @FILE.
The exit status is 0 if all checks hold, 1 if one fails or an option is wrong, and 2 for any other error.
`;
}

/** The answer to -dump-input=help. */
export function dumpHelp(style: Style): string {
  const row = (symbol: string, meaning: string): string =>
    `  - ${style.paint('bold', symbol)}${' '.repeat(7 - symbol.length)}${meaning}\n`;
  const colors = [
    style.paint('green', 'success'),
    style.paint('red', 'error'),
    style.paint('magenta', 'fuzzy match'),
    style.paint('cyan', 'discarded match'),
    style.paint('on-cyan', 'unmatched input'),
  ];
  return [
    'The following description was requested by -dump-input=help to\nexplain the input dump printed by FileCheck.\n\n',
    'The dump shows the input, with a row under a line for each thing that a directive found there.\n',
    'Shape it with -dump-input, -dump-input-filter, -dump-input-context, -v, -vv and -color,\n',
    'on the command line or in FILECHECK_OPTS.\n\n',
    row('L:', 'input line L; a space at its end stands for the newline'),
    row('T:L', 'the directive of type T on line L of the check file; impI is the I-th --implicit-check-not'),
    row("T:L'N", 'the same, where it has several rows; N counts from 0'),
    row('^~~', 'a match that counts (with -v)'),
    row('!~~', 'a match on the wrong line, an excluded match, or a discarded CHECK-DAG match (with -vv)'),
    row('X~~', 'the range where a pattern was not found; for CHECK-NOT that is a success (with -vv)'),
    row('?', 'the text most like a pattern that was not found'),
    row('...', 'lines that the filter leaves out'),
    `  - colors ${colors.join(', ')}\n`,
  ].join('');
}
