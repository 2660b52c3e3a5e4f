import { describe, expect, it } from 'vitest';
import { readTest } from '../../server/src/diagnosis/record/test-text';
import { repairsBetween } from '../../server/src/diagnosis/repair/script-result';
import { lossOf } from '../../server/src/diagnosis/review/plan-script';
import { sidesOf } from '../support/sides';
import { applied } from './support/verifiers';

const RUN = '; RUN: opt | FileCheck %s\n';
const TWO_RUNS = '; RUN: llc | FileCheck %s --check-prefixes=ALL,A\n; RUN: llc | FileCheck %s --check-prefixes=ALL,B\n';

function repairsOf(diff) {
  const [before, after] = sidesOf(diff);
  const { repairs } = repairsBetween(before, after);
  expect(applied(before, repairs)).toBe(after);
  return repairs;
}

describe('readTest', () => {
  it.each([
    ['; RUN: a | FileCheck %s\n; RUN: b | FileCheck %s -check-prefix X --check-prefixes="Y,Z"\n', ['CHECK', 'X,Y,Z']],
    ['; RUN: a | FileCheck %s \\\n; RUN:   --check-prefix=X && b | not FileCheck-22 %s\n', ['X', 'CHECK']],
    [
      '; DEFINE: %{p} = X\n; RUN: FileCheck -check-prefix=%{p}\n; REDEFINE: %{p} = Y\n; RUN: FileCheck -check-prefix=%{p}\n',
      ['X', 'Y'],
    ],
    ['; RUN: %if x86 %{ a | FileCheck %s --check-prefix=X %}\n', ['X']],
    ['; RUN: a -verify %s\n; CHECK: b\n', []],
    ['; RUN: a | FileCheck %s --check-prefix=ON-%os\n; ON-LINUX: b\n', ['ON-%os', 'ON-LINUX']],
    ['A-LABEL: f:\nB: ret\nTODO: more\n', ['A', 'B']],
  ])('finds the calls of %j', (text, calls) => {
    expect(readTest(text).calls.map(String)).toEqual(calls);
  });

  it('takes for a check just what FileCheck would', () => {
    const text = `${RUN}a: ; CHECK-COUNT-2{LITERAL}: b\n; COM: CHECK: c\n; MYCHECK: d\n; CHECK-NXT: e\n; Note: CHECK-NOT: f\n`;
    const checks = readTest(text).lines.flatMap(({ check }) => (check ? `${check.kind} ${check.pattern}` : []));
    expect(checks).toEqual(['count b', 'not f']);
  });
});

describe('repairsBetween', () => {
  it('gives a repair for each hunk, with its block', () => {
    const repairs = repairsOf(`${RUN}; CHECK-LABEL: @f(
-; CHECK-NEXT: [[A:%.*]] = add
+; CHECK-NEXT: [[B:%.*]] = add
; CHECK-NEXT: fence
-; CHECK-NEXT: ret [[A]]
+; CHECK-NEXT: ret [[B]]
; CHECK-LABEL: @g(
-; CHECK-NEXT: [[B:%.*]] = mul
+; CHECK-NEXT: [[B:%.*]] = shl
`);
    expect(repairs.map(({ block }) => block)).toEqual([0, 0, 1]);
  });

  it('takes a deleted check for a removal, unless a -NEXT holds its place', () => {
    const diff = '; CHECK-LABEL: @f(\n-; CHECK-NEXT: a\n; CHECK-NEXT: b\n-; CHECK-NEXT: c\n; CHECK: d\n';
    expect(repairsOf(RUN + diff).map(({ isRemoval }) => isRemoval)).toEqual([undefined, true]);
  });

  it('keeps line ends, and the space that a script strips', () => {
    const before = 'ret  \r\n; CHECK: a\r\n';
    expect(applied(before, repairsBetween(before, 'ret\n; CHECK: b\n').repairs)).toBe('ret  \r\n; CHECK: b\r\n');
  });
});

describe('what a script loses', () => {
  it.each([
    ['; CHECK-LABEL: @f(\n-; CHECK-NOT: call\n+; CHECK-NEXT: call\n', 'The script drops the -NOT of `call`'],
    ['-; CHECK-LABEL: @f(\n-; CHECK-NEXT: ret\n+; CHECK: {{.*}}\n', 'The script drops all CHECK checks of `f`'],
    ['; CHECK-LABEL: @f(\n-; CHECK-NOT: call [[A]]\n+; CHECK-NOT: call [[B]]\n', undefined],
  ])('in %j', (diff, sentence) => {
    expect(lossOf(...sidesOf(RUN + diff))).toBe(sentence);
  });

  it('is nothing if a block changes its prefix, as long as every RUN line keeps it', () => {
    const diff = (prefix) =>
      `${TWO_RUNS}-; A-LABEL: f:\n-; A: ret\n+; ${prefix}-LABEL: f:\n+; ${prefix}: nop\n; Why.\n-; B-LABEL: f:\n-; B: nop\n`;
    expect(repairsOf(diff('ALL')).map(({ isRemoval }) => isRemoval)).toEqual([undefined, undefined]);
    expect(lossOf(...sidesOf(diff('ALL')))).toBeUndefined();
    expect(lossOf(...sidesOf(diff('A')))).toBe('The script drops all B checks of `f`');
  });
});

describe('the sentence of a changed line', () => {
  it.each([
    ['add i32 %a, 1', 'add nuw nsw i32 %a, 1', '`nuw nsw` was added after `add`'],
    ['%x = tail call void @f()', '%x = call void @f()', '`tail` is gone before `call`'],
    ['ldr x8, (sp, 16)', 'ldr x8, (sp, 24)', '`16` became `24`'],
    ['sub i32 %a, %b', 'sub i32 %b, %a', 'The operands are swapped: the output has `%b, %a`'],
    ['mov r1, r2', 'movz r1, r2', '`mov` became `movz`'],
    ['load i32 p', 'load i64 q', '`i32 p` became `i64 q`'],
  ])('for %j and %j', (old, fresh, sentence) => {
    expect(repairsOf(`${RUN}-; CHECK: ${old}\n+; CHECK: ${fresh}\n`)).toMatchObject([{ sentence }]);
  });

  it('tells the one real change among lines that have other registers', () => {
    const lines = (sign, register, last) =>
      [1, 2, 3, 4, last].map((number) => `${sign}; CHECK: add ${register}, x0, ${number}\n`).join('');
    expect(repairsOf(RUN + lines('-', 'x8', 5) + lines('+', 'x9', 6))[0].group.title).toBe('Numbers changed in `add`');
  });
});
