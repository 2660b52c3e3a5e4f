// The verifier commands that read one file: which comments each of them sees, and which prefixes tell them apart.
import { type Branch, branchAt, branchesOf } from '../../../verify/conditionals';
import type { Verifier } from '../../../verify/verifier';
import type { VerifierMismatch } from '../../causes/verifier';
import type { CommentedFile } from './commented-file';
import { byFrequency } from './style';

export interface VerifierCommand {
  args: string[];
  runLine?: number;
  /** As `readVerifierFailure` gave them, those in other files too. None if it passed. */
  mismatches: VerifierMismatch[];
}

export class Run {
  /** Those that the file uses most come first. */
  readonly prefixes: string[];
  private readonly branches: Branch[];

  constructor(
    readonly command: VerifierCommand,
    readonly verifier: Verifier,
    file: CommentedFile,
  ) {
    const used = [...file.expectations.map(({ prefix }) => prefix), 'expected', ...verifier.prefixes];
    this.prefixes = byFrequency(used).filter((prefix) => verifier.prefixes.includes(prefix));
    const reported = command.mismatches.filter((each) => file.contains(each)).map((each) => file.offsetOf(each));
    this.branches = verifier.dialect === 'clang' ? branchesOf(file.text, command.args, reported) : [];
  }

  /** Whether two offsets are in the same branch of an `#if`. All runs give the same answer. */
  isSameBranch(one: number, other: number): boolean {
    return branchAt(this.branches, one) === branchAt(this.branches, other);
  }

  /** Nothing if it is not known. */
  compiles(offset: number): boolean | undefined {
    const branch = this.branches[branchAt(this.branches, offset)];
    return branch ? branch.isCompiled : true;
  }

  mayRead(prefix: string, offset: number): boolean {
    return this.prefixes.includes(prefix) && this.compiles(offset) !== false;
  }

  /** A command that was silent about a branch in which others found a change has most likely not compiled it. */
  assumeSkipped(offset: number): void {
    const branch = this.branches[branchAt(this.branches, offset)];
    if (branch) branch.isCompiled ??= false;
  }
}

/** Prefixes for a comment at an offset, such that each of `readers` reads exactly one and no other run reads any. */
export function prefixesFor(
  readers: Run[],
  runs: Run[],
  offset: number,
  preferred: string[] = [],
): string[] | undefined {
  const readersOf = (prefix: string): Run[] => readers.filter(({ prefixes }) => prefixes.includes(prefix));
  const others = runs.filter((run) => !readers.includes(run));
  const usable = [...new Set([...preferred, ...readers.flatMap(({ prefixes }) => prefixes)])]
    .filter((prefix) => readersOf(prefix).length > 0 && !others.some((run) => run.mayRead(prefix, offset)))
    .sort((one, other) => readersOf(other).length - readersOf(one).length);
  // The widest prefix may overlap those that the remaining runs need, so try without it too.
  for (let skipped = 0; skipped < usable.length; skipped++) {
    const unserved = new Set(readers);
    const chosen: string[] = [];
    for (const prefix of usable.slice(skipped)) {
      if (!readersOf(prefix).every((run) => unserved.has(run))) continue;
      for (const run of readersOf(prefix)) unserved.delete(run);
      chosen.push(prefix);
    }
    if (unserved.size === 0) return chosen;
  }
  return undefined;
}
