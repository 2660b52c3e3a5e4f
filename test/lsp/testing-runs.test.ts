import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { run as runProgram } from '../support/run';
import { config, explore } from './support/explorer';
import { ancestorOf, isAlive, SLEEPER, sleeperAt } from '../support/sleeper';

const PASS = '# RUN: true\n';
const FAIL = '# RUN: false\n';

describe('verdicts', () => {
  test('each of lit’s codes has a state, and says what the state does not', async () => {
    const { expand, run, at } = await explore({
      'pass.test': PASS,
      'fail.test': '# RUN: true\n# RUN: sh -c "echo broken >&2; exit 3"\n',
      'xfail.test': `# XFAIL: *\n${FAIL}`,
      'xpass.test': `${PASS}# XFAIL: *\n`,
      'unsupported.test': `# REQUIRES: gpu\n${PASS}`,
      'unresolved.test': `${PASS}# DEFINE: oops\n`,
      'flaky.test': '# ALLOW_RETRIES: 2\n# RUN: sh -c "test -e %S/tried || ! touch %S/tried"\n',
    });
    await expand();
    const saying = (text: RegExp, line?: number) => [
      { text: expect.stringMatching(text), ...(line && { location: { range: { start: { line: line - 1 } } } }) },
    ];
    const verdicts = await run();
    expect(verdicts).toMatchObject({
      'pass.test': { state: 'passed' },
      'fail.test': { state: 'failed', messages: saying(/^Failed with exit code 3: broken\n[^]*executed command/, 2) },
      'xfail.test': { state: 'passed', note: 'failed as expected (XFAIL)' },
      'xpass.test': { state: 'failed', messages: saying(/XFAIL says that it must fail/, 2) },
      'unsupported.test': { state: 'skipped', note: expect.stringMatching(/^unsupported: .*gpu/) },
      'unresolved.test': { state: 'errored', messages: saying(/does not contain '='/, 2) },
      'flaky.test': { state: 'passed', note: 'flaky: passed on attempt 2 of 3' },
    });
    expect(verdicts['fail.test']!.messages![0]!.location!.uri).toBe(uriOf(at('fail.test')));
  });

  test('a timeout says how long it waited', async () => {
    const { expand, run } = await explore({ 'a.test': '# RUN: sleep 600\n' }, { settings: { timeout: 1 } });
    await expand();
    const { state, messages } = (await run())['a.test']!;
    expect([state, messages![0]!.text]).toEqual(['failed', expect.stringMatching(/^Timed out after \d+ s/)]);
  });

  test('a failed check has its place, a diff and the trace', async () => {
    const { open, run } = await explore({ 'a.test': '# RUN: echo hello world | FileCheck %s\n# CHECK: hello word\n' });
    await open('a.test');
    const [trace, diff] = (await run(['a.test']))['a.test']!.messages!;
    expect(diff).toMatchObject({
      location: { range: { start: { line: 1 } } },
      expected: expect.stringContaining('hello word'),
      actual: expect.stringContaining('hello world'),
    });
    expect(trace!.text).toMatch(/^no match found[^]*expected string not found in input/i);
  });

  test('a tool’s escape sequences stay text', async () => {
    const tool = '#!/bin/sh\nprintf "\\033]52;c;eA==\\007 \\033[31mred\\033[0m\\n" >&2\nexit 1\n';
    const { expand, run } = await explore({ 'a.test': '# RUN: %S/tool\n', tool });
    await expand();
    const { output, messages } = (await run())['a.test']!;
    for (const text of [output, messages![0]!.text]) expect(text).toContain('␛]52;c;eA==␇ red\n');
  });

  test('of a huge trace, only the start and the end are sent', async () => {
    const { expand, run } = await explore({ 'a.test': '# RUN: sh -c "yes some words | head -c 20000000; exit 1"\n' });
    await expand();
    const verdict = (await run())['a.test']!;
    expect(verdict.output).toMatch(/^FAIL: [^]*some words[^]*exit status: 1/);
    expect(JSON.stringify(verdict).length).toBeLessThan(300_000);
  });
});

describe('RUN lines', () => {
  const THREE = '# RUN: echo 1 >> %S/log\n# RUN: echo 2 >> %S/log\n# RUN: false\n# RUN: echo 4 >> %S/log\n';

  test('one runs after those before it, and nothing turns green', async () => {
    const { open, run, read } = await explore({ 'a.test': THREE });
    await open('a.test');
    const verdicts = await run(['a.test//2', 'a.test//1']);
    expect(read('log')).toBe('1\n2\n');
    expect(new Set(Object.values(verdicts).map(({ state }) => state))).toEqual(new Set(['skipped']));
    expect(verdicts['a.test']!.note).toBe('no failure up to line 2; the rest was not run');
  });

  test('a failure is put on the line that failed', async () => {
    const { open, states } = await explore({ 'a.test': THREE });
    await open('a.test');
    expect(await states(['a.test//4'])).toEqual({
      'a.test': 'failed',
      'a.test//1': 'passed',
      'a.test//2': 'passed',
      'a.test//3': 'failed',
      'a.test//4': 'skipped',
    });
  });

  test('the part of an XFAIL test before its failure is no unexpected pass', async () => {
    const { open, states } = await explore({ 'a.test': `# XFAIL: *\n${PASS}${FAIL}` });
    await open('a.test');
    expect(await states(['a.test//1'])).toMatchObject({ 'a.test': 'skipped' });
  });

  test('a file that is named with its line runs once, whole', async () => {
    const { open, states, read } = await explore({ 'a.test': '# RUN: echo 1 >> %S/log\n# RUN: echo 2 >> %S/log\n' });
    await open('a.test');
    expect(await states(['a.test', 'a.test//1'])).toMatchObject({ 'a.test': 'passed' });
    expect(read('log')).toBe('1\n2\n');
  });
});

