// Which architecture some assembly or IR is for, by registers, mnemonics and triples that no other one has.
import type { Bytes } from '../../text/bytes';

const SIGNS: Record<string, RegExp> = {
  x86: /%[er](?:[a-d]x|[sd]i|[sb]p|ip)\b|\b[xyz]mm\d|\b[er][a-d]x\b|\bret[lq]\b|triple = "(?:x86_64|i\d86)/,
  PowerPC: /\b(?:mflr|mtlr|lwz|stwu|stdu)\b|\bblr\s*$|triple = "p(?:ower)?pc/m,
  AArch64:
    /[ \t][wx]\d+, (?:[wx](?:\d+|zr)\b|#|\[)|\b[wx]\[0-9\]|\bf\w+\s+[sd]\d+, [sd]\d|\bv\d+\.\d+[bhsd]\b|\bblr\b|triple = "(?:aarch64|arm64)/,
  Arm: /[ \t]r\d+, (?:r\d+\b|#|\[(?:r\d|sp))|\bbx\s+lr\b|triple = "(?:arm(?!64)|thumb)/,
  'RISC-V': /[ \t]f?[at][0-7], (?:f?[ast]\d+\b|zero\b|-?\d)|\bvseti?vli\b|triple = "riscv/,
  MIPS: /\bjr\s+\$ra\b|\b(?:d?addiu|addu)\s+\$|triple = "mips/,
  SystemZ: /\bbr\s+%r14\b|\b(?:stmg|lmg|lgr|lghi)\s+%r|triple = "s390x/,
  WebAssembly: /\blocal\.[gs]et\b|\bi(?:32|64)\.(?:const|add|load|store)\b|triple = "wasm/,
  AMDGPU: /\bs_(?:endpgm|waitcnt|setpc_b64)\b|\bv_[a-z]+_[biuf](?:16|32|64)|triple = "amdgcn/,
  NVPTX: /\b(?:ld|st)\.param\b|triple = "nvptx/,
};

export function architecturesIn(text: Bytes): string[] {
  return Object.keys(SIGNS).filter((name) => isFor(name, text));
}

export function isFor(architecture: string, text: Bytes): boolean {
  return SIGNS[architecture]!.test(text);
}
