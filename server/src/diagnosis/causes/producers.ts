// The commands whose output a comparison reads, and what they said besides.
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import { SCANNED_BYTES } from '../record/printed';
import type { Command } from '../record/record';
import { display, quote } from '../wording';

/** A line that a tool printed to standard error. */
export interface ToolLine {
  command: Command;
  text: Bytes;
}

const WARNING_LENGTH = 160;
/** A warning with a place in the source is about the input. These are about the run as a whole. */
const WARNING = /^(?:[^\s:]+: )?warning: (?!\S+:\d+)|\(ignoring \w+\)$/i;

/** Those before it in its pipeline and, if a temporary file is read there, the last run of commands before that. */
export function producersOf(commands: Command[], comparison: Command): Command[] {
  const earlier = commands.slice(0, commands.indexOf(comparison));
  const piped = earlier.filter(({ pipeline }) => pipeline === comparison.pipeline);
  const readsTemporary = [...piped, comparison].some(({ args, stdinFile = '' }) =>
    [stdinFile, ...args].some((arg) => arg.includes('.tmp')),
  );
  if (!readsTemporary) return piped;
  const comparing = new Set(commands.filter(compares).map(({ pipeline }) => pipeline));
  const end = earlier.findLastIndex(({ pipeline }) => !comparing.has(pipeline)) + 1;
  const start = earlier.slice(0, end).findLastIndex(({ pipeline }) => comparing.has(pipeline)) + 1;
  return [...earlier.slice(start, end), ...piped];
}

function compares({ args }: Command): boolean {
  const invocation = invocationOf(args);
  return isChecker(invocation) || comparedFiles(invocation) !== undefined;
}

export function stderrLinesOf(commands: Command[]): ToolLine[] {
  return commands.flatMap((command) => {
    const lines = command.stderr.slice(0, SCANNED_BYTES).split('\n');
    return lines.map((line) => ({ command, text: line.trim() })).filter(({ text }) => text !== '');
  });
}

/** What went neither to the comparison nor into a file, and so is easily missed. */
export function unreadLinesOf(producers: Command[]): ToolLine[] {
  return stderrLinesOf(producers.filter(({ isMerged, stderrFile }) => !isMerged && !stderrFile));
}

export function warningOf(producers: Command[]): ToolLine | undefined {
  return unreadLinesOf(producers).find(({ text }) => WARNING.test(text));
}

export function notesOf(producers: Command[]): string[] | undefined {
  const warning = warningOf(producers);
  return warning && [`${nameOf(warning.command)} also printed: ${display(warning.text, WARNING_LENGTH)}`];
}

/** As code in a sentence. */
export function nameOf({ args }: Command): string {
  const { name } = invocationOf(args);
  return name ? quote(encodeUtf8(name)) : 'A command';
}
