// The code of each function, as the checks of one FileCheck call give it.
import type { Bytes } from '../../text/bytes';
import { type Check, nameInLabel, type TestText, UNKNOWN_LINE } from '../record/test-text';
import type { CodeLine } from './difference';

export type Language = 'llvm' | 'mlir' | 'assembly';

export interface Listing {
  name: Bytes;
  language: Language;
  /** Those of its checks. */
  prefix: string;
  /** The first is its label or its signature. */
  lines: CodeLine[];
  /** The lines of the test that it is made from, one-based. */
  places: number[];
  /** Its checks with their kinds, to tell whether any has changed. */
  checks: Bytes;
  /** The first check before which the output may have lines that no check sees. */
  gap?: CodeLine;
}

const COMMENT_OR_BLANK = /^\s*(?:$|;|\/\/|#)/;
const FIRST_BLOCK = /^(?:#+|\/\/|;|@) %bb\.0:/;
const IR_LABEL = /^(?:[\w.$-]+|"[^"]*"|\[\[\w+(?::[^\]]*)?\]\]):$|^\[\[\w+:\.\*:\]\]$/;
/** This script checks every line, but with plain checks. */
const MLIR_SCRIPT = 'generate-test-checks.py';

export function listingsOf({ text, lines }: TestText, prefixes: string[]): Map<Bytes, Listing> {
  const listings = new Map<Bytes, Listing>();
  const checksEveryLine = text.includes(MLIR_SCRIPT);
  let open: Listing | undefined;
  for (let index = 0; index < lines.length; index++) {
    const { check, content } = lines[index]!;
    if (!check) {
      // What follows the function's input is about something else, such as its attributes.
      const isOver = open && open.lines.length > 1 && !COMMENT_OR_BLANK.test(content);
      if (open && content === UNKNOWN_LINE) open.gap ??= { text: content, line: index + 1 };
      if (isOver && !continues(lines, index, prefixes)) open = undefined;
      continue;
    }
    if (!prefixes.includes(check.prefix)) continue;
    const at = { text: check.pattern.replace(/[ \t]{2,}|\t/g, ' '), line: index + 1 };
    if (check.kind === 'label') {
      const [name, language] = [nameInLabel(check.pattern), languageOf(check.pattern)];
      open = language && { name, language, prefix: check.prefix, lines: [at], places: [at.line], checks: at.text };
      if (open && listings.has(name)) open.gap = at;
      if (open) listings.set(name, open);
    } else if (open) extend(open, check, at, checksEveryLine);
  }
  return listings;
}

/** Whether the line of input is one that the checks of a function stand around. */
function continues(lines: TestText['lines'], index: number, prefixes: string[]): boolean {
  const next = lines[index + 1]?.check;
  return next !== undefined && next.kind !== 'label' && prefixes.includes(next.prefix);
}

function languageOf(label: Bytes): Language | undefined {
  if (/\bfunc\b.*@/.test(label)) return 'mlir';
  if (/^(?:define\b.*)?@/.test(label)) return 'llvm';
  return /^[^\s:]+:$/.test(label) ? 'assembly' : undefined;
}

function extend(listing: Listing, { kind, count }: Check, at: CodeLine, checksEveryLine: boolean): void {
  const { lines, language } = listing;
  const last = lines.at(-1)!;
  listing.places.push(at.line);
  listing.checks += `\n${kind} ${count} ${at.text}`;
  if (kind === 'same') {
    lines[lines.length - 1] = {
      ...last,
      text: `${last.text}${/[(]$/.test(last.text) || at.text[0] === '(' ? '' : ' '}${at.text}`,
    };
    return;
  }
  const isTied =
    kind === 'next' ||
    kind === 'empty' ||
    // A blank line comes before a block of IR, and no instruction comes before the first block of assembly.
    (kind === 'check' && language === 'llvm' && lines.length > 1 && IR_LABEL.test(at.text)) ||
    (kind === 'check' && language === 'assembly' && lines.length === 1 && startsCode(at.text)) ||
    (kind === 'check' && language === 'mlir' && checksEveryLine);
  if (!isTied) listing.gap ??= at;
  lines.push(at);
}

function startsCode(text: Bytes): boolean {
  return FIRST_BLOCK.test(text) || /^(?:\.?Lfunc_begin\d+:|\.L\S+\$local:|\.seh_proc |\.cfi_startproc)/.test(text);
}

/** The lines of a function in what a tool printed as LLVM IR. */
export function printedFunction(output: Bytes, name: Bytes): CodeLine[] | undefined {
  for (let at = output.indexOf(`@${name}(`); at >= 0; at = output.indexOf(`@${name}(`, at + 1)) {
    const start = output.lastIndexOf('\n', at) + 1;
    if (!output.startsWith('define ', start)) continue;
    const lines = output.slice(start, output.indexOf('\n}', start)).split('\n');
    return lines.map((line) => ({ text: line.replace(/\s+/g, ' ').trim(), line: 0 }));
  }
  return undefined;
}

/** Whether a function of MLIR has, as a tool printed it, no line that its checks pass over. */
export function seesEveryLine({ name, lines }: Listing, output: Bytes): boolean {
  for (let at = output.indexOf(`@${name}(`); at >= 0; at = output.indexOf(`@${name}(`, at + 1)) {
    const start = output.lastIndexOf('\n', at) + 1;
    const indent = /^( *)[\w.]*func\b/.exec(output.slice(start, at))?.[1];
    if (indent === undefined) continue;
    const printed = output.slice(start, output.indexOf(`\n${indent}}`, start)).split('\n');
    const isCode = (text: Bytes): boolean => !/^\s*\}?$/.test(text);
    return printed.filter(isCode).length === lines.filter(({ text }) => isCode(text)).length;
  }
  return false;
}
