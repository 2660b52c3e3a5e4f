import { addChecks } from '../../server/src/diagnosis/repair/add-checks';
import { describe, expect, test } from 'vitest';
import { generateChecks } from '../../server/src/diagnosis/repair/generate';
import { applyReplacements } from '../../server/src/diagnosis/repair/repair';
import { lineStartsOf } from '../../server/src/text/lines';
import { callOf, CONTEXT } from './support/checks';

const textOf = (text: string, result: ReturnType<typeof generateChecks>) =>
  'problem' in result ? result.problem : applyReplacements(text, result.replacements);
const generated = (text: string, ...calls: ReturnType<typeof callOf>[]) =>
  textOf(text, generateChecks(text, calls, CONTEXT));

describe('generating checks', () => {
  const IR = '; RUN: opt\n\ndefine i32 @f(i32 %x) {\n  ret i32 %x\n}\n';

  test('LLVM IR', () => {
    const output =
      "; ModuleID = '/suite/a.test'\n\ndefine i32 @f(i32 %x) #0 {\n  %a = shl i32 %x, 3\n  br label %end\n\nend:  ; preds = %0\n  ret i32 %a\n}\n";
    expect(generated(IR, callOf(output))).toBe(`; RUN: opt

define i32 @f(i32 %x) {
; CHECK-LABEL: define i32 @f(
; CHECK-SAME: i32 [[X:%.*]]) #[[ATTR0:[0-9]+]] {
; CHECK-NEXT:    [[A:%.*]] = shl i32 [[X]], 3
; CHECK-NEXT:    br label [[END:%.*]]
; CHECK:       end:
; CHECK-NEXT:    ret i32 [[A]]
  ret i32 %x
}
`);
  });

  test('assembly, by prefix where RUN lines differ', () => {
    const output = (body: string) => `\t.text\nf:   # @f\n\t.cfi_startproc\n# %bb.0:\n\t${body}\n.Lfunc_end0:\n`;
    const calls = [callOf(output('retq'), '--check-prefix=X64'), callOf(output('retl'), '--check-prefix=X86')];
    const checks = (prefix: string, body: string) =>
      `; ${prefix}-LABEL: f:\n; ${prefix}:       # %bb.0:\n; ${prefix}-NEXT:    ${body}\n`;
    expect(generated(IR, ...calls)).toBe(IR.replace('{\n', `{\n${checks('X64', 'retq')};\n${checks('X86', 'retl')}`));
    expect(generated(IR, callOf(output('retq')), callOf(output('retl')))).toMatch(
      /^RUN lines that share their prefixes/,
    );
  });

  test('MLIR', () => {
    const output =
      'module {\n  func.func @f(%arg0: i32, %arg1: i32) {\n    %0 = arith.addi %arg0, %arg1 : i32\n    return %0 : i32\n  }\n}\n';
    expect(generated('// RUN: mlir-opt\n\nfunc.func @f() {\n}\n', callOf(output))).toBe(`// RUN: mlir-opt

// CHECK-LABEL: func.func @f(
// CHECK-SAME: %[[ARG0:.*]]: i32, %[[ARG1:.*]]: i32) {
// CHECK-NEXT:    %[[ADDI:.*]] = arith.addi %[[ARG0]], %[[ARG1]] : i32
// CHECK-NEXT:    return %[[ADDI]] : i32
// CHECK-NEXT:    }
func.func @f() {
}
`);
  });

  test('other text, with its line ends and no path', () => {
    expect(generated('# RUN: tool\r\n', callOf('one\n\nin /suite/a.test now\n'))).toBe(
      '# RUN: tool\r\n\r\n# CHECK:      one\r\n# CHECK-EMPTY:\r\n# CHECK-NEXT: in {{.*}} now\r\n',
    );
  });

  test('no output is a problem', () => {
    expect(generated('# RUN: tool\n', callOf(''))).toMatch(/no output/);
  });
});

describe('adding checks', () => {
  const CHECKS = 'f(); // CHECK: b\n// CHECK: g\n';
  const add = (first: number, last: number, input = 'a\nb\nc\nd\n\nf\ng\n', checks = CHECKS) => {
    const starts = lineStartsOf(input);
    return textOf(checks, addChecks(checks, callOf(input), { start: starts[first]!, end: starts[last + 1]! }, CONTEXT));
  };

  test('right after a match, after a gap, and before all checks', () => {
    expect(add(2, 2)).toBe('f(); // CHECK: b\n// CHECK-NEXT: c\n// CHECK: g\n');
    expect(add(3, 5)).toBe('f(); // CHECK: b\n// CHECK: d\n// CHECK-EMPTY:\n// CHECK-NEXT: f\n// CHECK: g\n');
    expect(add(0, 0)).toBe(`// CHECK: a\n${CHECKS}`);
  });

  test('with variables and captures', () => {
    const checks = '; CHECK: [[A:%.*]] = load\n';
    expect(add(1, 2, '%1 = load\n%2 = neg %1\nret %2\n', checks)).toBe(
      `${checks}; CHECK-NEXT: [[TMP2:%.*]] = neg [[A]]\n; CHECK-NEXT: ret [[TMP2]]\n`,
    );
  });

  test('to a test that has none', () => {
    expect(add(1, 1, 'a\nb\n', '# RUN: tool\n')).toBe('# RUN: tool\n# CHECK: b\n');
  });

  test('is refused with the cause', () => {
    expect(add(0, 1)).toBe('The check on line 1 already matches in these lines.');
    expect(add(4, 4)).toBe('Select some lines of the output that are not empty.');
    expect(add(3, 4, 'b\nc\nx\nc\nd\ng\n')).toMatch(/would not match in their place/);
  });
});
