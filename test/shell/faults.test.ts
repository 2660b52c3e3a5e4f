import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { isAlive, SLEEPER, sleeperAt } from '../support/sleeper';
import { runIn, runLines, runScript, type Setup } from './support/run-script';

const SHELLS: [string, Setup][] = [
  ["lit's shell", {}],
  ['the extended shell', { extendedShell: true }],
  ['bash', { bash: true }],
];

describe.each(SHELLS)('in %s', (_, shell) => {
  const startSleeper = (setup: Setup) => {
    const folder = project({ 'a.test': runLines('./sleeper pids | cat', 'echo never'), sleeper: SLEEPER });
    return { result: runIn(folder, 'a.test', { ...shell, ...setup }), sleeper: sleeperAt(path.join(folder, 'pids')) };
  };

  test('a timeout kills the tool and its children', async () => {
    const { result, sleeper } = startSleeper({ timeoutSeconds: 2 });
    const { survivors } = await sleeper;
    expect(await result).toMatchObject({
      code: 'TIMEOUT',
      output: expect.stringContaining('Reached timeout of 2 seconds'),
    });
    await expect.poll(survivors).toEqual([]);
  });

  test('so does an abort', async () => {
    const controller = new AbortController();
    const { result, sleeper } = startSleeper({ signal: controller.signal });
    const { survivors } = await sleeper;
    controller.abort();
    expect(await result).toMatchObject({ code: 'SKIPPED', output: expect.not.stringContaining('never') });
    await expect.poll(survivors).toEqual([]);
  });

  test('a flood stops the test', async () => {
    const { code, output } = await runScript(runLines('not yes'), shell);
    expect([code, output]).toEqual(['FAIL', expect.stringContaining('passed the limit of 256 MB')]);
    expect(output.length).toBeLessThan(100_000);
  });
});

test.each(['yes | head -n 1', 'yes | FileCheck %s', 'cat /dev/zero > /dev/null'])('%s ends', async (command) => {
  const { code, output } = await runScript(runLines(command));
  expect([code, output]).toEqual(['FAIL', expect.stringContaining('passed the limit')]);
});

test('a timeout is not held up by an orphan that keeps the pipe open', async () => {
  const { code, folder } = await runScript(runLines("sh -c 'sleep 600 & echo $! > pid'"), { timeoutSeconds: 1 });
  process.kill(Number(fs.readFileSync(path.join(folder, 'pid'), 'utf8')));
  expect(code).toBe('TIMEOUT');
});

test('a stray reader cannot take the input of a later command', async () => {
  const stray = `echo a | sh -c 'exec 3<&0; (while :; do cat; sleep 0.01; done) <&3 >/dev/null 2>&1 & echo $! > pid'`;
  const later = Array<string>(8).fill(`echo b | sh -c 'sleep 0.05; cat' | count 1`);
  const { code, folder } = await runScript(runLines(stray, ...later));
  const pid = Number(fs.readFileSync(path.join(folder, 'pid'), 'utf8'));
  expect(isAlive(pid)).toBe(true);
  process.kill(pid);
  expect(code).toBe('PASS');
});

test('a timeout interrupts a builtin that is computing', async () => {
  // Every other line differs, which takes lit's way of diffing quadratic time.
  const lines = (mark: string) => Array.from({ length: 100_000 }, (_, line) => `${line}\n${mark}\n`).join('');
  const files = { old: lines('a'), new: lines('b') };
  expect((await runScript(runLines('not diff old new'), { files, timeoutSeconds: 1 })).code).toBe('TIMEOUT');
});

test.each([
  ['never reads', 'seq 500000 | true'],
  ['closes its input early', "seq 500000 | sh -c 'exec <&-; sleep 0.1'"],
  ['reads a little', 'seq 500000 | head -n 1 | count 1'],
  ['fills both its outputs', "sh -c 'seq 200000 >&2; seq 200000' | sort | cat | count 200000"],
])('a tool that %s does not block a large pipe', async (_, command) => {
  expect((await runScript(runLines(command))).code).toBe('PASS');
});

test('cat reads a FIFO that another command writes, and one that nobody writes does not outlast the timeout', async () => {
  const script = runLines('mkfifo p', "sh -c 'echo a > p' | cat p | count 1", 'cat p');
  expect(await runScript(script, { timeoutSeconds: 3 })).toMatchObject({ code: 'TIMEOUT', location: { line: 3 } });
});

test('100 MB goes through a pipe into FileCheck', async () => {
  const script = `${runLines(`sh -c 'yes abcdefghijklmnopqrs | head -n 5000000; echo last' | FileCheck %s`)}CHECK: {{^}}last\n`;
  const { code, fileCheckCalls } = await runScript(script, { keepFileCheckCalls: true });
  expect([code, fileCheckCalls![0]!.input!.length]).toEqual(['PASS', 100_000_005]);
});

