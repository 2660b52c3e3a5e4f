// The `expected-*` comments of a test, and the commands that check them.
import type { ParsedExpectations } from '../../verify/expectation';
import { parseExpectations, type Verifier, type VerifierDialect, verifierOf } from '../../verify/verifier';
import { memoized, type ShellCommand, type TestModel } from './model';

export interface Expectations extends ParsedExpectations {
  dialect: VerifierDialect;
  verifiers: (Verifier & { command: ShellCommand })[];
  /** Those that some command checks. */
  prefixes: string[];
}

/** Nothing in a test that runs no tool which could check them. */
export const expectationsOf = memoized(({ commands, source }: TestModel): Expectations | undefined => {
  const verifiers = commands.flatMap((command) => {
    const verifier = verifierOf([command.name, ...command.texts]);
    return verifier ? { ...verifier, command } : [];
  });
  const flag = commands.find(({ tool }) => tool?.verifyFlag)?.tool?.verifyFlag;
  const dialect = verifiers[0]?.dialect ?? (flag && verifierOf(['clang', flag])?.dialect);
  if (!dialect) return undefined;
  const prefixes = [...new Set(verifiers.flatMap((verifier) => verifier.prefixes))];
  return { ...parseExpectations(source.bytes, { dialect }), dialect, verifiers, prefixes };
});
