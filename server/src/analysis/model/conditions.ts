// Features, and what the conditions on them come to.
import vm from 'node:vm';
import { codeOf } from '../../base/errors';
import { type Expression, featuresIn } from '../../script/boolean-expression';
import { conditionHolds } from '../../script/conditions';
import type { Script } from '../../script/script';
import { BACK_ENDS } from '../../tools/back-ends';
import type { SuiteInfo, TestModel } from './model';

const TIME_LIMIT_MS = 200;
const MAX_RUNAWAYS = 1000;

/** The expressions that have run out of time, so that each costs it only once. */
const runaways = new Set<string>();
let sandbox: vm.Context | undefined;

/** Runs `compute`, which evaluates `expression`. A `{{regex}}` in it can take for ever: then there is no result. */
export function withinTime<T>(expression: Expression | undefined, compute: () => T): T | undefined {
  const regexes = expression ? featuresIn(expression).filter(({ regex }) => regex) : [];
  if (regexes.length === 0) return compute();
  const key = regexes.map(({ text }) => text).join(' ');
  if (runaways.has(key)) return undefined;
  sandbox ??= vm.createContext();
  sandbox.compute = compute;
  try {
    return vm.runInContext('compute()', sandbox, { timeout: TIME_LIMIT_MS }) as T;
  } catch (error) {
    if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    if (runaways.size >= MAX_RUNAWAYS) runaways.clear();
    runaways.add(key);
    return undefined;
  }
}

/** Whether the suite is known to run this test. One that it skips may count on what the suite lacks. */
export function isKnownToRun({ configured, test, script, context }: TestModel): boolean {
  if (!configured || test.config.unsupported) return false;
  return script.conditions.every((condition) => {
    if (condition.keyword === 'XFAIL') return true;
    const holds = withinTime(condition.expression, () => conditionHolds(condition, context));
    return holds === (condition.keyword === 'REQUIRES');
  });
}

export function mustFail({ conditions }: Script): boolean {
  return conditions.some(({ keyword, text }) => keyword === 'XFAIL' && text === '*');
}

export const TARGET_SUFFIX = '-registered-target';

const SYSTEMS = 'aix cygwin darwin freebsd haiku linux netbsd openbsd solaris windows zos';
const OTHERS = `asserts shell native zlib zstd libxml2 curl httplib plugins examples backtrace thread_support
  default_triple object-emission expensive_checks reverse_iteration abi_breaking_checks long_tests non-root-user
  asan hwasan msan tsan ubsan valgrind crash-recovery staticanalyzer symlinks console ansi-escape-sequences
  case-insensitive-filesystem host-byteorder-little-endian host-byteorder-big-endian llvm-64-bits llvm-driver
  x86_64-linux target-x86 target-x86_64 target-aarch64 target-arm aarch64 amdgpu hexagon loongarch msp430 riscv
  sparc systemz x86 executable_test objc_interop  long_test`;

const words = (list: string): string[] => list.split(/\s+/);

/** Features that the LLVM project's suites have in some builds. */
const COMMON = [
  ...words(OTHERS),
  ...words(SYSTEMS).map((system) => `system-${system}`),
  ...BACK_ENDS.map((backEnd) => backEnd + TARGET_SUFFIX),
];

/** The features of this suite, and those that it may have in another build. */
export function knownFeatures({ context }: SuiteInfo): string[] {
  return [...new Set([...context.features, ...COMMON])];
}
