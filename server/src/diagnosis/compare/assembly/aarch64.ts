// AArch64, with NEON and SVE, in the generic syntax and in Apple's.
import type { Bytes } from '../../../text/bytes';
import {
  type Convention,
  FLAGS,
  numbered,
  op,
  type Operand,
  pairs,
  type Register,
  type Rule,
  SCALABLE,
  sized,
  SP,
  type Target,
  ZERO,
} from './target';

const SIZES: Record<string, number> = { b: 1, h: 2, s: 4, w: 4, d: 8, x: 8, q: 16, v: 16, z: SCALABLE };
const REGISTER = /(?<![\w.:$@])(?:([bhswdxqvzp]|pn)(\d\d?)|([wx])zr|(w?)sp)(?![\w$@])(\.\d*[bhsdq])?(\[\d+\])?/g;
/** Apple's syntax puts the arrangement on the mnemonic. */
const ARRANGED = String.raw`(?:\.\d*[bhsdq])?`;
/** Three operands of one shape, with no shift, lane or predicate. */
const ALIKE = String.raw`([rvz]\d+(?:\.\w+)?),\1,\1$`;
const IN_MEMORY = String.raw`[^[]*\[[^\]]*\]$`;

const COMMUTATIVE = String.raw`add|and|orr|eor|mul|[su]mulh|f(?:add|mul|nmul|max|min|maxnm|minnm|abd)|cmeq|fcmeq|cmtst|
  [su](?:max|min|abd|qadd|r?hadd)`;
/** These add to their destination, or replace only a part of it. */
const MODIFYING = String.raw`movk|bf[im]|bfxil|bfc|ins|b(?:sl|it|if)|s[lr]i|tbxq?|f?ml[as]|fcmla|[su]r?sra|[su]aba|
  (?:[su]|sqd|f|bf)ml[as]l[2bt]?|[su]abal[2bt]?|[su]adalp|(?:[su]|us|bf)dot|[suf]clamp|bfclamp|f?m(?:ad|sb)|fnm(?:ad|sb|l[as])|
  (?:[su]q)?xtu?n[2t]|fcvtx?n[2t]|(?:[su]q)?r?shru?n[2t]|r?(?:add|sub)hn[2t]|(?:inc|dec)[bhwd]|insr|
  (?:orr|bic)(?=${ARRANGED} v\d+[.\w]*,#)`;
const PLAIN = String.raw`${COMMUTATIVE}|mov[inz]?|mvni?|fmov|[su]mov|dupm?|adrp|subr?|neg|bic|orn|eon|not|abs|cls|clz|cnt|rbit|
  rev(?:16|32|64|[bhw])?|(?:lsl|lsr|asr)r?|ror|extr?|[su]bf(?:x|iz)|[su]xt[bhw]|[su]divr?|m(?:add|sub|neg)|[su]m(?:addl|subl)|
  [sup]mull[2bt]?|f(?:subr?|divr?|neg|abs|sqrt|n?madd|n?msub|cadd|mulx|recp[es]|rsqrt[es])|frint\w+|b?fcvt(?:[amnpz][su]|l2?|x?n)?|
  [su]cvtf|f?cm(?:ge|gt|hi|hs|le|lt)|(?:zip|uzp|trn)q?[12]|tbl|(?:[su]q)?xtu?n|shl|[su]?shll2?|[su]r?sh[lr]|(?:[su]q)?r?shru?n|
  [su](?:qsub|hsub|qshl)|sq(?:r?dmulh|abs|neg)|[su](?:add|sub|abd)[lw]2?|[su]addl[pv]|f?add[pv]|[su]addv|fadda|r?(?:add|sub)hn|
  (?:[su]|f)(?:max|min)(?:nm)?(?:p|q?v)|faddqv|[sup]unpk(?:lo|hi)|sel|splice|index|ptrue|pfalse|cnt[bhwdp]|rdvl|addpl|
  movprfx|last[ab]|fcm(?:ne|uo)|(?:and|or|eor)v|psel|pext|bf(?:max|min|add|sub|mul|scale)|[su]qcvtu?n`;

