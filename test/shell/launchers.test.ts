import { beforeEach, describe, expect, test } from 'vitest';
import { needs } from '../support/needs';
import { isAlive } from '../support/sleeper';
import { runLines, runScript } from './support/run-script';

const parentOfTool = async () =>
  Number(/# \| (\d+)/.exec((await runScript(runLines("sh -c 'echo $PPID'"))).output)![1]);

describe('tools that a launcher starts', () => {
  needs('/usr/bin/python3', '/proc/self/fd');
  beforeEach(() => expect.poll(parentOfTool).not.toBe(process.pid));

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

  test('still start after an idle launcher has been killed', async () => {
    const launcher = await parentOfTool();
    process.kill(launcher, 'SIGKILL');
    await expect.poll(() => isAlive(launcher)).toBe(false);
    expect(await parentOfTool()).not.toBe(launcher);
  });
});
