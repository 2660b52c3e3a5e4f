// Which prefixes to write a check under, so that just some of a test's RUN lines read it.
import type { Bytes } from '../../text/bytes';

/** The fewest prefixes that just these calls read, each call reading one. `prefixes` has those of every call. */
export function prefixesFor(calls: number[], prefixes: Bytes[][]): Bytes[] | undefined {
  const readersOf = (prefix: Bytes): number[] =>
    [...prefixes.keys()].filter((call) => prefixes[call]!.includes(prefix));
  const cover = (left: number[]): Bytes[] | undefined => {
    if (left.length === 0) return [];
    const choices = prefixes[left[0]!]!.filter((prefix) => readersOf(prefix).every((call) => left.includes(call)));
    for (const prefix of choices.sort((one, other) => readersOf(other).length - readersOf(one).length)) {
      const rest = cover(left.filter((call) => !prefixes[call]!.includes(prefix)));
      if (rest) return [prefix, ...rest];
    }
    return undefined;
  };
  return cover(calls);
}
