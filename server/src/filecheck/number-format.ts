import type { Bytes } from '../text/bytes';
import { LimitExceeded, LIMITS } from './limits';

/** How a number is written, as in `%#.8x`. */
export interface NumberFormat {
  conversion: 'u' | 'd' | 'x' | 'X';
  /** The least number of digits. */
  precision: number;
  /** Starts with `0x`. */
  prefixed: boolean;
}

export const UNSIGNED: NumberFormat = { conversion: 'u', precision: 0, prefixed: false };

export function sameFormat(one: NumberFormat, other: NumberFormat): boolean {
  return one.conversion === other.conversion && one.precision === other.precision && one.prefixed === other.prefixed;
}

function isHex({ conversion }: NumberFormat): boolean {
  return conversion === 'x' || conversion === 'X';
}

/** The regex for any number in a format. */
export function regexOfFormat(format: NumberFormat): Bytes {
  const letters = { u: '', d: '', x: 'a-f', X: 'A-F' }[format.conversion];
  const lead = format.conversion === 'd' ? '-?' : format.prefixed ? '0x' : '';
  const digit = `[0-9${letters}]`;
  return format.precision === 0
    ? `${lead}${digit}+`
    : `${lead}([1-9${letters}]${digit}*)?${digit}{${format.precision}}`;
}

/** Undefined for a negative number in a format without a sign. */
export function formatNumber(value: bigint, format: NumberFormat): Bytes | undefined {
  if (value < 0n && format.conversion !== 'd') return undefined;
  const digits = (value < 0n ? -value : value).toString(isHex(format) ? 16 : 10).padStart(format.precision, '0');
  const lead = value < 0n ? '-' : format.prefixed ? '0x' : '';
  return lead + (format.conversion === 'X' ? digits.toUpperCase() : digits);
}

/** Reads what the format's regex has matched. */
export function parseNumber(text: Bytes, format: NumberFormat): bigint {
  if (text.length > LIMITS.digits) throw new LimitExceeded(`a matched number has more than ${LIMITS.digits} digits`);
  // --ignore-case lets `0X` match, but FileCheck then stops reading at the X.
  if (text.startsWith('0X')) return 0n;
  return BigInt(isHex(format) && !format.prefixed ? `0x${text}` : text);
}

const INTEGER = /^(?:0[xX][\da-fA-F]*|0[bB][01]*|0o[0-7]*|0(?=\d)[0-7]*|\d+)/;

/** Reads the unsigned integer that a text starts with: decimal, `0x`, `0b`, or octal after `0o` or a bare `0`. */
export function readInteger(text: string): { value: bigint; length: number } | undefined {
  const written = INTEGER.exec(text)?.[0];
  if (written === undefined) return undefined;
  // As in FileCheck, a radix without digits is zero, unless the text ends there.
  if (/^0[xbo]$/i.test(written)) return written === text ? undefined : { value: 0n, length: written.length };
  return { value: BigInt(/^0\d/.test(written) ? `0o${written}` : written), length: written.length };
}
