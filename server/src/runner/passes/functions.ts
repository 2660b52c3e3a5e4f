// Finds functions by name in IR, machine code, assembly and MLIR.
import type { Bytes } from '../../text/bytes';

const SYMBOL = String.raw`("(?:[^"\\]|\\.)*"|[\w$.-]+)`;
const IR_START = new RegExp(String.raw`^define [^@]*@${SYMBOL}\(`);
/** An operation that has a symbol and a body, as `func.func @f(...) {` has. */
const MLIR_START = new RegExp(String.raw`^\s*\w+\.[\w.]*(?:func|function|kernel|module) [^@%"]*@${SYMBOL}.*\{$`);
const MLIR_GENERIC_START = /^\s*"[\w.]*func"\(\).*\bsym_name = ("(?:[^"\\]|\\.)*").*\{$/;
const MACHINE_START = /^# Machine code for function (.*): [\w, ]*$/;
const MIR_START = /^name: +(?:'(.*)'|(\S.*))$/;
/** Assembly gives the function's name in the IR as a comment, since its label may have a prefix. */
const ASSEMBLY_START = new RegExp(String.raw`(?:#|;|//|@|!) @${SYMBOL}$`);
const BARE_LABEL = /^("[^"]+"|(?!\.|L[A-Z]*\d|Ltmp|Lfunc|Lloh|LBB|\$)[\w$.@?]+):$/;

/** Takes the quotes off, and reads escapes such as `\22`. */
function unquote(symbol: Bytes): Bytes {
  if (!symbol.startsWith('"')) return symbol;
  const unescape = (_: string, hex: string | undefined, other: string): string =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : other;
  return symbol.slice(1, -1).replace(/\\(?:([\da-fA-F]{2})|(.))/g, unescape);
}

function definedBy(line: Bytes): Bytes | undefined {
  const symbol = (IR_START.exec(line) ?? MLIR_START.exec(line) ?? MLIR_GENERIC_START.exec(line))?.[1];
  return symbol === undefined ? MACHINE_START.exec(line)?.[1] : unquote(symbol);
}

/** The lines of one function in a dump, as if it stood alone. */
export function functionIn(lines: Bytes[], names: Bytes[]): Bytes[] {
  const start = lines.findIndex((line) => names.includes(definedBy(line) ?? ''));
  if (start < 0) return [];
  const indent = /^ */.exec(lines[start]!)![0];
  const closer = MACHINE_START.test(lines[start]!) ? '# End machine code' : `${indent}}`;
  const end = lines.findIndex((line, index) => index > start && line.startsWith(closer));
  const first = lines[start - 1]?.startsWith('; Function Attrs:') ? start - 1 : start;
  return lines.slice(first, end < 0 ? undefined : end + 1).map((line) => line.slice(indent.length));
}

/** The names that the function around a line of a tool's output may have in the IR. */
export function functionAround(lines: Bytes[], line: number): Bytes[] {
  const isAssembly = !lines.some((each) => definedBy(each) !== undefined || MIR_START.test(each));
  const hasComments = isAssembly && lines.some((each) => ASSEMBLY_START.test(each));
  const namesAt = (text: Bytes): Bytes[] => {
    if (!isAssembly) return [definedBy(text) ?? MIR_START.exec(text)?.slice(1).join('') ?? []].flat();
    const symbol = (hasComments ? ASSEMBLY_START : BARE_LABEL).exec(text)?.[1];
    if (symbol === undefined) return [];
    return hasComments ? [unquote(symbol)] : [...new Set([unquote(symbol), unquote(symbol).replace(/^_/, '')])];
  };
  // Darwin's long labels have their comment on the next line.
  const last = hasComments && /^\s/.test(lines[line + 1] ?? '') && lines[line]!.endsWith(':') ? line + 1 : line;
  const starts = lines.map(namesAt);
  const above = starts.slice(0, last + 1).findLast((names) => names.length > 0);
  const all = starts.filter((names) => names.length > 0);
  return above ?? (all.length === 1 ? all[0]! : []);
}

/** The function that a -LABEL check names, for one that is no longer in the output. */
export function functionOfLabel(check: Bytes): Bytes[] {
  const symbol = new RegExp(String.raw`-LABEL:(?:.*?@|\s*name: +|\s*(?=\S+:))${SYMBOL}`).exec(check)?.[1];
  return symbol === undefined ? [] : [unquote(symbol)];
}
