// Which command lines check their own diagnostics against expected-* comments, and how they read those.
import type { Bytes } from '../text/bytes';
import { parseClang } from './clang';
import { type ParsedExpectations, SEVERITIES, type Severity } from './expectation';
import { parseMlir } from './mlir';

export type VerifierDialect = 'clang' | 'mlir';

export interface Verifier {
  dialect: VerifierDialect;
  prefixes: string[];
  /** Diagnostics of these severities need no expectation. */
  ignored: Severity[];
  /** With `-verify-directives`, each comment must quote one whole message, in the order in which they are emitted. */
  isStrict?: boolean;
}

const CLANG = /(?:^|[\\/%_-])clang(?:xx|\+\+|[_-]\w+)*(?:-[\d.]+)?(?:\.exe)?$/i;
/** Programs whose names start like Clang's, and whose -verify means something else or nothing. */
const CLANG_TOOL = /clang-(?:format|tidy|doc|offload|linker)[^\\/]*$/i;

/** The arguments start with the program, or with something that starts it, such as `env`. `%clang_cc1` is understood. */
export function verifierOf(args: string[]): Verifier | undefined {
  const mlir = args.findLast((arg) => /^--?verify-diagnostics(?:=|$)/.test(arg));
  if (mlir !== undefined) {
    if (/=(?:0|false)$/i.test(mlir)) return undefined;
    return { dialect: 'mlir', prefixes: ['expected'], ignored: mlir.endsWith('=only-expected') ? [...SEVERITIES] : [] };
  }

  const isClang = args.some((arg) => arg === '-cc1' || (CLANG.test(arg) && !CLANG_TOOL.test(arg)));
  const prefixes = new Set<string>();
  const ignored = new Set<Severity>();
  args.forEach((arg, index) => {
    const option = arg.replace(/^-Xclang=/, '');
    const before = args[index - 1];
    if (before === '-mllvm' || !(isClang || option !== arg || before === '-Xclang')) return;
    const [, name, values] = /^(-verify|-verify-ignore-unexpected)(?:=(.*))?$/.exec(option) ?? [];
    if (name === '-verify') for (const prefix of values?.split(',') ?? ['expected']) prefixes.add(prefix);
    else if (name) for (const each of SEVERITIES) if (values?.split(',').includes(each) ?? true) ignored.add(each);
  });
  prefixes.delete('');
  if (prefixes.size === 0) return undefined;
  const isStrict = args.some((arg) => /^(?:-Xclang=)?-verify-directives$/.test(arg));
  return { dialect: 'clang', prefixes: [...prefixes], ignored: [...ignored], ...(isStrict && { isStrict }) };
}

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
