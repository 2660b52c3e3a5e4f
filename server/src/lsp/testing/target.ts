import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { TestResult } from '../../runner/result';
import type { ShTestOptions } from '../../runner/shtest/options';
import { type ExpandedLine, expandedLines } from './commands';
import { partIndex } from './nodes';
import type { Testing } from './parts';
import { type Job, Selection } from './selection';
import { problemText } from './verdicts';

/** The test that a command was invoked on. */
export interface Target {
  job: Job;
  /** Those of the file, or the one that was named. */
  lines: ExpandedLine[];
}

/** A request's failure, with a message for the user. */
export function refusal(message: string): ResponseError<void> {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}

export async function targetOf(testing: Testing, id: string, signal: AbortSignal): Promise<Target> {
  const node = testing.tree.get(id);
  if (node && !['file', 'case', 'runLine', 'chunk'].includes(node.kind))
    throw refusal('Choose one test, not a folder.');
  testing.suites.retryFailures([id]);
  const { jobs, problems } = await new Selection(testing, signal).add({ include: [id] });
  const [job] = jobs;
  if (!node || !job) throw refusal(problems.map(({ problem }) => problemText(problem)).join());
  if (job.test.origin?.kind === 'googletest') return { job, lines: [] };

  const all = expandedLines(job.test, testing.listings.sourceOf(job.node), testing.workspace.settings.extendedShell);
  const lines = node.kind === 'runLine' ? all.filter((_, index) => index === partIndex(node)) : all;
  if (lines.length === 0) throw refusal(`${job.node.label} has no RUN line.`);
  return { job, lines };
}

/** Runs a target for what it leaves behind, and reports no verdict. Nothing if cancelled. */
export function runAside(
  { executor }: Testing,
  { job }: Target,
  options: Partial<ShTestOptions>,
  signal: AbortSignal,
): Promise<TestResult | undefined> {
  if (job.test.config.format.kind !== 'shtest') {
    throw refusal(`${job.node.label} is not run as a script by Checklight, so its commands cannot be taken apart.`);
  }
  return executor.inTurn(signal, async () => {
    let last: TestResult | undefined;
    await executor.execute([job], { signal, options, onResult: (_, result) => (last = result) });
    return last;
  });
}
