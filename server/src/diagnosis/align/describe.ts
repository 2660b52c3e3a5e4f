// Says what differs between lines, and names the group of all differences like it.
import { canonicalize, foldCase } from '../../filecheck/canonical';
import { type Bytes, commonEnds } from '../../text/bytes';
import type { GroupName, Repair } from '../repair/repair';
import { counted, display, listed, quote } from '../wording';
import type { Atom } from './atoms';
import { fit } from './fit';
import { type Hunk, hunksOf } from './hunks';
import { classOf, commentStart, isValueName, opcodeOf, tokensOf } from './tokens';

export interface Description {
  sentence: string;
  group: GroupName;
  effect?: Repair['effect'];
}

const QUOTED = 48;
const HUNKS_NAMED = 3;

export function capitalized(text: string): string {
  return text[0]!.toUpperCase() + text.slice(1);
}

export function groupNamed(title: string): GroupName {
  return { key: title, title };
}

/** Describes a hunk of plain lines, or of check lines. The lines have no line ends. */
export function describeLines(before: Bytes[], after: Bytes[]): Description {
  const [old, fresh] = [before.map(plainLine), after.map(plainLine)];
  if (old.length !== fresh.length) return describeBody(old, fresh);
  const changed = [...old.keys()].filter((index) => old[index] !== fresh[index]);
  if (changed.length === 0) return { sentence: 'Only whitespace differs', group: groupNamed('Whitespace changed') };
  if (old.toSorted().join('\n') === fresh.toSorted().join('\n'))
    return describeMove(old[changed[0]!]!, `${capitalized(counted(changed.length, 'line'))} are in another order`);
  const descriptions = changed.slice(0, 50).map((index) => {
    const line = fresh[index]!;
    const atoms = tokensOf(old[index]!).map((token): Atom => ({
      kind: 'text',
      span: { start: 0, end: 0 },
      source: token,
      items: [token],
    }));
    const pieces = fit([atoms], line, { coverage: 'whole' })[0]!;
    if (pieces.length === 0) return { isAlike: false, ...describeBody([old[index]!], [line]) };
    return {
      isAlike: 2 * pieces.filter((piece) => piece.isSame).length >= atoms.length,
      ...describeHunks(hunksOf(pieces, line), line),
    };
  });
  // A script renumbers the lines that follow a real change.
  const real = descriptions.filter(({ effect }) => effect !== 'renames');
  const { sentence, group, effect } = real[0] ?? descriptions[0]!;
  if (real.some((other) => other.group.key !== group.key || (!other.isAlike && changed.length > 1)))
    return describeBody(old, fresh);
  return {
    sentence: real.length > 1 ? `${sentence}, and the like on ${counted(real.length - 1, 'more line')}` : sentence,
    group,
    effect,
  };
}

