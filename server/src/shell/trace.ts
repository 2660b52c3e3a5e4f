// Renders command records as lit prints them: every line is a command or a comment, so it can be pasted.
import type { Capture } from './io/streams';
import { formatStatus } from './platform';
import { quoteWord } from '../base/words';
import type { CommandRecord } from './record';

const RULE_WIDTH = 26;
export const REDIRECTED_CHARACTERS = 1024;
const TRUNCATED = 'data was truncated';
const LINE_BREAK = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;
const VISIBLE = /[^\t-\r\x1c-\x20\x85\p{Z}]/u;
const RESET = '\x1b[0m';

/** Under a time limit, lit also remarks on each command that printed nothing. */
export function traceCommand(record: CommandRecord, hasTimeLimit: boolean, outputLimit?: number): string {
  // `@echo` writes straight into the trace.
  if (record.args[0] === '@echo' && record.exitCode === 0) return record.stdout.data.toString();
  const bangs = record.args.findIndex((arg) => arg !== '!');
  const words = record.args.map((arg, index) => (bangs < 0 || index < bangs ? arg : quoteWord(arg)));
  let trace = `# executed command: ${words.join(' ')}${bangs < 0 ? ' ' : ''}\n`;
  const captured = (title: string, { isEmpty, data, isTruncated }: Capture): string =>
    isEmpty ? '' : block(title, withinLimit(data.toString(), outputLimit, isTruncated));
  const printed = captured('command stdout', record.stdout) + captured('command stderr', record.stderr);
  if (!hasTimeLimit && record.exitCode === 0 && !printed) return trace;

  for (const { name, data } of record.redirected) {
    const whole = data.toString();
    const text = firstCharacters(whole, REDIRECTED_CHARACTERS);
    const shown =
      outputLimit === undefined ? withinLimit(text, undefined, text !== whole) : withinLimit(whole, outputLimit);
    trace += block(`redirected output from '${name}'`, shown);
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

/** What a trace shows of a stream. The footer is empty unless something is left out. */
interface Excerpt {
  text: string;
  footer: string;
}

function withinLimit(whole: string, limit: number | undefined, isTruncated = false): Excerpt {
  const text = limit === undefined || !VISIBLE.test(whole) ? whole : firstCharacters(whole, limit);
  if (text === whole) return { text, footer: isTruncated ? TRUNCATED : '' };
  const length = whole.length - (whole.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0);
  return { text, footer: `${TRUNCATED} (${limit}/${length}) (change limit with -D output_limit=N)` };
}

/** lit counts code points, of which each is one or two units here. */
function firstCharacters(text: string, count: number): string {
  return text.length <= count ? text : [...text.slice(0, 2 * count)].slice(0, count).join('');
}

function block(title: string, { text, footer }: Excerpt): string {
  if (!footer && !VISIBLE.test(text)) return '';
  const lines = linesOf(footer ? `${text}\n...\n` : text);
  const body = lines.includes('\x1b[') ? colouredBody(lines) : `# | ${lines.replaceAll('\n', '\n# | ')}\n`;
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
