import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Files, project, ROOT } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { checklight } from '../support/run';

const VALID = '; RUN: tool %s | FileCheck %s\n; CHECK: a\n';
const TYPO = `${VALID}; CHECK-LABLE: b\n`;

interface Entry {
  file: string;
  line: number;
  column: number;
  severity: string;
  code: string;
}

function lint(files: Files, ...args: string[]) {
  const cwd = project(files);
  return { cwd, ...checklight(['lint', ...args], { cwd }) };
}

test('a folder stands for its tests, and a warning gives status 1', () => {
  const files = {
    'a/b.ll': TYPO,
    'a/ok.ll': VALID,
    'a/Output/c.ll': TYPO,
    'a/.git/d.ll': TYPO,
    'a/data.bin': '\0\xff',
  };
  expect(lint(files, 'a', 'a/b.ll')).toMatchObject({
    status: 1,
    stdout:
      "a/b.ll:3:3: warning: FileCheck skips this line: 'CHECK-LABLE:' is no directive. " +
      "Did you mean 'CHECK-LABEL:'? [misspelled-directive]\n",
    stderr: '',
  });
});

test('hints and rules that are off give status 0', () => {
  const { status, stdout } = lint(
    { 'a.ll': `; DEFINE: %{a} =\n${TYPO}` },
    'a.ll',
    '--rule',
    'misspelled-directive=off',
  );
  expect([status, stdout]).toEqual([0, "a.ll:1:11: hint: No RUN line uses '%{a}'. [unused-define]\n"]);
});

test('JSON and SARIF', () => {
  const files = { 'a b.ll': `${VALID}; CHECK: é😀 {{b\n` };
  const message = "Found start of regex string with no end '}}'.";
  expect(JSON.parse(lint(files, '--format', 'json', '.').stdout)).toEqual([
    { file: 'a b.ll', line: 3, column: 14, endLine: 3, endColumn: 17, severity: 'error', code: 'bad-regex', message },
  ]);
  const cwd = project(files);
  const { version, runs } = JSON.parse(checklight(['lint', '--format=sarif', cwd], { cwd }).stdout);
  const region = { startLine: 3, startColumn: 14, endLine: 3, endColumn: 17 };
  const locations = [{ physicalLocation: { artifactLocation: { uri: 'a%20b.ll', uriBaseId: '%SRCROOT%' }, region } }];
  expect([version, runs[0].results]).toEqual([
    '2.1.0',
    [
      {
        ruleId: 'bad-regex',
        ruleIndex: expect.any(Number),
        level: 'error',
        message: { text: message.replace('}}', '}}}}') },
        locations,
      },
    ],
  ]);
  expect(runs[0].originalUriBaseIds).toEqual({ '%SRCROOT%': { uri: `file://${cwd}/` } });
  expect(runs[0].tool.driver.rules[runs[0].results[0].ruleIndex]).toMatchObject({
    id: 'bad-regex',
    fullDescription: { text: expect.stringContaining('unclosed') },
    help: { text: expect.stringContaining('POSIX') },
  });
  expect(lint({ 'a.ll': VALID }, '--format=json', '.')).toMatchObject({ status: 0, stdout: '[]\n' });
});

test('files as people save them have the same diagnostics, and --fix keeps every other byte', () => {
  const broken = '; CHECK b\t{{.*}}\n; RUN: tool %s | FileCheck %s\nDATA\n;\tCHECK: a\n;\tCHECK-NXT:\t{{\\d}}\n';
  const mended = broken.replace('CHECK b', 'CHECK: b').replace('NXT', 'NEXT').replace('\\d', '[0-9]');
  const variants: Record<string, (text: string) => string> = {
    plain: (text) => text,
    crlf: (text) => text.replaceAll('\n', '\r\n'),
    bom: (text) => `\xef\xbb\xbf${text}`,
    unended: (text) => text.trimEnd(),
    latin1: (text) => text.replace('DATA', 'caf\xe9'),
    nul: (text) => text.replace('DATA', 'a\0b'),
  };
  const files = Object.entries(variants).map(([name, change]) => [
    `my tests é/${name}.ll`,
    Buffer.from(change(broken), 'latin1'),
  ]);
  const { cwd, stdout } = lint(Object.fromEntries(files), '--format=json', '.');
  const entries: Entry[] = JSON.parse(stdout);
  expect(checklight(['lint', '--fix', '.'], { cwd })).toEqual({
    status: 0,
    stdout: '',
    stderr: 'checklight: applied 18 fixes\n',
  });
  for (const [name, change] of Object.entries(variants)) {
    const found = entries.filter(({ file }) => file.endsWith(`/${name}.ll`));
    expect(
      found.map(({ line, column, code }) => `${line}:${column} ${code}`),
      name,
    ).toEqual(['1:3 missing-colon', '5:3 misspelled-directive']);
    expect(fs.readFileSync(path.join(cwd, `my tests é/${name}.ll`), 'latin1'), name).toBe(change(mended));
  }
});

