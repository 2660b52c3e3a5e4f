// What a block's old checks pinned that its new ones do not: calls, stores and the like, verdicts, and folded results.
import { groupBy } from '../../base/group-by';
import type { Bytes } from '../../text/bytes';
import { opcodeOf, verdictOf } from '../output/statement';
import type { Check } from '../record/test-text';
import { type BlockEdit, type EditedCheck, patternHunksOf } from './check-edits';

export interface LostEffect {
  what: 'effect' | 'verdict' | 'collapsed' | 'constant' | 'reversed';
  text: Bytes;
  repair: number;
}

/** The opcodes of IR, MLIR and the common targets, by what they do. */
const EFFECTS: [effect: string, opcode: RegExp][] = [
  ['call', /^(?:(?:\w+\.)*(?:call|invoke)[lq]?|callbr|bl|blr|blx|jalr?|brasl|tail|BL|CALL\w*)$/],
  ['store', /^(?:(?:\w+\.)*(?:store|transfer_write)|G_STORE|st(?:[ul]?r[bhd]?|n?p|[1-4][bhwd]?)|s[bhwd])$/],
  ['atomic', /^(?:atomicrmw|cmpxchg|lock|\w+\.atomic\w*)$/],
  ['fence', /^(?:(?:\w+\.)*(?:[lms]?fence|barrier)|dmb|dsb|isb)$/],
  ['trap', /^(?:(?:\w+\.)*(?:trap|assert)|ud[12]|brk|ebreak|unimp)$/],
];
/** An optimiser may remove a call or a store from a generated test any day, but never one of these. */
const NEVER_OPTIMISED = /\b(?:volatile|fence|[lms]fence|dmb|dsb)\b|@llvm\.(?:ubsan)?trap\b/;
const OPPOSITES = [
  ['+', '-'],
  ['true', 'false'],
  ['yes', 'no'],
  ['enabled', 'disabled'],
];
const UNDEFINED = /^(?:poison|undef)$/;
const UNDEFINED_BODY = /^(?:unreachable|ret .* (?:poison|undef))$/;
const RETURNS_CONSTANT = /^ret [^%[]* (?:-?\d\S*|true|false|null|zeroinitializer)$/;
const RETURNS_VALUE = /^ret .*(?:%|\[\[)/;

export function lostEffectsOf(edit: BlockEdit, isGenerated: boolean): LostEffect[] {
  const { removed, added } = edit;
  const lost = (what: LostEffect['what'], keyOf: (check: Check) => Bytes | undefined): LostEffect[] =>
    surplusOf(removed, added, keyOf).map(({ pattern, repair }) => ({ what, text: pattern, repair }));
  const effectKey = (check: Check): Bytes | undefined =>
    !isGenerated || NEVER_OPTIMISED.test(check.pattern) ? effectOf(check) : undefined;
  const returnsValue = added.some(({ pattern }) => RETURNS_VALUE.test(pattern));
  const collapsed = surplusOf(added, removed, ({ pattern }) =>
    UNDEFINED_BODY.test(pattern) ? 'undefined' : undefined,
  );
  return [
    ...lost('effect', effectKey),
    ...(isGenerated ? [] : edit.pairs.flatMap(lostInLine)),
    ...lost('verdict', ({ pattern }) => verdictOf(pattern)),
    ...lost('constant', ({ pattern }) => (returnsValue && RETURNS_CONSTANT.test(pattern) ? 'constant' : undefined)),
    ...[...collapsed.filter(() => removed.length > 0), ...(isGenerated ? [] : undefinedOperands(edit))].map(
      ({ pattern, repair }): LostEffect => ({ what: 'collapsed', text: pattern, repair }),
    ),
  ];
}

/** A value that the author captured is gone from its line, or something has turned into its opposite. */
function lostInLine({ before, after }: BlockEdit['pairs'][number]): LostEffect[] {
  const { repair } = after;
  return (before.pattern === after.pattern ? [] : patternHunksOf(before, after)).flatMap(
    ({ removed, added }): LostEffect[] => {
      const [old, fresh] = [removed.join(''), added.join('')];
      if (fresh === '{{$}}' && old.includes('[['))
        return [{ what: 'effect', text: removed.join(' ').replace(/^, /, ''), repair }];
      const isReversed =
        OPPOSITES.some((pair) => pair.includes(old) && pair.includes(fresh)) || Number(old) * Number(fresh) < 0;
      return isReversed ? [{ what: 'reversed', text: before.pattern, repair }] : [];
    },
  );
}

/** One check for each key that some checks have more often than the others. */
function surplusOf(
  some: EditedCheck[],
  others: EditedCheck[],
  keyOf: (check: Check) => Bytes | undefined,
): EditedCheck[] {
  const [own, theirs] = [some, others].map((checks) =>
    groupBy(
      checks.filter(({ kind }) => kind !== 'not'),
      keyOf,
    ),
  );
  return [...own!].flatMap(([key, checks]) => {
    const kept = theirs!.get(key) ?? [];
    if (key === undefined || checks.length <= kept.length) return [];
    return checks.find(({ repair }) => !kept.some((other) => other.repair === repair)) ?? checks[0]!;
  });
}

/** A call is known by its callee, whatever types the name of an intrinsic spells out. */
function effectOf({ pattern, kind }: Check): Bytes | undefined {
  const opcode = kind === 'label' ? '' : opcodeOf(pattern);
  const effect = EFFECTS.find(([, opcodes]) => opcodes.test(opcode))?.[0];
  const access = /\b(?:volatile|atomic)\b/.exec(pattern)?.[0];
  if (effect !== 'call') return effect || access ? `${effect} ${access}` : undefined;
  const callee =
    /@"?([\w.$?]+)/.exec(pattern)?.[1] ?? new RegExp(`${opcode} +&?([A-Za-z_][\\w.$]*)$`).exec(pattern)?.[1];
  return `call ${callee?.replace(/(?<=^llvm\..*)(?:\.(?:nx)?[vpif]\d\w*)+$/, '')}`;
}

/** The checks in which `poison` or `undef` has taken the place of a real value. */
function undefinedOperands({ pairs }: BlockEdit): EditedCheck[] {
  const isUndefined = (tokens: Bytes[]): boolean => tokens.length === 1 && UNDEFINED.test(tokens[0]!);
  const countIn = ({ pattern }: Check): number => pattern.match(/\b(?:poison|undef)\b/g)?.length ?? 0;
  const fell = ({ before, after }: BlockEdit['pairs'][number]): boolean =>
    countIn(after) > countIn(before) &&
    patternHunksOf(before, after).some(
      ({ removed, added }) => isUndefined(added) && removed.length > 0 && !isUndefined(removed),
    );
  return pairs.filter(fell).map(({ after }) => after);
}
