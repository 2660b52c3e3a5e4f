import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { RunReview } from '../../server/src/diagnosis/run-review';
import { recordOf } from '../../server/src/runner/record';
import type { TestResult } from '../../server/src/runner/result';
import type { RunOptions } from '../../server/src/runner/shtest/plan';
import { config, expectEnded, newLoader, testsIn } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { COMMENT, LIT_22, patchedLit } from './patched-lit';
import { newRunner, resultsOf } from './support';

needs('lit-22', LIT_22, 'bash', '/proc/self/stat');

/** Passes for llc, and logs its start and end. `-await=X` lasts until the log has the start of X. */
const LLC = `#!/bin/sh
log="$(dirname "$0")/log"
name=\${1#-}
echo "+$name" >> "$log"
echo $$ >> "$log.pids"
status=0
for arg; do
  case $arg in
    -await=*) until grep -qx "+\${arg#*=}" "$log"; do sleep 0.02; done ;;
    -alone) sleep 0.3; for pid in $(grep -vx $$ "$log.pids"); do grep -qs ') [RS] ' /proc/$pid/stat && status=3; done ;;
    -sleep=*) sleep "\${arg#*=}" ;;
    -fail) echo "error: $name is broken" >&2; status=3 ;;
  esac
done
echo "output $name"
echo "-$name" >> "$log"
exit $status
`;

const line = (name: string, flags = '', prefix = 'CHECK') =>
  `RUN: llc -${name} ${flags} < %s | FileCheck %s --check-prefix=${prefix}\n`;
const CHECKS = 'CHECK: output\nWRONG: outcome\n';

async function suite(scripts: Record<string, string>, more = '', jobs = 2, lit?: string) {
  const files = Object.entries(scripts).map(([name, script]) => [name, script + CHECKS]);
  const path = 'import os\nconfig.environment["PATH"] = os.path.dirname(__file__) + "/bin:/usr/bin:/bin"';
  const folder = project({
    'lit.cfg': config(`${path}\n${more}`),
    'bin/llc': LLC,
    other: '',
    ...Object.fromEntries(files),
  });
  const loader = newLoader({ lit });
  const tests = await testsIn(loader, folder);
  const runner = newRunner(jobs);
  const read = (name: string) => (fs.existsSync(name) ? fs.readFileSync(name, 'utf8').split('\n').filter(Boolean) : []);
  const log = () => read(`${folder}/bin/log`);
  const run = (options: Partial<RunOptions> = {}, request = {}) => {
    fs.rmSync(`${folder}/bin/log`, { force: true });
    const all = { keepFileCheckCalls: true, goOn: true, sideBySide: true, ...options };
    return resultsOf(runner, tests, { loader, options: all, ...request });
  };
  /** bash traces the commands of a pipeline in any order. */
  const summary = (result: TestResult) => {
    const record = recordOf(tests[0]!, result);
    return {
      code: result.code,
      location: result.location,
      trace: result.output.replace(/^\+ .*\n/gm, ''),
      causes: new RunReview(record).causes(),
      commands: record.commands.map(({ runLine, args, status, call }) => ({ runLine, args, status, call })),
    };
  };
  const mostAtOnce = () => {
    let running = 0;
    return Math.max(...log().map((entry) => (running += entry.startsWith('+') ? 1 : -1)));
  };
  return { run, log, summary, mostAtOnce, pids: () => read(`${folder}/bin/log.pids`).map(Number) };
}

describe.each([
  ["lit's shell", ''],
  ['bash', 'config.test_format = lit.formats.ShTest(execute_external=True)'],
])('in %s', (_, format) => {
  test('independent lines run at the same time', async () => {
    const { run } = await suite({ 'a.test': line('a', '-await=b') + line('b', '-await=a') }, format);
    expect((await run({ timeoutSeconds: 60 }))['a.test']!.code).toBe('PASS');
  });

  const TEMPORARY = 'RUN: llc -t < %s > %t\nRUN: FileCheck %s < %t\n';
  test.each([
    ['a pass', line('a') + line('b') + line('c'), 'PASS'],
    ['failed checks', line('a') + line('b', '', 'WRONG') + line('c') + line('d', '', 'WRONG'), 'FAIL'],
    [
      'a tool that fails after a later line',
      line('a', '-sleep=0.3 -fail') + line('b', '', 'WRONG') + TEMPORARY,
      'FAIL',
    ],
    ['a tool that fails after a check', line('a', '', 'WRONG') + line('b', '-fail') + line('c'), 'FAIL'],
    ['a tool that is missing', line('a') + 'RUN: /none/opt %s\n' + line('c'), 'FAIL'],
    ['lines with %t in between', line('a') + line('b') + TEMPORARY + line('c') + line('d', '', 'WRONG'), 'FAIL'],
    ['an exported variable', line('a') + line('b') + 'RUN: export V=1\nRUN: printenv V\n', 'PASS'],
    ['XFAIL', `XFAIL: *\n${line('a', '', 'WRONG')}${line('b')}`, 'XFAIL'],
    ['retries', `ALLOW_RETRIES: 1\n${line('a', '', 'WRONG')}${line('b')}`, 'FAIL'],
  ])('the result is that of a run in order: %s', async (_, script, code) => {
    const { run, summary } = await suite({ 'a.test': script }, format);
    const inOrder = summary((await run({ sideBySide: false }))['a.test']!);
    expect(inOrder.code).toBe(code);
    expect(summary((await run())['a.test']!)).toEqual(inOrder);
  });

  test('the time limit is on the sum of the lines', async () => {
    const { run } = await suite({ 'a.test': line('a', '-sleep=2') + line('b', '-sleep=2') + line('c') }, format);
    const result = (await run({ timeoutSeconds: 3.5 }))['a.test']!;
    expect(result).toMatchObject({ code: 'TIMEOUT', location: { line: 2 } });
    expect(result.output).toContain('Reached timeout of 3.5 seconds');
  });
});

