// Failures whose first sign points elsewhere, and passes for the wrong reason, with real tools.
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

const LLVM = '/usr/lib/llvm-22/bin';
const CONFIG = `import lit.formats
config.name = "suite"
config.suffixes = [".test"]
config.test_format = lit.formats.ShTest("bash" in lit_config.params)
config.environment["PATH"] = "${LLVM}:/usr/bin:/bin"
`;

interface Explained {
  name: string;
  causes: { kind: string; line: number; message: string }[];
  suspicions?: { line: number; message: string }[];
}

const suite = (files: Files) => project({ 'lit.cfg': CONFIG, ...files });

/** What is said of each test, as `kind line: message`. */
function explain(files: Files, ...args: string[]) {
  const { stdout } = checklight(['explain', '--format=json', '--suspicious', '.', ...args], { cwd: suite(files) });
  return Object.fromEntries(
    (JSON.parse(stdout) as Explained[]).map(({ name, causes, suspicions = [] }) => [
      name.replace('suite :: ', ''),
      [
        ...causes.map(({ kind, line, message }) => `${kind} ${line}: ${message}`),
        ...suspicions.map(({ line, message }) => `pass ${line}: ${message}`),
      ],
    ]),
  );
}

const only = (pattern: RegExp) => [expect.stringMatching(pattern)];

needs('python3', 'bash', `${LLVM}/opt`);

test('under bash, a reader that closes the pipe is named, whatever the writer makes of it', () => {
  const functions = Array.from({ length: 9000 }, (_, at) => `declare void @function_number_${at}()\n`).join('');
  const files = {
    'signal.test': 'RUN: seq 900000 | cat | grep -m 1 7 | FileCheck %s\nCHECK: 7\n',
    'llvm.test': 'RUN: opt -S %S/big.ll | head -n 1\n',
    'python.test': 'RUN: python3 -c "for n in range(900000): print(n)" | head -n 1\n',
    'check.test': 'RUN: seq 900000 | head -n 1 | FileCheck %s\nCHECK: 2\n',
    'own.test': 'RUN: sh -c "exit 3" | head -n 1\n',
    'big.ll': functions,
  };
  expect(explain(files, '-Dbash')).toEqual({
    'signal.test': only(/^tool 1: `grep` stopped reading before `seq`/),
    'llvm.test': only(/^tool 1: `head` stopped reading before `opt`/),
    'python.test': only(/^tool 1: `head` stopped reading before `python3`/),
    'check.test': only(/^check 2: /),
    'own.test': only(/^tool 1: `sh` failed with exit status 3/),
  });
});

test.for([{ args: [] }, { args: ['-Dbash'] }])(
  'a tool that is stopped at our limit has not crashed, with %j',
  ({ args }) => {
    expect(explain({ 'a.test': 'RUN: true\nRUN: cat /dev/zero | cat\n' }, ...args)['a.test']).toEqual(
      only(/^tool 2: `cat` was stopped by Checklight: .* limit of 256 MB$/),
    );
  },
);

test('the text tells a failed check before the tool that failed after it, but after a tool that failed first', () => {
  const files = {
    'a.test': 'RUN: echo a 1 | FileCheck %s\nRUN: grep b %s.none\nCHECK: a 2\n',
    'b.test': 'RUN: ls /no/such\n',
  };
  const { stdout } = checklight(['explain', '.'], { cwd: suite(files) });
  expect(stdout.match(/^\w+: `\w+`/gm)).toEqual(['tool: `ls`', 'check: `2`', 'tool: `grep`']);
});

test('a suspicious pass is in the text, is no failure, and is in the JSON only on request', () => {
  const cwd = suite({ 'a.test': 'RUN: echo a a a | FileCheck %s\nCHECK-COUNT-2: a\n' });
  expect(checklight(['explain', '.'], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^suspicious pass: a.test:2: It matches three times.*\n\nNone of 1 test failed. 1 test may/,
    ),
  });
  expect(checklight(['explain', '--format=json', '.'], { cwd }).stdout).toBe('[]\n');
});

const twins = (check: string) => `define i32 @first(i32 %x) unnamed_addr {
  %a = add i32 %x, 1
  %b = mul i32 %a, %x
  ret i32 %b
}
${check}
define i32 @second(i32 %x) unnamed_addr {
  %a = add i32 %x, 1
  %b = mul i32 %a, %x
  ret i32 %b
}
`;

test('a function that was merged into an alias is told once, with the function that it stands for', () => {
  const MERGE = '; RUN: opt -S -passes=mergefunc -mergefunc-use-aliases %s';
  const files = {
    'label.test': `${MERGE} | FileCheck %s\n${twins('; CHECK-LABEL: define i32 @second(\n; CHECK: add\n; CHECK: mul')}`,
    'plain.test': `${MERGE} | FileCheck %s\n${twins('; CHECK: define {{.*}} @second(')}`,
    'loose.test': `${MERGE} | FileCheck %s\n${twins('; CHECK-LABEL: @second\n; CHECK-NEXT: add i32')}`,
    'asm.test': `${MERGE} | llc -mtriple=x86_64-linux | FileCheck %s\n${twins('; CHECK-LABEL: second:')}`,
    'other.test': `${MERGE} | FileCheck %s\n${twins('; CHECK-LABEL: define i32 @third(')}`,
  };
  const alias = only(/^check \d: `second` has no body of its own: it is now an alias of `first`$/);
  expect(explain(files)).toEqual({
    'label.test': alias,
    'plain.test': alias,
    'loose.test': alias,
    'asm.test': alias,
    'other.test': only(/^(?!.*alias)/),
  });
});

