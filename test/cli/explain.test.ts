import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

const LLVM = '/usr/lib/llvm-22/bin';

interface Explained {
  file: string;
  name: string;
  verdict: string;
  causes: { kind: string; file: string; line: number; message: string; runLines: number[]; stack?: object[] }[];
}

const config = (more = '') => `import os, sys, lit.formats
config.name = "suite"
config.suffixes = [".test", ".c", ".mlir"]
config.test_format = lit.formats.ShTest("bash" in lit_config.params)
config.test_exec_root = os.path.join(os.path.dirname(__file__), "..", "out")
config.environment["PATH"] = "${LLVM}:/usr/bin:/bin"
${more}`;

const ABORTS = `#!/bin/sh
echo "define void @f()"
cat >&2 <<END
fold: /src/Fold.cpp:3: int fold(Op &): Assertion \\\`op.isInteger()' failed.
Stack dump:
0.	Program arguments: fold
1.	Running pass 'Function Pass Manager' on module '<stdin>'.
2.	Running pass 'Fold Things' on function '@f'
 #0 0x000055d0c0de0001 llvm::sys::PrintStackTrace(int) (/lib/libLLVM.so+0x1)
 #1 0x000055d0c0de0004 fold(Op&) /src/Fold.cpp:3:7
END
ulimit -c 0
kill -ABRT $$
`;

const SHELLS = [{ args: [] }, { args: ['-Dbash'] }];
const IR = 'define i32 @f(i32 %x) {\n  ret i32 %rr\n}\n';

/** Each test, with the kind, line and sentence of its first cause. */
const FAILURES: Record<string, [text: string, kind: string, line: number, message: string | RegExp]> = {
  'error.test': [
    `; RUN: opt -S %s | FileCheck %s\n; CHECK: ret\n${IR}`,
    'tool',
    4,
    "`opt` failed: use of undefined value '%rr'",
  ],
  'stdin.test': [`; RUN: opt -S < %s | FileCheck %s\n; CHECK: ret\n${IR}`, 'tool', 4, /undefined value/],
  'merged.test': [`; RUN: opt -S %s 2>&1 | FileCheck %s\n; CHECK: void\n${IR}`, 'tool', 4, /undefined value/],
  'part.test': [
    `; RUN: split-file %s %t\n; RUN: opt -S %t/b.ll\n;--- a.ll\n\n;--- b.ll\n${IR}`,
    'tool',
    7,
    /undefined value/,
  ],
  'option.test': [
    '; RUN: not opt -no-such-flag %s 2>&1 | FileCheck %s\n; CHECK: broken\n',
    'tool',
    1,
    /Unknown command line argument/,
  ],
  'missing.test': [
    '; RUN: true\n; RUN: llvm-frobnicate %s | FileCheck %s\n; CHECK: a\n',
    'tool',
    2,
    /^`llvm-frobnicate` was not found/,
  ],
  'crash.test': [
    '; RUN: %S/fold | FileCheck %s\n; CHECK: ret\n',
    'crash',
    1,
    /^`fold` crashed( \(SIGABRT\))?: assertion `op.isInteger\(\)` failed, in pass `Fold Things` on function `f`$/,
  ],
  'not.test': ['; RUN: not opt -disable-output %s\n', 'status', 1, '`opt` succeeded, but `not` expects it to fail'],
  'diff.test': ['; RUN: echo new > %t\n; RUN: diff %S/golden %t\n', 'diff', 2, /^The output differs from `golden`/],
  'cmp.test': ['; RUN: echo olD > %t\n; RUN: cmp %S/golden %t\n', 'diff', 2, /at (byte|char) 3, line 1$/],
  'check.test': ['; RUN: echo add 1, 2 | FileCheck %s\n; CHECK: add 1, 3\n', 'check', 2, '`3` became `2`'],
  'xpass.test': ['; RUN: true\n; XFAIL: *\n', 'status', 2, /XFAIL says that it must fail/],
  'verify.c': [
    "// RUN: clang -cc1 -verify %s\nint f(void) {\n  return x; // expected-error {{use of unknown identifier 'x'}}\n}\n",
    'verify',
    3,
    /`undeclared`, not `unknown`/,
  ],
};