test('a tool has real pipes, and its own status', async () => {
  const probes = runLines(
    `sh -c 'echo $0 a; echo b >&2; echo c > /dev/stdout; test -p /dev/stdout' 2>&1`,
    `echo in | sh -c 'sleep 0.05; cat /dev/stdin; test -p /dev/stdin'`,
    `not --crash sh -c 'echo out; kill -ABRT $$' > f 2>&1; sh -c 'echo more' >> f; sort < f`,
    `sh -c 'kill -SEGV $$' || ./a.test`,
  );
  const { output } = await runScript(probes);
  expect(output).toMatch(
    /sh a\n# \| b\n# \| c\n[^]*\| in\n[^]*Aborted\n# \| more\n# \| out\n[^]*status: -11[^]*Permission denied/,
  );
});

test('several tests run at once, each in its own folder with its own variables and mask', async () => {
  const script = (n: number) =>
    runLines(`mkdir d && cd d && export N=${n} && umask 0${n}`, `sh -c 'sleep 0.1; echo $N $(umask) $PWD'`);
  const results = await Promise.all([1, 2, 3, 4, 5, 6, 7].map((n) => runScript(script(n))));
  results.forEach(({ output, folder }, index) =>
    expect(output).toContain(`# | ${index + 1} 000${index + 1} ${folder}/d\n`),
  );
});

test('no descriptor is left open', async () => {
  const script = runLines('echo a | sort | cat > f', 'sort < f | true', 'false 2> g || nope > h');
  const open = async () => {
    for (let run = 0; run < 15; run++) await runScript(script);
    return fs.readdirSync('/dev/fd').length;
  };
  const before = await open();
  // Pipes are kept for later use, and a few more may have been made.
  expect((await open()) - before).toBeLessThan(14);
});

test.each(['link', 'link/', 'link/.', '%S/link', '%S/link/', 'holder', 'holder/*'])(
  'rm -rf %s never follows the link',
  async (target) => {
    const script = runLines('ln -s %S/kept link && ln -s %S/kept holder/inner', `rm -rf ${target}`);
    const { code, folder } = await runScript(script, { files: { 'kept/file': '', 'holder/other': '' } });
    expect([code, fs.readdirSync(path.join(folder, 'kept'))]).toEqual(['PASS', ['file']]);
    expect(fs.existsSync(path.join(folder, target.includes('link') ? 'link' : 'holder/inner'))).toBe(false);
  },
);

test('rm -rf with an empty name leaves the folder alone', async () => {
  const { folder } = await runScript(runLines('rm -rf ""'));
  expect(fs.readdirSync(folder)).toContain('a.test');
});

describe('a full disk', () => {
  needs('/dev/full');

  test.each(['echo a > /dev/full', 'cat %s > /dev/full'])('fails %s', async (command) => {
    const { code, output } = await runScript(runLines(command));
    expect(code).not.toBe('PASS');
    expect(output).toMatch(/no space left on device/i);
  });
});

test('an Output folder that cannot be made is named', async () => {
  expect(await runScript(runLines('true'), { files: { Output: '' } })).toMatchObject({
    code: 'UNRESOLVED',
    output: expect.stringMatching(/EEXIST.*Output/),
  });
});

test('paths may have spaces, accents and wildcards', async () => {
  const folder = path.join(
    project({ 'é [x] y/a.test': `${runLines('echo b > f1', 'cat f? | FileCheck "%s"')}CHECK: b` }),
    'é [x] y',
  );
  expect((await runIn(folder, 'a.test')).code).toBe('PASS');
});

test('a file in UTF-16 is named as such', async () => {
  const { code, output } = await runScript(Buffer.from('\ufeffRUN: true\n', 'utf16le'));
  expect([code, output]).toEqual(['UNRESOLVED', expect.stringContaining('UTF-16')]);
});

test('a wildcard cannot take exponential time', async () => {
  const { output } = await runScript(runLines(`ls ${'*a'.repeat(30)}b`), { files: { ['a'.repeat(200)]: '' } });
  expect(output).toContain('No such file');
});

test.each(['echo a\0b | FileCheck %s', 'true a\0b'])(
  'a NUL in an argument is refused, as by lit: %j',
  async (command) => {
    expect(await runScript(`${runLines(command)}CHECK: a\n`)).toMatchObject({
      code: 'UNRESOLVED',
      output: expect.stringContaining('holds a NUL byte'),
    });
  },
);
