// The tools that run a pipeline of passes, and the options with which each prints its IR around every pass.
import { type Invocation } from './invocation';
import { toolFor } from './table';

export type Compiler = 'llvm' | 'clang' | 'mlir';

/** Projects that are built on MLIR name their drivers after its own, and those take its options. */
export function compilerOf({ name, args }: Pick<Invocation, 'name' | 'args'>): Compiler | undefined {
  const plain = withoutVersion(name);
  if (plain === 'opt' || plain === 'llc') return 'llvm';
  if (plain === 'clang' || plain === 'clang++') return 'clang';
  return plain.endsWith('-opt') && toolFor(plain, args) ? 'mlir' : undefined;
}

/** `opt` for Debian's `opt-22`. */
export function withoutVersion(name: string): string {
  return name.replace(/-\d[\d.]*$/, '');
}

/** What to add to `args`. `functions` are the names that the function of interest may have; none means all. */
export function printingOptions(compiler: Compiler, args: string[], functions: string[]): string[] {
  const options = compiler === 'mlir' ? MLIR_OPTIONS : llvmOptions(functions);
  // An older tool refuses an option that it is given twice.
  const added = options.filter((option) => !args.includes(option) && !args.includes(`-${option}`));
  return compiler === 'clang' ? added.flatMap((option) => ['-mllvm', option]) : added;
}

/** One thread keeps the dumps in order. With a local scope, a function looks the same alone as in its module. */
const MLIR_OPTIONS = [
  '-mlir-print-ir-before-all',
  '-mlir-print-ir-after-all',
  '-mlir-disable-threading',
  '-mlir-print-local-scope',
];

function llvmOptions(functions: string[]): string[] {
  const always = ['-print-before-all', '-print-after-all'];
  // The filter is a list with commas, and cannot name a function that has only a number.
  if (functions.length === 0 || functions.some((name) => /,|^\d+$/.test(name))) return always;
  // Without the module's scope, a loop pass prints its loop alone.
  return [...always, '-print-module-scope', `-filter-print-funcs=${functions.join(',')}`];
}