function suite(files: Files, more?: string) {
  const named = Object.entries({ 'lit.cfg': config(more), ...files }).map(([name, text]) => [`test/${name}`, text]);
  return path.join(project(Object.fromEntries(named)), 'test');
}

const failingSuite = () =>
  suite({
    ...Object.fromEntries(Object.entries(FAILURES).map(([name, [text]]) => [name, text])),
    'pass.test': '; RUN: true\n',
    fold: ABORTS,
    golden: 'old\n',
  });

function explain(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = checklight(['explain', '--format', 'json', ...args], { cwd });
  expect([status, stderr.replace(/^lit: note: no lit config.*\n/, '')]).toEqual([stdout.trim() === '[]' ? 0 : 1, '']);
  return Object.fromEntries((JSON.parse(stdout) as Explained[]).map((each) => [path.basename(each.file), each]));
}

const headlines = (tests: Record<string, Explained>) =>
  Object.fromEntries(
    Object.entries(tests).map(([name, { causes }]) => [name, [causes[0]!.kind, causes[0]!.line, causes[0]!.message]]),
  );

const WANTED = Object.fromEntries(
  Object.entries(FAILURES).map(([name, [, kind, line, message]]) => [
    name,
    [kind, line, typeof message === 'string' ? message : expect.stringMatching(message)],
  ]),
);

