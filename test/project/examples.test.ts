import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT } from '../support/files';
import { checklight } from '../support/run';

/** A copy of the examples in a folder with an awkward name, with nothing but Node on PATH. */
function examples() {
  const cwd = path.join(project(), 'my café');
  fs.cpSync(path.join(ROOT, 'examples'), path.join(cwd, 'examples'), { recursive: true });
  fs.mkdirSync(path.join(cwd, 'bin'));
  fs.symlinkSync(process.execPath, path.join(cwd, 'bin/node'));
  return { cwd, env: { PATH: path.join(cwd, 'bin') } };
}

test('the examples need only Node, and leave nothing in their folder', () => {
  const where = examples();
  const listing = () => fs.readdirSync(path.join(where.cwd, 'examples'), { recursive: true });
  const before = listing();
  const { stdout } = checklight(['lit', '--order=lexical', '-j1', 'examples'], where);
  expect(stdout.match(/^[A-Z]+: examples :: \S+/gm)).toEqual([
    'FAIL: examples :: failing/area.test',
    'FAIL: examples :: failing/missing-line.test',
    'FAIL: examples :: failing/not-folded.test',
    'FAIL: examples :: failing/overflow.test',
    'FAIL: examples :: failing/tool-error.test',
    'FAIL: examples :: failing/volume.test',
    'PASS: examples :: passing/captures.test',
    'PASS: examples :: passing/error-message.test',
    'PASS: examples :: passing/prefixes.test',
    'UNRESOLVED: examples :: typos/malformed.test',
    'PASS: examples :: typos/silent.test',
  ]);
  expect(listing()).toEqual(before);
});

test('an update mends the failures, but for the regression and the error', () => {
  const { stdout } = checklight(['update', '--write', 'examples/failing'], examples());
  expect(stdout).toMatch(/`nsw`.* \(2 functions in 2 tests\)/);
  expect(stdout).toMatch(
    /Still failing:\n.*not-folded.test\n.*tool-error.test\nWritten with a doubt.*\n.*overflow.test/,
  );
});

test('a repair is as sure after it was undone as before', () => {
  const { cwd, env } = examples();
  const where = { cwd, env: { ...env, CHECKLIGHT_STORE: path.join(cwd, 'store') } };
  const file = 'examples/failing/volume.test';
  const update = () => checklight(['update', '--write', '--only-sure', file], where).stdout;
  expect(update()).toContain('Wrote 1 file');
  fs.copyFileSync(path.join(ROOT, file), path.join(cwd, file));
  expect(update()).toContain('Wrote 1 file');
});

test('only the typos are flagged', () => {
  const { stdout } = checklight(['lint', '--format', 'json', 'examples'], examples());
  const found: { file: string; line: number; severity: string }[] = JSON.parse(stdout);
  expect(found.map(({ file, line, severity }) => `${path.basename(file)}:${line} ${severity}`)).toEqual([
    'malformed.test:2 error',
    'malformed.test:7 error',
    'silent.test:7 warning',
    'silent.test:8 warning',
    'silent.test:9 warning',
  ]);
});
