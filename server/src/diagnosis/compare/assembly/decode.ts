// One line of assembly, as its mnemonic, its operands and the rule that says what it does.
import type { Bytes } from '../../../text/bytes';
import type { Operand, Register, Rule, Target } from './target';

export interface Instruction {
  mnemonic: Bytes;
  /** As they are written. */
  texts: Bytes[];
  operands: Operand[];
  /** Those of its operands. */
  registers: Register[];
  /** It has the label of a block or of a jump table. */
  namesBlock: boolean;
  rule: Rule;
  /** Its operation: all of it but its registers and addresses. */
  key: string;
  /** From a `# 8-byte Spill` or `Reload`, which marks a place that nothing else can reach. */
  spillSize?: number;
  /** The size of its access to memory, if its mnemonic or its rule gives one. */
  accessSize?: number;
}

/** Stands for an offset or an address that a pattern hides, with a number after it. */
export const HIDDEN = '?';

const SPILL = /(\d+|Unknown)-(?:byte|size) (?:Folded )?(?:Spill|Reload)\b/;
/** What LLVM's script leaves of an x86 shuffle: `pshufd {{.*#+}} xmm0 = xmm1[2,3,2,3]`. */
const DESCRIBED = /^(\w+) \{\{\.\*#\+\}\} ([xyz]mm\d+(?: \{%k\d\}(?: \{z\})?)?) = (.*)$/;
const UNKNOWN: Rule = { match: /^/, action: 'unknown' };
const OPAQUE: Rule = { match: /^/, action: 'opaque' };
const COMPUTED: Rule = { match: /^/ };
/** Lines repeat a lot. A cache that has this many starts again. */
const CACHE_SIZE = 50_000;

const caches = new WeakMap<Target, { lines: Map<Bytes, Instruction>; rules: Map<string, Rule | undefined> }>();

export function decode(text: Bytes, target: Target, vectorType: Bytes): Instruction {
  let cache = caches.get(target);
  if (!cache || cache.lines.size > CACHE_SIZE) caches.set(target, (cache = { lines: new Map(), rules: new Map() }));
  const id = vectorType ? `${vectorType}\n${text}` : text;
  let instruction = cache.lines.get(id);
  if (!instruction) {
    instruction = described(text, target) ?? spelled(text, target, vectorType, cache.rules);
    cache.lines.set(id, instruction);
  }
  return instruction;
}

export function isDescribed(text: Bytes): boolean {
  return DESCRIBED.test(text);
}

export function withoutComment(text: Bytes, { comment }: Target): Bytes {
  const start = text.search(comment);
  return start < 0 ? text : text.slice(0, start).trimEnd();
}

/** For inline assembly, which need not keep any convention. */
export function asOpaque(instruction: Instruction): Instruction {
  return { ...instruction, rule: OPAQUE };
}

export function isMemory({ shape }: Operand): boolean {
  return shape[0] === '[';
}

function spelled(text: Bytes, target: Target, vectorType: Bytes, rules: Map<string, Rule | undefined>): Instruction {
  const code = withoutComment(text, target);
  const mnemonic = code.split(' ', 1)[0]!;
  const texts = operandTexts(code.slice(mnemonic.length + 1));
  const operands = target.operandsOf(texts, mnemonic, vectorType);
  const signature = `${mnemonic} ${operands.map(({ shape }) => shape).join()}`.trimEnd();
  if (!rules.has(signature))
    rules.set(
      signature,
      target.rules.find(({ match }) => match.test(signature)),
    );
  const registers = operands.flatMap((operand) => operand.registers);
  const rule = rules.get(signature) ?? (registers.length > 0 ? UNKNOWN : OPAQUE);
  const spill = SPILL.exec(text.slice(code.length))?.[1];
  const spillSize = spill === undefined ? undefined : Number(spill) || 0;
  const accessSize = rule.size ?? target.accessSize?.(mnemonic);
  // A folded reload does what the same instruction does to a register.
  const folded = target.accessSize && (accessSize ? `r${accessSize}` : (spillSize ?? 0) >= 16 && `v${spillSize}`);
  const shapes = operands.map((operand) => (isMemory(operand) ? folded || '[]' : operand.shape));
  const [key, namesBlock] = [`${mnemonic} ${shapes.join()}`, /LBB\d|JTI\d/.test(code)];
  return { mnemonic, texts, operands, registers, namesBlock, rule, key, spillSize, accessSize };
}

/** The comment stands for the operands, and tells all that the instruction does. */
function described(text: Bytes, target: Target): Instruction | undefined {
  const [, mnemonic, destination, formula] = DESCRIBED.exec(text) ?? [];
  if (!mnemonic) return undefined;
  const registers: Register[] = [];
  const shape = formula!.replace(/[xyz]mm\d+/g, (name) => {
    const register = target.registerOf!(`%${name}`)!;
    if (!registers.some((other) => other.name === register.name && other.size === register.size))
      registers.push(register);
    return `${name[0]}${registers.findIndex((other) => other.name === register.name && other.size === register.size)}`;
  });
  const operands = [...target.operandsOf([`%${destination}`], mnemonic, ''), { shape: `=${shape}`, registers }];
  const key = `${mnemonic} ${operands.map((operand) => operand.shape).join()}`;
  return {
    mnemonic,
    texts: [],
    operands,
    registers: operands.flatMap((each) => each.registers),
    namesBlock: false,
    rule: COMPUTED,
    key,
  };
}

function operandTexts(text: Bytes): Bytes[] {
  const texts: Bytes[] = [];
  let [start, depth] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if ('([{'.includes(text[at]!)) depth++;
    else if (')]}'.includes(text[at]!)) depth--;
    else if (text[at] === ',' && depth === 0) {
      texts.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  return text === '' ? texts : [...texts, text.slice(start).trim()];
}
