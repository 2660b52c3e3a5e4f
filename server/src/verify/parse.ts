import type { Bytes } from '../text/bytes';
import { parseClang } from './clang';
import type { ParsedExpectations } from './expectation';
import { parseMlir } from './mlir';
import type { VerifierDialect } from './verifier';

/**
 * Reads the expected-* comments of a text as a verifier does. With no `prefixes`, it reads the well-formed directives of
 * every prefix, and gives errors for `expected` alone, since prose has words such as "compile-error" too.
 */
export function parseExpectations(
  text: Bytes,
  { dialect, prefixes }: { dialect: VerifierDialect; prefixes?: string[] },
): ParsedExpectations {
  const mayHaveAny = /-(?:error|warning|remark|note|no-diagnostics)/.test(text);
  if (!mayHaveAny) return { expectations: [], noDiagnostics: [], markers: [], errors: [] };
  return dialect === 'mlir' ? parseMlir(text) : parseClang(text, prefixes);
}
