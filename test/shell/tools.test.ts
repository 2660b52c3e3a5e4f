import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { runLines, runScript } from './support/run-script';

describe.each([
  ["Linux's back end", ''],
  ['the plain back end', '1'],
])('with %s, tools', (_, plain) => {
  beforeAll(() => void vi.stubEnv('CHECKLIGHT_PLAIN_PROCESSES', plain));
  afterAll(() => void vi.unstubAllEnvs());

  const passes = async (commands: string[], checks = '') => {
    const { code, output } = await runScript(runLines(...commands) + checks, { timeoutSeconds: 60 });
    expect(code, output).toBe('PASS');
  };

  test("each get their own variables, and never an earlier tool's", () =>
    passes([
      'env ONLY=a=b /usr/bin/printenv ONLY | grep -x a=b',
      'not /usr/bin/printenv ONLY',
      'env -i /usr/bin/printenv | count 0',
      '/usr/bin/printenv PATH',
    ]));

  test('get empty arguments, and long ones', () =>
    passes([`sh -c 'test $# = 3 -a -z "$1$3" -a \${#2} = 100000' sh '' ${'x'.repeat(100_000)} ''`]));

  test.each([0, 1, 65_536, 2 ** 18, 2 ** 18 + 1, 2 ** 20, 2 ** 20 + 1, 5_000_000])(
    'write %d bytes, and another reads them',
    (size) => passes([`head -c ${size} /dev/zero | wc -c | grep -x ${size}`]),
  );

  test('are waited for until a child that outlives them has closed their output', () =>
    passes([`sh -c '(sleep 0.3; echo late) & echo early' | FileCheck %s`], 'CHECK: early\nCHECK-NEXT: late\n'));

  test('leave nothing in a pipe for the next tool', () =>
    passes([
      'seq 100000 | head -n 1',
      'seq 3 | true',
      "sh -c 'cat; cat >&2' 2>&1 | count 0",
      'seq 2 | sort | count 2',
    ]));
});
