// RISC-V, with its usual register names.
import type { Bytes } from '../../../text/bytes';
import {
  type Convention,
  numbered,
  op,
  type Operand,
  pairs,
  type Register,
  type Rule,
  SCALABLE,
  sized,
  type Target,
} from './target';

const INTEGERS = ['ra', 'gp', 'tp', ...numbered('t', 0, 6), ...numbered('s', 0, 11), ...numbered('a', 0, 7)];
const FLOATS = [...numbered('ft', 0, 11), ...numbered('fs', 0, 11), ...numbered('fa', 0, 7)];
const REGISTER = /(?<![\w.$]|%\w+\()(?:zero|ra|[sgt]p|f?[tsa]\d\d?)(?![\w.$@])/g;
const SIZES: Record<string, number> = { b: 1, h: 2, bf16: 2, w: 4, s: 4, d: 8 };
const FORMAT = String.raw`\.[hsd]`;

const VECTORS = numbered('v', 0, 31);
/** The vector length and type. */
const VL = 'vl';
/** Each vector operand of these is one group of registers, and they write all of their destination that matters. */
const SAME_WIDTH = String.raw`v(?:add|r?sub|and|x?or|s(?:ll|rl|ra)|m(?:in|ax)u?|mul(?:hu?|hsu)?|(?:div|rem)u?|s(?:add|sub)u?|
  f(?:add|r?sub|mul|r?div|min|max|sgnj[nx]?))\.v[vxif]|v(?:not|neg|fneg|fabs|fsqrt|id)\.v|vf?mv\.v\.[vxif]`;
const ACCUMULATING = String.raw`v(?:macc|madd|nmsac|nmsub|fn?m(?:acc|add|sac|sub))\.v[vxf]`;
const ON_GROUPS = op`${SAME_WIDTH}|${ACCUMULATING}`;

const RULES: Rule[] = [
  { match: op`ret`, action: 'return' },
  { match: op`unimp`, action: 'trap' },
  { match: op`[ms]ret`, action: 'exit' },
  { match: op`jr?|tail`, action: 'jump' },
  { match: op`beq|bne`, action: 'branch', commutes: true },
  { match: op`b(?:lt|ge|gt|le)u?|b(?:eq|ne|lt|ge|gt|le)z`, action: 'branch' },
  { match: op`(?:call|jalr) [^,]*$`, action: 'call' },
  { match: op`call|jalr?|jump|(?:qc\.)?cm\.\w+|c\.(?:j\w*|b\w+|\w+sp\w*)`, action: 'unsupported' },
  // Register pairs and ranges use registers that are not named.
  { match: op`amocas\S*|qc\.(?:[ls]wm|setwm)i?|\.insn|f\w+(?:\.\w+)*\.d(?:\.\w+)? (?!.*v\d).*`, action: 'opaque' },
  { match: op`vsetvli r\d,r\d|vsetivli`, reads: [VL], writes: [VL] },
  { match: op`vmv[1248]r\.v`, action: 'copy' },
  { match: op`(?:${ACCUMULATING}) z`, roles: 'mr', reads: [VL] },
  { match: op`v(?:f?add|f?mul|and|x?or)\.vv z`, reads: [VL], commutes: true },
  { match: op`(?:${SAME_WIDTH}|vle\d+\.v) z`, reads: [VL] },
  { match: op`vse\d+\.v z`, action: 'ordered', roles: 'r', reads: [VL] },
  // The others stay in order, and on the vector registers that they have.
  { match: op`(?:\w+\.)?v\S+`, action: 'unknown', reads: [VL, ...VECTORS], writes: [VL, ...VECTORS] },
  { match: op`mv|fmv${FORMAT}|li r\d,-?\d+`, action: 'copy' },
  { match: op`addi r\d,r\d,-?\d+`, action: 'add' },
  { match: op`(?:ld|sd) r4`, action: 'opaque' },
  { match: op`(?:ld|lw(?= r4)|fl[hwd]) \w+,\[.*\]$`, action: 'load' },
  { match: op`(?:sd|fs[hwd]) \w+,\[.*\]$`, action: 'store' },
  ...['b', 'h', 'w'].flatMap((suffix): Rule[] => [
    { match: op`l${suffix}u \w+,\[.*\]$`, action: 'load', size: SIZES[suffix] },
    { match: op`l${suffix} \w+,\[.*\]$`, size: SIZES[suffix] },
    { match: op`s${suffix} \w+,\[.*\]$`, action: 'store', size: SIZES[suffix] },
  ]),
  {
    match: op`(?:addw?|and|x?or|xnor|mul(?:w|hu?)?|m(?:in|ax)u?) r\d,r\d,r\d$|f(?:add|mul|min|max|eq)${FORMAT} [^,]*,\w+,\w+$`,
    commutes: true,
  },
  {
    match: op`add|addiw?|subw?|negw?|not|(?:and|x?or)i|andn|orn|s(?:ll|rl|ra)i?w?|ro[lr]i?w?|slti?u?|s(?:eq|ne|lt|gt)z|sgtu?|lui|auipc|
      mulhsu|(?:div|rem)u?w?|[sz]ext\.[bhw]|sh[123]add(?:\.uw)?|(?:add|slli)\.uw|c(?:lz|tz|pop)w?|rev8|brev8|orc\.b|pack[hw]?|
      b(?:clr|set|inv|ext)i?|czero\.(?:eqz|nez)|clmul[hr]?|
      f(?:add|mul|sub|div|sqrt|n?madd|n?msub|neg|abs|sgnj[nx]?|lt|le|class|round(?:nx)?)${FORMAT}|f(?:cvt|mv)\.\w+\.\w+`,
  },
  { match: op`fence\S*`, action: 'ordered', roles: 'r' },
];

/** A floating-point register is as wide as the format that the instruction takes it for. */
function floatSize(mnemonic: Bytes, index: number): number {
  const formats = /^f[ls][hwd]$/.test(mnemonic) ? [mnemonic[2]!] : mnemonic.split('.').slice(1);
  return (mnemonic[0] === 'f' && SIZES[formats[Math.min(index, formats.length - 1)] ?? '']) || 8;
}

function operandOf(text: Bytes, word: number, float: number): Operand {
  const registers: Register[] = [];
  const shape = text.replace(REGISTER, (name) => {
    registers.push({ name, size: name[0] === 'f' ? float : word });
    return name[0] === 'f' ? `v${float}` : `r${word}`;
  });
  const [, offset = '0', symbol] = /^(?:(-?\d+)|(.*))\(r\d\)$/.exec(shape) ?? [];
  if (!shape.endsWith(`(r${word})`)) return { shape, registers };
  return { shape: `[${symbol ?? ''}r${word}]`, registers, offset: Number(offset) };
}

/** How many registers each vector operand takes, where that is plain. */
function groupSize(texts: Bytes[], mnemonic: Bytes, vectorType: Bytes): number | undefined {
  const whole = /^vmv([1248])r\.v$/.exec(mnemonic)?.[1];
  if (whole) return Number(whole);
  const [, width, multiplier] = /^e(\d+), m(\w+), ta, ma$/.exec(vectorType) ?? [];
  const isPlain = ON_GROUPS.test(mnemonic) || mnemonic === `vle${width}.v` || mnemonic === `vse${width}.v`;
  return width && isPlain && !texts.includes('v0.t') ? Number(multiplier) || 1 : undefined;
}

function operandsOf(texts: Bytes[], mnemonic: Bytes, vectorType: Bytes, word: number): Operand[] {
  const count = mnemonic[0] === 'v' ? groupSize(texts, mnemonic, vectorType) : undefined;
  return texts.map((text, index) => {
    if (!count || !/^v\d+$/.test(text)) return operandOf(text, word, floatSize(mnemonic, index));
    const first = Number(text.slice(1));
    return { shape: 'z', registers: sized(numbered('v', first, first + count - 1), SCALABLE) };
  });
}

function convention(word: number): Convention {
  return {
    integerArguments: numbered('a', 0, 7),
    vectorArguments: numbered('fa', 0, 7),
    integerResults: ['a0', 'a1'],
    vectorResults: ['fa0', 'fa1'],
    vectorGroups: numbered('v', 8, 23),
    others: ['t2', ...VECTORS],
    saved: [...sized(['ra', 'gp', 'tp', ...numbered('s', 0, 11)], word), ...sized(numbered('fs', 0, 11), 8)],
    mayBeSoft: true,
  };
}

function riscv(word: number): Target {
  return {
    word,
    comment: /#/,
    operandsOf: (texts, mnemonic, vectorType) => operandsOf(texts, mnemonic, vectorType, word),
    setsVectorType: /^(?:vseti?vli [^,]*,[^,]*, (.*)|vsetvl .*|call .*|jalr .*)$/,
    rules: RULES,
    opposites: pairs('bne beq, bge blt, bgeu bltu, bgt ble, bgtu bleu, bnez beqz, bgez bltz, bgtz blez'),
    integers: INTEGERS,
    vectors: FLOATS,
    vectorSize: 2,
    others: [VL, ...VECTORS],
    implicit: [VL],
    link: 'ra',
    convention: () => convention(word),
  };
}

export const RISCV_32 = riscv(4);
export const RISCV_64 = riscv(8);