const RULES: Rule[] = [
  { match: op`ret$`, action: 'return' },
  { match: op`brk|udf`, action: 'trap', roles: 'r' },
  { match: op`reta[ab]\w*|eret`, action: 'exit' },
  { match: op`br?`, action: 'jump' },
  { match: op`b\.(?!al|nv)\w\w`, action: 'branch', reads: [FLAGS] },
  { match: op`[ct]bn?z`, action: 'branch' },
  { match: op`blr?`, action: 'call' },
  { match: op`ret|bl?ra\w+|bc\.\w+|cb\w+`, action: 'unsupported' },
  { match: op`svc|hvc|smc|(?:ld|st)64b\w*|chkfeat`, action: 'opaque' },
  // The matrix registers of SME are left in the shape.
  { match: /\bz[at]\d*[hv]?\b/, action: 'unknown' },

  {
    match: op`mov (r\d),(?:\1|#-?(?:\d+|0x[\da-f]+))$|fmov [rv]([48]),[rv]\2$|mov(?:\.16b v16,v16| (v\d+\.\d+b|z\d+\.d|p\d+\.b),\3)$`,
    action: 'copy',
  },
  { match: op`movprfx z\d+,z\d+$`, action: 'copy' },
  { match: op`ld(?:u?r|p) ${IN_MEMORY}`, action: 'load' },
  { match: op`st(?:u?r|p) ${IN_MEMORY}`, action: 'store' },
  ...Object.entries({ b: 1, h: 2 }).flatMap(([suffix, size]): Rule[] => [
    { match: op`ldu?r${suffix} ${IN_MEMORY}`, action: 'load', size },
    { match: op`stu?r${suffix} ${IN_MEMORY}`, action: 'store', size },
  ]),
  { match: op`ldu?rs[bhw] ${IN_MEMORY}`, size: 4 },
  { match: op`ld[1-4]${ARRANGED} \{[^}]*\}\[\d+\],\[[^\]]*\]$`, roles: 'mr' },
  { match: op`ld(?:nt)?[1-4](?:r|r?[sq]?[bhwd])?${ARRANGED} ${IN_MEMORY}` },
  { match: op`st(?:nt)?[1-4][bhwd]?${ARRANGED} .*\]$|stnp|stlr[bh]?|prfm|dmb|dsb|isb`, action: 'ordered', roles: 'r' },
  { match: op`ld(?:a?x|ap?)r[bh]?|stl?x(?:r[bh]?|p)`, action: 'ordered' },
  { match: op`lda?xp`, action: 'ordered', roles: 'wwr' },
  { match: op`add r8,r8,#\d+$`, action: 'add' },
  { match: op`addvl`, action: 'add-lengths' },
  { match: op`sub r8,r8,#\d+$`, action: 'subtract' },

  { match: op`cmp|cmn|tst|fcmpe?|ptest`, roles: 'r', writes: [FLAGS] },
  { match: op`f?ccm[pn]e?`, roles: 'r', reads: [FLAGS], writes: [FLAGS] },
  { match: op`(?:adds|ands) ${ALIKE}`, writes: [FLAGS], commutes: true },
  { match: op`adds|subs|ands|bics|negs|ptrues|while\w\w|cmp(?:eq|ne|[gl][et]|h[is]|l[os])`, writes: [FLAGS] },
  { match: op`adcs|sbcs|ngcs`, reads: [FLAGS], writes: [FLAGS] },
  { match: op`adc|sbc|ngc|f?csel|csetm?|cs?(?:inc|inv|neg)`, reads: [FLAGS] },
  { match: op`(?:${MODIFYING})${ARRANGED}`, roles: 'mr' },
  // A write to one lane, or under a merging predicate, keeps the other lanes.
  { match: op`(?:${PLAIN})${ARRANGED} (?:[^,]*\[\d+\]|.*/m)`, roles: 'mr' },
  { match: op`(?:${COMMUTATIVE})${ARRANGED} ${ALIKE}`, commutes: true },
  { match: op`(?:${PLAIN})${ARRANGED}` },
];

