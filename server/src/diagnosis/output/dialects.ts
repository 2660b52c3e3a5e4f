// The languages that tools print, and where a function starts and ends in each.
import type { Bytes } from '../../text/bytes';

export interface Dialect {
  name: 'mir' | 'llvm' | 'mlir' | 'assembly';
  /** Matches a line that only this dialect has. */
  telltale: RegExp;
  /** Matches the first line of a function as far as its name, which is the first group. */
  functionStart: RegExp;
  /** Matches the line that closes a function. */
  functionEnd: RegExp;
}

/** MIR comes first, since it holds LLVM IR. */
export const DIALECTS: Dialect[] = [
  { name: 'mir', telltale: /^body: +\|/m, functionStart: /^name: +(\S+)/, functionEnd: /^\.\.\.$/ },
  {
    name: 'llvm',
    telltale: /^(?:define|declare|source_filename) /m,
    functionStart: /^define .*?@"?([^"(]+)"?\(/,
    functionEnd: /^\}$/,
  },
  {
    name: 'mlir',
    telltale: /^\s*(?:module|[\w.]*func) /m,
    functionStart: /^\s*(?:\w+\.)?func .*?@"?([^"(]+)"?\(/,
    functionEnd: /^\s*\}/,
  },
  {
    name: 'assembly',
    telltale: /^[ \t]+\.(?:text|file|globl)\b/m,
    functionStart: /^"?([A-Za-z_$?][^\s:"]*)"?:(?= *(?:(?:#+|;|\/\/|@) *@|$))/,
    functionEnd: /^(?:[.$]?L?\.*func_end\d|\s*\.(?:cfi_endproc|size|fnend|end)\b|\s*end_function)|-- End function/,
  },
];

/** Whether a text is IR, where `%x` is a value and not a register. */
export function isSsa(text: Bytes): boolean {
  return /(?:^|\s)%[\w.]+(?::\S+)? = |^define |\bfunc @/m.test(text);
}

/** IR that shows no sign of its kind, as in an analysis's report, counts as LLVM's. */
export function dialectOf(text: Bytes): Dialect['name'] {
  if (!isSsa(text)) return 'assembly';
  return DIALECTS.find(({ name, telltale }) => name !== 'assembly' && telltale.test(text))?.name ?? 'llvm';
}
