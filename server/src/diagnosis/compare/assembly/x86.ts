// x86, in AT&T syntax.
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
  sized,
  type Target,
} from './target';

/** Apart from the other flags, since `inc` and `dec` leave it alone. */
const CARRY = 'carry';
const ALL_FLAGS = [FLAGS, CARRY];
const INTEGERS = ['ax', 'bx', 'cx', 'dx', 'si', 'di', 'bp', ...numbered('r', 8, 15)];
const SIZES: Record<string, number> = { b: 1, w: 2, l: 4, d: 4, q: 8, x: 16, y: 32, z: 64 };
const ON_CARRY = '(?:b|ae|be|a)';
const ON_OTHERS = '(?:n?[eops]|[lg]e?)';
const VECTOR = String.raw`v\d+`;
const UNMASKED = String.raw`[^{]*$`;

/** Operations on whole vectors. Without a `v` they modify their destination. */
const COMMUTATIVE = String.raw`(?:add|mul|and|or|xor)p[sd]|padd(?:u?s)?[bwdq]|p(?:and|or|xor)[dq]?|pavg[bw]|
  pmul(?:l[wdq]|hu?w|u?dq|hrsw)|pmaddwd|pcmpeq[bwdq]|pm(?:in|ax)[su][bwdq]|psadbw|cmp(?:n?eq|(?:un)?ord)p[sd]`;
const BINARY = String.raw`(?:sub|div|min|max|andn|hadd|hsub|addsub|unpck[lh]|shuf|blend|dp|cmp[a-z_]*)p[sd]|
  psub(?:u?s)?[bwdq]|pandn[dq]?|pcmp[a-z]*[bwdq](?<!str.)|ps(?:ll|rl|ra)v?(?:[wdq]|dq)|pack[su]s(?:wb|dw)|
  punpck[lh]\w+|pshufb|palignr|pblend[wd]|pinsr[bwdq]|insertps|pmaddubsw|ph(?:add|sub)s?[wd]|psign[bwd]|
  mov(?:lh|hl)ps|pclmulqdq|(?:sqrt|rcp|rsqrt|round|cmp[a-z_]*)s[sd]|cvt(?:u?si2s[sd][lq]?|ss2sd|sd2ss)`;
const UNARY = String.raw`pshuf(?:d|[lh]w)|pmov[sz]x\w+|pabs[bwdq]|(?:sqrt|rcp|rsqrt|round)p[sd]|mov(?:s[lh]|d)dup|
  cvtt?(?:p[sdh]|u?[dq]q)2(?:p[sd]|u?[dq]q)[xy]?|cvtt?s[sd]2u?si[lq]?|pmovmskb|movmskp[sd]|pextr[bwdq]|extractps`;
const AVX_ONLY = String.raw`p?broadcast\w+|(?:insert|extract|shuf)[fi]\d\w+|perm(?:[bwdq]|p[sd]|ilp[sd]|2[fi]128)|
  p?blendv(?:b|p[sd])|p?blendm\w+|pmov(?:u?s)?[wdq][bwd]|pmov(?:m2[bwdq]|[bwdq]2m)|ptestn?m[bwdq]|
  p(?:lzcnt|opcnt|conflict|ro[lr]v?)[bwdq]|align[dq]|rndscale[ps][sdh]|cvtps2ph|mov(?:[au]p[sd]|dq[au]\d*)|
  fc?mulcph|(?:add|sub|mul|div|min|max)[ps]h`;