describe('runs', () => {
  needs('/proc/self/status');
  const SLEEPING = { 'slow.test': '# RUN: %S/sleeper %S/pids\n', 'quick.test': PASS, sleeper: SLEEPER };

  test('results stream in from parallel tests, and a cancel leaves no process', async () => {
    const { expand, start, at, states } = await explore(SLEEPING, { settings: { jobs: 2 } });
    await expand();
    const run = start(['slow.test', 'quick.test']);
    const sleeper = await sleeperAt(at('pids'));
    await expect
      .poll(run.verdicts)
      .toMatchObject({ 'slow.test': { state: 'started' }, 'quick.test': { state: 'passed' } });
    run.cancel();
    await run.ended;
    await expect.poll(sleeper.survivors).toEqual([]);
    expect(await states(['quick.test'])).toEqual({ 'quick.test': 'passed' });
  });

  test('runs wait for their turn, and can be cancelled while they wait', async () => {
    const { expand, start, at } = await explore(SLEEPING);
    await expand();
    const [first, second, third] = [start(['slow.test']), start(['quick.test']), start(['quick.test'])];
    await sleeperAt(at('pids'));
    second.cancel();
    await second.ended;
    expect([second.events(), third.events()]).toEqual([[], []]);
    first.cancel();
    await third.ended;
    expect(third.verdicts()).toMatchObject({ 'quick.test': { state: 'passed' } });
  });

  test('a killed worker costs one test, which says what to do', async () => {
    const { expand, start, at, states } = await explore(SLEEPING);
    await expand();
    const run = start(['slow.test']);
    const sleeper = await sleeperAt(at('pids'));
    process.kill(ancestorOf(sleeper.tool, /test\.worker\.js/), 'SIGKILL');
    await run.ended;
    const { state, messages } = run.verdicts()['slow.test']!;
    expect([state, messages![0]!.text]).toEqual(['errored', expect.stringMatching(/SIGKILL[^]*again/)]);
    await expect.poll(sleeper.survivors).toEqual([]);
    expect(await states(['quick.test'])).toEqual({ 'quick.test': 'passed' });
  });

  test.each(['is killed', 'loses its client'])('a server that %s leaves no process', async (how) => {
    const { expand, start, at, server } = await explore(SLEEPING);
    await expand();
    start(['slow.test']).ended.catch(() => undefined);
    const sleeper = await sleeperAt(at('pids'));
    const family = [server.process.pid!, ancestorOf(sleeper.tool, /test\.worker\.js/), sleeper.tool, sleeper.child];
    if (how === 'is killed') server.process.kill('SIGKILL');
    else server.process.stdin.end();
    await expect.poll(() => family.filter(isAlive)).toEqual([]);
  });
});

