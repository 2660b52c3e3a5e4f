// A process that runs ShTests and plans their repairs, one at a time, for worker-pool.ts.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { bundled } from '../base/bundle';
import { messageOf } from '../base/errors';
import { optimiseOnlyHotCode } from '../base/tier-up';
import { optionsOf } from '../diagnosis/record/record';
import { canonicalizeData } from '../filecheck/canonical';
import type { FileCheckCall } from '../shell/filecheck-call';
import { TIME_IS_UP } from '../shell/session';
import type { PlanRequest } from './planning.worker';
import { type TestResult, unresolved } from './result';
import { runShTest } from './shtest/run-shtest';
import { HEARTBEAT_SECONDS, type WorkerMessage, type WorkerOrder, type WorkerRequest } from './worker-protocol';

const MAX_SENT_BYTES = 8 * 2 ** 20;

/**
 * Writes each huge FileCheck input to a file: sent with the result, it would be copied several times on its way.
 * The file has FileCheck's canonical whitespace, so that matching it needs no second copy.
 */
function spillInputs(calls: FileCheckCall[], folder: string): void {
  for (const call of calls) {
    if (!call.input || call.input.length <= MAX_SENT_BYTES) continue;
    const file = path.join(folder, randomBytes(6).toString('hex'));
    const text = canonicalizeData(call.input, optionsOf(call).strictWhitespace);
    try {
      fs.writeFileSync(file, text, 'latin1');
      Object.assign(call, { input: undefined, spilled: { file, size: text.length } });
    } catch {
      // With no room on disk, it is sent like a small one.
      fs.rmSync(file, { force: true });
    }
  }
}

let running = new AbortController();
const contexts: NonNullable<WorkerRequest['context']>[] = [];

function send(message: WorkerMessage): void {
  // It fails only when our owner has gone, and then we exit.
  process.send!(message, () => undefined);
}

/** To cancel a test, its worker is killed. */
async function run({ context, slot, pathInSuite, options }: WorkerRequest): Promise<void> {
  if (context) contexts[slot] = context;
  const { suite, config } = contexts[slot]!;
  running = new AbortController();
  const heartbeat = options.timeoutSeconds ? setInterval(() => send('alive'), HEARTBEAT_SECONDS * 1000) : undefined;
  let result: TestResult;
  try {
    result = await runShTest({ suite, config, pathInSuite }, options, running.signal);
  } catch (error) {
    result = unresolved(`Checklight could not run this test: ${messageOf(error)}\n`);
  }
  if (options.spillFolder) spillInputs(result.fileCheckCalls ?? [], options.spillFolder);
  clearInterval(heartbeat);
  send(result);
}

async function plan(request: PlanRequest): Promise<void> {
  try {
    const planning = (await import(bundled('planning.worker.js'))) as typeof import('./planning.worker');
    send({ planned: planning.planTest(request) });
  } catch (error) {
    send({ problem: messageOf(error) });
  }
}

process.on('message', (order: WorkerOrder) => {
  if (order === 'stop') running.abort(TIME_IS_UP);
  else void ('record' in order ? plan(order) : run(order));
});
process.on('disconnect', () => process.exit());
// The first use of `performance` loads a module, which is better done while the config loads.
performance.now();
optimiseOnlyHotCode();
