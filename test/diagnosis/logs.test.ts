import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readLog } from '../../server/src/diagnosis/record/log';
import { readLogFile } from '../../server/src/diagnosis/record/log-file';
import { placesIn } from '../../server/src/diagnosis/record/logged-paths';
import { RunReview } from '../../server/src/diagnosis/run-review';
import { plannedCalls } from '../../server/src/lsp/annotations/planned-calls';
import { makeFolder, project, removeFolder } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

const LIMIT = 2 ** 20;
const FILES = {
  'lit.cfg': `import lit.formats
config.name = "s"
config.suffixes = [".test"]
config.test_format = lit.formats.ShTest("bash" in lit_config.params)
config.environment["PATH"] = "/usr/lib/llvm-22/bin:/usr/bin:/bin"
`,
  'check.test': '# RUN: cat %S/out | FileCheck %s\n# CHECK: define é\n# CHECK-NEXT: shl i32 %a, 2\n# CHECK-NEXT: ret\n',
  'pass.test': '# RUN: true\n',
  'tool.test': '# RUN: true\n# RUN: ls /no/such\n',
  out: 'first\n\ndefine é {\n  shl i32 %a, 3\n  ret\n}\n',
};
const CHECK = '3: `2` became `3`';
const BOTH = [CHECK, expect.stringMatching(/^2: `ls` failed: .*no\/such/)];

let folder: string;

const read = (log: string) => readLog(log, { ...placesIn([folder], []), where: 'here', plannedCalls });

function headlines(log: string) {
  const { tests, gaps } = read(log);
  expect([...gaps, ...tests.flatMap(({ problem }) => problem ?? [])]).toEqual([]);
  return tests
    .map(({ record }) => new RunReview(record).causes()[0]!)
    .map(({ line, message }) => `${line}: ${message}`);
}

function unpacked(data: Uint8Array) {
  const descriptor = fs.openSync(path.join(project({ log: data }), 'log'), 'r');
  try {
    return readLogFile(descriptor, LIMIT);
  } finally {
    fs.closeSync(descriptor);
  }
}

const eachLine = (change: (line: string, index: number) => string) => (log: string) =>
  log.split('\n').map(change).join('\n');
const margin = (text: string) => eachLine((line) => text + line);

const LAYOUTS: Record<string, (log: string) => string> = {
  plain: (log) => log,
  MSBuild: margin('  12>'),
  'a quoted mail': eachLine((line) => `> > ${line}`.trimEnd()),
  'Nix, which drops empty lines': (log) => margin('llvm-22.1.0> ')(log.replace(/\n+/g, '\n')),
  'Docker Compose': margin('build-1  | '),
  GitLab: margin('2026-01-02T03:04:05.123456Z 01O '),
  TeamCity: margin('[03:04:05] :\t [Step 2/3] '),
  'an indented block': margin('    '),
  'a comment': margin('# '),
  journald: eachLine((line, at) => `${at < 9 ? 'Jan 31' : 'Feb  1'} 03:04:05 bot lit[${95 + at}]: ${line}`),
  'levels and ids': eachLine((line, at) => `[${at % 2 ? 'INFO ' : 'DEBUG'}] ${(at * 7919).toString(16)} - ${line}`),
  'line numbers': eachLine((line, at) => `${String(at + 1).padStart(6)}\t${line}`),
  'double spacing': (log) => log.replaceAll('\n', '\n\n'),
  'double spacing inside a margin': (log) => margin('ci| ')(log.replaceAll('\n', '\n\n')),
  'paragraphs, with CRLF': (log) => log.replace(/\n+/g, '\r\n\r\n'),
  'CR alone': (log) => log.replaceAll('\n', '\r'),
  'a doubled CR': (log) => log.replaceAll('\n', '\r\r\n'),
  padding: eachLine((line) => line.padEnd(240)),
  'all at once': (log) => eachLine((line) => `demo> ${line}`.padEnd(300))(log).replaceAll('\n', '\n\n'),
};

