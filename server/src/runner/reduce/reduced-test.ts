// Writes a reduced input as a test of the same suite.
import os from 'node:os';
import path from 'node:path';
import { findExecutable } from '../../base/processes';
import { quoteWord } from '../../base/words';
import { pathsOf } from '../../script/context';
import type { Test } from '../../suite/config';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import type { CrashingCommand } from './crashing-command';

const COMMENT = { ll: ';', mir: '#', mlir: '//' };
/** Lines of the old test that lit would heed in the new one, and the reducer's own file names. */
const LEFT_OVER =
  /^[ \t]*(?:(?:;|#|\/\/).*\b(?:RUN|(?:RE)?DEFINE|XFAIL|REQUIRES|UNSUPPORTED):|; ModuleID = |source_filename = ).*\n/gm;
const CONDITION = /\b(?:REQUIRES|UNSUPPORTED):.*/g;

/** `original` is the text of the test that crashed. */
export function reducedTest(test: Test, original: Bytes, command: CrashingCommand, input: Bytes): Bytes {
  const header = [`RUN: ${encodeUtf8(runLineOf(test, command))}`, ...(original.match(CONDITION) ?? [])];
  const comments = header.map((line) => `${COMMENT[command.language]} ${line}\n`).join('');
  return `${comments}\n${input.replace(LEFT_OVER, '').trim()}\n`;
}

function runLineOf(test: Test, { trial, variables }: CrashingCommand): string {
  const { source, tempBase } = pathsOf(test);
  const wordOf = (arg: string): string =>
    quoteWord(arg.replaceAll('%', '%%').replaceAll(`${tempBase}.tmp`, '%t').replaceAll(path.dirname(source), '%S'));
  const args = trial.args.map((arg, index) =>
    index === trial.inputAt ? '%s' : wordOf(arg === os.devNull ? '/dev/null' : arg),
  );
  const words = [
    ...(variables.length > 0 ? ['env', ...variables.map(wordOf)] : []),
    ...withProgram(test, trial.program, args),
  ];
  return [...words, ...(trial.inputAt === undefined ? ['< %s'] : [])].join(' ');
}

/** Names the program as the suite's other tests do. Clang's own suite refuses a bare `clang`. */
function withProgram({ config }: Test, program: string, args: string[]): string[] {
  const name = path.basename(program).replace(/\.exe$/i, '');
  const hasSubstitution = (word: string): boolean => config.substitutions.some(([pattern]) => pattern.includes(word));
  if (name === 'clang' && args[0] === '-cc1' && hasSubstitution('%clang_cc1')) return ['%clang_cc1', ...args.slice(1)];
  if (name === 'clang' && config.substitutions.some(([pattern]) => /%clang(?!\w)/.test(pattern)))
    return ['%clang', ...args];
  const isSubstituted = config.substitutions.some(
    ([pattern, replacement]) => pattern.includes(name) && !pattern.includes('%') && replacement.includes(program),
  );
  const isFound = isSubstituted || findExecutable(name, config.environment.PATH) === program;
  return [isFound ? name : quoteWord(program), ...args];
}
