// Says what differs between some lines and others.
import { canonicalize } from '../../filecheck/canonical';
import type { Bytes } from '../../text/bytes';
import { diffTokens } from '../align/diff-tokens/diff-tokens';
import { hunksOf, keptShare } from '../align/diff-tokens/hunks';
import { patternTokensOf } from '../align/diff-tokens/pattern-tokens';
import { REWRITE } from '../align/weights';
import { opcodeOf } from '../output/statement';
import { counted, listed, quote } from '../wording';
import { capitalized, type Description, groupNamed, QUOTED } from './description';
import { describeHunks } from './hunks';
import { wordHunks } from './word-hunks';

const MAX_LINES_COMPARED = 50;
/** Of more changed lines than this, those that only have other names are passed over: most of a large commit's are. */
const FEW_LINES = 3;
const NAME = /\[\[\w+(?::[^\]]*)?\]\]|%[\w.]+|\b[rvwxsdqzpat]\d+\b/g;
const LISTED = { lines: 2, opcodes: 3 };

/** Describes a hunk of plain lines, or of check lines. The lines have no line ends. */
export function describeLines(oldLines: Bytes[], newLines: Bytes[]): Description {
  const [before, after] = [oldLines.map(plainLine), newLines.map(plainLine)];
  if (before.length !== after.length) return describeReplacement(before, after);
  const changed = [...before.keys()].filter((index) => before[index] !== after[index]);
  if (changed.length === 0) return { sentence: 'Only whitespace differs', group: groupNamed('Whitespace changed') };
  if (before.toSorted().join('\n') === after.toSorted().join('\n')) {
    const sentence = `${capitalized(counted(changed.length, 'line'))} are in another order`;
    return { sentence, group: groupNamed('Lines reordered') };
  }
  const telling: Description[] = [];
  let first: Description | undefined;
  for (const index of changed.slice(0, MAX_LINES_COMPARED)) {
    if (first && changed.length > FEW_LINES && isRenamed(before[index]!, after[index]!)) continue;
    const description = describeLine(before[index]!, after[index]!, changed.length === 1);
    if (!description) return describeReplacement(before, after);
    first ??= description;
    // A script renumbers the lines that follow a real change.
    if (description.isNamesOnly) continue;
    if (telling.length > 0 && description.group.key !== telling[0]!.group.key)
      return describeReplacement(before, after);
    telling.push(description);
  }
  if (telling.length < 2) return telling[0] ?? first!;
  return {
    ...telling[0]!,
    sentence: `${telling[0]!.sentence}, and the like on ${counted(telling.length - 1, 'more line')}`,
  };
}

function isRenamed(before: Bytes, after: Bytes): boolean {
  return before.replace(NAME, '%') === after.replace(NAME, '%');
}

/** Nothing if the two are too unlike to be told token by token, unless the line is all that has changed. */
function describeLine(before: Bytes, after: Bytes, isAlone: boolean): Description | undefined {
  const plain = wordHunks(before, after);
  if (plain) return describeHunks(plain, after);
  const tokens = patternTokensOf(
    { parts: [{ kind: 'text', text: before, span: { start: 0, end: before.length } }] },
    before,
  );
  const runs = diffTokens([tokens], after, { coverage: 'whole' })[0]!;
  const hunks = hunksOf(runs, after);
  return hunks.length > 0 && (isAlone || keptShare(runs) >= REWRITE.keptShare)
    ? describeHunks(hunks, after)
    : undefined;
}

/** A check line as the line that it expects. */
function plainLine(line: Bytes): Bytes {
  const pattern = /^\s*(?:[;#@!/*]+\s*)[A-Z][\w-]*(?:\{LITERAL\})?:(.*)/s.exec(line)?.[1];
  const text = pattern?.replace(/%?\[\[(\$?\w+)(?::.*?\]*)?\]\]/g, '%$1') ?? line;
  return canonicalize(text, false).trim();
}

/** Lines that are gone, lines that are new, or both. They are grouped by what they do, whatever their order and number. */
export function describeReplacement(oldLines: Bytes[], newLines: Bytes[]): Description {
  const [before, after] = [oldLines.map(withoutPlace), newLines.map(withoutPlace)];
  const [from, to] = [before, after].map((lines) => listOf(opcodesOf(lines).sort()) || 'Empty lines');
  const key = groupNamed([before, after].map((lines) => opcodesOf(lines).sort().join()).join(' > ')).key;
  const say = (sentence: string, title: string): Description => ({
    sentence: capitalized(sentence),
    group: { key, title },
  });
  if (before.length === 0) return say(statement(after, 'was inserted', 'were inserted'), `${to} inserted`);
  if (after.length === 0) return say(statement(before, 'is gone', 'are gone'), `${from} gone`);
  return say(replacement(before, after), from === to ? `${from} rewritten` : `${from} became ${to}`);
}

/** A diagnostic is known by its message, which its place would push out of sight. */
function withoutPlace(line: Bytes): Bytes {
  return line.replace(/^.*?: (?=(?:error|warning|note|remark): )/, '');
}

function shown(line: Bytes): string {
  return line.trim() === '' ? 'an empty line' : quote(line.trim(), QUOTED.text);
}

function statement(lines: Bytes[], ofOne: string, ofSeveral: string): string {
  if (lines.length === 1) return `${shown(lines[0]!)} ${ofOne}`;
  const some = listed(lines.slice(0, LISTED.lines).map(shown), LISTED.lines, lines.length);
  return `${counted(lines.length, 'line')} ${ofSeveral}: ${some}`;
}

function replacement(before: Bytes[], after: Bytes[]): string {
  const [from, to] = [before, after].map((lines) => listOf(opcodesOf(lines)) || 'empty');
  if (before.length > 1 && after.length > 1)
    return `The body is different: ${before.length} lines (${from}) became ${after.length} (${to})`;
  const subject = before.length === 1 ? shown(before[0]!) : `${counted(before.length, 'line')} (${from})`;
  return `${subject} became ${after.length === 1 ? shown(after[0]!) : `${counted(after.length, 'line')}: ${to}`}`;
}

function opcodesOf(lines: Bytes[]): Bytes[] {
  return [...new Set(lines.map((line) => opcodeOf(line) || line.trim()).filter(Boolean))];
}

function listOf(opcodes: Bytes[]): string {
  return listed(
    opcodes.map((opcode) => quote(opcode, QUOTED.word)),
    LISTED.opcodes,
  );
}
