import type { Style } from '../report/style';
import { OPTIONS, spell } from './option-table';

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
