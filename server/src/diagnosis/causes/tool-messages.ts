// Reads what a tool that failed has printed, in the forms that compilers and their tools use.
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { lineEndAt, nextLineStart } from '../../text/lines';
import type { Span } from '../../text/span';
import { headOf, SCANNED_BYTES } from '../record/printed';

export interface ToolMessage {
  severity: 'error' | 'warning' | 'note' | 'remark';
  text: Bytes;
  place?: { file: string; line: number; column?: number };
  /** The source line that it goes on to show. */
  quote?: Bytes;
  /** Its line in the output. */
  span: Span;
}

const MAX_MESSAGES = 200;
const MAX_LINE_BYTES = 4096;

const SEVERITY =
  /(?:^|[\s:])(?:fatal )?(error|warning|note|remark)(?: [A-Z]+\d+|\[\w+\])?: ?|^(?:LLVM )?(ERROR|Error)\b:? ?/;
const FILE = String.raw`((?:[A-Za-z]:[\\/])?[^:]+?)`;
const PLACE_BEFORE = new RegExp(String.raw`(?:^|: )${FILE}(?::(\d+)(?::(\d+))?|\((\d+)(?:,(\d+))?\)):?\s*$`);
const PLACE_AFTER = new RegExp(String.raw`^(?:[\w.+-]+: )?'?${FILE}'?:(\d+):(\d+): (?:error: )?`);
/** mlir-opt up to 20 counts lines from the start of a chunk. */
const CHUNK = /within split at (.+):(\d+) offset :(\d+):(\d+):?\s*$/;

/** What a compiler prints below the line of source that a message is about. */
export const CARET_LINE = /^[\s|~]*\^[\s~]*$/;

/** The tool was asked for what it does not have, so nothing that it printed is about the test. */
export const USAGE_ERROR =
  /Unknown command line argument|unknown (?:argument|pass name|(?:warning )?option)|Cannot find option named|does not refer to a registered pass|is not a recognized (?:processor|feature)|unable to get target for|invalid target|No available targets|unknown target (?:triple|CPU)/;

/** These only sum up. What is wrong has been printed before them. */
const SUMMING_UP =
  /input module (?:is broken|cannot be verified)|Broken (?:module|function) found|does not verify as correct|Found \d+ machine code errors|no profile can be merged/;

/** For an error that only sums up: the first complaint before it, with the instruction or name that it is about. */
export function complaintBefore(
  output: Bytes,
  error: Pick<ToolMessage, 'text' | 'span'>,
): Omit<ToolMessage, 'severity'> | undefined {
  if (!SUMMING_UP.test(error.text)) return undefined;
  const before = output.slice(0, error.span.start);
  const found =
    /^\*\*\* Bad machine code: (.*) \*\*\*/m.exec(before) ?? /^(?:warning: \S+: )?([^\s#;].*)/m.exec(before);
  if (!found) return undefined;
  const span = { start: found.index, end: found.index + found[0].length };
  const next = nextLineStart(before, span.end);
  const about = before.slice(next, lineEndAt(before, next));
  const name = /^ptr (@\S+)$/.exec(about)?.[1];
  return {
    text: name ? `${found[1]!.replace(/!$/, '')}: ${name}` : found[1]!,
    span,
    quote: /^\s/.test(about) ? about : undefined,
  };
}

/** A tool goes on after it has refused a processor or a feature, and then fails for lack of it. */
export function refusedTarget(output: Bytes): Bytes | undefined {
  return /'[^'\n]*' is not a recognized (?:processor|feature)/.exec(headOf(output))?.[0];
}

export function readMessages(output: Bytes): ToolMessage[] {
  const messages: ToolMessage[] = [];
  for (let start = 0; start < output.length && messages.length < MAX_MESSAGES; start = nextLineStart(output, start)) {
    const span = { start, end: lineEndAt(output, start) };
    const message = readLine(output.slice(start, Math.min(span.end, start + MAX_LINE_BYTES)));
    if (!message) continue;
    const quoted = quoteAfter(output, span.end);
    // The source line may itself hold the word "error", as a check for one does.
    if (quoted) start = quoted.caret;
    messages.push({ ...message, span, quote: quoted?.text });
  }
  return messages;
}

/** For a tool that does not say "error": the line that most likely tells why. */
export function likeliestLine(
  output: Bytes,
  name: string,
  isMerged: boolean,
): Pick<ToolMessage, 'text' | 'span'> | undefined {
  const start = isMerged ? Math.max(0, output.length - SCANNED_BYTES) : 0;
  const lines = [...output.slice(start, start + SCANNED_BYTES).matchAll(/\S.*/g)].map(({ 0: text, index }) => ({
    text,
    span: { start: start + index, end: start + index + text.length },
  }));
  if (lines.some(({ text }) => text.startsWith('Traceback (most recent call last)'))) return lines.at(-1);
  const own = new RegExp(String.raw`^(?:\S*[\\/])?${name.replace(/[^\w-]/g, '.')}(?:\.exe)?: `);
  const line =
    lines.find(({ text }) => own.test(text) || /command not found$/.test(text)) ??
    lines.find(
      ({ text }) => !/^[*=#;-]/.test(text) && /\b(?:error|fail\w*|cannot|invalid|unknown|unable|not)\b/i.test(text),
    ) ??
    (isMerged ? lines.at(-1) : lines.find(({ text }) => /\w/.test(text)));
  return line && { ...line, text: line.text.replace(own, '') };
}

function readLine(line: Bytes): Omit<ToolMessage, 'span'> | undefined {
  const found = SEVERITY.exec(line);
  if (!found) return undefined;
  const severity = (found[1] ?? 'error') as ToolMessage['severity'];
  const before = line.slice(0, found.index + Number(/^[\s:]/.test(found[0])));
  const text = line.startsWith('LLVM ERROR') ? line : line.slice(found.index + found[0].length);
  const placed = (file: Bytes, number: number, column?: string): ToolMessage['place'] => ({
    file: decodeUtf8(file.trim()),
    line: number,
    column: column ? Number(column) : undefined,
  });

  const chunk = CHUNK.exec(before);
  if (chunk) return { severity, text, place: placed(chunk[1]!, Number(chunk[2]) + Number(chunk[3]) - 1, chunk[4]) };
  const first = PLACE_BEFORE.exec(before);
  if (first) return { severity, text, place: placed(first[1]!, Number(first[2] ?? first[4]), first[3] ?? first[5]) };
  // Only a program's name or a file's may come before the word.
  if (before.trim() !== '' && !/^\S.*:\s*$/.test(before)) return undefined;
  const later = PLACE_AFTER.exec(text);
  if (!later) return { severity, text: text.replace(/^'?<stdin>'?: /, '') };
  return { severity, text: text.slice(later[0].length), place: placed(later[1]!, Number(later[2]), later[3]) };
}

function quoteAfter(output: Bytes, offset: number): { text: Bytes; caret: number } | undefined {
  const start = nextLineStart(output, offset);
  const caret = nextLineStart(output, start);
  const marker = output.slice(caret, Math.min(lineEndAt(output, caret), caret + MAX_LINE_BYTES));
  if (!CARET_LINE.test(marker)) return undefined;
  const text = output.slice(start, lineEndAt(output, start));
  return { text: marker.includes('|') ? text.replace(/^\s*\d+ \| ?/, '') : text, caret };
}
