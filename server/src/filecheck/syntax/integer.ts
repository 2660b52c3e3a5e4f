const INTEGER = /^(?:0[xX][\da-fA-F]*|0[bB][01]*|0o[0-7]*|0(?=\d)[0-7]*|\d+)/;

/** Reads the unsigned integer that a text starts with: decimal, `0x`, `0b`, or octal after `0o` or a bare `0`. */
export function readInteger(text: string): { value: bigint; length: number } | undefined {
  const written = INTEGER.exec(text)?.[0];
  if (written === undefined) return undefined;
  // As in FileCheck, a radix without digits is zero, unless the text ends there.
  if (/^0[xbo]$/i.test(written)) return written === text ? undefined : { value: 0n, length: written.length };
  return { value: BigInt(/^0\d/.test(written) ? `0o${written}` : written), length: written.length };
}
