import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { config, expectEnded, HANGING_SCRIPT, newLoader, processesIn, testsIn } from '../suite/support/fixtures';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { newRunner, resultsOf } from './support';

needs('lit-22', 'setsid', '/proc/self/stat');

const IN_PYTHON = `
class InPython(lit.formats.ShTest):
    def execute(self, test, lit_config):
        return super(type(self), self).execute(test, lit_config)
config.test_format = InPython()`;

async function load(files: Files) {
  const folder = project(files);
  const loader = newLoader();
  return { folder, loader, tests: await testsIn(loader, folder) };
}

describe.each([
  ['ShTest', config()],
  ['a Python format', config(IN_PYTHON)],
])('with %s', (_, source) => {
  const HANGING = {
    'lit.cfg': source,
    hang: HANGING_SCRIPT,
    'a.test': 'RUN: %S/hang %S/pids\n',
    'b.test': 'RUN: echo\n',
  };

  test('a cancel kills all that a test has started, and the next run works', async () => {
    const { folder, loader, tests } = await load(HANGING);
    const runner = newRunner(1);
    const cancel = new AbortController();
    const running = resultsOf(runner, tests, { loader, signal: cancel.signal });
    const pids = await processesIn(`${folder}/pids`);
    cancel.abort();
    expect(await running).toEqual({});
    await expectEnded(pids);
    loader.dispose();
    expect(await resultsOf(runner, tests.slice(1), { loader: newLoader() })).toMatchObject({
      'b.test': { code: 'PASS' },
    });
  });

  test('a worker that is killed costs only its own test', async () => {
    const { folder, loader, tests } = await load(HANGING);
    const runner = newRunner(1);
    const running = resultsOf(runner, tests, { loader });
    const pids = await processesIn(`${folder}/pids`);
    process.kill(sessionOf(pids[0]!), 'SIGKILL');
    expect(await running).toMatchObject({
      'a.test': { code: 'UNRESOLVED', output: expect.stringMatching(/Run (the test|it) again/) },
      'b.test': { code: 'PASS' },
    });
    await expectEnded(pids);
  });
});

function sessionOf(pid: number) {
  return Number(fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ')[3]);
}

test('workers are reused, and results never are', async () => {
  const { folder, loader, tests } = await load({ 'lit.cfg': config(), 'a.test': 'RUN: echo ran >> %S/log\n' });
  const runner = newRunner(2);
  const [first, second] = [await resultsOf(runner, tests, { loader }), await resultsOf(runner, tests, { loader })];
  expect(second['a.test']!.started!.pid).toBe(first['a.test']!.started!.pid);
  expect(fs.readFileSync(`${folder}/log`, 'utf8')).toBe('ran\nran\n');
});

test('a runaway regex is stopped at the time limit', async () => {
  const { loader, tests } = await load({
    'lit.cfg': config('config.substitutions.append(("(a+)+b", ""))\nlit_config.maxIndividualTestTime = 1'),
    'a.test': `RUN: echo ${'a'.repeat(60)} b\n`,
  });
  expect(await resultsOf(newRunner(1), tests, { loader })).toMatchObject({ 'a.test': { code: 'TIMEOUT' } });
});

test.each([
  ['a name', '"heavy"'],
  ['a function', 'lambda test: "heavy" if "h" in test.path_in_suite[-1] else None'],
])('a parallelism group that is %s limits its tests across runs, and holds up no others', async (_, group) => {
  const { loader, tests } = await load({
    'lit.cfg': config('lit_config.parallelism_groups["heavy"] = 1'),
    'g/lit.local.cfg': `config.parallelism_group = ${group}`,
    ...Object.fromEntries(['g/h1', 'g/h2', 'g/h3', 'z/light'].map((name) => [`${name}.test`, 'RUN: echo\n'])),
  });
  const runner = newRunner(2);
  const events: string[] = [];
  const request = {
    loader,
    onStart: ({ pathInSuite }: (typeof tests)[0]) => events.push(`+${pathInSuite[1]}`),
    onResult: ({ pathInSuite }: (typeof tests)[0]) => events.push(`-${pathInSuite[1]}`),
  };
  await Promise.all([runner.run(tests.slice(0, 2), request), runner.run(tests.slice(2), request)]);
  const order = events.join(' ').replaceAll('.test', '');
  expect(order).toMatch(/^\+h1 \+light/);
  expect(order.match(/.h\d/g)).toEqual(['+h1', '-h1', '+h2', '-h2', '+h3', '-h3']);
});
