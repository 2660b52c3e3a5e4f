// LLVM's back ends, by the names that lit's features give them.

/** Each with the architectures that it serves, as triples and `-march` spell them. */
const ARCHITECTURES: Record<string, RegExp> = {
  aarch64: /^(?:aarch64(?:_be|_32)?|arm64(?:e|ec|_32)?)$/,
  amdgpu: /^(?:amdgpu|amdgcn|r600)$/,
  arc: /^arc$/,
  arm: /^(?:arm|thumb)(?:eb)?(?:v\d[\w.]*)?$/,
  avr: /^avr$/,
  bpf: /^bpf(?:e[lb])?$/,
  csky: /^csky$/,
  directx: /^(?:directx|dxil[\w.]*)$/,
  hexagon: /^hexagon$/,
  lanai: /^lanai$/,
  loongarch: /^loongarch(?:32|64)?$/,
  m68k: /^m68k$/,
  mips: /^mips(?:isa\d\dr6|64)?(?:el)?$/,
  msp430: /^msp430$/,
  nvptx: /^nvptx(?:64)?$/,
  powerpc: /^(?:powerpc|ppc)(?:32|64)?(?:le)?$/,
  riscv: /^riscv(?:32|64)?$/,
  sparc: /^sparc(?:v9|64|el)?$/,
  spirv: /^spirv(?:32|64)?[v\d.]*$/,
  systemz: /^(?:systemz|s390x)$/,
  ve: /^ve$/,
  webassembly: /^(?:webassembly|wasm(?:32|64)?)$/,
  x86: /^(?:x86(?:[-_]64h?)?|i[3-6]86|amd64)$/,
  xcore: /^xcore$/,
  xtensa: /^xtensa$/,
};

export const BACK_ENDS = Object.keys(ARCHITECTURES);

/** For the name of an architecture or of a back end, in any case. */
export function backEndOf(architecture: string): string | undefined {
  const name = architecture.toLowerCase();
  return BACK_ENDS.find((backEnd) => ARCHITECTURES[backEnd]!.test(name));
}

/** The back ends that any word of a text names, as a feature, a path or a config may. */
export function backEndsNamedIn(text: string): Set<string> {
  return new Set([...new Set(text.match(/[A-Za-z][A-Za-z\d]*/g))].flatMap((word) => backEndOf(word) ?? []));
}