const RULES: Rule[] = [
  {
    match: op`(?:pushf|popf|pusha|popa|enter|leave|loop\w*|j[er]?cxz|xbegin|l?jmpl? \[.*JTI.*)[wlq]?`,
    action: 'unsupported',
  },
  { match: op`ret[lq]?`, action: 'return' },
  { match: op`ud2|ud1[lq]`, action: 'trap', roles: 'r' },
  { match: op`iret[lq]`, action: 'exit' },
  { match: op`jmp[lq]?`, action: 'jump' },
  { match: op`j${ON_CARRY}`, action: 'branch', reads: ALL_FLAGS },
  { match: op`j${ON_OTHERS}`, action: 'branch', reads: [FLAGS] },
  { match: op`call[lq]?`, action: 'call' },
  { match: op`f?x(?:save|rstor)\w*|vp4\w+|v4f\w+|vp2intersect\w|aes\w+kl|encodekey\w+`, action: 'opaque' },
  { match: op`fn?stsw`, action: 'unknown' },
  { match: op`vzeroupper`, action: 'ordered', roles: 'r', clearsAbove: 16 },
  { match: op`fu?comp?ip?`, action: 'ordered', roles: 'r', writes: ALL_FLAGS },
  { match: op`fcmov\w+`, action: 'ordered', roles: 'r', reads: ALL_FLAGS },
  { match: op`f\w+|wait|[lms]fence|nop$`, action: 'ordered', roles: 'r' },
  // Segment, MMX and other registers are left in the shape.
  { match: /%/, action: 'unknown' },
  { match: op`push[lq]`, action: 'push' },
  { match: op`pop[lq] r\d`, action: 'pop' },

  { match: op`mov(?:abs)?[bwlq] (?:r\d|\[.*\]),(?:r\d|\[.*\]|\$-?\d+)|movz[bw][wlq]`, action: 'copy' },
  { match: op`v?mov(?:ap[sd]|dqa(?:32|64)?) ${UNMASKED}`, action: 'copy', access: 'aligned' },
  { match: op`v?mov(?:up[sd]|dqu\d*) ${UNMASKED}`, action: 'copy' },
  { match: op`v?movd|v?movss (?=.*\[)${UNMASKED}`, action: 'copy', size: 4 },
  { match: op`v?movq (?=.*v16).*|v?movsd (?=.*\[)${UNMASKED}`, action: 'copy', size: 8 },
  ...['b', 'w', 'd', 'q'].map((suffix): Rule => ({ match: op`kmov${suffix}`, action: 'copy', size: SIZES[suffix] })),
  { match: op`v?movnt(?:i[lq]|p[sd]|dq)`, action: 'copy', access: 'non-temporal' },
  { match: op`lea[lq]`, action: 'address' },
  { match: op`add[lq] r\d,\$-?\d+`, action: 'add', roles: 'mr', writes: ALL_FLAGS },
  { match: op`sub[lq] r\d,\$-?\d+`, action: 'subtract', roles: 'mr', writes: ALL_FLAGS },

  { match: op`mov(?:abs)?[lq]|movs[bwl][wlq]|(?:sar|shl|shr|ror)x[lq]|p(?:dep|ext)[lq]` },
  { match: op`xor[bwlq]`, roles: 'mr', writes: ALL_FLAGS, commutes: true, same: 'zero' },
  { match: op`(?:add|and|or)[bwlq]|imul[wlq] r\d,(?:r\d|\[.*\])$`, roles: 'mr', writes: ALL_FLAGS, commutes: true },
  { match: op`(?:sub|neg)[bwlq]`, roles: 'mr', writes: ALL_FLAGS },
  { match: op`adc[bwlq]`, roles: 'mr', reads: [CARRY], writes: ALL_FLAGS, commutes: true },
  { match: op`sbb[bwlq]`, roles: 'mr', reads: [CARRY], writes: ALL_FLAGS, same: 'constant' },
  { match: op`(?:inc|dec)[bwlq]`, roles: 'm', writes: [FLAGS] },
  { match: op`(?:not|bswap)[bwlq]`, roles: 'm' },
  { match: op`(?:shl|shr|sar)[bwlq] [^,]*(?:,\$(?:[1-9]|[12]\d|3[01]))?$`, roles: 'mr', writes: ALL_FLAGS },
  {
    match: op`(?:shl|shr|sar|rol|ror)[bwlq]|sh[lr]d[wlq] .*,.*,.*|bs[fr][wlq]|bt[crs][wlq] r\d`,
    roles: 'mr',
    keeps: ALL_FLAGS,
  },
  { match: op`imul[wlq] .*,.*,\$.*|(?:popcnt|[lt]zcnt|andn|bextr|bzhi|bls(?:i|r|msk))[wlq]`, writes: ALL_FLAGS },
  { match: op`test[bwlq]`, roles: 'r', writes: ALL_FLAGS, commutes: true },
  { match: op`cmp[bwlq]|v?u?comis[sdh]|v?ptest|vtestp[sd]|k(?:or)?test[bwdq]`, roles: 'r', writes: ALL_FLAGS },
  { match: op`bt[wlq] r\d`, roles: 'r', writes: [CARRY], keeps: [FLAGS] },
  { match: op`set${ON_CARRY}`, reads: ALL_FLAGS },
  { match: op`set${ON_OTHERS}`, reads: [FLAGS] },
  { match: op`cmov${ON_CARRY}[wlq] [^,]*,[^,]*$`, roles: 'mr', reads: ALL_FLAGS },
  { match: op`cmov${ON_OTHERS}[wlq] [^,]*,[^,]*$`, roles: 'mr', reads: [FLAGS] },
  { match: op`cltq|cwtl`, reads: ['%eax'], writes: ['%rax'] },
  { match: op`cwtd`, reads: ['%ax'], writes: ['%dx'] },
  { match: op`cltd`, reads: ['%eax'], writes: ['%edx'] },
  { match: op`cqto`, reads: ['%rax'], writes: ['%rdx'] },
  { match: op`i?mulb`, roles: 'r', reads: ['%al'], writes: ['%ax', ...ALL_FLAGS] },
  { match: op`i?divb`, roles: 'r', reads: ['%ax'], writes: ['%ax', ...ALL_FLAGS], traps: true },
  ...Object.entries({ w: ['%ax', '%dx'], l: ['%eax', '%edx'], q: ['%rax', '%rdx'] }).flatMap(
    ([suffix, pair]): Rule[] => [
      {
        match: op`i?mul${suffix} [^,]*$`,
        roles: 'r',
        reads: [pair[0]!],
        writes: [...pair, ...ALL_FLAGS],
        commutes: true,
      },
      { match: op`i?div${suffix}`, roles: 'r', reads: pair, writes: [...pair, ...ALL_FLAGS], traps: true },
      { match: op`mulx${suffix}`, roles: 'wwr', reads: [pair[1]!], commutes: true },
    ],
  ),

  { match: op`xorp[sd]|pxor`, roles: 'mr', commutes: true, same: 'zero' },
  { match: op`(?:vxorp[sd]|vpxor[dq]?|kxor[bwdq]) ${UNMASKED}`, commutes: true, same: 'zero' },
  { match: op`pcmpeq[bwdq]`, roles: 'mr', commutes: true, same: 'constant' },
  { match: op`vpcmpeq[bwdq]|vcmptruep[sd]|kxnor[bwdq]`, commutes: true, same: 'constant' },
  ...Object.entries({ s: 4, d: 8 }).flatMap(([suffix, lane]): Rule[] => [
    { match: op`(?:add|mul)s${suffix}`, roles: 'mr', lane, commutes: true },
    { match: op`(?:sub|div|min|max)s${suffix}`, roles: 'mr', lane },
    { match: op`v(?:add|mul)s${suffix} ${UNMASKED}`, lane, commutes: true },
    { match: op`v(?:sub|div|min|max)s${suffix} ${UNMASKED}`, lane },
    { match: op`(?:sqrt|rcp|rsqrt|round)s${suffix}|cvts[isd]2s${suffix}[lq]?`, roles: 'mr', lane, isUnary: true },
    {
      match: op`v(?:(?:sqrt|rcp|rsqrt|round)s${suffix}|cvt(?:u?si|s[sd])2s${suffix}[lq]?) ${UNMASKED}`,
      lane,
      isUnary: true,
    },
  ]),
  { match: op`${COMMUTATIVE}`, roles: 'mr', commutes: true },
  { match: op`v(?:${COMMUTATIVE})|k(?:and|or)[bwdq]`, commutes: true },
  { match: op`p?blendv(?:b|p[sd])`, roles: 'mr', reads: ['%xmm0'] },
  { match: op`${BINARY}|movs[sd] ${VECTOR},${VECTOR}|mov[lh]p[sd] ${VECTOR}`, roles: 'mr' },
  {
    match: op`vf(?:n?m(?:add|sub)|maddsub|msubadd)\d{3}[ps][sdh]|vpternlog[dq]|vperm[it]2\w+|vpmadd52\w+|vpdp\w+`,
    roles: 'mr',
  },
  {
    match: op`v?(?:${UNARY})|v(?:${BINARY}|${AVX_ONLY})|vmovs[sd] ${VECTOR}|v?mov[lh]p[sd]|k(?:not|andn|shift[lr]|unpck\w)[bwdq]`,
  },
  { match: op`vp?maskmov\w+ ${VECTOR}` },
  { match: op`vp?maskmov\w+`, action: 'ordered', roles: 'r' },
];

