// A process that runs ShTests, one at a time, for worker-pool.ts.
import { messageOf } from '../base/errors';
import { optimiseOnlyHotCode } from '../base/tier-up';
import { type TestResult, unresolved } from './result';
import { runShTest } from './shtest/run-shtest';
import { spillInputs } from './spill';
import { HEARTBEAT_SECONDS, type WorkerMessage, type WorkerRequest } from './worker-protocol';

const contexts: NonNullable<WorkerRequest['context']>[] = [];

function send(message: WorkerMessage): void {
  // It fails only when our owner has gone, and then we exit.
  process.send!(message, () => undefined);
}

/** To cancel a test, its worker is killed. */
async function run({ context, slot, pathInSuite, options }: WorkerRequest): Promise<void> {
  if (context) contexts[slot] = context;
  const { suite, config } = contexts[slot]!;
  const heartbeat = options.timeoutSeconds ? setInterval(() => send('alive'), HEARTBEAT_SECONDS * 1000) : undefined;
  let result: TestResult;
  try {
    result = await runShTest({ suite, config, pathInSuite }, options);
  } catch (error) {
    result = unresolved(`Checklight could not run this test: ${messageOf(error)}\n`);
  }
  if (options.spillFolder) spillInputs(result.fileCheckCalls ?? [], options.spillFolder);
  clearInterval(heartbeat);
  send(result);
}

process.on('message', (request: WorkerRequest) => void run(request)).on('disconnect', () => process.exit());
// The first use of `performance` loads a module, which is better done while the config loads.
performance.now();
optimiseOnlyHotCode();
