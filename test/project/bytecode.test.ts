import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bytecodeFileOf, loadBundle } from '../../server/src/base/load-bundle';
import { project } from '../support/files';

// In a process of its own, because bytecode is tied to V8's flags, and the test runner sets some.
test.each(['lit.js', 'filecheck.js', 'test.worker.js'])('V8 accepts the bytecode of %s', (name) => {
  const probe = `
    const { bytecodeFileOf, compileBundle } = require('./server/src/base/load-bundle.ts');
    const file = process.argv[1];
    console.log(compileBundle(file, fs.readFileSync(bytecodeFileOf(file))).cachedDataRejected);`;
  const args = ['--require', 'tsx/cjs', '-e', probe, path.join('dist', name)];
  expect(execFileSync(process.execPath, args, { encoding: 'utf8' })).toMatch('false');
});

test('a bundle loads without bytecode, and with bytecode that is not its own', () => {
  const file = path.join(project({ 'a.js': 'module.exports = 6 * 7;' }), 'a.js');
  expect(loadBundle(file)).toBe(42);
  fs.copyFileSync(bytecodeFileOf('dist/lit.js'), bytecodeFileOf(file));
  expect(loadBundle(file)).toBe(42);
});
