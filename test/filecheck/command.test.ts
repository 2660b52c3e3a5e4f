import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runFileCheck } from '../../server/src/filecheck/command';
import { project } from '../support/files';
import { CLI, run } from '../support/run';

/** Runs the built command under a cap on memory. The test's timeout catches a hang. */
function filecheck(checks: string, input: string, ...args: string[]) {
  const options = { cwd: project({ checks }), input: Buffer.from(input, 'latin1'), encoding: 'latin1' as const };
  return run(process.execPath, ['--max-old-space-size=700', CLI, 'filecheck', 'checks', ...args], options);
}

test('a failure prints the report and the dump', () => {
  expect(filecheck('CHECK: one\nCHECK-NEXT: three\n', 'one\nthrie\n')).toEqual({
    status: 1,
    stdout: '',
    stderr: `checks:2:13: error: CHECK-NEXT: expected string not found in input
CHECK-NEXT: three
            ^
<stdin>:1:4: note: scanning from here
one
   ^
<stdin>:2:1: note: possible intended match here
thrie
^

Input file: <stdin>
Check file: checks

-dump-input=help explains the following input dump.

Input was:
<<<<<<
          1: one 
next:2'0        X error: no match found
          2: thrie 
next:2'0     ~~~~~~
next:2'1     ?      possible intended match
>>>>>>
`,
  });
});

test.each([
  ['--help', '--check-prefix=PREFIX'],
  ['--version', 'LLVM version 22'],
  ['-dump-input=help', 'X~~'],
])('%s answers on stdout', (option, text) => {
  expect(filecheck('', '', option)).toEqual({ status: 0, stdout: expect.stringContaining(text), stderr: '' });
});

test('an embedded call returns what it read, and leaves stdin alone when it has an input file', () => {
  const cwd = project({ 'é dir/checks': 'A: a\n', input: 'a\n' });
  const { exitCode, call } = runFileCheck({
    args: ['é dir/checks', '--input-file=input'],
    programName: 'FileCheck',
    env: { FILECHECK_OPTS: '-check-prefix "A"' },
    cwd,
    readStdin: () => expect.unreachable(),
  });
  expect({ exitCode, ...call }).toEqual({
    exitCode: 0,
    args: ['-check-prefix', 'A', 'é dir/checks', '--input-file=input'],
    checkFile: path.join(cwd, 'é dir/checks'),
    checks: Buffer.from('A: a\n'),
    input: Buffer.from('a\n'),
  });
});

test.each(['{{(a*)*b}}', '{{(a*)*[bc]}}', '{{(a|aa)+[bc]}}', `{{${'a*'.repeat(30)}[bc]}}`, '{{(a|a){200}[bc]}}'])(
  '%s fails on 5,000 letters without taking exponential time',
  (pattern) => expect(filecheck(`CHECK: ${pattern}\n`, 'a'.repeat(5000)).status).toBe(1),
);

test('100 MB of input are checked, and a failure at their end is shown', () => {
  const input = `${`${'word\t'.repeat(19)}more\n`.repeat(1_000_000)}last\nline\n`;
  const { status, stderr } = filecheck('CHECK-NOT: {{x|y}}\nCHECK: last\nCHECK-SAME: line\n', input);
  expect(status).toBe(1);
  expect(stderr).toContain('1000002: line');
});

describe('past a limit there is no verdict, and the message names the cause', () => {
  test.each([
    [
      'a runaway back-reference',
      'CHECK-NOT: [[V:(a|aa)+]]b[[V]]c\n',
      `${'a'.repeat(60)}b${'a'.repeat(61)}c`,
      'takes too many steps',
    ],
    ['a back-reference to an empty loop', 'CHECK: [[V:(a*)*]]b[[V]]c\n', 'abaac', 'choices open'],
    ['endless empty matches', 'CHECK-COUNT-2000000000: {{x*}}\n', 'a', 'takes too many steps'],
    ['deep parentheses', `CHECK: {{${'('.repeat(50_000)}a${')'.repeat(50_000)}}}\n`, 'a', 'nest more than 500 deep'],
    ['repeats of repeats', 'CHECK: {{((a{255}){255}){255}a}}\n', 'a', 'more than 1000000 elements'],
    ['a deep expression', `CHECK: [[#${'('.repeat(50_000)}1]]\n`, 'a', 'more than 500 operands'],
    ['a huge precision', 'CHECK: [[#%.4000000000u,1]]\n', 'a', 'more than 100000 digits'],
    ['a huge number', 'CHECK: [[#N:]]\n', '1'.repeat(200_000), 'more than 100000 digits'],
    ['a huge product', 'CHECK: [[#N:]]\nCHECK: [[#mul(N,N)]]\n', '9'.repeat(90_000), 'more than 100000 digits'],
  ])('%s', (_name, checks, input, cause) => {
    const { status, stderr } = filecheck(checks, input);
    expect({ status, heading: stderr.split('\n')[0] }).toEqual({ status: 2, heading: expect.stringContaining(cause) });
  });

  test('a file of more than 500 MiB', () => {
    const file = path.join(project({ sparse: '' }), 'sparse');
    fs.truncateSync(file, 2 ** 30);
    const stderr = `Could not open input file '${file}': it is larger than 500 MiB\n`;
    expect(filecheck('CHECK: a\n', '', `--input-file=${file}`)).toMatchObject({ status: 2, stderr });
  });

  test.each([
    ['CHECK-COUNT-2000000000: {{x*}}\n', true],
    ['CHECK: {{((a{255}){255}){255}a}}\n', true],
    ['CHECK: {{(}}\n', undefined],
  ])('the caller can tell that from an error in %j', (checks, isPastLimits) => {
    const result = runFileCheck({
      args: ['checks'],
      programName: 'FileCheck',
      env: {},
      cwd: project({ checks }),
      readStdin: () => Buffer.from('a'),
    });
    expect([result.exitCode, result.isPastLimits]).toEqual([2, isPastLimits]);
  });

  test('but what is just inside the limits works', () => {
    const checks = `CHECK: {{${'(a|'.repeat(499)}b${')+'.repeat(499)}}} [[#${'1+'.repeat(499)}1]]\n`;
    expect(filecheck(checks, 'b 500')).toMatchObject({ status: 0 });
  });
});
