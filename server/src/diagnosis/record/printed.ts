// How much of a command's output is searched, since it may be huge, and the signs that several readers look for.
import type { Bytes } from '../../text/bytes';

/** Enough for what a tool says first, or last. */
const END_BYTES = 4096;
/** Enough for a report of some length. */
export const SCANNED_BYTES = 65_536;

/** The status with which shells say so. */
export const COMMAND_NOT_FOUND = 127;
export const EMPTY_INPUT_REPORT = /^FileCheck error: .* is empty/m;

export function headOf(output: Bytes): Bytes {
  return output.slice(0, END_BYTES);
}

export function tailOf(output: Bytes): Bytes {
  return output.slice(-END_BYTES);
}
