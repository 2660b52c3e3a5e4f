import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyPatch, LIT_22, patchedLit, STEM } from '../runner/patched-lit';
import { project, writeFiles } from '../support/files';
import { uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { run as runProgram } from '../support/run';
import { config, explore } from './support/explorer';

const PASS = '# RUN: true\n';
const FAIL = '# RUN: false\n';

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

  test('so is that of a nested suite, which was evaluated when its parent was listed', async () => {
    const files = { 'lit.cfg': config('Main'), 'nested/lit.cfg': config('Nested'), 'nested/a.test': PASS };
    const { expand, states, at } = await explore(files);
    await expand('.');
    fs.appendFileSync(at('nested/lit.cfg'), 'config.unsupported = True');
    expect(await states(['nested'])).toEqual({ 'nested/a.test': 'skipped' });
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

  test('a build folder is offered and used where only evaluating its site config tells that it is ours', async () => {
    const { open, states, at, server } = await explore({
      'test/lit/lit.cfg.py': config('Main', 'config.substitutions.append(("%tool", config.tool))'),
      'test/lit/a.test': '# RUN: %tool\n',
    });
    writeFiles(at('.'), {
      'build/CMakeCache.txt': `CMAKE_HOME_DIRECTORY:INTERNAL=${at('.')}\n`,
      'build/test/lit/lit.site.cfg.py': `config.tool = "true"
lit_config.load_config(config, __file__.replace("/build/", "/").replace(".site", ""))`,
    });
    const uri = await open('test/lit/a.test');
    expect(await server.connection.sendRequest('checklight/findBuildFolders', { uri })).toEqual({
      candidates: [at('build')],
      current: at('build'),
    });
    expect(await states(['test/lit/a.test'])).toMatchObject({ 'test/lit/a.test': 'passed' });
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

  test('so does a site config that loads a common config beside the sources', async () => {
    const { expand, states } = await explore({
      '.git/HEAD': '',
      'other/lit.cfg': config('Other'),
      'test/san/lit.common.cfg.py': config(
        'San',
        'config.test_source_root = os.path.dirname(__file__)\nconfig.substitutions.append(("%tool", config.tool))',
      ),
      'test/san/cases/a.test': '# RUN: %tool\n',
      'build/test/san/x64/lit.site.cfg.py':
        'config.tool = "true"\nlit_config.load_config(config, os.path.dirname(__file__) + "/../../../../test/san/lit.common.cfg.py")',
    });
    await expand();
    expect(await states()).toEqual({ 'build/test/san/x64/cases/a.test': 'passed' });
  });

  test('the setting chooses among such configs, also outside the workspace', async () => {
    const { open, run, at, configure } = await explore({ 'test/a.test': '# RUN: %tool\n' });
    const only = (tool: string) =>
      config('Main', `config.test_source_root = "${at('test')}"\nconfig.substitutions.append(("%tool", "${tool}"))`);
    writeFiles(at('.'), { 'build/test/lit.site.cfg': only('false') });
    const outside = project({ 'test/lit.site.cfg': only('true') });
    await configure({ buildFolder: outside });
    await open('test/a.test');
    const states = Object.entries(await run()).filter(([id]) => id.endsWith('a.test'));
    expect(states.filter(([id]) => !id.startsWith('build')).map(([, { state }]) => state)).toEqual(['passed']);
  });
});

describe("the suite's lit", () => {
  needs('python3', LIT_22);

  test('is loaded anew once its source has changed', async () => {
    const litPath = patchedLit([]);
    const { open, states, configure } = await explore({
      'lit.cfg': config('Main'),
      'a.test': '# RUN: test %{s:stem} = a\n',
    });
    await configure({ litPath });
    await open('a.test');
    expect(await states(['a.test'])).toMatchObject({ 'a.test': 'failed' });
    applyPatch(litPath, STEM);
    expect(await states(['a.test'])).toMatchObject({ 'a.test': 'passed' });
  });
});

describe('other formats', () => {
  needs('lit-22');

  test('a Python format’s own tests, codes and metrics show like any other', async () => {
    const format = [
      'import lit.Test',
      'class Pair(lit.formats.ShTest):',
      '    SLOW = lit.Test.ResultCode("SLOW", "Too Slow", True)',
      '    def getTestsForPath(self, suite, path, lit_config, local):',
      '        return [lit.Test.Test(suite, path + (part,), local) for part in ("one", "two") if path[-1] == "a.test"]',
      '    def execute(self, test, lit_config):',
      '        result = lit.Test.Result(lit.Test.PASS if test.path_in_suite[-1] == "one" else self.SLOW, "why")',
      '        result.addMetric("size", lit.Test.toMetricValue(7))',
      '        return result',
      'config.test_format = Pair()',
    ].join('\n');
    const { server, at, expand, tree, run } = await explore({ 'lit.cfg': config('Main', format), 'a.test': PASS });
    await server.open(at('a.test'));
    await expand('.');
    // The file is no test itself, so it must not keep an icon that could turn green.
    await expect.poll(tree).toBe('. (Main)\n  a.test/one\n  a.test/two');
    expect(await run(['a.test/one', 'a.test/two'])).toMatchObject({
      'a.test/one': { state: 'passed', output: expect.stringContaining('size: 7') },
      'a.test/two': { state: 'failed', note: 'Too Slow' },
    });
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
