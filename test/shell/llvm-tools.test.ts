import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { LLVM_BIN, runIn, runLines, runScript, type Setup, textOf } from './support/run-script';

const FAILING = `${runLines('echo one | FileCheck %s')}CHECK: two\n`;

/** A FileCheck that passes everything, and logs each call. */
const fake = (version: string) => ({
  'bin/FileCheck': `#!/bin/sh\necho "$1" >> "$0.log"\n[ "$1" = --version ] && echo "LLVM version ${version}"\ncat > /dev/null\necho said >&2\n`,
});

describe('which FileCheck decides', () => {
  async function check(setup: Setup) {
    const { code, fileCheckCalls } = await runScript(FAILING, { tools: ['bin'], keepFileCheckCalls: true, ...setup });
    const [call] = fileCheckCalls!;
    expect(code).toBe(call!.decidedBy === 'real' ? 'PASS' : 'FAIL');
    expect([textOf(call!.input), textOf(call!.checks), call!.runLine]).toEqual(['one\n', FAILING, 1]);
    return call!.decidedBy;
  }

  test.each<[string, Setup, string]>([
    ['the suite has none', {}, 'embedded'],
    ['it is a verified release', { files: fake('22.1.8') }, 'embedded'],
    ['it is older', { files: fake('19.1.7') }, 'real'],
    ['it is trunk', { files: fake('23.0.0git') }, 'real'],
    ['it is from before the release', { files: fake('22.0.0git') }, 'real'],
    ['ours is forced', { files: fake('19.1.7'), fileCheck: 'embedded' }, 'embedded'],
    ['theirs is forced', { files: fake('22.1.8'), fileCheck: 'real' }, 'real'],
  ])('when %s', async (_, setup, decider) => expect(await check(setup)).toBe(decider));

  test('CHECKLIGHT_FILECHECK forces the choice, unless an option does', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('CHECKLIGHT_FILECHECK', 'real');
    expect(await check({ files: fake('22.1.8') })).toBe('real');
    expect(await check({ files: fake('22.1.8'), fileCheck: 'auto' })).toBe('embedded');
    vi.stubEnv('CHECKLIGHT_FILECHECK', 'typo');
    expect((await runScript(FAILING)).output).toContain("must be auto, embedded or real, not 'typo'");
  });

  test("past our engine's limits the real one decides, and with none there is no verdict", async () => {
    const deep = `CHECK: {{${'('.repeat(5000)}a${')'.repeat(5000)}}}\n`;
    const script = (negation: string) => runLines(`echo a | ${negation} FileCheck %s`) + deep;
    expect((await runScript(script(''), { files: fake('22.1.8'), tools: ['bin'] })).code).toBe('PASS');
    expect(await runScript(script('not'))).toMatchObject({
      code: 'UNRESOLVED',
      output: expect.stringContaining('reached a limit'),
    });
  });

  test('the version is asked once, and again after a rebuild', async () => {
    const folder = project({ 'a.test': FAILING.replace('FileCheck', '%S/bin/FileCheck'), ...fake('22.1.8') });
    const verdict = async () => (await runIn(folder, 'a.test')).code;
    expect([await verdict(), await verdict()]).toEqual(['FAIL', 'FAIL']);
    expect(fs.readFileSync(path.join(folder, 'bin/FileCheck.log'), 'utf8')).toBe('--version\n');
    fs.writeFileSync(path.join(folder, 'bin/FileCheck'), fake('23.0.0git')['bin/FileCheck']);
    expect(await verdict()).toBe('PASS');
  });

  test("lower-case filecheck, and a project's own not, are other programs", async () => {
    const files = { ...fake('22.1.8'), 'bin/filecheck': '#!/bin/sh\n', 'bin/not': '#!/bin/sh\n' };
    const script = `${runLines('echo one | filecheck %s', '%S/bin/not true')}CHECK: two\n`;
    expect((await runScript(script, { files, tools: ['bin'] })).code).toBe('PASS');
  });
});

describe('the calls that are kept', () => {
  needs(`${LLVM_BIN}/FileCheck`);

  const script = `${runLines(
    'cd d',
    'echo two | FileCheck ../a.test -check-prefix=X',
    'echo one | not FileCheck ../a.test -check-prefix=X',
    'echo one > in; FileCheck ../a.test -check-prefix=X --input-file in',
  )}X: two\n`;

  test.each<[Setup, string, (string | undefined)[]]>([
    [{}, 'embedded', ['two\n', 'one\n', 'one\n']],
    [{ fileCheck: 'real' }, 'real', ['two\n', 'one\n', 'one\n']],
    [{ bash: true, extendedShell: true }, 'embedded', ['two\n', 'one\n', 'one\n']],
  ])('with %j', async (setup, decidedBy, inputs) => {
    const { fileCheckCalls, folder } = await runScript(script, {
      ...setup,
      tools: [LLVM_BIN],
      files: { 'd/f': '' },
      keepFileCheckCalls: true,
    });
    const common = {
      decidedBy,
      cwd: `${folder}/d`,
      checkFile: `${folder}/a.test`,
      args: expect.arrayContaining(['-check-prefix=X']),
    };
    expect(fileCheckCalls).toMatchObject([
      { ...common, runLine: 2, exitCode: 0, negated: false },
      { ...common, runLine: 3, exitCode: 1, negated: true },
      { ...common, runLine: 4, exitCode: 1, negated: false },
    ]);
    expect(fileCheckCalls!.map(({ input }) => textOf(input))).toEqual(inputs);
    expect(textOf(fileCheckCalls![2]!.report)).toMatch(/^\.\.\/a\.test:5:4: error: X: expected string[^]*>>>>>>\n$/);
  });
});

test.each([{}, { bash: true }])(
  'a suite without LLVM has FileCheck, not, count and split-file, with %j',
  async (setup) => {
    const script = runLines(
      'split-file %s %t',
      'count 1 < %t/in',
      'not count 2 < %t/in',
      'FileCheck %t/checks < %t/in',
      'not FileCheck %t/checks < %t/other',
    );
    const parts = '#--- in\none\n#--- other\ntwo\n#--- checks\nCHECK: one\n';
    expect(await runScript(script + parts, setup)).toMatchObject({
      code: 'PASS',
      output: expect.stringContaining('Expected 2 lines'),
    });
  },
);

describe('split-file', () => {
  needs(`${LLVM_BIN}/split-file`);

  test.each([
    ['in out', 'x\n#--- a\n1\n//--- d/é b\n\xff2\n;--- empty\n#---no\n##--- no\n;--- last'],
    ['--leading-lines in out', 'x\r\n#--- a\r\n1\r\n//--- b\r\n2'],
    ['- out < in', '#--- a\n1\n'],
    ['in in', '#--- a\n1\n'],
    ['in out', '#--- a\n;--- a\n#--- \n#---  c\n#--- c \n'],
    ['in out', 'nothing\n'],
    ['missing out', ''],
    ['in', ''],
    ['', ''],
  ])('%s on %j does what the real one does', async (args, input) => {
    const observe = async (tools: string[]) => {
      const script = runLines(
        `split-file ${args}`,
        `sh -c 'find in out -type f | sort | tr "\\n" "\\0" | xargs -0 cksum'`,
      );
      return (await runScript(script, { tools, files: { in: input } })).output;
    };
    expect(await observe([])).toBe(await observe([LLVM_BIN]));
  });
});
