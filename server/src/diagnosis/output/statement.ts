// The parts of one line of IR or assembly: `ADDRESS: %result = opcode operands, !attachment ; comment`.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

const ADDRESS = /^\s*(?:(?:0x)?[\da-f]+:\s+)?/;
const ADDRESS_AND_BYTES = /^\s*(?:(?:0x)?[\da-f]+:\s+(?:[\da-f]{2} )*)?/;
const RESULT = /^(?:\w+ )?[%$@!#[{][^=]*? = /;
/** IR's markers of a call, and the flags that MIR puts before an opcode. */
const MODIFIERS =
  /^(?:(?:tail|musttail|notail|distinct|nsw|nuw|nusw|exact|nofpexcept|frame-\w+|nnan|ninf|nsz|arcp|contract|afn|reassoc|disjoint|inbounds) )+/;
const FILECHECK_SYNTAX = /\[\[.*?\]\]|\{\{.*?\}\}/g;
const ATTACHMENTS = /(?: #\d+)?(?:,? ![\w.]+ !\d+)*(?: \{)?$/;
/** The flag that Clang names at the end of a warning. */
const WARNING_FLAG = / \[-\S+\]$/;

/** Where a trailing comment starts, with the blank before it; else the end of the line. */
export function commentStart(line: Bytes): number {
  for (const { index } of line.matchAll(/(?<=\S)[ \t]+(?:#+|;|\/\/|@(?! 0x)) /g)) {
    const isInString = line.slice(0, index).split('"').length % 2 === 0;
    if (!isInString) return index;
  }
  return line.trimEnd().length;
}

/** Where a line goes on after its indentation, and after the address that a disassembler prints. */
export function addressEnd(line: Bytes): number {
  return ADDRESS.exec(line)![0].length;
}

/** What an author usually checks of a line: from after its result to before its attachments and its comment. */
export function statementOf(line: Bytes): Span {
  const address = ADDRESS_AND_BYTES.exec(line)![0].length;
  const result = RESULT.exec(line.slice(address))?.[0].length ?? 0;
  const end = line.slice(0, commentStart(line)).replace(WARNING_FLAG, '').replace(ATTACHMENTS, '').length;
  return { start: address + result, end };
}

/** What a line, or a pattern for one, does: its instruction, operation or directive. */
export function opcodeOf(line: Bytes): Bytes {
  const rest = line.replace(ADDRESS_AND_BYTES, '').replace(RESULT, '').replace(MODIFIERS, '');
  return /[.!]?[A-Za-z_][\w.]*/.exec(rest.replace(FILECHECK_SYNTAX, ''))?.[0] ?? '';
}

/** The value that a line of IR defines. */
export function resultOf(line: Bytes): Bytes | undefined {
  return /^\s*(%[\w.$-]+)\S* = /.exec(line)?.[1];
}

/** Whether a line has an operand, and if `isResult`, before its `=`. A block `%name` is also there as `name:`. */
export function hasOperand(line: Bytes, operand: Bytes, isResult: boolean): boolean {
  if (operand === '') return true;
  for (let at = line.indexOf(operand); at >= 0; at = line.indexOf(operand, at + 1)) {
    if (!/[\w.]/.test(line[at + operand.length] ?? '')) return !isResult || !line.slice(0, at).includes('=');
  }
  return operand[0] === '%' && line.startsWith(`${operand.slice(1)}:`);
}

/** The word with which an analysis opens a line to give its verdict, as in `DIVERGENT: %x = ...` or `NoAlias: ...`. */
export function verdictOf(line: Bytes): Bytes | undefined {
  return /^\s*([A-Z]{3,}(?:_[A-Z]+)*|(?:[A-Z][a-z]+){2,}):\s+(?=.*[%@])/.exec(line)?.[1];
}
