import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KeptRuns } from '../../server/src/lsp/annotations/kept-runs';
import { KillableWorker } from '../../server/src/lsp/annotations/killable-worker';
import { project } from '../support/files';

describe('kept runs', () => {
  const KB = 1024;

  /** Adds runs of 10 KB to a budget of 30 KB, and gives those that remain. */
  function remaining(tests: string[], sizes: Record<string, number> = {}) {
    const runs = new KeptRuns(
      (test) => test.startsWith('open'),
      () => undefined,
      30 * KB,
    );
    for (const test of tests) {
      const content = new Uint8Array((sizes[test] ?? 9) * KB);
      const hasFailed = test.startsWith('fail');
      runs.add({
        id: test,
        test,
        hasFailed,
        outputs: [],
        spilled: [],
        files: [test],
        selected: 0,
        size: content.length,
        content,
      });
    }
    return [...new Set(tests)].filter((test) => runs.ofTest(test));
  }

  test('the oldest passes go first, and open tests last', () => {
    expect(remaining(['a', 'b', 'a', 'c', 'd'])).toEqual(['a', 'c', 'd']);
    expect(remaining(['fail', 'open', 'a', 'b', 'c'])).toEqual(['fail', 'open', 'c']);
    expect(remaining(['fail1', 'open', 'fail2', 'fail3'])).toEqual(['open', 'fail2', 'fail3']);
  });

  test('a run that is larger than the budget stays until the next', () => {
    expect(remaining(['a', 'huge'], { huge: 500 })).toEqual(['huge']);
    expect(remaining(['huge', 'a'], { huge: 500 })).toEqual(['a']);
    expect(remaining(['open-huge', 'a'], { 'open-huge': 500 })).toEqual(['a']);
  });
});

describe('a killable worker', () => {
  const SCRIPT = `const { parentPort } = require('node:worker_threads');
parentPort.on('message', ({ order, isNew }) => {
  if (order === 'die') process.exit(3);
  if (order === 'spin') /(a*)*b/.test('a'.repeat(99));
  parentPort.postMessage({ answer: isNew });
});`;

  function start() {
    const worker = new KillableWorker(path.join(project({ 'worker.cjs': SCRIPT }), 'worker.cjs'));
    onTestFinished(() => worker.stop());
    const ask = (order: string, timeoutMs = 100_000) =>
      worker.ask((isNew) => ({ order, isNew }), timeoutMs).catch((error: Error) => error.message);
    return { worker, ask };
  }

  test('that dies or hangs costs only that answer', async () => {
    const { ask } = start();
    expect(await Promise.all([ask('ok'), ask('ok'), ask('die'), ask('ok'), ask('spin', 1000), ask('ok')])).toEqual([
      true,
      false,
      'its worker died (exit code 3)',
      true,
      'it took more than 1 s',
      true,
    ]);
  });

  test('gives way to a newer question', async () => {
    const { worker, ask } = start();
    await ask('ok');
    const spinning = ask('spin');
    await new Promise(setImmediate);
    worker.hurry(10);
    expect([await spinning, await ask('ok')]).toEqual(['it was overtaken by an edit', true]);
  });
});