describe.for(['embedded', 'real'])('with the %s FileCheck', (which) => {
  test('a pattern that cannot work is blamed, and not the output', () => {
    const reading = (options: string, checks: string) =>
      `RUN: echo 'link libm.a' | FileCheck %s ${options}\n${checks}\n`;
    const files = {
      'capture.test': reading('', 'CHECK-NOT: [[V:x.*]]\nCHECK: link [[V]]'),
      'number.test': reading('--enable-var-scope', 'CHECK: link\nCHECK-NOT: x[[#N:]]\nCHECK-NOT: [[#N+1]]'),
      'ahead.test': reading("--implicit-check-not='lib{{(?!m)}}'", 'CHECK: link'),
      'lazy.test': reading('', 'CHECK: link {{.*?}}.a'),
      'beside.test': reading("--implicit-check-not='x{{(?!m)}}' --implicit-check-not=libm", 'CHECK: link'),
    };
    expect(explain(files, `--use-filecheck=${which}`)).toEqual({
      'capture.test': only(/^check 3: `V` is captured only in the -NOT on line 2/),
      'number.test': only(/^check 4: `N` is captured only in the -NOT on line 3/),
      'ahead.test': only(/^check 1: FileCheck cannot read an --implicit-check-not.*no lookahead/),
      'lazy.test': only(/^check 2: FileCheck cannot read this pattern.*no lazy repeats/),
      'beside.test': only(/^check 2: The output has `libm`/),
    });
  });
});

test('a -NOT that matches in the random part of a name is told from one that matches beside it', () => {
  const forbidding = (output: string) => `RUN: echo ld ${output} | FileCheck %s\nCHECK: ld\nCHECK-NOT: {{crt|add}}\n`;
  const files = {
    'lit.test': forbidding('/tmp/lit-tmp-qcrt81ab/a.o'),
    'clang.test': forbidding('/tmp/main-1add9f.o'),
    'real.test': forbidding('/tmp/lit-tmp-q81abxyz/crt1.o'),
  };
  expect(explain(files)).toEqual({
    'lit.test': only(/`crt` starts in `lit-tmp-qcrt81ab`, a temporary name/),
    'clang.test': only(/`add` starts in `1add9f`, a temporary name/),
    'real.test': only(/^(?!.*temporary)/),
  });
});

describe('a pass for the wrong reason', () => {
  needs(`${LLVM}/llc`, `${LLVM}/mlir-opt`);

  test('is a check that matches in a later function', () => {
    const OPT = 'opt -S -passes=instcombine %s';
    const functions = (command: string, inFirst: string, between = '') => `; RUN: ${command} | FileCheck %s
define i32 @by_six(i32 %x) {
${inFirst}
  %r = mul i32 %x, 6
  ret i32 %r
}
${between}
define i32 @by_eight(i32 %x) {
  %r = udiv i32 %x, 8
  ret i32 %r
}
`;
    const files = {
      'ir.test': functions(OPT, '; CHECK-LABEL: @by_six(\n; CHECK: lshr'),
      'unlabelled.test': functions(OPT, '; CHECK: define i32 @by_six(\n; CHECK: ret\n; CHECK-DAG: lshr'),
      'asm.test': functions('llc -mtriple=x86_64-linux < %s', '; CHECK-LABEL: by_six:\n; CHECK: shrl'),
      'mlir.test': `// RUN: mlir-opt %s | FileCheck %s
// CHECK-LABEL: func @sum
// CHECK: arith.muli
func.func @sum(%a: i32) {
  %r = arith.addi %a, %a : i32
  return
}
func.func @product(%a: i32) {
  %r = arith.muli %a, %a : i32
  return
}
`,
      'own.test': functions(OPT, '; CHECK-LABEL: @by_six(\n; CHECK: mul'),
      'named.test': functions(OPT, '; CHECK-LABEL: @by_six(\n; CHECK: define\n; CHECK: lshr'),
      'placed.test': functions(OPT, '; CHECK-LABEL: @by_six(', '; CHECK: lshr'),
    };
    expect(explain(files)).toEqual({
      'ir.test': only(/^pass 4: It matches in `by_eight`, after the end of `by_six`/),
      'unlabelled.test': only(/^pass 5: It matches in `by_eight`/),
      'asm.test': only(/^pass 4: It matches in `by_eight`/),
      'mlir.test': only(/^pass 3: It matches in `product`/),
    });
  });

  test("is a -NOT that misses only by a value's name", () => {
    const values = (passes: string, excluded: string) => `; RUN: opt -S -passes=${passes} %s | FileCheck %s
; CHECK-NOT: ${excluded}
define i32 @f(i32 %x, i32) {
  %dead = add i32 %x, 1
  %live = add nsw i32 %x, 2
  %2 = add i32 %0, %live
  ret i32 %2
}
`;
    const files = {
      'stripped.test': values('strip', '%dead = add'),
      'renamed.test': values('metarenamer', 'add nsw i32 %x, {{[0-9]}}'),
      'mlir.test': `// RUN: mlir-opt %s | FileCheck %s
// CHECK-NOT: %sum = arith.addi
func.func @f(%a: i32) {
  %sum = arith.addi %a, %a : i32
  return
}
`,
      'removed.test': values('dce', '%dead = add'),
      'register.test': 'RUN: echo movl %%ebx, %%ecx | FileCheck %s\nCHECK-NOT: movl %eax\n',
    };
    expect(explain(files)).toEqual({
      'stripped.test': only(/^pass 2: The output has `%\d = add`, which this check misses only by the name `%dead`$/),
      'renamed.test': only(/^pass 2: .* by the name `%x`$/),
      'mlir.test': only(/^pass 2: The output has `%0 = arith.addi`/),
    });
  });
});