function registerOf(text: Bytes): Register | undefined {
  const [, letter, number] = /^%(?:([xyz])mm|k)(\d+)$/.exec(text) ?? [];
  if (number) return letter ? { name: `v${number}`, size: SIZES[letter]! } : { name: `k${number}`, size: 8 };
  const [, extended, suffix] = /^%(r(?:[89]|1[0-5]))([bwd]?)$/.exec(text) ?? [];
  if (extended) return integer(extended, suffix ? SIZES[suffix]! : 8);
  const [, width, name] = /^%([er]?)([a-d]x|[sd]i|[sb]p)$/.exec(text) ?? [];
  if (name) return integer(name, width === 'r' ? 8 : width ? 4 : 2);
  const [, short, half] = /^%([a-d]|[sd]i|[sb]p)([lh])$/.exec(text) ?? [];
  return short ? { name: short.padEnd(2, 'x'), size: 1, part: half === 'h' ? 'high' : 'low' } : undefined;
}

function integer(name: string, size: number): Register {
  return { name, size, part: size < 4 ? 'low' : undefined };
}

function operandOf(text: Bytes): Operand {
  const registers: Register[] = [];
  const shape = text.replace('(%rip)', '(rip)').replace(/%\w+/g, (name) => {
    const register = registerOf(name);
    if (!register) return name;
    registers.push(register);
    return `${/^[vk]\d/.test(register.name) ? register.name[0] : 'r'}${register.size}`;
  });
  if (/^%\w+ ?\{%k/.test(text)) return { shape, registers: registers.slice(0, 1), mask: registers[1] };
  if (/^\*?[%$]|^\{/.test(text) && !text.includes(':')) return { shape, registers };
  const [, offset = '0', rest] = /^\*?(-?\d{1,15}(?=\())?(.*)$/.exec(shape)!;
  return { shape: `[${rest!.replace(/^\((r\d)\)$/, '$1').replaceAll(',', ' ')}]`, registers, offset: Number(offset) };
}

/** The size of the memory operand of an integer instruction, which its suffix gives. */
function sizeBySuffix(mnemonic: Bytes): number | undefined {
  const integers =
    /^(?:mov(?:abs|nti)?|add|adc|sub|sbb|and|x?or|cmp|test|i?mul|i?div|inc|dec|neg|not|push|cmov\w+)([bwlq])$/;
  return SIZES[(/^mov[sz]([bwl])[wlq]$/.exec(mnemonic) ?? integers.exec(mnemonic))?.[1] ?? ''];
}

function convention(word: number, triple: string): Convention {
  const common = { integerResults: ['ax', 'dx', 'cx'], vectorResults: numbered('v', 0, 3), others: ['ax', 'r10'] };
  const saved = (names: string[]): Register[] => sized(['bx', 'bp', ...names], word);
  if (word === 4) {
    const passed = { integerArguments: [], vectorArguments: numbered('v', 0, 3), others: ['ax', 'bx', 'cx', 'dx'] };
    return { ...common, ...passed, saved: saved(['si', 'di']), returnsOnX87: true };
  }
  if (!/win(?:dows|32|64)|msvc|mingw|cygwin|uefi/.test(triple)) {
    const passed = { integerArguments: ['di', 'si', 'dx', 'cx', 'r8', 'r9'], vectorArguments: numbered('v', 0, 7) };
    return { ...common, ...passed, saved: saved(numbered('r', 12, 15)), redZone: 128 };
  }
  return {
    ...common,
    integerArguments: ['cx', 'dx', 'r8', 'r9'],
    vectorArguments: numbered('v', 0, 3),
    saved: [...saved(['si', 'di', ...numbered('r', 12, 15)]), ...sized(numbered('v', 6, 15), 16)],
    isPositional: true,
  };
}

function x86(word: number): Target {
  return {
    word,
    comment: /#/,
    operandsOf: (texts) => texts.map(operandOf).reverse(),
    registerOf,
    accessSize: sizeBySuffix,
    rules: RULES,
    opposites: pairs('jne je, jae jb, ja jbe, jge jl, jg jle, jno jo, jns js, jnp jp'),
    integers: INTEGERS,
    vectors: numbered('v', 0, 31),
    vectorSize: 16,
    widePrefix: 'v',
    others: [...ALL_FLAGS, ...numbered('k', 0, 7)],
    implicit: [...ALL_FLAGS, 'ax', 'bx', 'cx', 'dx', 'si', 'di', 'v0'],
    convention: (triple) => convention(word, triple),
  };
}

export const X86_32 = x86(4);
export const X86_64 = x86(8);