test('UTF-16 is named, and left as it is', () => {
  const wide = Buffer.from(`\ufeff${TYPO}`, 'utf16le');
  const { cwd, status, stdout } = lint({ 'a.ll': wide }, '--fix', '.');
  expect([status, stdout]).toEqual([1, expect.stringMatching(/^a.ll:1:1: error: The file is in UTF-16/)]);
  expect(fs.readFileSync(path.join(cwd, 'a.ll'))).toEqual(wide);
});

test('--fix replaces the file behind a link whole, with its mode, and reports what is left', () => {
  const cwd = project({ 'real/a.ll': `${TYPO}; CHECK-COUNT: c\n` });
  const file = path.join(cwd, 'real/a.ll');
  fs.chmodSync(file, 0o750);
  fs.symlinkSync('real/a.ll', path.join(cwd, 'link.ll'));
  fs.symlinkSync('.', path.join(cwd, 'loop'));
  const { ino } = fs.statSync(file);
  expect(checklight(['lint', '--fix', '.'], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^link.ll:4:3: .*\n$/),
  });
  expect(fs.readFileSync(file, 'utf8')).toContain('CHECK-LABEL: b');
  expect(fs.statSync(file).ino).not.toBe(ino);
  expect([fs.statSync(file).mode & 0o777, fs.readdirSync(path.dirname(file))]).toEqual([0o750, ['a.ll']]);
});

test.each([
  [[], 'no file or folder given'],
  [['.', '--format=xml'], "--format must be text, json or sarif, not 'xml'"],
  [['.', '--fast'], "Unknown option '--fast'"],
  [['.', '--rule', 'typo=off'], "there is no rule 'typo'"],
  [['.', '--rule', 'bad-regex=loud'], 'must be set to one of'],
])('%j is refused', (args, message) => {
  expect(lint({}, ...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a missing file costs only that file', () => {
  expect(lint({ 'a.ll': TYPO }, 'gone.ll', 'a.ll')).toMatchObject({
    status: 2,
    stdout: expect.stringContaining('a.ll:3:3'),
    stderr: 'checklight: error: cannot read gone.ll: no such file or directory\n',
  });
});

test('only the typos among the examples are flagged', () => {
  const entries: Entry[] = JSON.parse(checklight(['lint', '--format=json', 'examples'], { cwd: ROOT }).stdout);
  expect(new Set(entries.map(({ file }) => path.dirname(file)))).toEqual(new Set(['examples/typos']));
});

describe('configs', () => {
  needs('python3');
  const CONFIG =
    "import lit.formats\nconfig.test_format = lit.formats.ShTest()\nopen(__file__ + '.ran', 'w').close()\n";

  test('are evaluated, unless --no-config', () => {
    const { cwd, status } = lint({ 'lit.cfg': CONFIG, 'a.ll': '; RUN: %tool %s\n' }, '--no-config', '.');
    expect([status, fs.readdirSync(cwd)]).toEqual([0, ['a.ll', 'lit.cfg']]);
    fs.writeFileSync(path.join(cwd, 'b.ll'), '; RUN: %compiler %s\n');
    expect(checklight(['lint', '.'], { cwd }).stdout).toMatch(
      /^a.ll.*unknown-substitution\]\nb.ll.*unknown-substitution\]\n$/,
    );
  });

  test('one that fails is noted once, and the tests are linted without it', () => {
    const { status, stdout, stderr } = lint(
      { 'lit.cfg': 'print("noise")\n1 / 0\n', 'a.ll': TYPO, 'b.ll': TYPO },
      '--format=json',
      '.',
    );
    expect([status, JSON.parse(stdout).length]).toEqual([1, 2]);
    expect(stderr).toMatch(/^checklight: note: linting without .*lit.cfg: .*ZeroDivisionError.*\n$/);
  });
});

describe("LLVM's tests", () => {
  const folders = ['llvm/test', 'mlir'].map((folder) => path.join(CORPUS, folder));
  needs(...folders, 'lit-22', 'FileCheck-22');

  test.each([[[]], [['--no-config']]])('have no error and few warnings with %j', (args) => {
    const entries: Entry[] = JSON.parse(checklight(['lint', '--format=json', ...args, ...folders]).stdout);
    const warned = new Set(entries.filter(({ severity }) => severity === 'warning').map(({ file }) => file));
    expect(entries.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(warned.size).toBeLessThanOrEqual(0.03 * 1155);
    expect([...warned].map((file) => path.basename(file))).toContain('sve-calling-convention.ll');
  });
});
