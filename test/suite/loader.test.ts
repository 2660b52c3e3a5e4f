import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fullNameOf } from '../../server/src/suite/config';
import type { SuiteLoader } from '../../server/src/suite/loader';
import { loneFileTest } from '../../server/src/suite/lone-file';
import { project, writeFiles } from '../support/files';
import { needs } from '../support/needs';
import {
  config,
  expectEnded,
  HANGING_SCRIPT,
  newLoader,
  placeOf,
  processesIn,
  testAt,
  testsIn,
} from './support/fixtures';

async function draw(loader: SuiteLoader, folder: string) {
  const entries = await loader.list(await placeOf(loader, folder));
  return entries.map(({ kind, name }) => `${kind} ${name}`);
}

test('a lone file keeps its output away from its folder', () => {
  const [one, other] = [loneFileTest('/a/x/t.c'), loneFileTest('/b/x/t.c')];
  expect(fullNameOf(one)).toBe('x :: t.c');
  expect(one.suite.execRoot).not.toBe(other.suite.execRoot);
  expect(path.relative('/a', one.suite.execRoot)).toMatch(/^\.\./);
});

describe('the loader', () => {
  needs('lit-22', 'setsid');

  const TREE = {
    'lit.cfg': config(
      'config.excludes = ["Inputs"]\nconfig.available_features.add(lit_config.params.get("f", "none"))',
    ),
    'a.test': '',
    'notes.txt': '',
    'Inputs/b.test': '',
    'good/lit.local.cfg': 'config.available_features.add("local")',
    'good/c.test': '',
    'bad/lit.local.cfg': 'print("about to fail")\nundefined_name',
    'bad/d.test': '',
    'nested/lit.cfg': config('', 'nested'),
    'nested/e.test': '',
    'wrecked/lit.cfg': 'if',
  };

  test('evaluates only the configs above a file', async () => {
    const folder = project(TREE);
    const printed: string[] = [];
    const loader = newLoader({ params: { f: 'given' }, onOutput: (text) => printed.push(text) });
    expect((await testAt(loader, `${folder}/good/unsaved.test`)).config.features).toEqual(['given', 'local']);
    expect(printed).toEqual([]);
    expect(await loader.testAt('/no/suite/here.test')).toEqual({ kind: 'no-suite' });
  });

  test('tells which files a run would discover', async () => {
    const folder = project(TREE);
    const loader = newLoader();
    const found = await Promise.all(
      ['a.test', 'notes.txt', 'Inputs/b.test'].map((name) => loader.testAt(`${folder}/${name}`)),
    );
    expect(found).toMatchObject([{ isDiscovered: true }, { isDiscovered: false }, { isDiscovered: false }]);
  });

  test('lists one folder at a time', async () => {
    const folder = project(TREE);
    const loader = newLoader();
    expect(await draw(loader, folder)).toEqual([
      'folder bad',
      'folder good',
      'suite nested',
      'problem wrecked',
      'test a.test',
    ]);
    expect(await draw(loader, `${folder}/bad`)).toEqual(['problem lit.local.cfg']);
  });

  test('discovers around broken configs and link loops, and gives the problems as data', async () => {
    const folder = project(TREE);
    fs.symlinkSync('.', `${folder}/good/loop`);
    const loader = newLoader();
    const { tests, problems } = await loader.discover(await placeOf(loader, folder));
    expect(tests.map(fullNameOf)).toEqual([
      'demo :: a.test',
      'demo :: good/c.test',
      'demo :: good/loop/c.test',
      'nested :: e.test',
    ]);
    expect(problems).toMatchObject([
      {
        file: `${folder}/bad/lit.local.cfg`,
        line: 2,
        message: expect.stringContaining('NameError'),
        detail: expect.stringContaining('about to fail'),
      },
      { file: `${folder}/wrecked/lit.cfg`, line: 1, message: expect.stringContaining('SyntaxError') },
    ]);
  });

  test('finds a test below a config that keeps its tests in a sub-folder', async () => {
    const folder = project({
      'lit.cfg': config('config.test_source_root = os.path.dirname(__file__) + "/cases"'),
      'cases/a.test': '',
    });
    expect((await testAt(newLoader(), `${folder}/cases/a.test`)).pathInSuite).toEqual(['a.test']);
  });

  test('remembers configs for good, and failures until it is told to forget them', async () => {
    const folder = project({ 'lit.cfg': '1 / 0', 'a.test': '' });
    const loader = newLoader();
    expect((await loader.locate(folder)).kind).toBe('problem');
    writeFiles(folder, { 'lit.cfg': config('', 'mended') });
    expect((await loader.locate(folder)).kind).toBe('problem');
    loader.forgetFailures();
    const place = await placeOf(loader, folder);
    writeFiles(folder, { 'lit.cfg': config('', 'renamed') });
    expect((await testsIn(loader, folder)).map(fullNameOf)).toEqual(['mended :: a.test']);
    expect((await newLoader().discover(place)).tests.map(fullNameOf)).toEqual(['renamed :: a.test']);
  });

  test('keeps from configs and their tests what VS Code has set to run us', async () => {
    vi.stubEnv('ELECTRON_RUN_AS_NODE', '1');
    onTestFinished(() => void vi.unstubAllEnvs());
    const folder = project({ 'lit.cfg': config('config.environment.update(os.environ)') });
    const { environment } = (await testAt(newLoader(), `${folder}/a.test`)).config;
    expect(environment).toHaveProperty('VITEST');
    expect(environment).not.toHaveProperty('ELECTRON_RUN_AS_NODE');
  });

  test.each([
    [
      'lit.cfg',
      Buffer.from('\n# caf\xe9', 'latin1'),
      'lit.cfg, line 2: this config is not UTF-8 text: it has the byte 0xE9',
    ],
    [
      'lit.local.cfg',
      Buffer.from('\ufeff#', 'utf16le'),
      'lit.local.cfg, line 1: this config is not UTF-8 text: it is UTF-16',
    ],
    [
      'common.py',
      Buffer.from('# \xe9', 'latin1'),
      'common.py, line 1: this config is not UTF-8 text: it has the byte 0xE9',
    ],
  ])('says that %s is not UTF-8', async (name, content, message) => {
    const loading = config('lit_config.load_config(config, os.path.dirname(__file__) + "/common.py")');
    const folder = project({ 'lit.cfg': loading, 'common.py': '', [name]: content });
    expect(await newLoader().testAt(`${folder}/a.test`)).toMatchObject({
      problem: { file: `${folder}/${name}`, message, advice: expect.stringContaining('Save it as UTF-8') },
    });
  });

  test('gives up on a config that hangs, and kills what it started', async () => {
    const folder = project({
      hang: HANGING_SCRIPT,
      'lit.cfg': 'os.chdir(os.path.dirname(__file__))\nos.system("./hang pids")',
    });
    const found = await newLoader({ configTimeoutSeconds: 3 }).locate(folder);
    expect(found).toMatchObject({ problem: { message: 'lit.cfg did not finish within 3 seconds.' } });
    await expectEnded(await processesIn(`${folder}/pids`));
  });

  test('starts a new Python after one is killed', async () => {
    const folder = project({ ...TREE, 'lit.cfg': config('config.name = os.getpid()') });
    const loader = newLoader();
    const { suite } = await placeOf(loader, folder);
    process.kill(Number(suite.name), 'SIGKILL');
    await expect.poll(async () => (await placeOf(loader, folder)).suite.name, { timeout: 60_000 }).not.toBe(suite.name);
    expect((await testAt(loader, `${folder}/good/c.test`)).config.features).toEqual(['local']);
  });
});