function registerOf([, letter, number, zero, narrow, arrangement = '', lane]: (string | undefined)[]): Register {
  if (zero) return { name: ZERO, size: SIZES[zero]! };
  if (!letter) return { name: SP, size: narrow ? 4 : 8 };
  if (letter[0] === 'p') return { name: `p${number}`, size: SCALABLE };
  const name = `${'wx'.includes(letter) ? 'x' : 'v'}${number}`;
  const count = lane ? undefined : parseInt(arrangement.slice(1));
  return { name, size: letter === 'v' && count ? count * SIZES[arrangement.at(-1)!]! : SIZES[letter]! };
}

function operandOf(text: Bytes, index: number): Operand {
  const registers: Register[] = [];
  const listed = text.replace(/z(\d+)(\.\w) - z(\d+)\.\w/, (_, first: string, suffix: string, last: string) =>
    numbered('', 0, (Number(last) - Number(first) + 32) % 32)
      .map((step) => `z${(Number(first) + Number(step)) % 32}${suffix}`)
      .join(', '),
  );
  const shape = listed.replace(REGISTER, (...match: string[]) => {
    const [, letter = 'x', , , , arrangement = '', lane = ''] = match;
    const register = registerOf(match);
    // To read a lane is to read no more than the bytes up to its end.
    if (index > 0 && letter === 'v' && lane && /^\.[bhsd]$/.test(arrangement))
      register.size = 2 ** Math.ceil(Math.log2((parseInt(lane.slice(1)) + 1) * SIZES[arrangement[1]!]!));
    registers.push(register);
    return `${'wx'.includes(letter) ? 'r' : /[zp]/.test(letter) ? letter : 'v'}${register.size}${arrangement}${lane}`;
  });
  if (shape[0] !== '[') return { shape: shape.replaceAll(',', ''), registers };
  const [, offset, writesBack] = /^\[r8(?:, #(-?\d+))?\](!?)$/.exec(shape) ?? [];
  if (writesBack === undefined) return { shape: shape.replaceAll(',', ''), registers, offset: 0 };
  return { shape: '[r8]', registers, offset: Number(offset ?? 0), step: writesBack ? Number(offset) : undefined };
}

function operandsOf(texts: Bytes[]): Operand[] {
  const operands = texts.map(operandOf);
  const [address, last] = [operands.at(-2), operands.at(-1)];
  if (address?.shape !== '[r8]' || !/^#-?\d+$/.test(last!.shape)) return operands;
  return [...operands.slice(0, -2), { ...address, step: Number(last!.shape.slice(1)) }];
}

function convention(triple: string, isScalable: boolean): Convention {
  const [integers, vectors] = [numbered('x', 0, 7), numbered('v', 0, 7)];
  const first = /darwin|apple|win|android|fuchsia|ohos/.test(triple) ? 18 : 19;
  const scalable = sized([...numbered('v', 8, 23), ...numbered('p', 4, 15)], SCALABLE);
  return {
    integerArguments: integers,
    vectorArguments: vectors,
    integerResults: integers,
    vectorResults: vectors,
    others: ['x8', ...numbered('p', 0, 3)],
    saved: [...sized(numbered('x', first, 30), 8), ...(isScalable ? scalable : sized(numbered('v', 8, 15), 8))],
  };
}

export const AARCH64: Target = {
  word: 8,
  comment: /\/\/|;/,
  operandsOf,
  rules: RULES,
  opposites: pairs('b.ne b.eq, b.hs b.lo, b.pl b.mi, b.vc b.vs, b.hi b.ls, b.ge b.lt, b.gt b.le, cbnz cbz, tbnz tbz'),
  integers: numbered('x', 0, 30),
  vectors: numbered('v', 0, 31),
  vectorSize: 16,
  others: [FLAGS, ...numbered('p', 0, 15)],
  implicit: [FLAGS],
  link: 'x30',
  convention,
};
