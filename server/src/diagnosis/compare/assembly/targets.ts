// Which target a RUN line compiles for.
import type { Bytes } from '../../../text/bytes';
import { AARCH64 } from './aarch64';
import { RISCV_32, RISCV_64 } from './riscv';
import type { Target } from './target';
import { X86_32, X86_64 } from './x86';

/** By the first part of a triple, or the value of -march. */
const TARGETS: [RegExp, Target][] = [
  [/^(?:x86[_-]64h?|amd64)\b/, X86_64],
  [/^(?:i[3-6]86|x86)\b/, X86_32],
  [/^(?:aarch64(?:_be)?|arm64e?)\b/, AARCH64],
  [/^riscv32\b/, RISCV_32],
  [/^riscv64\b/, RISCV_64],
];
/** These change how instructions or registers are spelled. */
const OTHER_SYNTAX =
  /syntax[= ]intel|masm=intel|output-asm-variant|no-aliases|arch-reg-names|-M ?numeric|-m(?:16|32|64)\b|objdump/;

/** `written` is the triple in the test's input. */
export function targetOf(command: Bytes, written: Bytes | undefined): { target: Target; triple: Bytes } | undefined {
  const option = (names: string): Bytes | undefined =>
    [...command.matchAll(new RegExp(` --?(?:${names})[= ]["']?([\\w.-]+)`, 'g'))].at(-1)?.[1];
  const triple = option('mtriple|triple|target') ?? written ?? '';
  const find = (name: Bytes): Target | undefined => TARGETS.find(([pattern]) => pattern.test(name))?.[1];
  const target = find(option('march') ?? '') ?? find(triple);
  return target && !OTHER_SYNTAX.test(command) ? { target, triple } : undefined;
}
