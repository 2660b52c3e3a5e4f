// Brings about each message and limit that the pages on troubleshooting and logs state.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { type Files, project, ROOT } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

const read = (page: string) => fs.readFileSync(path.join(ROOT, 'docs', page), 'utf8');

function printed(files: Files, args: string[], env = {}) {
  const { stdout, stderr } = checklight(args, { cwd: project(files), env });
  return stdout + stderr;
}

const withConfig = (config: string | Buffer, env = {}) =>
  printed({ 'lit.cfg': config, 'a.test': 'RUN: true' }, ['lit', 'a.test'], env);
const withLog = (log: string | Buffer) => printed({ log }, ['explain', '--log', 'log']);

describe('troubleshooting', () => {
  needs('python3');

  const MESSAGES: Record<string, () => string> = {
    "'TestingConfig' object has no attribute": () => withConfig('config.tools_dir'),
    "No module named 'lit.llvm'": () =>
      withConfig('import lit.llvm', { CHECKLIGHT_PYTHON: pythonWithoutPackages(), PATH: '' }),
    'is a Python program, but python3 was not found': () => withConfig('', { PATH: '' }),
    'this config is not UTF-8 text': () => withConfig(Buffer.from('name = "caf\xe9"', 'latin1')),
    'did not finish within': () => withConfig('import time; time.sleep(60)', { CHECKLIGHT_CONFIG_TIMEOUT: '1' }),
    "was not found: is it built, and on the suite's PATH?": () =>
      printed({ 'a.test': 'RUN: no-such-tool' }, ['explain', 'a.test']),
    'Too many positional arguments': () =>
      printed({ 'a b/a.test': 'RUN: echo | FileCheck %s' }, ['lit', '-v', 'a b/a.test']),
    'it has no result of lit and no FileCheck failure in it': () => withLog(''),
  };

  function pythonWithoutPackages() {
    const python = run('python3', ['-c', 'import sys; print(sys.executable)']).stdout.trim();
    return path.join(project({ python: `#!/bin/sh\nexec "${python}" -S "$@"\n` }), 'python');
  }

  test('lists these messages', () => {
    expect(read('guide/troubleshooting.md').match(/(?<=^\| `)[^`]+/gm)).toEqual(Object.keys(MESSAGES));
  });

  test.each(Object.keys(MESSAGES))('"%s" is printed', (message) => {
    expect(MESSAGES[message]()).toContain(message);
  });
});

describe('the page on logs states the limit on', () => {
  const stated = (pattern: RegExp) => Number(pattern.exec(read('logs.md'))![1].replace(',', ''));

  test('failures', () => {
    const limit = stated(/more than ([\d,]+) failures/);
    const results = Array.from({ length: limit + 1 }, (_, at) => `FAIL: s :: ${at}.test (${at + 1} of ${limit + 1})\n`);
    expect(withLog(results.join(''))).toContain(`only the first ${limit} of its ${limit + 1} failures`);
  });

  test('size', () => {
    const megabytes = stated(/larger than (\d+) MB/);
    const megabyte = zlib.gzipSync(Buffer.alloc(2 ** 20, '\n'));
    expect(withLog(Buffer.concat(Array(megabytes + 1).fill(megabyte)))).toContain(`larger than ${megabytes} MB`);
  });

  test('archives in archives', () => {
    const depth = stated(/more than (\d+) deep/);
    let log = Buffer.from('FAIL: s :: a.test (1 of 1)\n');
    for (let level = 0; level < depth; level++) log = zlib.gzipSync(log);
    expect(withLog(log)).toContain('1 failed in this log');
    expect(withLog(zlib.gzipSync(log))).toContain(`more than ${depth} deep`);
  });
});
