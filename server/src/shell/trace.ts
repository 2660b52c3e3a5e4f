// Renders command records as lit 22 prints them: every line is a command or a comment, so it can be pasted.
import type { Capture } from './io/streams';
import { formatStatus } from './platform';
import { quoteWord } from '../base/words';
import type { CommandRecord } from './record';

const RULE_WIDTH = 26;
export const REDIRECTED_CHARACTERS = 1024;
const LINE_BREAK = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;
const VISIBLE = /[^\t-\r\x1c-\x20\x85\p{Z}]/u;
const RESET = '\x1b[0m';

/** Under a time limit, lit also remarks on each command that printed nothing. */
export function traceCommand(record: CommandRecord, hasTimeLimit: boolean): string {
  // `@echo` writes straight into the trace.
  if (record.args[0] === '@echo' && record.exitCode === 0) return record.stdout.data.toString();
  const bangs = record.args.findIndex((arg) => arg !== '!');
  const words = record.args.map((arg, index) => (bangs < 0 || index < bangs ? arg : quoteWord(arg)));
  let trace = `# executed command: ${words.join(' ')}${bangs < 0 ? ' ' : ''}\n`;
  const printed = captured('command stdout', record.stdout) + captured('command stderr', record.stderr);
  if (!hasTimeLimit && record.exitCode === 0 && !printed) return trace;

  for (const { name, data } of record.redirected) {
    const characters = [...data.toString()];
    const text = characters.slice(0, REDIRECTED_CHARACTERS).join('');
    trace += block(`redirected output from '${name}'`, text, characters.length > REDIRECTED_CHARACTERS);
  }
  trace += printed || '# note: command had no output on stdout or stderr\n';
  if (record.exitCode !== 0) trace += `# error: command failed with exit status: ${formatStatus(record.exitCode)}\n`;
  return record.timedOut ? `${trace}# error: command reached timeout: True\n` : trace;
}

/** Each line behind `# `. */
export function commentOut(text: string): string {
  return `# ${linesOf(text).replaceAll('\n', '\n# ')}\n`;
}

/** With LF between lines, and none after the last. */
function linesOf(text: string): string {
  const lines = /[\r\v\f\x1c-\x1e\x85\u2028\u2029]/.test(text) ? text.replace(LINE_BREAK, '\n') : text;
  return lines.endsWith('\n') ? lines.slice(0, -1) : lines;
}

function captured(title: string, capture: Capture): string {
  return capture.isEmpty ? '' : block(title, capture.data.toString(), capture.isTruncated);
}

function block(title: string, text: string, isTruncated: boolean): string {
  if (!isTruncated && !VISIBLE.test(text)) return '';
  const lines = linesOf(isTruncated ? `${text}\n...\n` : text);
  const body = lines.includes('\x1b[') ? colouredBody(lines) : `# | ${lines.replaceAll('\n', '\n# | ')}\n`;
  const footer = isTruncated ? 'data was truncated' : '';
  return `# .---${title.padEnd(RULE_WIDTH, '-')}\n${body}# \`---${footer.padEnd(RULE_WIDTH, '-')}\n`;
}

/** A colour that lasts past the end of a line is switched off for the margin, and at the end. */
function colouredBody(lines: string): string {
  let body = '';
  let colour = '';
  for (const line of lines.split('\n')) {
    body += `${colour && RESET}# | ${colour}${line}\n`;
    const last = /^\x1b\[[^m]*m/.exec(line.slice(Math.max(0, line.lastIndexOf('\x1b['))))?.[0];
    if (last) colour = last === RESET || last === '\x1b[m' ? '' : last;
  }
  return body + (colour && RESET);
}
