import type { Setting } from './model';

export const TARGET_SUFFIX = '-registered-target';

const BACK_ENDS = `aarch64 amdgpu arc arm avr bpf csky directx hexagon lanai loongarch m68k mips msp430 nvptx powerpc
  riscv sparc spirv systemz ve webassembly x86 xcore xtensa`;
const SYSTEMS = 'aix cygwin darwin freebsd haiku linux netbsd openbsd solaris windows zos';
const OTHERS = `asserts shell native zlib zstd libxml2 curl httplib plugins examples backtrace thread_support
  default_triple object-emission expensive_checks reverse_iteration abi_breaking_checks long_tests non-root-user
  asan hwasan msan tsan ubsan valgrind crash-recovery staticanalyzer symlinks console ansi-escape-sequences
  case-insensitive-filesystem host-byteorder-little-endian host-byteorder-big-endian llvm-64-bits llvm-driver
  x86_64-linux target-x86 target-x86_64 target-aarch64 target-arm aarch64 amdgpu hexagon loongarch msp430 riscv
  sparc systemz x86 executable_test objc_interop  long_test`;

const words = (list: string): string[] => list.split(/\s+/);

/** Features that the LLVM project's suites have in some builds. */
const COMMON = [
  ...words(OTHERS),
  ...words(SYSTEMS).map((system) => `system-${system}`),
  ...words(BACK_ENDS).map((backEnd) => backEnd + TARGET_SUFFIX),
];

/** The features of this suite, and those that it may have in another build. */
export function knownFeatures({ context }: Setting): string[] {
  return [...new Set([...context.features, ...COMMON])];
}
