import { describe, expect, test } from 'vitest';
import { changed, compilerProject, crashing, inlining, LLVM, NO_INLINING } from '../support/compilers';
import type { Files } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

needs(`${LLVM}/opt`, `${LLVM}/llc`, `${LLVM}/clang`, `${LLVM}/mlir-opt`);

const BASELINE = ['--baseline', LLVM];
const O2 = "opt -S -passes='default<O2>'";

function passes(files: Files, args: string[] = [], config = '') {
  const cwd = compilerProject(files, config);
  const { stdout, stderr } = checklight(['passes', '--format', 'json', Object.keys(files)[0]!, ...args], { cwd });
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  return { ...report, stderr, names: report.passes.map(({ name }: { name: string }) => name) };
}

describe('the first pass that differs from the baseline', () => {
  test.each([
    ['a plain name', 'caller', '@caller(', 'caller'],
    ['a name in quotes', '"two words\\22"', 'two words', 'two words"'],
    ['a name with a comma', '"a,b"', '@"a,b"(', 'a,b'],
    ['a function that has only a number', '0', '@0(', '0'],
  ])('is found for %s', (_, name, label, shown) => {
    const files = {
      'a.ll': inlining('; RUN: opt -S -passes=inline %s | FileCheck %s', name, label),
      'bin/opt': NO_INLINING,
    };
    expect(passes(files, BASELINE)).toMatchObject({ function: shown, firstDifference: 'InlinerPass' });
  });

  test('is in an earlier tool of the pipe, or of the RUN line that wrote the input', () => {
    const run = `; RUN: opt -S -passes=verify %s -o %t.other
; RUN: ${O2} %s -o %t.ll
; RUN: opt -passes=dce %t.ll | llc -mtriple=x86_64-apple-macos | FileCheck %s`;
    const found = passes({ 'a.ll': inlining(run, 'caller', '_caller:'), 'bin/opt': NO_INLINING }, BASELINE);
    expect(found).toMatchObject({ function: 'caller', runLine: 3, firstDifference: 'InlinerPass' });
    const places = found.passes.map(({ tool, runLine }: { tool: string; runLine: number }) => `${tool} ${runLine}`);
    expect([...new Set(places)]).toEqual(['opt 2', 'llc 3']);
  });

  test('is of the RUN line and the function that fail, where a config writes whole paths', () => {
    const select = (name: string, check: string) => `define i32 @${name}(i32 %a, i32 %b, i32 %c) {
; CHECK-LABEL: ${name}:
; CHECK: ${check}
  %t = icmp sgt i32 %a, 7
  %r = select i1 %t, i32 %b, i32 %c
  ret i32 %r
}\n`;
    const run = `; RUN: llc -O0 -mtriple=x86_64 < %s | FileCheck %s
; RUN: llc -mtriple=x86_64 -asm-verbose=false < %s 2>&1 | FileCheck %s\n`;
    const files = {
      'a.ll': run + select('first', 'ret') + select('pick', 'cmov'),
      'new tools/llc': changed('llc', '-x86-cmov-converter-force-all'),
    };
    const config = `config.substitutions.append((r"\\bllc\\b", '"' + here + '/new tools/llc"'))`;
    const found = passes(files, BASELINE, config);
    expect(found).toMatchObject({ function: 'pick', runLine: 2 });
    expect(found.firstDifference).toContain('x86-cmov-conversion');
  });

  test.each(['clang --target=x86_64-linux -S', 'clang -cc1 -triple x86_64-linux'])('is found through %s', (clang) => {
    const source = `// RUN: ${clang} -O2 -emit-llvm %s -o - | FileCheck %s
namespace n { int mix(int a, int b) { return a * b ^ b; } }
// CHECK-LABEL: define {{.*}} @_Z6callerii(
// CHECK: mul
int caller(int a, int b) { return n::mix(a, b); }\n`;
    const found = passes(
      { 'a.cpp': source, 'bin/clang': changed('clang', '-mllvm -inline-threshold=-10000') },
      BASELINE,
    );
    expect(found).toMatchObject({ function: '_Z6callerii', firstDifference: 'InlinerPass' });
  });

  test("is no pass, if Clang's front end already differs", () => {
    const source = `// RUN: clang -cc1 -O1 -emit-llvm %s -o - | FileCheck %s
// CHECK: add nsw
int f(int a) { return a + 1; }\n`;
    const found = passes({ 'a.c': source, 'bin/clang': changed('clang', '-fwrapv') }, BASELINE);
    expect(found.firstDifference).toBe('the front end of clang');
    expect(found.firstDifferenceDiff).toMatch(/^-.*add nsw/m);
  });

  test('is not said to be none where no pass has run', () => {
    const source =
      '// RUN: clang -cc1 -disable-llvm-passes -emit-llvm %s -o - | FileCheck %s\n// CHECK: nsw\nint f(int a) { return a + 1; }\n';
    const cwd = compilerProject({ 'a.c': source, 'bin/clang': changed('clang', '-fwrapv') });
    const { stdout, stderr } = checklight(['passes', 'a.c', ...BASELINE], { cwd });
    expect(stderr).toContain('clang ran no pass');
    expect(stdout).not.toContain('baseline');
  });

  test('is one that only the new pipeline has', () => {
    const source = `// RUN: mlir-opt %s --symbol-dce | FileCheck %s
// CHECK-LABEL: func.func @other
func.func @other(%a: i32) -> i32 {
  %unused = arith.addi %a, %a : i32
  return %a : i32
}
// CHECK-LABEL: func.func @twice
// CHECK-COUNT-2: arith.muli
func.func @twice(%a: i32) -> (i32, i32) {
  %x = arith.muli %a, %a : i32
  %y = arith.muli %a, %a : i32
  return %x, %y : i32, i32
}\n`;
    const found = passes({ 'a.mlir': source, 'bin/mlir-opt': changed('mlir-opt', '--sccp --cse') }, BASELINE);
    expect(found).toMatchObject({ function: 'twice', firstDifference: 'CSE (cse)', names: ['CSE (cse)'] });
    expect(found.passes[0].diff).not.toContain('addi');
  });

  test('is none where the tools do the same', () => {
    const found = passes({ 'a.ll': inlining('; RUN: opt -S -passes=instcombine %s | FileCheck %s') }, BASELINE);
    expect(found).toMatchObject({ firstDifference: null, names: ['InstCombinePass'] });
  });
});

