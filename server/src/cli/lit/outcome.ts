import { isFailure, type TestResult } from '../../runner/result';
import { litHas } from '../../script/dialect';
import { fullNameOf, type Test } from '../../suite/config';

/** A test with how it ended, which may be that it was excluded or skipped. */
export interface Outcome {
  test: Test;
  result: TestResult;
}

export function hasFailed({ result }: Outcome): boolean {
  return isFailure(result.code);
}

export function withoutRunning(test: Test, code: 'EXCLUDED' | 'SKIPPED'): Outcome {
  return { test, result: { code, output: '', seconds: 0 } };
}

/** Puts the cases of each GoogleTest shard in its place, after the other tests. */
export function withCasesForShards(outcomes: Outcome[], filterOut?: (name: string) => boolean): Outcome[] {
  const shards = outcomes.filter((outcome) => isShard(outcome) && outcome.result.code !== 'EXCLUDED');
  const filtered = ({ test, result }: Outcome): Outcome => {
    const isLeftOut = litHas(test.config.litVersion, 'filtersCases') && filterOut?.(fullNameOf(test));
    return { test, result: isLeftOut ? { ...result, code: 'EXCLUDED', output: '' } : result };
  };
  return outcomes.filter((outcome) => !isShard(outcome)).concat(shards.flatMap(casesOfShard).map(filtered));
}

function isShard({ test: { origin } }: Outcome): boolean {
  return origin?.kind === 'googletest' ? origin.part.kind !== 'unlisted' : origin?.isShard === true;
}

function casesOfShard(shard: Outcome): Outcome[] {
  const cases = shard.result.cases?.map(({ pathInSuite, result }) => ({
    test: { ...shard.test, pathInSuite },
    result,
  }));
  if (!cases) return [shard];
  const isExplained = cases.some(({ result }) => result.code === 'FAIL' || result.code === 'XFAIL');
  return hasFailed(shard) && !isExplained ? [...cases, shard] : cases;
}