test('lines run at the same time under a lit that is not verified', async () => {
  const script = line('a', '-await=b') + line('b', '-await=a');
  const { run } = await suite({ 'a.test': script }, '', 2, patchedLit([COMMENT]));
  expect((await run({ timeoutSeconds: 60 }))['a.test']!.code).toBe('PASS');
});

test('a line that is not certain to be independent waits for the one before it', async () => {
  const slow = line('a', '-sleep=0.05');
  const seconds = [
    'llc -b < %s -o %t',
    'llc -b %s',
    'llc -b < %s > out',
    'llc -b < %s 2> out',
    'llc -b < %s -pass-remarks-output=out',
    'llc -b < %s | FileCheck %S/other --implicit-check-not=x',
    'llc -b < %s -x=%t',
    'llc -b < %s | rev',
    'llc -b < %s -x=y,later.map',
    'clang -E %s -Wp,-MD,later',
    'env V=1 llc -b < %s',
    'cd %S && llc -b < %s',
  ];
  const { run } = await suite(
    Object.fromEntries(seconds.map((second, at) => [`${at}.test`, `${slow}RUN: ${second}\n`])),
    '',
    16,
  );
  const divided: string[] = [];
  const results = await run(
    {},
    { onProgress: ({ pathInSuite }: { pathInSuite: string[] }) => divided.push(...pathInSuite) },
  );
  expect(Object.keys(results)).toHaveLength(seconds.length);
  expect(divided).toEqual([]);
});

test.each([
  ['a parallelism group', 'lit_config.parallelism_groups["g"] = 2\nconfig.parallelism_group = "g"', {}],
  ['the option off', '', { sideBySide: false }],
])('with %s, lines run in order', async (_, more, options) => {
  const { run, log } = await suite({ 'a.test': line('a', '-sleep=0.5') + line('b') }, more);
  await run(options);
  expect(log()).toEqual(['+a', '-a', '+b', '-b']);
});

test('a folder never has more tools running than jobs', async () => {
  const script = ['a', 'b', 'c'].map((name) => line(name, '-sleep=0.05')).join('');
  const { run, mostAtOnce, log } = await suite({ 'a.test': script, 'b.test': script, 'c.test': script });
  await run();
  expect(log()).toHaveLength(18);
  expect(mostAtOnce()).toBeLessThanOrEqual(2);
});

test('the line that failed goes first on a rerun', async () => {
  const { run, log } = await suite({ 'a.test': line('a') + line('b') + line('c', '', 'WRONG') }, '', 1);
  await run();
  expect(log()[0]).toBe('+a');
  await run();
  expect(log().filter((entry) => entry.startsWith('+'))).toEqual(['+c', '+a', '+b']);
});

test('a failure that shows only side by side is not reported', async () => {
  const { run } = await suite({ 'a.test': line('a', '-alone') + line('b', '-sleep=1') });
  // The second run has its workers ready, so that the lines do overlap.
  for (let round = 0; round < 2; round++) expect((await run())['a.test']!.code).toBe('PASS');
});

test('a failed tool ends the lines after it', async () => {
  const { run, pids } = await suite({ 'a.test': line('a', '-await=b -fail') + line('b', '-sleep=600') });
  expect((await run())['a.test']).toMatchObject({ code: 'FAIL', location: { line: 1 } });
  await expectEnded(pids());
});

test('cancelling ends all lines, and gives no result', async () => {
  const { run, pids } = await suite({ 'a.test': line('a', '-sleep=600') + line('b', '-sleep=600') + line('c') });
  const stop = new AbortController();
  const running = run({}, { signal: stop.signal });
  await expect.poll(pids, { timeout: 60_000 }).toHaveLength(2);
  stop.abort();
  expect(await running).toEqual({});
  await expectEnded(pids());
  expect(pids()).toHaveLength(2);
});
