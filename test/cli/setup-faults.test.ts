// Failures in which the output is not what the test is about, with the real tools.
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { makeFolder, removeFolder } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

needs('clang-22', 'llc-22', 'opt-22', 'mlir-opt-22');

const CONFIG = `import os, lit.formats
config.name = "suite"
config.suffixes = [".test", ".c", ".ll", ".mlir"]
config.test_format = lit.formats.ShTest()
config.test_exec_root = os.path.join(os.path.dirname(__file__), "..", "out")
config.environment["PATH"] = "/usr/lib/llvm-22/bin:/usr/bin:/bin"
`;
const ADD = 'define i32 @plus(i32 %a, i32 %b) {\n  %r = add i32 %a, %b\n  ret i32 %r\n}\n';
const CLANG = 'clang --target=x86_64-linux-gnu -S -emit-llvm -o - %s';
const NEXT = 'int next(int n) { return n + 1; }\n';
const VERIFY = '// RUN: clang -cc1 -fsyntax-only -verify %s';
const MLIR = '// RUN: mlir-opt -split-input-file -verify-diagnostics %s\n';
const WARNS = 'echo "warning: ignoring the profile" >&2';

/** Each test, with the line and the sentence of its first cause. */
const FAULTS: Record<string, [text: string, line: number, message: RegExp]> = {
  'host.ll': [
    `; RUN: llc %s -o %t\n; RUN: FileCheck %s < %t\n; CHECK: addw a0, a0, a1\n${ADD}`,
    1,
    /for `RISC-V`, but no triple is given/,
  ],
  'darwin.ll': [`; RUN: llc < %s | FileCheck %s\n; CHECK-LABEL: _plus:\n${ADD}`, 1, /`Mach-O`, but no triple/],
  'target.ll': [
    `; RUN: llc -mtriple=aarch64 < %s | FileCheck %s\n; CHECK: leal (%rdi,%rsi), %eax\n${ADD}`,
    1,
    /for `x86`, but `llc` compiled for another/,
  ],
  'cpu.ll': [
    `; RUN: llc -mtriple=x86_64 -mattr=+sse9 < %s | sed s/a/a/ | FileCheck %s\n; CHECK: leaq\n${ADD}`,
    1,
    /`llc` refused an option: .*'\+sse9' is not a recognized/,
  ],
  'prefix.c': [
    `// RUN: not clang -cc1 -fshade %s 2>&1 | FileCheck %s --check-prefix=A\n// A: unknown argument\n// RUN: not clang -cc1 -fshade=x %s 2>&1 | FileCheck %s\n// CHECK: error: invalid value 'x'\n`,
    3,
    /unknown argument: '-fshade=x'/,
  ],
  'warning-option.c': [
    `${VERIFY} -Wshade\nint a; // expected-warning {{shaded}}\n`,
    1,
    /refused an option: `unknown warning option/,
  ],
  'optnone.c': [
    `// RUN: ${CLANG} > %t\n// RUN: opt -S -p sroa %t | FileCheck %s\n// CHECK: add nsw i32 %0, 1\n${NEXT}`,
    2,
    /`opt` skipped `@next`, which is `optnone`/,
  ],
  'names.c': [
    `// RUN: ${CLANG} | FileCheck %s\n// CHECK: %add = add nsw\n${NEXT}`,
    1,
    /name `%add`.*-fno-discard-value-names/,
  ],
  'stderr.test': [
    `RUN: sh -c 'echo usage; echo "level 9 is bad" >&2' | FileCheck %s\nCHECK: level {{[0-9]}} is bad\n`,
    1,
    /`level 9 is bad` to standard error/,
  ],
  'stderr-diff.test': [
    `RUN: sh -c 'echo usage; echo too high >&2' > %t\nRUN: diff %S/stderr.expected %t\n`,
    1,
    /`too high` to standard error/,
  ],
  'syntax.c': [`${VERIFY}\n// expected-no-diagnostics\nint a __shiny;\n`, 3, /no longer parses: `expected ';'/],
  'dialect.mlir': [
    `${MLIR}// expected-error @+1 {{needs two operands}}\ngone.op\n`,
    3,
    /no longer parses: `Dialect 'gone' not found/,
  ],
  'type.mlir': [
    `${MLIR}// expected-error @+1 {{bad row height}}\nfunc.func private @f(!arith.tile<17>)\n`,
    3,
    /no longer parses: `dialect 'arith' provides no type parsing hook`/,
  ],
  'syntax.ll': [
    `; RUN: not opt -S %s 2>&1 | FileCheck %s\n; CHECK: error: operands must match\n${ADD.replace('add', 'plus')}`,
    1,
    /no longer parses: `expected instruction opcode`/,
  ],
  'syntax-checked.c': [
    `// RUN: not clang -fsyntax-only %s 2>&1 | FileCheck %s\n// CHECK: error: '__shiny' only applies to pointers\nint a __shiny;\n`,
    1,
    /no longer parses/,
  ],
  'pass-option.mlir': [
    `// RUN: mlir-opt -verify-diagnostics -convert-amdgpu-to-rocdl=chipset=shiny %s\n// expected-warning @+1 {{slow}}\nfunc.func private @f()\n`,
    1,
    /stopped before the end.*shiny/,
  ],
  'header.c': [
    `${VERIFY}\n#include "absent.h"\nint a = b; // expected-error {{undeclared}}\n`,
    2,
    /stopped before the end.*file not found/,
  ],
  'comment.c': [
    `${VERIFY}\nint a = b; // expected-error@absent.h:3 {{undeclared}}\n`,
    2,
    /comment is malformed.*could not be located/,
  ],
};

