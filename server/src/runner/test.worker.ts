// A process that runs ShTests, one at a time, for worker.ts.
import v8 from 'node:v8';
import { messageOf } from '../base/errors';
import { type TestResult, unresolved } from './result';
import { runShTest } from './shtest/run-shtest';
import { HEARTBEAT_SECONDS, type WorkerMessage, type WorkerRequest } from './worker-protocol';

// Most code here runs a few times for each test, and Node 20 spends a third of a short run on optimising it.
// This makes it wait for code that is really hot. Other versions do not know the flag.
if (process.versions.v8.startsWith('11.')) v8.setFlagsFromString('--interrupt-budget=1000000');

const contexts: NonNullable<WorkerRequest['context']>[] = [];

// To cancel a test, its worker is killed.
const neverAborted = new AbortController().signal;

function send(message: WorkerMessage): void {
  process.send!(message, () => undefined);
}

async function run({ context, slot, pathInSuite, options }: WorkerRequest): Promise<TestResult> {
  if (context) contexts[slot] = context;
  const heartbeat = options.timeoutSeconds ? setInterval(() => send('alive'), HEARTBEAT_SECONDS * 1000) : undefined;
  try {
    return await runShTest({ ...contexts[slot]!, pathInSuite }, options, neverAborted);
  } catch (error) {
    return unresolved(`Checklight could not run this test: ${messageOf(error)}\n`);
  } finally {
    clearInterval(heartbeat);
  }
}

process.on('message', (request: WorkerRequest) => void run(request).then(send));
process.on('disconnect', () => process.exit());
