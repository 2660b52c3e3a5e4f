// The verifier commands that read one text: which comments each of them sees, and which prefixes tell them apart.
import type { Bytes } from '../../../text/bytes';
import { type Branch, branchAt, branchesOf } from '../../../verify/conditionals';
import type { Directive } from '../../../verify/expectation';
import type { Verifier } from '../../../verify/verifier';
import type { VerifierMismatch } from '../../causes/verifier';

export class Run {
  private readonly branches: Branch[];

  /** `compiled` are the offsets at which it has reported something. */
  constructor(
    readonly verifier: Verifier,
    readonly mismatches: VerifierMismatch[],
    readonly runLine: number | undefined,
    source: { text: Bytes; args: string[]; compiled: number[] },
  ) {
    this.branches = verifier.dialect === 'clang' ? branchesOf(source.text, source.args, source.compiled) : [];
  }

  /** Equal for two offsets in the same branch of an `#if`, in every run. */
  branchAt(offset: number): number {
    return branchAt(this.branches, offset);
  }

  /** Nothing if it is not known. */
  compiles(offset: number): boolean | undefined {
    const branch = this.branches[this.branchAt(offset)];
    return branch ? branch.isCompiled : true;
  }

  mayRead({ prefix, span }: Pick<Directive, 'prefix' | 'span'>): boolean {
    return this.verifier.prefixes.includes(prefix) && this.compiles(span.start) !== false;
  }

  /** A command that was silent about a branch in which others found a change has most likely not compiled it. */
  assumeSkipped(offset: number): void {
    const branch = this.branches[this.branchAt(offset)];
    if (branch) branch.isCompiled ??= false;
  }
}

/**
 * Prefixes for a comment at an offset, such that each of `wanted` reads exactly one and no other run reads any.
 * `favourites` go first among those that serve equally many.
 */
export function prefixesFor(wanted: Run[], runs: Run[], offset: number, favourites: string[]): string[] | undefined {
  const others = runs.filter((run) => !wanted.includes(run) && run.compiles(offset) !== false);
  const readersOf = (prefix: string): Run[] => wanted.filter(({ verifier }) => verifier.prefixes.includes(prefix));
  const cover = (candidates: string[]): string[] | undefined => {
    const left = new Set(wanted);
    const chosen = candidates.filter((prefix) => {
      const readers = readersOf(prefix);
      return readers.every((run) => left.has(run)) && readers.every((run) => left.delete(run));
    });
    return left.size === 0 ? chosen : undefined;
  };
  const usable = [...new Set([...favourites, ...wanted.flatMap(({ verifier }) => verifier.prefixes)])]
    .filter(
      (prefix) => readersOf(prefix).length > 0 && !others.some(({ verifier }) => verifier.prefixes.includes(prefix)),
    )
    .sort((one, other) => readersOf(other).length - readersOf(one).length);
  // The widest prefix may overlap those that the remaining runs need.
  for (let skipped = 0; skipped < usable.length; skipped++) {
    const chosen = cover(usable.slice(skipped));
    if (chosen) return chosen;
  }
  return undefined;
}

export function nameRuns(runs: Run[]): string {
  const lines = [...new Set(runs.map(({ runLine }) => runLine))];
  if (lines.includes(undefined)) return runs.length === 1 ? 'one RUN line' : 'some RUN lines';
  return lines.length === 1 ? `the RUN on line ${lines[0]}` : `the RUNs on lines ${lines.join(', ')}`;
}
