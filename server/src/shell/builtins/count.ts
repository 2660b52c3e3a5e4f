import { type Call, fail } from '../program';

/** LLVM's `count N`: succeeds if its input has N line feeds. */
export async function count(call: Call): Promise<number> {
  const [name, written, ...extra] = call.args;
  if (written === undefined || extra.length > 0) return fail(call, `usage: ${name} <expected line count>\n`, 2);
  // As with the real one, text that does not start with a number means 0.
  const number = /^\s*[-+]?\d+/.exec(written)?.[0];
  if (number && number !== written) return fail(call, `${name}: invalid count argument '${written}'\n`, 2);
  const expected = BigInt.asUintN(64, BigInt(number ?? 0));

  const input = await call.stdin.readAll();
  let lines = 0;
  for (let at = input.indexOf(10); at >= 0; at = input.indexOf(10, at + 1)) lines++;
  return BigInt(lines) === expected ? 0 : fail(call, `Expected ${expected} lines, got ${lines}.\n`);
}
