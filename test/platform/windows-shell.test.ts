// lit cannot run under Wine, which has no Python. The cases hold what lit's code does on Windows.
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import type { Files } from '../support/files';
import { needsWindows, windowsFolder } from './windows';

const CASES = path.join(__dirname, 'windows-cases');
const NAMES = fs
  .readdirSync(CASES, { recursive: true, encoding: 'utf8' })
  .map((name) => name.replaceAll(path.sep, '/'))
  .filter((name) => name.endsWith('.test'));

const canRun = needsWindows();

type Place = ReturnType<typeof windowsFolder>;

function runAll(place: Place, options: string[] = []) {
  const { status, stderr } = place.checklight(['lit', '-q', '-o', 'report.json', ...options, '.']);
  const report = path.join(place.folder, 'report.json');
  if (!fs.existsSync(report)) throw new Error(stderr);
  const tests: { name: string; code: string; output: string }[] = JSON.parse(fs.readFileSync(report, 'utf8')).tests;
  return { status, results: new Map(tests.map((result) => [result.name.split(' :: ')[1], result])) };
}

function runOwn(files: Files, options?: string[]) {
  const place = windowsFolder(files);
  onTestFinished(place.remove);
  return { folder: place.folder, ...runAll(place, options) };
}

describe('the cases', () => {
  let place: Place;
  let run: ReturnType<typeof runAll>;
  beforeAll(() => {
    if (!canRun) return;
    place = windowsFolder({});
    fs.cpSync(CASES, place.folder, { recursive: true });
    run = runAll(place);
  });
  afterAll(() => place?.remove());

  test.each(NAMES)('%s', (name) => {
    const { code, output } = run.results.get(name)!;
    expect(code, output).toBe(/^XFAIL:/m.test(fs.readFileSync(path.join(CASES, name), 'utf8')) ? 'XFAIL' : 'PASS');
  });

  test('all are found, and the run exits with 0', () => {
    expect([run.results.size, run.status]).toEqual([NAMES.length, 0]);
  });
});

test('what lit cannot run fails with the reason', () => {
  const expected = [
    ['node.exe -e 0', 'FAIL', "'node.exe': command not found"],
    ['echo | FileCheck.exe %s', 'FAIL', "'FileCheck.exe': command not found"],
    ['%S/script.sh', 'FAIL', '[WinError 193] %1 is not a valid Win32 application'],
    ['cd missing && node -e 0', 'FAIL', '[WinError 267] The directory name is invalid'],
    ['node -e "process.exit(0xC0000005|0)"', 'FAIL', 'exit status: 0xc0000005'],
    ['umask 077', 'FAIL', "'umask' not supported on this system"],
    ['echo a > /dev/stdout', 'UNRESOLVED', 'No such file or directory'],
    ['echo a > %t\nRUN: %S/tool.cmd %{readfile:%t}', 'UNRESOLVED', 'holds a line break'],
  ];
  const tests = Object.fromEntries(expected.map(([command], index) => [`${index}.test`, `RUN: ${command}\n`]));
  const { results } = runOwn({ ...tests, 'script.sh': '#!/bin/sh\n', 'tool.cmd': '@exit 0\r\n' });
  expect(expected.map((_, index) => results.get(`${index}.test`))).toMatchObject(
    expected.map(([, code, reason]) => ({ code, output: expect.stringContaining(reason) })),
  );
});

test("the extended shell keeps a path's backslashes, finds a program by its whole name, and has bash's devices", () => {
  const script = 'RUN: X=$(node.exe -p 1 2>/dev/null); echo $X > /dev/stdout | FileCheck %s\nCHECK: 1\n';
  const { code, output } = runOwn({ 'a.test': script }, ['--extended-shell']).results.get('a.test')!;
  expect(code, output).toBe('PASS');
});

// Wine's taskkill cannot kill a tree, and so fails.
test('a timeout kills the tool even where taskkill fails', async () => {
  const { folder, results } = runOwn(
    {
      'a.test': 'RUN: node %S/tick.js %S/ticks\n',
      'not.test': 'RUN: not node %S/tick.js %S/ticks\n',
      'tick.js': "setInterval(() => require('fs').appendFileSync(process.argv[2], '.'), 20);",
    },
    ['--timeout=5'],
  );
  const timedOut = { code: 'TIMEOUT', output: expect.stringContaining('Exit Code: 15\n') };
  expect([...results.values()]).toMatchObject([timedOut, timedOut]);
  const ticks = () => fs.readFileSync(path.join(folder, 'ticks'), 'utf8');
  const before = ticks();
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(ticks()).toBe(before);
});

test('explain names the failed line of a CRLF test, and update mends it with CRLF', () => {
  const checks = ['CHECK: start', 'CHECK-NEXT: add r1, r2, 4', 'CHECK-NEXT: end', ''];
  const text = ['RUN: node %S/tool.js | FileCheck %s', ...checks].join('\r\n');
  const place = windowsFolder({
    'a.test': text,
    'tool.js': String.raw`process.stdout.write('start\r\nadd r1, r2, 8\r\nnop\r\nend\r\n');`,
  });
  onTestFinished(place.remove);
  const file = `${place.windowsPath}\\a.test`;
  const explained = place.checklight(['explain', '--format=json', 'a.test']);
  expect(JSON.parse(explained.stdout)[0].causes[0]).toMatchObject({ kind: 'check', file, line: 3 });
  const asVsCodeSays = file[0].toLowerCase() + file.slice(1);
  expect(place.checklight(['update', '--write', asVsCodeSays])).toMatchObject({ status: 0 });
  expect(fs.readFileSync(path.join(place.folder, 'a.test'), 'utf8')).toBe(
    text.replace('r2, 4', 'r2, 8\r\nCHECK-NEXT: nop'),
  );
});