describe('suites', () => {
  needs('python3');

  test('a run finds what was never listed, and leaves out what is excluded', async () => {
    const { expand, states } = await explore({
      'test/lit.cfg': config('Main'),
      'test/a/deep/one.test': PASS,
      'test/b/two.test': FAIL,
      'test/nested/lit.cfg': config('Nested'),
      'test/nested/three.test': FAIL,
      'lone.test': PASS,
    });
    await expand();
    expect(await states(undefined, ['test/b'])).toEqual({
      'test/a/deep/one.test': 'passed',
      'test/nested/three.test': 'failed',
      'lone.test': 'passed',
    });
  });

  test('a config that was changed a moment ago is used, with no file event', async () => {
    const tool = (command: string) => config('Main', `config.substitutions.append(("%tool", "${command}"))`);
    const { open, states, at } = await explore({ 'lit.cfg': tool('true'), 'a.test': '# RUN: %tool\n' });
    await open('a.test');
    expect(await states(['a.test'])).toMatchObject({ 'a.test': 'passed' });
    fs.writeFileSync(at('lit.cfg'), tool('false'));
    expect(await states(['a.test'])).toMatchObject({ 'a.test': 'failed' });
  });

  test('a config that fails is an error at its line, and is tried again by the next run', async () => {
    const { open, run, states, at, node } = await explore({
      'lit.cfg': config('Main', 'open(__file__ + ".built")'),
      'a.test': PASS,
    });
    await open('a.test');
    expect((await run(['a.test']))['a.test']).toMatchObject({
      state: 'errored',
      messages: [
        { text: expect.stringContaining('lit.cfg.built') },
        { location: { uri: uriOf(at('lit.cfg')), range: { start: { line: 4 } } } },
      ],
    });
    fs.writeFileSync(at('lit.cfg.built'), '');
    expect(await states(['a.test'])).toMatchObject({ 'a.test': 'passed' });
    await expect.poll(() => node('.')?.error).toBeUndefined();
  });

  test('a run can be cancelled while a config hangs', async () => {
    const { open, start, exists } = await explore({
      'lit.cfg': 'import time\nopen(__file__ + ".started", "w")\ntime.sleep(600)',
      'a.test': PASS,
    });
    await open('a.test');
    const run = start(['a.test']);
    await expect.poll(() => exists('lit.cfg.started')).toBe(true);
    run.cancel();
    await run.ended;
    expect(run.events()).toEqual([]);
  });

  test('the build folder is chosen by a setting, relative to the workspace folder', async () => {
    const { open, states, at, configure, server } = await explore({
      'test/lit.cfg.py': config('Main', 'config.substitutions.append(("%tool", config.tool))'),
      'test/a.test': '# RUN: %tool\n',
    });
    const site = (tool: string) =>
      `config.tool = "${tool}"\nlit_config.load_config(config, "${at('test/lit.cfg.py')}")`;
    writeFiles(at('.'), {
      'build-a/test/lit.site.cfg.py': site('true'),
      'build-b/test/lit.site.cfg.py': site('false'),
    });
    const uri = await open('test/a.test');
    const folders = () => server.connection.sendRequest('checklight/findBuildFolders', { uri });
    expect(await folders()).toEqual({ candidates: [at('build-a'), at('build-b')], current: at('build-a') });
    for (const [buildFolder, state] of [
      ['build-b', 'failed'],
      ['${workspaceFolder}/build-a', 'passed'],
    ]) {
      await configure({ buildFolder });
      expect(await states(['test/a.test'])).toMatchObject({ 'test/a.test': state });
    }
  });

  test('each workspace folder may have settings of its own', async () => {
    const tool = config('Main', 'config.substitutions.append(("%tool", lit_config.params["tool"]))');
    const { server, expand, states } = await explore(
      {
        'true/lit.cfg': tool,
        'true/a.test': '# RUN: %tool\n',
        'false/lit.cfg': tool,
        'false/a.test': '# RUN: %tool\n',
      },
      { folders: ['true', 'false'], capabilities: { workspace: { configuration: true } } },
    );
    server.connection.onRequest('workspace/configuration', ({ items }: { items: { scopeUri: string }[] }) =>
      items.map(({ scopeUri }) => ({ params: { tool: scopeUri.split('/').at(-1) } })),
    );
    await expand();
    expect(await states()).toEqual({ 'true/a.test': 'passed', 'false/a.test': 'failed' });
  });

  test('a config that was generated into the build folder governs the sources that it names', async () => {
    const sources = 'import os\nconfig.test_source_root = os.path.abspath(__file__ + "/../../../test")';
    const { open, states, tree } = await explore({
      'build/test/lit.cfg': config('Main', `${sources}\nconfig.substitutions.append(("%tool", "true"))`),
      'test/a.test': '# RUN: %tool\n',
    });
    await open('test/a.test');
    expect(Object.values(await states())).toEqual(['passed', 'passed']);
    await expect.poll(tree).toBe('build/test (Main)\n  a.test @1\n    RUN: %tool');
  });
});

describe('GoogleTest', () => {
  needs('python3', 'g++', '/usr/include/gtest/gtest.h');

  test('cases are tests, with their place in the source', async () => {
    const { expand, tree, run, at, request } = await explore({
      'unit/lit.cfg':
        'import lit.formats\nconfig.name = "Unit"\nconfig.test_format = lit.formats.GoogleTest(".", "Tests")',
      'math.cpp': '#include <gtest/gtest.h>\nTEST(Math, Adds) {}\nTEST(Math, Fails) {\n  EXPECT_EQ(1, 2);\n}\n',
    });
    const built = runProgram('g++', [at('math.cpp'), '-o', at('unit/MathTests'), '-lgtest', '-lgtest_main']);
    expect(built.stderr).toBe('');
    await expand('unit', 'unit/MathTests');
    expect(tree()).toBe('unit (Unit)\n  MathTests\n    Math.Adds @2\n    Math.Fails @3');
    expect(await run(['unit/MathTests/Math.Adds'])).toMatchObject({ 'unit/MathTests/Math.Adds': { state: 'passed' } });
    expect((await run(['unit']))['unit/MathTests/Math.Fails']).toMatchObject({
      state: 'failed',
      messages: [{ location: { uri: uriOf(at('math.cpp')), range: { start: { line: 3 } } } }],
    });
    expect(await request('prepareLaunch', 'unit/MathTests/Math.Fails')).toMatchObject({
      program: expect.stringMatching(/MathTests$/),
      args: ['--gtest_filter=Math.Fails'],
    });
  });
});
