import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random, runs, SEED } from '../filecheck/support/random';
import { project } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { run } from '../support/run';
import { diagnose } from './support/lint';
import { IN_CHECKS, IN_SCRIPT } from './support/mistakes';
import { type Outcome, plantAll } from './support/planting';
import { validTest } from './support/valid-tests';

function expectFound(outcomes: Outcome[]) {
  const missed = outcomes.filter(({ reported }) => !reported);
  expect(missed.length / outcomes.length, missed.map(({ text }) => text).join('\n')).toBeLessThanOrEqual(0.05);
  expect(outcomes.filter(({ cleanAfterFix }) => cleanAfterFix === false)).toEqual([]);
  expect(outcomes.filter(({ cleanAfterFix }) => cleanAfterFix).length).toBeGreaterThan(outcomes.length / 3);
}

test('each kind of mistake is reported on its line, and a safe fix leaves the test clean', () => {
  const random = new Random(SEED);
  const outcomes = Array.from({ length: runs(25) }, () => validTest(random)).flatMap(({ name, text }) => {
    const setup = { file: `/suite/${name}`, config: {} };
    expect(diagnose(text, setup)).toEqual([]);
    return plantAll(text, setup, (places) => random.pick(places));
  });
  expectFound(outcomes);
  const found = new Set(outcomes.filter(({ reported }) => reported).map(({ mistake }) => mistake));
  expect([...found].sort()).toEqual(Object.keys({ ...IN_CHECKS, ...IN_SCRIPT }).sort());
});

describe('with real lit', () => {
  needs('lit-22', '/usr/lib/llvm-22/bin/FileCheck');

  test('a test with an error never passes', () => {
    const random = new Random(SEED);
    const { name, text, output } = validTest(random);
    const outcomes = plantAll(text, { file: `/suite/${name}`, config: {} }, (places) => random.pick(places));
    const cases = [
      { label: 'valid', bytes: text },
      ...outcomes.filter(({ hasError }) => hasError).map(({ planted }) => ({ label: 'error', bytes: planted })),
    ];
    const config = `import lit.formats
config.name = 'planted'
config.suffixes = ['.test']
config.test_format = lit.formats.ShTest()
config.environment['PATH'] = '/usr/lib/llvm-22/bin:' + config.environment['PATH']\n`;
    const files = cases.flatMap(({ label, bytes }, index) => [
      [`${label}-${index}.test`, bytes],
      [`${label}-${index}.test.out`, output],
    ]);
    const { stdout } = run('lit-22', ['-j1', project({ ...Object.fromEntries(files), 'lit.cfg': config })]);
    expect(cases.length).toBeGreaterThan(12);
    expect(stdout.match(/^PASS: planted :: \S+/gm)).toEqual(['PASS: planted :: valid-0.test']);
  });
});

describe("in LLVM's tests", () => {
  const folders = ['llvm/test', 'mlir'].map((folder) => path.join(CORPUS, folder));
  needs(...folders);

  test('planted mistakes are found without a config', () => {
    const random = new Random(SEED);
    const files = folders
      .flatMap((folder) =>
        fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => path.join(folder, name)),
      )
      .filter((file) => fs.statSync(file).isFile() && fs.statSync(file).size < 10_000)
      .sort();
    const sample = Array.from({ length: runs(40) }, () => random.pick(files));
    expectFound(
      sample.flatMap((file) => plantAll(fs.readFileSync(file, 'latin1'), { file }, (places) => random.pick(places))),
    );
  });
});
