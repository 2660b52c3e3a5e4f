// How large a function is, for the scorecard.
import { decode } from './assembly/decode';
import { SP, type Target } from './assembly/target';
import type { Listing } from './listings';

export interface Size {
  instructions: number;
  /** Those that the compiler's comments mark. */
  spills: number;
  reloads: number;
  /** The most bytes by which the stack pointer is lowered. Known only for assembly of a known target. */
  frame?: number;
}

const NO_INSTRUCTION = {
  assembly: /^(?:$|[^a-zA-Z{]|[\w.$]+:)/,
  llvm: /^(?:$|[};\]#]|to label|cleanup$|catch |filter |i\d+ -?\w+, label |\S+:(?:\]\])?(?: ;.*)?$)/,
  mlir: /^(?:$|[}^])/,
};

export function sizeOf({ lines, language }: Listing, target: Target | undefined): Size {
  const size: Size = { instructions: 0, spills: 0, reloads: 0, frame: target && 0 };
  let depth = 0;
  for (let index = 1; index < lines.length; index++) {
    const { text } = lines[index]!;
    if (NO_INSTRUCTION[language].test(text)) continue;
    size.instructions++;
    if (text.endsWith(' Spill')) size.spills++;
    if (text.endsWith(' Reload')) size.reloads++;
    if (!target || !/sp\b|^push|^pop/.test(text)) continue;
    depth = Math.max(0, depth + growthOfStack(text, target));
    size.frame = Math.max(size.frame!, depth);
  }
  return size;
}

function growthOfStack(text: string, target: Target): number {
  const { operands, rule } = decode(text, target, '');
  const isOfStack = (index: number): boolean => operands.at(index)?.registers[0]?.name === SP;
  if (rule.action === 'push' || rule.action === 'pop') return rule.action === 'push' ? target.word : -target.word;
  if (isOfStack(-1)) return -(operands.at(-1)!.step ?? 0);
  const amount = isOfStack(0) && isOfStack(-2) ? Number(operands.at(-1)!.shape.replace(/^[$#]/, '')) || 0 : 0;
  return rule.action === 'add' ? -amount : rule.action === 'subtract' ? amount : 0;
}