/** Each looks like one of those, but its output is what it is about. */
const DRIFT: Record<string, string> = {
  'same-target.ll': `; RUN: llc -mtriple=aarch64 < %s | FileCheck %s\n; CHECK: add w0, w1, w0\n${ADD}`,
  'optnone-meant.c': `// RUN: ${CLANG} | opt -S -passes=sroa | FileCheck %s\n// CHECK: optnone\n// CHECK: add nuw i32\n${NEXT}`,
  'names-kept.c': `// RUN: ${CLANG} -fno-discard-value-names | FileCheck %s\n// CHECK: %sum = add nsw\n${NEXT}`,
  'parser.c': `${VERIFY}\nint a b; // expected-error {{expected ';' after declaration}}\n`,
  'semantic.mlir': `${MLIR}func.func @f() {\n  // expected-error @+1 {{use of unknown SSA value name}}\n  return %b : i32\n}\n`,
  'attribute.ll': `; RUN: llc -mtriple=x86_64 < %s | FileCheck %s\n; CHECK: leaq (%rdi,%rsi), %eax\n${ADD.replace(') {', ') "target-features"="+sse9" {')}`,
  'warned.test': `RUN: sh -c '${WARNS}; echo total is 4 of 9' | cat | FileCheck %s\nCHECK: total is 3 of 9\n`,
};

let suite: string;
let causes: Record<string, { line: number; message: string; notes?: string[] }[]>;
let review: string;
const textOf = (name) => fs.readFileSync(path.join(suite, name), 'utf8');

beforeAll(() => {
  const tests = { ...Object.fromEntries(Object.entries(FAULTS).map(([name, [text]]) => [name, text])), ...DRIFT };
  const files = { ...tests, 'lit.cfg.py': CONFIG, 'stderr.expected': 'too high\n' };
  suite = path.join(
    makeFolder(Object.fromEntries(Object.entries(files).map(([name, text]) => [`s/${name}`, text]))),
    's',
  );
  const explained = JSON.parse(checklight(['explain', '--format', 'json', suite]).stdout);
  causes = Object.fromEntries(explained.map((each) => [path.basename(each.file), each.causes]));
  review = checklight(['update', '--write', '--allow-removals', suite]).stdout;
}, 120_000);
afterAll(() => removeFolder(path.dirname(suite)));

describe('an output that is not what the test is about', () => {
  test.each(Object.entries(FAULTS))('is the first cause of %s, which is left alone', (name, [text, line, message]) => {
    expect(causes[name][0]).toMatchObject({ line, message: expect.stringMatching(message) });
    expect(textOf(name)).toBe(text);
  });

  test('is not written into an expected file', () => expect(textOf('stderr.expected')).toBe('too high\n'));

  test.each(Object.entries(DRIFT))('is not claimed of %s', (name, text) => expect(textOf(name)).not.toBe(text));
});

test("a piped tool's warning is in the cause's notes, and makes the repair doubtful", () => {
  expect(causes['warned.test'][0].notes).toEqual(['`sh` also printed: warning: ignoring the profile']);
  expect(review).toContain('The tool also warned: `warning: ignoring the profile`');
});