/** A check line as the line that it expects. */
function plainLine(line: Bytes): Bytes {
  const pattern = /^\s*(?:[;#@!/*]+\s*)[A-Z][\w-]*(?:\{LITERAL\})?:(.*)/s.exec(line)?.[1];
  const text = pattern?.replace(/%?\[\[(\$?\w+)(?::.*?\]*)?\]\]/g, '%$1') ?? line;
  return canonicalize(text, false).trim();
}

/** Lines that are gone, lines that are new, or both. */
export function describeBody(before: Bytes[], after: Bytes[]): Description {
  // A diagnostic is known by its message, which its place would push out of sight.
  const [old, fresh] = [before, after].map((lines) =>
    lines.map((line) => line.replace(/^.*?: (?=(?:error|warning|note|remark): )/, '')),
  ) as [Bytes[], Bytes[]];
  const shown = (line: Bytes): string => (line.trim() === '' ? 'an empty line' : quote(line.trim(), QUOTED));
  const some = (lines: Bytes[]): string => listed(lines.slice(0, 2).map(shown), 2, lines.length);
  const effect = fresh.length > old.length ? 'lengthens' : undefined;
  const group = (titleOf: (from: string, to: string) => string): GroupName => ({
    key: [old, fresh].map((lines) => kindsOf(lines).join()).join(' > '),
    title: titleOf(
      ...([old, fresh].map(
        (lines) =>
          listed(
            kindsOf(lines).map((kind) => quote(kind, 24)),
            3,
          ) || 'Empty lines',
      ) as [string, string]),
    ),
  });
  if (old.length === 0) {
    const sentence =
      fresh.length === 1
        ? `${shown(fresh[0]!)} was inserted`
        : `${counted(fresh.length, 'line')} were inserted: ${some(fresh)}`;
    return { sentence: capitalized(sentence), group: group((_, to) => `${to} inserted`), effect };
  }
  if (fresh.length === 0) {
    const sentence =
      old.length === 1 ? `${shown(old[0]!)} is gone` : `${counted(old.length, 'line')} are gone: ${some(old)}`;
    return { sentence: capitalized(sentence), group: group((from) => `${from} gone`) };
  }
  const sentence =
    old.length + fresh.length === 2
      ? `${shown(old[0]!)} became ${shown(fresh[0]!)}`
      : old.length === 1
        ? `${shown(old[0]!)} became ${counted(fresh.length, 'line')}: ${opcodesOf(fresh)}`
        : fresh.length === 1
          ? `${counted(old.length, 'line')} (${opcodesOf(old)}) became ${shown(fresh[0]!)}`
          : `The body is different: ${old.length} lines (${opcodesOf(old)}) became ${fresh.length} (${opcodesOf(fresh)})`;
  return {
    sentence: capitalized(sentence),
    group: group((from, to) => (from === to ? `${from} rewritten` : `${from} became ${to}`)),
    effect,
  };
}

function distinctOpcodes(lines: Bytes[]): Bytes[] {
  return [...new Set(lines.map((line) => opcodeOf(line) || line.trim()).filter(Boolean))];
}

function opcodesOf(lines: Bytes[]): string {
  return (
    listed(
      distinctOpcodes(lines).map((opcode) => quote(opcode, 24)),
      3,
    ) || 'empty'
  );
}

/** What some lines do, whatever their order and number. */
function kindsOf(lines: Bytes[]): Bytes[] {
  return [...new Set(distinctOpcodes(lines).map(generalized))].sort();
}

export function describeMove(line: Bytes, sentence: string): Description {
  return {
    sentence,
    group: groupNamed(line.trim() === '' ? 'Empty lines moved' : 'Lines reordered'),
    effect: 'reorders',
  };
}

/** The differences within one line, of which there is at least one. */
export function describeHunks(hunks: Hunk[], line: Bytes): Description {
  const [first] = hunks as [Hunk];
  const every = (same: (text: Bytes) => Bytes): boolean =>
    hunks.every(({ before, after }) => same(before) === same(after));
  const only = (what: string, title: string): Description => {
    const { start, end } = first.context;
    return {
      sentence: `Only ${what} differs: the output has ${quote(line.slice(start, end), QUOTED)}`,
      group: groupNamed(title),
    };
  };
  if (!hunks.some((hunk) => hunk.mismatch)) {
    const [was, is] = [first.before.length, first.after.length];
    if (first.output.start === 0 && hunks.length === 1 && (first.before + first.after).trim() === '') {
      return { sentence: `The line is indented by ${is}, and not by ${was}`, group: groupNamed('Whitespace changed') };
    }
    if (every((text) => text.replace(/[ \t]/g, ''))) return only('whitespace', 'Whitespace changed');
    if (every((text) => text.replace(/\r/g, ''))) return only('a carriage return', 'Whitespace changed');
    if (every(foldCase)) return only('case', 'Case changed');
    if (every((text) => text.replace(/\\+/g, '/'))) return only('the path separator', 'Path separators changed');
  }
  const opcode = quote(generalized(opcodeOf(line)));
  const operands = (side: 'resolved' | 'after'): Bytes[] =>
    hunks.flatMap((hunk) => tokensOf(hunk[side])).filter((token) => /\w/.test(token));
  if (
    operands('after').length > 1 &&
    operands('resolved').join() !== operands('after').join() &&
    operands('resolved').sort().join() === operands('after').sort().join()
  ) {
    const text = line.slice(first.output.start, hunks.at(-1)!.output.end).trim();
    const isPair = operands('after').length === 2;
    return {
      sentence: `The operands are ${isPair ? 'swapped' : 'in another order'}: the output has ${quote(text, QUOTED)}`,
      group: groupNamed('Operands reordered'),
      effect: 'reorders',
    };
  }
  const phrases = [...new Set(hunks.map(phraseOf))];
  const named = phrases.slice(0, phrases.join().length > 130 ? 2 : HUNKS_NAMED);
  const rest = phrases.length - named.length;
  const sentence =
    rest > 0
      ? `${named.join(', ')}, and ${counted(rest, 'more difference')}`
      : named.join(named.length > 2 ? '; ' : ', and ');
  const titles = hunks.map((hunk) => titleOf(hunk, hunk.output.start > commentStart(line) ? 'a comment' : opcode));
  // Other registers and numbers come with most real changes, and say less than they do.
  const rank = Math.max(...titles.map((each) => each.rank));
  const leading = [...new Set(titles.filter((each) => each.rank === rank).map(({ title }) => title))].sort();
  const title = leading.length > 2 ? `Operands of ${opcode} changed` : leading.join(', and ');
  return { sentence, group: groupNamed(title), effect: rank === 0 ? 'renames' : undefined };
}

function phraseOf({ before, after, mismatch, neighbour }: Hunk): string {
  const [old, fresh] = [before.trim(), after.trim()];
  if (mismatch?.expected !== undefined)
    return `${quote(mismatch.source)} is ${quote(mismatch.expected)}, but the output has ${quote(mismatch.actual)}`;
  if (mismatch) return `${quote(mismatch.source)} has no definition left, and ${quote(fresh)} is used instead`;
  if (old === '' && fresh === '') return `the whitespace ${neighbour} differs`;
  if (old === '') return `${quote(fresh, QUOTED)} was added ${neighbour}`.trimEnd();
  if (fresh === '') return `${quote(old, QUOTED)} is gone ${neighbour}`.trimEnd();
  // Of two long texts, the part that differs must show.
  const { head } = commonEnds(old, fresh);
  const cut = Math.max(old.length, fresh.length) > QUOTED && head > 16 ? head - 10 : 0;
  const shown = (text: Bytes): string => `\`${cut ? '…' : ''}${display(text.slice(cut), QUOTED)}\``;
  return `${shown(old)} became ${shown(fresh)}`;
}

/** The rank is 0 for a change of names alone, and highest for one of words. */
function titleOf({ before, after, mismatch }: Hunk, opcode: string): { title: string; rank: number } {
  const [old, fresh] = [generalized(before), generalized(after)];
  const place = (word: string): string => (opcode === '``' || opcode === quote(fresh) ? '' : ` ${word} ${opcode}`);
  if (mismatch && (isValueName(after.trim()) || classOf(after) !== 'number'))
    return { title: `Another value is used${place('by')}`, rank: 1 };
  if (old === fresh || mismatch) {
    const differs = (test: (token: Bytes) => boolean): boolean =>
      tokensOf(before).filter(test).join() !== tokensOf(after).filter(test).join();
    if (differs((token) => token[0] === '@')) return { title: `Another symbol is named${place('by')}`, rank: 3 };
    if (differs((token) => token === ',' || (classOf(token) === 'word' && !/\d/.test(token))))
      return { title: `Operands${place('of')} changed`, rank: 3 };
    if (mismatch || differs((token) => !isName(token) && /\d/.test(token)))
      return { title: `Numbers changed${place('in')}`, rank: 2 };
    return { title: 'Names or registers changed', rank: 0 };
  }
  if (/^[N, ]*$/.test(old + fresh)) return { title: `Numbers changed${place('in')}`, rank: 2 };
  if (old === '') return { title: `${quote(fresh)} added${place('to')}`, rank: 4 };
  return {
    title: fresh === '' ? `${quote(old)} removed${place('from')}` : `${quote(old)} became ${quote(fresh)}`,
    rank: 4,
  };
}

function isName(token: Bytes): boolean {
  return (
    /^(?:[%^][\w.$]+|\$[a-z]\w*|[!#]\d+|[rvwxsdqzpatf]\d+(?:\.\w+)?|\.?L\w*\d)$/.test(token) &&
    !/^(?:f(?:16|32|64)|#\d+)$/.test(token)
  );
}

/** A text apart from its names, registers and numbers, and from what its brackets hold. */
function generalized(text: Bytes): Bytes {
  const named = text.replace(/[%@!#^]?\[\[.*?\]*\]\]|[%@!#^]?\{\{.*?\}\}/g, '%x');
  let general = tokensOf(named)
    .map((token) =>
      isName(token)
        ? '%x'
        : token[0] === '@' && !token.startsWith('@llvm.')
          ? '@x'
          : classOf(token) === 'number'
            ? 'N'
            : token.replace(/\.(?:nx)?[vpif]\d\w*/g, '').replace(/(?<![a-z]{3})\d+/g, 'N'),
    )
    .join('');
  for (
    let shorter;
    (shorter = general.replace(
      /\([^()]+\)|<[^<>]+>|\[[^[\]]+\]|\{[^{}]+\}/g,
      (group) => `\x01${'(<[{'.indexOf(group[0]!)}`,
    )) !== general;
  )
    general = shorter;
  general = general.replace(
    /\x01(\d)/g,
    (_, kind: string) => ['(\xe2\x80\xa6)', '<\xe2\x80\xa6>', '[\xe2\x80\xa6]', '{\xe2\x80\xa6}'][Number(kind)]!,
  );
  return general.replace(/\s+/g, ' ').replace(/^[ ,]+|[ ,]+$/g, '');
}
