// The options that lit has gained since 22, for a suite that has 22. lit-trunk.test.ts compares them with 24's.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createProgressBar } from '../../server/src/cli/lit/progress-bar';
import { config } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

needs('lit-22');

const SUITE = { 'lit.cfg': config(), 'a.test': 'RUN: false', 'b.test': 'UNSUPPORTED: true\nRUN: true' };

function lit(args: string[], env = {}, files: Record<string, string> = SUITE) {
  return checklight(['lit', '-j1', '--order=lexical', ...args, '.'], { cwd: project(files), env });
}

function verdicts(args: string[], env = {}) {
  return lit(args, env).stdout.match(/^[A-Z]+(?=: demo)/gm);
}

describe('--unsupported', () => {
  const VARIABLES = { LIT_UNSUPPORTED: 'a.test;demo :: b.test', LIT_UNSUPPORTED_NOT: 'b.test' };

  test('gives way to --unsupported-not, which also overrules a line of the test', () => {
    expect(verdicts(['--unsupported-not=b.test', '--unsupported=a.test;b.test'])).toEqual(['UNSUPPORTED', 'PASS']);
  });

  test('does not come from variables that the lit of the suite would not read', () => {
    expect(verdicts([], VARIABLES)).toEqual(['FAIL', 'UNSUPPORTED']);
  });
});

test.each([
  ['a suite', { 'lit.cfg': config() }],
  ['a lone file', {}],
])('--pass-env hands a variable to %s', (_, more) => {
  const files = { ...more, 'a.test': 'RUN: printenv ONE TWO\nRUN: not printenv THREE' };
  expect(lit(['--pass-env=ONE', '--pass-env', 'TWO'], { ONE: '1', TWO: '2', THREE: '3' }, files).status).toBe(0);
});

test.each([
  ['--time-tests=1', /Slowest Tests \(1 of 2\):\n-+\n.*\n\nTest Times \(2\):/],
  ['--time-tests=all', /Slowest Tests \(2 of 2\):\n-+\n.*\n.*\n\n/],
  ['--time-tests=', /requires positive integer/],
  ['--min-output-interval=soon', /requires a number of seconds, but found 'soon'/],
])('%s', (option, expected) => {
  const { stdout, stderr } = lit([option]);
  expect(stdout + stderr).toMatch(expected);
});

test('--min-output-interval holds back a redraw, unless the bar was cleared', () => {
  const { isTTY } = process.stdout;
  process.stdout.isTTY = true;
  vi.stubEnv('TERM', 'xterm');
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => {
    process.stdout.isTTY = isTTY;
    vi.unstubAllEnvs();
    write.mockRestore();
  });
  const bar = createProgressBar('heading', 3600);
  bar.draw(0, 'first', false);
  bar.draw(0.3, 'second', false);
  bar.clear();
  bar.draw(0.6, 'third', false);
  expect(write.mock.calls.join().match(/first|second|third/g)).toEqual(['first', 'third']);
});