describe('with real tools', () => {
  needs('python3', 'bash', `${LLVM}/opt`, `${LLVM}/clang`);

  test.for([{ args: [] }, { args: ['-Dbash'] }, { args: ['-Dbash', '--extended-shell'] }])(
    'each failure says its real cause, with %j',
    ({ args }) => {
      const tests = explain(failingSuite(), '.', ...args);
      expect(headlines(tests)).toEqual(WANTED);
      // The checks that miss because a tool has failed are not blamed.
      expect(Object.values(tests).filter(({ causes }) => causes.length > 1)).toEqual([]);
      expect(tests['crash.test']!.causes[0]!.stack).toContainEqual({
        label: 'fold(Op&)',
        file: '/src/Fold.cpp',
        line: 3,
        column: 7,
      });
    },
  );

  describe.for([
    ['22', '/usr/bin/lit-22', '-v'],
    ['19', '/usr/lib/llvm-19/build/utils/lit/lit.py', '-v'],
    ['14', '/usr/lib/llvm-14/build/utils/lit/lit.py', '-vv'],
  ])('the log of lit %s', ([, lit, verbose]) => {
    needs(lit!);

    test.for(SHELLS)('gives the same causes on another machine, with %j', ({ args }) => {
      const [ci, here] = [failingSuite(), failingSuite()];
      const { stdout } = run('python3', [lit!, verbose!, ...args, ci], { env: { PYTHONDONTWRITEBYTECODE: '1' } });
      fs.writeFileSync(`${here}/ci.log`, stdout.replace(/^/gm, '2026-01-02T03:04:05.678Z '));
      fs.rmSync(ci, { recursive: true });
      const tests = explain(here, '--log', 'ci.log');
      expect(headlines(tests)).toEqual(WANTED);
      expect(tests['error.test']!.file).toBe(`${here}/error.test`);
    });
  });

  test.for(SHELLS)('a wrapper of FileCheck is seen through, with %j', ({ args }) => {
    const wrapper = '#!/bin/sh\nshift 2\nsed s/secret/X/ | FileCheck "$@"\n';
    const more =
      'config.substitutions.append(("%Check", os.path.dirname(__file__) + "/wrap --sanitize X --allow-unused-prefixes"))';
    const files = { wrap: wrapper, 'a.test': '# RUN: echo secret 1 | %Check %s --check-prefix=A\n# A: X 2\n' };
    expect(headlines(explain(suite(files, more), '.', ...args))).toEqual({ 'a.test': ['check', 2, '`2` became `1`'] });
  });

  test.for(SHELLS)('an error that went into a file is read from there, with %j', ({ args }) => {
    const tests = explain(suite({ 'a.test': `; RUN: opt -S %s > %t 2>&1\n${IR}` }), '.', ...args);
    expect(headlines(tests)).toEqual({ 'a.test': ['tool', 3, expect.stringContaining('undefined value')] });
  });

  test('an error that came in place of the expected one leads', () => {
    const text = '// RUN: clang -cc1 -verify %s\n// expected-error@+1 {{old words}}\nint f(void) { return x; }\n';
    expect(explain(suite({ 'a.c': text }), '.')['a.c']!.causes).toMatchObject([
      { line: 3, message: expect.stringContaining('undeclared identifier') },
      { line: 2, message: expect.stringContaining('old words') },
    ]);
  });

  test('a Python format is explained from its trace', () => {
    const format = `import lit.TestRunner
class Own(lit.formats.FileBasedTest):
    def execute(self, test, litConfig):
        return lit.TestRunner.executeShTest(test, litConfig, False, preamble_commands=["clang -fsyntax-only %s"])
config.test_format = Own()`;
    const tests = explain(suite({ 'a.c': '\nint f(void) { return x; }\n' }, format), '.');
    expect(headlines(tests)).toEqual({ 'a.c': ['tool', 2, "`clang` failed: use of undeclared identifier 'x'"] });
  });

  test.for(SHELLS)('one run finds every failed comparison, and stops at any other failure, with %j', ({ args }) => {
    const text = `# RUN: echo a 1 | FileCheck %s --check-prefix=A
# RUN: echo new | diff %S/golden -
# RUN: echo a 1 | FileCheck %s --check-prefixes=A,B
# RUN: ls %S/nowhere
# RUN: touch %S/ran
# A: a 2
# B: b
`;
    const folder = suite({
      'a.test': text,
      golden: 'old\n',
      'later.test': '# RUN: echo a | FileCheck %s\n# RUN: true\n# CHECK: b\n',
    });
    const tests = explain(folder, '.', ...args);
    expect(tests['a.test']!.causes.map(({ kind, line, runLines }) => [kind, line, runLines])).toEqual([
      ['check', 6, [1, 3]],
      ['diff', 2, [2]],
      ['check', 7, [3]],
      ['tool', 4, [4]],
    ]);
    expect(fs.existsSync(`${folder}/ran`)).toBe(false);
    expect(tests['later.test']!.verdict).toBe('FAIL');
  });
});

