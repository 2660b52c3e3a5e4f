import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runLines, runScript, type Setup, textOf } from './support/run-script';

describe('verdicts', () => {
  test.each<[string, Setup, string]>([
    ['RUN: false', { forceXfail: true }, 'XFAIL'],
    ['XFAIL: *\nRUN: false', { ignoreXfail: true }, 'FAIL'],
    ['XFAIL: on\nRUN: false', { excludeXfail: true }, 'EXCLUDED'],
    ['RUN: false', { noExecute: true }, 'PASS'],
    ['RUN: true', { config: { unsupported: true } }, 'UNSUPPORTED'],
    ['RUN: true', { config: { limitToFeatures: ['on'] } }, 'UNSUPPORTED'],
    ['REQUIRES: on\nRUN: true', { config: { limitToFeatures: ['on'] } }, 'PASS'],
    ['RUN: false | true', { config: { pipefail: false } }, 'PASS'],
    ['XFAIL: *\nRUN: true\nRUN: false', { throughLine: 2 }, 'PASS'],
    ['XFAIL: *\nRUN: true\nRUN: false', { throughLine: 3 }, 'XFAIL'],
    ['RUN: sh -c "test $LLVM_PROFILE_FILE = a0.profraw"', { perTestCoverage: true }, 'PASS'],
    ['RUN: echo | cat\nRUN: sh -c "test $PYTHONPATH = /lit"', { config: { litPackageFolder: '/lit' } }, 'PASS'],
  ])('%j with %j is %s', async (script, setup, code) => expect((await runScript(script, setup)).code).toBe(code));

  test('a preamble runs first, and needs no RUN line', async () => {
    const extraSubstitutions = [['%{x}', 'extra']] as [string, string][];
    const format = { kind: 'shtest' as const, externalShell: false, preamble: ['echo %{x}'], extraSubstitutions };
    expect((await runScript('', { config: { format } })).output).toContain('# preamble command line\necho extra\n');
  });

  test('retries are counted', async () => {
    const script = runLines('echo >> log', 'count 3 < log');
    const retrying = (retryAttempts: number) => runScript(script, { config: { retryAttempts } });
    expect(await retrying(5)).toMatchObject({ code: 'FLAKYPASS', attempts: { made: 3, allowed: 6 } });
    expect(await retrying(1)).toMatchObject({ code: 'FAIL', attempts: { made: 2, allowed: 2 } });
  });

  test.each<[string, Setup, string]>([
    ['RUN: true\nRUN: false \\\nRUN: x\nRUN: true', {}, 'exit status: 1'],
    ['RUN: true\nRUN: false\nRUN: true', { bash: true }, 'Exit Code: 1'],
    ['RUN: true\nRUN: echo "', {}, 'shell parser error'],
    ['RUN: true\nRUN: echo %T', {}, 'a.test:2: error: cannot expand'],
    ['RUN: true\nRUN: echo *.x', {}, 'in quotes.\nTypeError: string argument expected'],
    ['RUN: true\nRUN: cat < missing', {}, 'a.test:2: error: Cannot open'],
    ['RUN: true\nREQUIRES: on, off', {}, 'unavailable features: off'],
  ])('%j is blamed on line 2', async (script, setup, message) => {
    expect(await runScript(script, setup)).toMatchObject({
      location: { line: 2 },
      output: expect.stringContaining(message),
    });
  });
});

test.each([{}, { extendedShell: true }])('stages keep what went into pipes and files, with %j', async (setup) => {
  const script = runLines('echo b > f', `sh -c 'echo a; echo e >&2' >> f`, 'cat f | sort | count 3');
  const { stages } = await runScript(script, { ...setup, keepStages: true });
  expect(
    stages!.map((stage) => [stage.runLine, stage.args[0], stage.exitCode, textOf(stage.stdout), textOf(stage.stderr)]),
  ).toEqual([
    [1, 'echo', 0, 'b\n', ''],
    [2, 'sh', 0, 'a\n', 'e\n'],
    [3, 'cat', 0, 'b\na\n', ''],
    [3, 'sort', 0, 'a\nb\n', ''],
    [3, 'count', 1, '', 'Expected 3 lines, got 2.\n'],
  ]);
});

describe('stopping at a tool', () => {
  const files = { 'bin/tool': '#!/bin/sh\ntouch ran\n', 'd/in': 'text\n' };

  async function check(line: string, setup: Setup = {}) {
    const script = runLines('cd d && export A=1', line, 'touch later');
    const { launch, folder } = await runScript(script, { files, tools: ['bin'], stopAt: { runLine: 2 }, ...setup });
    expect(fs.readdirSync(path.join(folder, 'd'))).toEqual(['in']);
    return { ...launch, folder, input: launch?.stdinFile && fs.readFileSync(launch.stdinFile, 'utf8') };
  }

  test('gives it as it would have started, after all that comes before', async () => {
    const { folder, ...launch } = await check(`cat in | tr a-z A-Z | not env B=2 tool 'a b' i? | FileCheck %s`);
    expect(launch).toMatchObject({
      program: `${folder}/bin/tool`,
      args: ['a b', `${folder}/d/in`],
      cwd: `${folder}/d`,
      env: { A: '1', B: '2' },
      input: 'TEXT\n',
    });
  });

  test('a redirected input is the file itself', async () => {
    const { stdinFile, folder } = await check('tool < in');
    expect(stdinFile).toBe(`${folder}/d/in`);
  });

  test('another tool can be named', async () => {
    expect(
      await check('sort -r in | tool', {
        stopAt: { runLine: 2, tool: 'sort' },
        files: { ...files, 'bin/tool': '#!/bin/sh\n' },
      }),
    ).toMatchObject({ args: ['-r', 'in'] });
  });

  test('it works in a suite that uses bash', async () => {
    expect(await check('T=tool; B=$A $T $(cat in)', { bash: true })).toMatchObject({ args: ['text'], env: { B: '1' } });
  });

  test('there is none if an earlier command fails', async () => {
    expect((await check('not true && tool')).program).toBeUndefined();
  });
});
