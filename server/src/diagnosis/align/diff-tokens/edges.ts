// A pattern may cover only a part of its line. Where one of its ends has changed, this decides how far the new one goes:
// one word for another is completed, and anything more goes on to that end of the statement, so that nothing is cut off.
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { addressEnd, opcodeOf, statementOf } from '../../output/statement';
import { bracketAt, imbalanceOf, termsOf } from '../../output/tokens';
import { plainTextOf, type TokenRun } from './pattern-tokens';

/** What an operand such as `a-b.c` or `1.5e+00` does not have in it. */
const SEPARATOR = /[\s,:;="'()[\]{}<>]/;
const RUNS_AT_END = 4;

/** Widens the first and the last run, within `room`. */
export function completeEdges(runs: TokenRun[], line: Bytes, room: Span): void {
  if (runs.every(({ isSame }) => isSame)) return;
  const statement = statementOf(line);
  // Brackets that the old pattern balanced are balanced again.
  const old = imbalanceOf(oldText(runs));
  const now = imbalanceOf(newText(runs, line));

  const last = runs.at(-1)!;
  const endLimit = Math.min(room.end, last.end <= statement.end ? statement.end : line.trimEnd().length);
  const end = endOf(runs, line, endLimit, now.open - old.open);
  if (!last.isSame) last.end = end;
  else if (end > last.end) runs.push({ tokens: [], start: last.end, end, isSame: false });

  const first = runs[0]!;
  const startLimit = Math.max(room.start, first.start >= statement.start ? statement.start : addressEnd(line));
  const start = startOf(runs, line, startLimit, now.closed - old.closed);
  if (!first.isSame) first.start = start;
  else if (start < first.start) runs.unshift({ tokens: [], start, end: first.start, isSame: false });
}

function oldText(runs: TokenRun[]): Bytes {
  return plainTextOf(runs.flatMap(({ tokens }) => tokens));
}

function newText(runs: TokenRun[], line: Bytes): Bytes {
  return runs.map((run) => (run.isSame ? plainTextOf(run.tokens) : line.slice(run.start, run.end))).join('');
}

function isKeptTerm({ isSame, tokens }: TokenRun): boolean {
  return isSame && /\w/.test(plainTextOf(tokens));
}

/** What has become of the runs between an end of a pattern and the nearest word that it has kept. */
function changeOf(edge: TokenRun[], line: Bytes): 'none' | 'one-word' | 'lost' | 'more' {
  const [before, after] = [oldText(edge), newText(edge, line)].map((text) => termsOf(text).length);
  if (before === 0) return 'none';
  return after === 0 ? 'lost' : before === 1 && after === 1 ? 'one-word' : 'more';
}

/** `open` is how many more brackets are open than the old pattern left open. */
function endOf(runs: TokenRun[], line: Bytes, limit: number, open: number): number {
  const last = runs.at(-1)!;
  const change = changeOf(runs.slice(runs.findLastIndex(isKeptTerm) + 1), line);
  const isMessage = /(?:[A-Za-z]{2,}:? ){3}[A-Za-z]{2}/.test(oldText(runs)) && !/[%@]/.test(line);
  const changed = runs.filter(({ isSame }) => !isSame);
  const isOtherOpcode =
    last.isSame && changed.length > 1 && changed.some(({ tokens }) => tokens[0]?.source === opcodeOf(oldText(runs)));
  // Just after a change in a message or in another instruction, or a lost operand, the last word may match by chance.
  const losesOperand = (run: TokenRun): boolean => oldText([run]).includes(',') && !newText([run], line).includes(',');
  const isChance = runs
    .slice(-RUNS_AT_END)
    .some((run) => !run.isSame && (isMessage || isOtherOpcode || losesOperand(run)));
  const endsInWildcard = last.isSame && last.tokens[0]!.kind === 'wildcard';
  if ((isChance && !endsInWildcard) || ((change === 'more' || change === 'lost') && !last.isSame))
    return Math.max(last.end, limit);
  let { end } = last;
  if (!last.isSame) while (end < limit && !SEPARATOR.test(line[end]!) && !SEPARATOR.test(line[end - 1]!)) end++;
  const wordEnd = end;
  while (open > 0 && end < limit) open += bracketAt(line, end++);
  return open > 0 ? wordEnd : end;
}

/** `closed` is how many more brackets are closed without being opened. */
function startOf(runs: TokenRun[], line: Bytes, limit: number, closed: number): number {
  const first = runs[0]!;
  const change = changeOf(runs.some(isKeptTerm) ? runs.slice(0, runs.findIndex(isKeptTerm)) : runs, line);
  // The pattern began with what its line does, or was an assignment, and now the line does something else.
  const losesOpcode =
    !first.isSame && first.tokens[0]?.source === opcodeOf(oldText(runs)) && /[,%$[]/.test(oldText(runs));
  const losesAssignment = runs.some(({ isSame, tokens }) => !isSame && plainTextOf(tokens).trim() === '=');
  if (change === 'more' || change === 'lost' || losesOpcode || losesAssignment) return Math.min(first.start, limit);
  let { start } = first;
  while (closed > 0 && start > limit) closed -= bracketAt(line, --start);
  if (closed > 0) start = first.start;
  if (!first.isSame || start < first.start) while (start > limit && !SEPARATOR.test(line[start - 1]!)) start--;
  return start;
}
