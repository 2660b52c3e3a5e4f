import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Store } from '../../server/src/runner/store/store';
import { compilerProject } from '../support/compilers';
import { type Files, project, writeFiles } from '../support/files';
import { checklight } from '../support/run';

/** A compiler that prints these words. */
const printing = (words: string) => `#!/bin/sh\necho ${words}\n`;
const checking = (check: string, run = 'llc %s | FileCheck %s') => `# RUN: ${run}\n# CHECK: ${check}\n`;
const [OLD, NEW] = [printing('add r1, r2, 5'), printing('add r1, r3, 5')];
const BROKEN_NOW = checking('add r1, r2, 5');

function start(files: Files, config = '') {
  const cwd = compilerProject(files, config);
  const store = project();
  const run = (...args: string[]) => checklight([...args, '.'], { cwd, env: { CHECKLIGHT_STORE: store } });
  /** By failed test, its verdict in the baseline. */
  const verdicts = (...args: string[]) => {
    const tests: { file: string; baseline?: string }[] = JSON.parse(run('explain', '--format', 'json', ...args).stdout);
    return Object.fromEntries(tests.map(({ file, baseline }) => [file.split('/').at(-1), baseline ?? 'unknown']));
  };
  /** What each call of the one failed test read in the baseline. */
  const oldOutputs = () => {
    const stored = new Store(store, () => undefined);
    return stored.get('failed', stored.failures()[0])!.record.calls.map(({ baselineInput }) => baselineInput);
  };
  const read = (name: string) => fs.readFileSync(`${cwd}/${name}`, 'utf8');
  return { cwd, store, run, verdicts, oldOutputs, read, write: (more: Files) => writeFiles(cwd, more) };
}

describe('with the tools from before the change', () => {
  const TOOLS = { 'bin/llc': NEW, 'old/bin/llc': OLD };

  test('a test that was red already is set apart, and not repaired', () => {
    const red = checking('add r1, r3, 4');
    const { run, verdicts, read } = start({ ...TOOLS, 'broken.test': BROKEN_NOW, 'red.test': red });
    expect(verdicts('--baseline', 'old')).toEqual({ 'broken.test': 'PASS', 'red.test': 'FAIL' });
    expect(run('explain', '--baseline=old/bin').stdout).toMatch(
      /broken\.test[^]*== Failed before the change too[^]*red\.test/,
    );
    expect(run('update', '--write', '--baseline', 'old').stdout).toContain('fails with the baseline too');
    expect([read('broken.test'), read('red.test')]).toEqual([checking('add r1, r3, 5'), red]);
  });

  test.each([
    ['whole paths', `config.substitutions.append((r"\\bllc\\b", here + "/bin/llc"))`],
    ['bash', 'config.test_format.execute_external = True'],
  ])('each call gets its old output, in a suite that uses %s', (_, config) => {
    const script = `# RUN: llc %s > %t.s\n# RUN: echo same | FileCheck %s --check-prefix=SAME\n# SAME: same\n`;
    const { verdicts, oldOutputs, read } = start(
      { ...TOOLS, 'a.test': script + checking('r2', 'FileCheck %s < %t.s') },
      config,
    );
    expect(verdicts('--baseline', 'old')).toEqual({ 'a.test': 'PASS' });
    expect(oldOutputs().at(-1)).toBe('add r1, r2, 5\n');
    expect(read('Output/a.test.tmp.s')).toBe('add r1, r3, 5\n');
  });

  test.each([
    ['lacks one of the compilers', { 'old/bin/opt': OLD }, 'has no llc'],
    [
      'has a tool that cannot start',
      { 'old/bin/opt': OLD, 'old/bin/llc': '#!/bin/sh\necho no libLLVM >&2; exit 127\n' },
      'no libLLVM',
    ],
  ])('a folder that %s calls no test red', (_, old, note) => {
    const files = {
      'bin/llc': NEW,
      'bin/opt': NEW,
      ...old,
      'a.test': checking('r2', 'opt %s > %t && llc %t | FileCheck %s'),
    };
    const { run, verdicts } = start(files);
    expect(verdicts('--baseline', 'old')).toEqual({ 'a.test': 'unknown' });
    expect(run('explain', '--baseline', 'old').stderr).toMatch(new RegExp(`a.test has no baseline: .*${note}`));
  });

  test('their run is never stored as the latest', () => {
    const { verdicts } = start({ ...TOOLS, 'a.test': BROKEN_NOW });
    verdicts('--baseline', 'old');
    expect(verdicts()).toEqual({ 'a.test': 'unknown' });
  });
});

describe('the stored passing run', () => {
  const TEST = `${checking('add r1, r2, 5', 'llc %flags %S/Inputs/a.ll | FileCheck %s')}define void @f()\n`;

  function afterChange(more: Files = {}, ...args: string[]) {
    const config = 'config.substitutions.append(("%flags", lit_config.params.get("flags", "-O2")))';
    const started = start({ 'bin/llc': OLD, 'a.test': TEST, 'Inputs/a.ll': 'one' }, config);
    expect(started.verdicts()).toEqual({});
    started.write({ 'bin/llc': NEW, ...more });
    return { ...started, verdict: started.verdicts(...args)['a.test'] };
  }

  test('is the baseline, however often the test fails afterwards, and no test is skipped for it', () => {
    const { verdict, verdicts, oldOutputs, write, store } = afterChange();
    write({ 'bin/llc': printing('sub') });
    expect([verdict, verdicts()['a.test'], oldOutputs()]).toEqual(['PASS', 'PASS', ['add r1, r2, 5\n']]);
    write({ 'bin/llc': OLD });
    expect(verdicts()).toEqual({});
    expect(fs.readdirSync(`${store}/v1/failed`)).toEqual([]);
  });

  test('gives the old output, and no verdict, once the checks are edited', () => {
    const { verdict, oldOutputs } = afterChange({ 'a.test': TEST.replace('r2', 'r9') });
    expect([verdict, oldOutputs()]).toEqual(['unknown', ['add r1, r2, 5\n']]);
  });

  test.each<[string, Files, string[]]>([
    ["the test's input", { 'a.test': TEST.replace('@f', '@g') }, []],
    ['a RUN line', { 'a.test': TEST.replace('llc', 'llc -O0') }, []],
    ['a file that it reads', { 'Inputs/a.ll': 'another' }, []],
    ['what a substitution stands for', {}, ['-Dflags=-O0']],
  ])('is not used once %s has changed', (_, files, args) => {
    const { verdict, oldOutputs } = afterChange(files, ...args);
    expect([verdict, oldOutputs()]).toEqual(['unknown', [undefined]]);
  });
});
