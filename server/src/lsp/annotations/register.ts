import type { TestResult } from '../../runner/result';
import type { ServerContext } from '../context';

/** Told of each finished test before the client is, so that its FileCheck calls can be kept and drawn. */
export interface ResultKeeper {
  keep(testFile: string, result: TestResult): void;
}

export function registerAnnotations(_context: ServerContext): ResultKeeper {
  return { keep: () => undefined };
}