describe("the real lit's log", () => {
  needs('lit-22', 'bash', '/usr/lib/llvm-22/bin/FileCheck');
  const logs = { own: '', bash: '', report: '' };
  const lit = (...args: string[]) => run('lit-22', ['-v', '-j1', ...args], { encoding: 'latin1' }).stdout;

  beforeAll(() => {
    folder = makeFolder(FILES);
    logs.own = lit(folder);
    logs.bash = lit('-Dbash', folder);
    const args = [`${folder}/check.test`];
    logs.report = run('/usr/lib/llvm-22/bin/FileCheck', args, {
      input: Buffer.from(FILES.out),
      encoding: 'latin1',
    }).stderr;
  });
  afterAll(() => removeFolder(folder));

  test.for(Object.keys(LAYOUTS))('is read alike in any layout: %s', (name) => {
    const laidOut = LAYOUTS[name]!;
    expect(headlines(laidOut(logs.own))).toEqual(BOTH);
    expect(headlines(laidOut(logs.bash))).toEqual(BOTH);
    expect(headlines(laidOut(logs.report))).toEqual([CHECK]);
  });

  test('of two jobs with different margins has each test once', () => {
    expect(headlines(`${margin('linux | ')(logs.own)}\n${margin('[mac] ')(logs.bash)}`)).toEqual(BOTH);
  });

  test('that is cut off before the dump still has the possible intended match', () => {
    expect(headlines(logs.report.slice(0, logs.report.indexOf('Input file')))).toEqual([CHECK]);
  });

  test.for<[string, (text: Buffer) => Uint8Array]>([
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`.replaceAll('\n', '\r\n'), 'utf16le')],
    ['UTF-16 with no mark, cut in a character', (text) => Buffer.from(`${text} `, 'utf16le').subarray(0, -1)],
    ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['gzip', (text) => zlib.gzipSync(text)],
    ['gzip of UTF-16', (text) => zlib.gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'))],
    [
      "GitHub's zip, with the job and each of its steps",
      (text) => {
        const step = Buffer.from(`\ufeff${margin('2026-01-02T03:04:05.1234567Z ')(String(text))}`);
        return zipSync({ '0_test.txt': step, test: { '1_Set up.txt': Buffer.from('ready'), '5_Run.txt': step } });
      },
    ],
    ['a zip of gzips', (text) => zipSync({ 'a.log.gz': zlib.gzipSync(text) }, { level: 0 })],
  ])('is read from %s', ([, pack]) => {
    expect(headlines(unpacked(pack(Buffer.from(logs.own, 'latin1'))))).toEqual(BOTH);
  });

  test('is green only if it has a summary with no failure', () => {
    const green = lit(`${folder}/pass.test`);
    expect(read(green)).toEqual({ tests: [], total: 0, gaps: [] });
    expect(read(green.slice(0, green.indexOf('Testing Time'))).gaps).toEqual([
      expect.stringMatching(/^it ends before/),
    ]);
    expect(() => read(logs.own.slice(logs.own.indexOf('Testing Time')))).toThrow('counts 2 failed tests');
  });
});

test.for<[string, Uint8Array]>([
  ['it is larger than 1 MB', Buffer.alloc(LIMIT + 1)],
  ['1 MB when it is unpacked', zlib.gzipSync(Buffer.alloc(LIMIT + 1))],
  ['1 MB when it is unpacked', zipSync({ a: Buffer.alloc(LIMIT), b: Buffer.alloc(1) })],
  ['a gzip file that cannot be unpacked', zlib.gzipSync('FAIL: s :: a (1 of 1)').subarray(0, 20)],
  ['a zip file that cannot be unpacked', zipSync({ a: Buffer.alloc(99) }).subarray(0, 40)],
  ['packed with xz', Buffer.from('\xfd7zXZ\0', 'latin1')],
  ['more than 3 deep', [1, 2, 3, 4].reduce((data) => zlib.gzipSync(data), Buffer.from('a'))],
])('a file is refused with the cause: %s', ([cause, data]) => {
  expect(() => unpacked(data)).toThrow(cause);
});

describe('explain --log', () => {
  const explain = (input: string) => checklight(['explain', '--log', '-'], { cwd: project(), input });

  test.for(['', 'ninja: build stopped: subcommand failed.\n'])('does not call a log with no test green: %j', (log) => {
    expect(explain(log)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('no result of lit') });
  });

  test('says that it has left failures out', () => {
    const log = Array.from({ length: 5001 }, (_, at) => `FAIL: s :: t${at}.test (${at} of 5001)\n`).join('');
    expect(explain(log).stdout).toMatch(/\n5001 failed in this log. Only the first 5000 are shown.\n$/);
  });
});