test('a loop pass is shown with its whole function, and a pass that changes only another function is left out', () => {
  const source = `; RUN: opt -S -passes='function(dce,loop-mssa(licm))' %s | FileCheck %s
define void @other(i32 %a) {
  %dead = add i32 %a, 1
  ret void
}
; CHECK-LABEL: @loop(
; CHECK-NOT: mul
define void @loop(ptr %p, i32 %a, i1 %c) {
entry:
  br label %body
body:
  %m = mul i32 %a, %a
  store volatile i32 %m, ptr %p
  br i1 %c, label %body, label %exit
exit:
  ret void
}\n`;
  const found = passes({ 'a.ll': source });
  expect(found.names).toEqual(['LICMPass']);
  expect(found.passes[0].diff).toContain(' entry:\n+  %m = mul i32 %a, %a\n');
  expect(passes({ 'a.ll': source }, ['--function', 'other']).names).toEqual(['DCEPass']);
});

test('a function that is gone is followed to the pass that deleted it', () => {
  const source = `; RUN: opt -S -passes=globaldce %s | FileCheck %s
define void @kept() {
  ret void
}
; CHECK-LABEL: define internal void @unused(
define internal void @unused() {
  ret void
}\n`;
  const found = passes({ 'a.ll': source });
  expect(found).toMatchObject({ function: 'unused', names: ['GlobalDCEPass'] });
});

test('a crash ends the list, and names its pass', () => {
  const found = passes({ 'a.ll': crashing('; RUN: env LLVM_DISABLE_SYMBOLIZATION=1 llc -mtriple=x86_64 < %s') });
  expect(found.function).toBe('bad');
  expect(found.crashedIn).toContain('Instruction Selection');
});

test('the text has both pipelines, and marks the first difference', () => {
  const cwd = compilerProject({ 'a.ll': inlining(`; RUN: ${O2} %s | FileCheck %s`), 'bin/opt': NO_INLINING });
  const { stdout, status } = checklight(['passes', 'a.ll', ...BASELINE], { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^== EarlyCSEPass\n@@.*\n define.*\n- {2}%s = add/);
  expect(stdout).toMatch(/^ {2}Baseline +Now\n(?:.*\n)*> InlinerPass +\(no change\)$/m);
});

test.each([
  [['echo.test'], 'runs no opt, llc, clang or mlir-opt'],
  [['.'], 'name one test: these paths have 2'],
  [['a.ll', '--function', 'nowhere'], 'no pass ran on a function called nowhere'],
  [['a.ll', '--run-line', '2'], 'no RUN line starts on line 2'],
  [['a.ll', '--baseline', 'nowhere'], "the baseline 'nowhere' is not a folder"],
  [['a.ll', '--baseline', 'Inputs'], 'Inputs has no opt'],
])('%j is refused', (args, message) => {
  const cwd = compilerProject({
    'a.ll': inlining('; RUN: opt -S -passes=dce %s | FileCheck %s'),
    'echo.test': '# RUN: echo a | FileCheck %s\n# CHECK: b\n',
    'Inputs/llc': changed('llc', ''),
  });
  const { status, stderr } = checklight(['passes', ...args], { cwd });
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});
