// The way that tools are started on every system but Linux, tried on Linux beside real lit.
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { COMMANDS } from '../shell/support/commands';
import { LIT_22, runBoth } from '../shell/support/lit-oracle';
import { runIn, runLines, runScript } from '../shell/support/run-script';
import { project } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { CLI, run } from '../support/run';
import { SLEEPER, sleeperAt } from '../support/sleeper';

needs('/bin/sh', 'ps');
beforeAll(() => void vi.stubEnv('CHECKLIGHT_PLAIN_PROCESSES', '1'));
afterAll(() => void vi.unstubAllEnvs());

async function passes(script: string, setup = {}) {
  const { code, output } = await runScript(script, { timeoutSeconds: 60, ...setup });
  expect(code, output).toBe('PASS');
}

test('no tool gets a FIFO', () =>
  passes(runLines("echo a | sh -c 'test ! -p /proc/self/fd/0 -a ! -p /proc/self/fd/1'")));

test('2>&1 keeps the order of lines', () =>
  passes(
    runLines(
      'seq 400 > want',
      `sh -c 'for i in $(seq 1 2 400); do echo $i; echo $((i + 1)) >&2; done' 2>&1 | diff want -`,
    ),
  ));

describe.each([{}, { extendedShell: true }])('with %j', (shell) => {
  test.each(['', ' 2>&1'])('40 MB go from tool to tool (%j)', (redirect) =>
    passes(runLines(`head -c 40000000 /dev/zero${redirect} | wc -c | grep -w 40000000`), shell),
  );

  test('a writer may wait for its reader', () =>
    passes(
      runLines(`sh -c 'echo a; until test -e seen; do sleep 0.1; done' 2>&1 | sh -c 'read line; touch seen'`),
      shell,
    ));
});

test('a tool cannot seek in what another has written', () =>
  passes(runLines("seq 3 | sh -c 'head -n 1; cat' | count 1")));

test('in the extended shell, what a tool leaves unread goes to the next', () =>
  passes(runLines('seq 3 | { sleep 0; sort; } | count 3'), { extendedShell: true }));

test('a flood into a file stops the test', async () => {
  const { code, output } = await runScript(runLines('yes 2>&1 | sleep 600'));
  expect([code, output]).toEqual(['FAIL', expect.stringContaining('passed the limit of 256 MB')]);
});

test('a writer whose reader has left is ended as by SIGPIPE', () =>
  passes(runLines('yes 2>&1 | head -n 1; test $? = 141'), { extendedShell: true }));

test('a cancel kills the tool and its children, and leaves no file', async () => {
  const [folder, temporary] = [
    project({ 'a.test': runLines('echo a | ./sleeper pids 2>&1'), sleeper: SLEEPER }),
    project(),
  ];
  const before = process.env.TMPDIR;
  vi.stubEnv('TMPDIR', temporary);
  onTestFinished(() => void vi.stubEnv('TMPDIR', before));
  const controller = new AbortController();
  const result = runIn(folder, 'a.test', { signal: controller.signal });
  const { survivors } = await sleeperAt(path.join(folder, 'pids'));
  expect(fs.readdirSync(temporary)).toEqual([]);
  controller.abort();
  expect((await result).code).toBe('SKIPPED');
  await expect.poll(survivors).toEqual([]);
});

describe('beside lit', () => {
  needs('lit-22');

  test.each(['redirects and pipes', 'negation', 'finding programs'])('%s', async (topic) => {
    // The known differences: input that a tool leaves unread, and a file that Linux opens anew.
    const differs = /\| true|'read x|echo a.*\/dev\/std(in|out)/;
    const commands = COMMANDS[topic].filter((command) => !differs.test(command));
    const setUp = 'rm -rf %t && mkdir -p %t/d/e && cd %t && echo one > f1 && echo two > f2';
    const { expected, actual } = await runBoth(
      commands.map((command) => runLines(setUp, command)),
      LIT_22,
      {},
    );
    expect(actual).toEqual(expected);
  });
});

describe('on the corpus', () => {
  needs('lit-22', CORPUS);

  test.each([
    ['shell', 4],
    ['filecheck', 8],
    ['llvm/build/test', 40],
  ])("a sample of %s has lit's verdicts", (suite, shards) => {
    const verdicts = (program: string, ...first: string[]) => {
      const out = project();
      const sample = ['--order=lexical', `--num-shards=${shards}`, '--run-shard=2'];
      run(program, [...first, ...sample, '-q', `-Dout=${out}`, '-o', `${out}/report.json`, path.join(CORPUS, suite)]);
      const { tests } = JSON.parse(fs.readFileSync(`${out}/report.json`, 'utf8'));
      return tests.map(({ name, code }) => `${code}: ${name}`);
    };
    const expected = verdicts('lit-22');
    expect(expected.length).toBeGreaterThan(5);
    expect(verdicts(process.execPath, CLI, 'lit')).toEqual(expected);
  });
});
