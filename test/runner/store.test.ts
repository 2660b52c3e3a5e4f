import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, test } from 'vitest';
import type { StoredRun } from '../../server/src/runner/store/entry';
import { keyOf, Store, storeFolder } from '../../server/src/runner/store/store';
import { project } from '../support/files';
import { CLI } from '../support/run';

const TEXT = '; RUN: opt -S %s | FileCheck %s\n; CHECK: caf\xc3\xa9 \xff\n';

function runOf(name: string, input = 'ret void\n'): StoredRun {
  const test = `/project/${name}`;
  const call = { runLine: 1, args: [test], checkFile: test, checks: TEXT, input, passed: false, negated: false };
  const command = {
    runLine: 1,
    pipeline: 1,
    args: ['opt', '-S', test],
    cwd: '/build',
    status: 0,
    stdout: '',
    stderr: '',
  };
  return {
    test,
    execRoot: '/build',
    time: 1_700_000_000_000,
    fingerprint: { tools: { '/build/bin/opt': '100 1600000000000' }, inputs: {}, config: 'digest' },
    record: {
      test,
      name: `project :: ${name}`,
      verdict: 'FAIL',
      text: TEXT,
      commands: [command],
      calls: [call, { ...call, checkFile: '/project/other', checks: 'CHECK: other\n' }],
      files: new Map([['/project/a.h', 'int a;\n']]),
    },
  };
}

function open(limit?: number) {
  const folder = project();
  const notes: string[] = [];
  const fileOf = (shelf: string, run: StoredRun) => `${folder}/v1/${shelf}/${keyOf(run)}`;
  return { folder, notes, fileOf, store: new Store(folder, (note) => notes.push(note), limit) };
}

test('a run comes back as it was put, and only for its own test and build folder', () => {
  const { store, folder, notes } = open();
  const run = runOf('a.ll');
  store.put('failed', run);
  expect(store.get('failed', run)).toEqual(run);
  expect(store.get('passed', run)).toBeUndefined();
  expect(store.get('failed', { ...run, execRoot: '/other-build' })).toBeUndefined();
  expect(store.failures()).toEqual([{ test: run.test, execRoot: '/build' }]);
  expect(fs.statSync(`${folder}/v1`).mode & 0o777).toBe(0o700);
  expect(notes).toEqual([]);
});

test('an entry that was written in format 1 is still read', () => {
  const { store, fileOf } = open();
  const run = runOf('a.ll');
  expect(keyOf(run)).toBe('06105c198491b2efcdfab4050ff71797b4827972');
  fs.mkdirSync(path.dirname(fileOf('failed', run)), { recursive: true });
  fs.copyFileSync(`${__dirname}/store-format-1.bin`, fileOf('failed', run));
  expect(store.get('failed', run)).toEqual(run);
});

test.each<[string, (data: Buffer, other: Buffer) => Buffer]>([
  ['empty', () => Buffer.alloc(0)],
  ['cut short', (data) => data.subarray(0, -5)],
  ['changed in one bit', (data) => data.fill(data.at(-20)! ^ 1, data.length - 20, data.length - 19)],
  ['of a later format', (data) => Buffer.from(data.toString('latin1').replace('run 1', 'run 2'), 'latin1')],
  ['of another test', (_, other) => other],
])('an entry that is %s is dropped with a note', (_, spoil) => {
  const { store, fileOf, notes } = open();
  const runs = [runOf('a.ll'), runOf('b.ll')];
  for (const run of runs) store.put('failed', run);
  const [file, other] = runs.map((run) => fileOf('failed', run));
  fs.writeFileSync(file, spoil(fs.readFileSync(file), fs.readFileSync(other)));
  expect(store.get('failed', runs[0])).toBeUndefined();
  expect(notes).toEqual([expect.stringContaining('the stored run of /project/a.ll is damaged')]);
  expect(store.failures().map(({ test }) => test)).toEqual(['/project/b.ll']);
});

test('past its limit it drops the oldest passes, and keeps a failure with its baseline', () => {
  const limit = 2 ** 20;
  const { store, fileOf, folder } = open(limit);
  const big = (name: string) => runOf(name, randomBytes(10_000).toString('hex'));
  const broken = big('broken.ll');
  store.put('passed', broken);
  store.put('failed', broken);
  const passes = Array.from({ length: 120 }, (_, index) => big(`${index}.ll`));
  for (const [index, run] of passes.entries()) {
    store.put('passed', run);
    // Files that are written within one tick of the clock would have no order.
    fs.utimesSync(fileOf('passed', run), new Date(), new Date(Date.now() - 1000 * (passes.length - index)));
  }
  expect([store.get('passed', broken), store.get('failed', broken)]).toEqual([broken, broken]);
  expect([passes[0], passes[119]].map((run) => store.get('passed', run) !== undefined)).toEqual([false, true]);
  const sizes = fs.readdirSync(`${folder}/v1/passed`).map((name) => fs.statSync(`${folder}/v1/passed/${name}`).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(limit);
});

test('a folder that cannot be made costs one note', () => {
  const notes: string[] = [];
  const store = new Store(`${project({ file: '' })}/file`, (note) => notes.push(note));
  for (const name of ['a.ll', 'b.ll']) store.put('failed', runOf(name));
  expect(store.get('failed', runOf('a.ll'))).toBeUndefined();
  expect(notes).toEqual([expect.stringContaining('runs are not being stored in')]);
});

test('while two processes write the same tests, a third reads only whole entries', async () => {
  const { store, folder, notes } = open();
  const names = Array.from({ length: 30 }, (_, index) => `${index}.test`);
  const cwd = project(
    Object.fromEntries(names.map((name) => [name, '# RUN: seq 20000 | FileCheck %s\n# CHECK-NOT: 1\n'])),
  );
  const env = { ...process.env, CHECKLIGHT_STORE: folder };
  const writers = [1, 2].map(() =>
    once(spawn(process.execPath, [CLI, 'explain', '-j1', '.'], { cwd, env, stdio: 'ignore' }), 'exit'),
  );
  const reading = setInterval(() => store.failures().forEach((each) => store.get('failed', each)), 20);
  await Promise.all(writers).finally(() => clearInterval(reading));
  expect(notes).toEqual([]);
  expect(store.failures().map((each) => store.get('failed', each)?.record.verdict)).toEqual(names.map(() => 'FAIL'));
});

test("it lies in the system's folder for caches, unless the user says otherwise", () => {
  expect(storeFolder({}, 'linux')).toBe(`${os.homedir()}/.cache/checklight/runs`);
  expect(storeFolder({}, 'darwin')).toBe(`${os.homedir()}/Library/Caches/checklight/runs`);
  expect(storeFolder({ XDG_CACHE_HOME: '/cache' }, 'linux')).toBe('/cache/checklight/runs');
  expect(storeFolder({ XDG_CACHE_HOME: 'relative' }, 'linux')).toBe(storeFolder({}, 'linux'));
  expect(storeFolder({ CHECKLIGHT_STORE: '/here' })).toBe('/here');
  expect(storeFolder({ CHECKLIGHT_STORE: 'off' })).toBeUndefined();
});

test("the project's own tests have no store", () => {
  expect(storeFolder()).toBeUndefined();
});
