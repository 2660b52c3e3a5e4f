// A process that runs ShTests, one at a time, for worker.ts.
import { listen, writeAll } from '../base/descriptors';
import { codeOf, messageOf } from '../base/errors';
import { optimiseOnlyHotCode } from '../base/tier-up';
import { cloneFrame, FrameReader, jsonFrame } from './frames';
import { type TestResult, unresolved } from './result';
import { runShTest } from './shtest/run-shtest';
import { HEARTBEAT_SECONDS, REQUESTS, RESULTS, type WorkerMessage, type WorkerRequest } from './worker-protocol';

/** Escapes could take a longer one past the limit of a string. */
const MAX_JSON_OUTPUT = 2 ** 20;

const contexts: NonNullable<WorkerRequest['context']>[] = [];

function send(message: WorkerMessage): void {
  const isPlain =
    message === 'alive' || (!message.fileCheckCalls && !message.stages && message.output.length <= MAX_JSON_OUTPUT);
  try {
    if (isPlain) writeAll(RESULTS, jsonFrame(message));
    else for (const part of cloneFrame(message)) writeAll(RESULTS, part);
  } catch (error) {
    if (codeOf(error) === 'EPIPE') process.exit();
    throw error;
  }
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
  clearInterval(heartbeat);
  send(result);
}

const requests = new FrameReader<WorkerRequest>((request) => void run(request));
listen(REQUESTS, 2 ** 16, (chunk, length) => requests.push(chunk, length)).on('close', () => process.exit());
// The first use of `performance` loads a module, which is better done while the config loads.
performance.now();
optimiseOnlyHotCode();