describe('with no suite', () => {
  const first = (files: Files, ...args: string[]) => explain(project(files), '.', ...args)['a.test']?.causes[0];

  test('going on does not change a verdict', () => {
    const retried = 'ALLOW_RETRIES: 1\nRUN: ls %S | FileCheck %s\nRUN: touch %S/made\nCHECK: made\n';
    const hangs = 'XFAIL: *\nRUN: echo a | FileCheck %s\nRUN: sleep 600\nCHECK: b\n';
    const later = 'RUN: echo a | FileCheck %s\nRUN: sleep 600\nCHECK: b\n';
    const tests = explain(project({ 'a.test': retried, 'b.test': hangs, 'c.test': later }), '.', '--timeout', '3');
    expect(Object.values(tests).map(({ verdict }) => verdict)).toEqual(['FAIL', 'FAIL']);
    expect(tests['c.test']!.causes.map(({ kind }) => kind)).toEqual(['check', 'timeout']);
  });

  test('a timeout names the command that hung', () => {
    const cause = first(
      { 'a.test': 'RUN: true\nRUN: echo a | sleep 600 | FileCheck %s\nCHECK: a\n' },
      '--timeout',
      '1',
    );
    expect(cause).toMatchObject({
      kind: 'timeout',
      line: 2,
      message: expect.stringMatching(/^`sleep` was still running/),
    });
  });

  test.for([
    ['a test that lit cannot read', 'RUN: true\nDEFINE: oops\n', 'script', /does not contain '='/],
    ['a -NOT in the path', 'RUN: echo %s | FileCheck %s\nCHECK-NOT: checklight\n', 'check', /test's own path/],
    ['an empty input', 'RUN: true | FileCheck %s\nCHECK: a\n', 'check', /^`true` printed nothing$/],
    ['output on stderr', 'RUN: sh -c "echo a >&2" | FileCheck %s\nCHECK: a\n', 'check', /only to stderr.*: a$/],
    ['no checks', 'RUN: echo a | FileCheck %s\n', 'check', /no checks yet/],
    [
      'a stray argument',
      'RUN: echo a | FileCheck %s b\nCHECK: a\n',
      'tool',
      /^`FileCheck` failed: Too many positional/,
    ],
    ['a missing input', 'RUN: FileCheck %s --input-file none\nCHECK: a\n', 'check', /^Could not open input file/],
    ['UTF-16', Buffer.from('\ufeffRUN: true\n', 'utf16le'), 'script', /save it as UTF-8/],
    ['a loop', 'RUN: for x in a; do true; done\n', 'tool', /lit's shell has no loops/],
    ['grep', 'RUN: echo a | grep b\n', 'tool', /^`grep` found no line with `b`$/],
    ['count', 'RUN: echo a | count 2\n', 'tool', /^`count` expected two lines, and got 1$/],
    ['not FileCheck', 'RUN: echo a | not FileCheck %s\nCHECK: a\n', 'status', /FileCheck passes/],
    ['not --crash', 'RUN: not --crash false\n', 'status', /^`false` did not crash/],
    ['a crash under not', 'RUN: not sh -c "kill -SEGV $$"\n', 'crash', /SIGSEGV/],
  ] as const)('%s', ([, text, kind, message]) => {
    expect(first({ 'a.test': text })).toMatchObject({ kind, message: expect.stringMatching(message) });
  });

  test.for([
    [
      'SUMMARY: AddressSanitizer: heap-use-after-free /src/a.cpp:3:1 in f',
      'AddressSanitizer: heap-use-after-free a.cpp:3:1 in f',
    ],
    [
      '*** Bad machine code: Wrong class ***\nLLVM ERROR: Found 1 machine code errors.\nStack dump:',
      'the verifier says: Wrong class',
    ],
    ['LLVM ERROR: Cannot select: t1\nStack dump:', 'LLVM ERROR: Cannot select: t1'],
    ['bad kind\nUNREACHABLE executed at /src/a.cpp:9!\nStack dump:', 'unreachable code ran at a.cpp:9: bad kind'],
    ['Assertion failed: (n > 0), function f, file a.cpp, line 3.\nStack dump:', 'assertion `n > 0` failed'],
  ])('a crash is told by its report: %s', ([report, summary]) => {
    const files = {
      'a.test': 'RUN: %S/tool 2> %t\n',
      tool: '#!/bin/sh\ncat "$0.txt" >&2\nexit 1\n',
      'tool.txt': `${report}\n`,
    };
    expect(first(files)).toMatchObject({ kind: 'crash', message: `\`tool\` crashed: ${summary}` });
  });

  test.for([
    ['llc: error: llc: <stdin>:3:7: error: no such value\n  ret %x\n      ^', 3, 'no such value'],
    ['error: YAML:3:3: unknown key\n  ret %x\n  ^', 3, 'unknown key'],
    ['within split at a.test:2 offset :2:3: error: bad op', 3, 'bad op'],
    ['a.test(3,1): error C2065: unknown name', 3, 'unknown name'],
    ['Operand is null\n  ret %x\nopt: a.test: error: input module is broken!', 3, 'Operand is null'],
    [
      "'x9' is not a recognized processor for this target\n<stdin>:3:1: error: invalid",
      3,
      "invalid; it said first that 'x9' is not a recognized processor",
    ],
    ['other.h:9:1: error: in a header', 1, 'in a header, at other.h:9'],
    ['Traceback (most recent call last):\n  File "x", line 1\nKeyError: 3', 1, 'KeyError: 3'],
  ] as const)("a tool's message is read: %j", ([printed, line, message]) => {
    const tool = '#!/bin/sh\nsed "s,a.test,$1," "$0.txt" >&2\nexit 1\n';
    const files = { 'a.test': 'RUN: %S/tool %s < %s\n\n  ret %x\n', tool, 'tool.txt': `${printed}\n` };
    expect(first(files)).toMatchObject({ kind: 'tool', line, message: `\`tool\` failed: ${message}` });
  });

  test.for([
    ['huge', 'yes "a.test:1:1: error: no" | head -c 30000000'],
    ['one long line', 'head -c 20000000 /dev/zero | tr "\\0" ":"'],
    ['binary', 'head -c 300000 /bin/sh'],
  ])('output that is %s gives a short explanation', ([, command]) => {
    const cause = first({ 'a.test': 'RUN: %S/tool\n', tool: `#!/bin/sh\n${command} >&2\nexit 1\n` })!;
    expect(cause.message).toMatch(/^`tool` failed[^\0-\x1f]{0,900}$/);
  });

  test("Python's filecheck decides, and is drawn where the dialect does not matter", () => {
    const filecheck = '#!/bin/sh\necho "$1:3: error: Couldn\'t match it." >&2\nexit 1\n';
    const script = 'RUN: echo r1 add 1 | %S/filecheck %s\n';
    expect(first({ filecheck, 'a.test': `${script}CHECK: r1\nCHECK: add 2\n` })).toMatchObject({
      line: 3,
      message: '`2` became `1`',
    });
    expect(first({ filecheck, 'a.test': `${script}CHECK: r{{\\d}}\nCHECK: add 2\n` })).toMatchObject({
      kind: 'check',
      line: 3,
    });
  });

  test('the text has the source line with a caret, and tells equal causes once', () => {
    const text = 'RUN: echo add 1, 2 | FileCheck %s\nCHECK: add 1, 3\n';
    const { stdout, status } = checklight(['explain', '.'], {
      cwd: project({ 'a.test': text, 'b.test': text, 'c.test': 'RUN: true\n' }),
    });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^check: .* \(2 places in 2 tests\)\n {2}a.test:2:15.*\n {4}CHECK: add 1, 3\n {18}\^\n/);
    expect(stdout).toMatch(/ {2}b.test:2:15.*\n\n2 of 3 tests failed/);
  });

  test('a log with no traces still lists every failed test', () => {
    const log =
      'FAIL: s :: a.test (1 of 9)\nTIMEOUT: s :: x/b.test (2 of 9)\n\nFailed Tests (2):\n  s :: a.test\n  s :: c.test\n\n';
    const { stdout, status } = checklight(['explain', '--log', '-', '--format=json'], {
      cwd: project({ 'a.test': '' }),
      input: log,
    });
    expect(status).toBe(1);
    expect((JSON.parse(stdout) as Explained[]).map(({ name, verdict }) => `${verdict} ${name}`)).toEqual([
      'FAIL s :: a.test',
      'FAIL s :: c.test',
      'TIMEOUT s :: x/b.test',
    ]);
  });

  test.for([
    [[], 'TEST_PATH'],
    [['.', '--format', 'xml'], '--format must be text or json'],
    [['--log', 'none'], 'cannot read the log none'],
    [['nowhere'], 'there is no test'],
  ] as const)('bad use exits with 2: %j', ([args, message]) => {
    expect(checklight(['explain', ...args], { cwd: project() })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
