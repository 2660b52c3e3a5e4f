import { describe, expect, test } from 'vitest';
import { encodeUtf8 } from '../../server/src/text/bytes';
import { applied, drawTest, OUTPUT, reviewOf, reviewOfBytes, TEST } from './support';

/** The test after each fix, by its title. */
function fixed(checks: string, input: string, ...args: string[]) {
  const fixes = reviewOf(checks, input, ...args).listFixes(TEST, 0, { first: 0, last: 99 }) ?? [];
  return fixes.map((fix) => [fix.title, applied(checks, fix)] as const);
}

describe('updating a check', () => {
  test.for([
    ['[[X:%.*]] = add i32 {{%.*}}, 1', '  %1 = sub nsw i32 %a, 1', '[[X:%.*]] = sub nsw i32 {{%.*}}, 1'],
    ['mov  r[[#N:]], 4', '\tmov\tr12, 8', 'mov  r[[#N:]], 8'],
    ['add [[R:r.]], [[R]], 1', 'add r1, r1, 2', 'add [[R:r.]], [[R]], 2'],
    ['call {{[0-9]+}} now', 'call foo now', 'call foo now'],
    ['i32 1, i32 2', '%x = f i32 1, i32 3', 'i32 1, i32 3'],
    ['void f() é', 'void [[nodiscard]] f() 😀', 'void {{\\[\\[}}nodiscard]] f() 😀'],
    ['movups', '  movaps %xmm0 # spill', 'movaps'],
    ['add z1, z2', '4: sub z1, z2 // encoding', 'sub z1, z2'],
    [':[[@LINE+1]]: error: no', 'a.c:4: error: no', ':[[@LINE+3]]: error: no'],
    ['note: one two', 'note: RUN: rm two', 'note: RUN{{:}} rm two'],
    ['read from disk', 'read from /suite/Inputs/a', 'read from {{.*}}Inputs/a'],
  ])('%s', ([pattern, line, updated]) => {
    expect(fixed(`; CHECK: ${pattern}\n`, `${line}\n`).map(([, text]) => text)).toEqual([`; CHECK: ${updated}\n`]);
  });

  test('uses the variable that holds the actual value', () => {
    const checks = 'CHECK: [[A:%.]] [[B:%.]]\nCHECK-NEXT: ret [[A]]\n';
    expect(fixed(checks, '%1 %2\nret %2\n')).toEqual([
      ['Update to the actual line: ret [[B]]', checks.replace('ret [[A]]', 'ret [[B]]')],
    ]);
  });

  test('covers the whole line under --match-full-lines', () => {
    expect(fixed('CHECK: b c\n', 'a b c\n', '--match-full-lines')[0]![1]).toBe('CHECK: a b c\n');
  });

  test.for([
    ['the match is out of order', 'CHECK: two\nCHECK: one\n', 'one\ntwo\n'],
    ['a definition would be lost', 'CHECK: a\nCHECK-NEXT: ret [[V:%.+]]\n', 'a\nret 0\n'],
    ['nothing is like it', 'CHECK: store\n', 'ret\n'],
    ['the check is a -NOT', 'CHECK-NOT: a\n', 'a\n'],
    ['a literal check cannot hold the line', 'CHECK{LITERAL}: a b c\n', 'a b \0\n'],
  ])('is not offered when %s', ([, checks, input]) => {
    expect(fixed(checks!, input!)).toEqual([]);
  });
});

test('lines in between are inserted in the style of the test, or -NEXT is relaxed', () => {
  const checks = '  // CHECK: [[V:%.]] =\r\n  // CHECK-NEXT:    ret\r\n  // CHECK-NEXT:    }\r\n';
  const fixes = new Map(fixed(checks, '%1 =\n\tuse  %1\n\nret\n}\n'));
  expect(fixes.get('Insert checks for the two missing lines')).toBe(
    checks.replace('=\r\n', '=\r\n  // CHECK-NEXT:    use [[V]]\r\n  // CHECK-EMPTY:\r\n'),
  );
  expect(fixes.get('Relax CHECK-NEXT to CHECK')).toBe(checks.replace('CHECK-NEXT:    ret', 'CHECK:         ret'));
  expect([...fixes.keys()][0]).toMatch(/^Insert/);
});

test('a keyword is changed to the one that matches', () => {
  expect(fixed('A: a\nA-NEXT: b\n', 'a b\n', '--check-prefix=A')[0]![1]).toBe('A: a\nA-SAME: b\n');
  expect(fixed('CHECK: a\nCHECK-SAME: b\n', 'a\nb\n')[0]![1]).toBe('CHECK: a\nCHECK-NEXT: b\n');
  expect(fixed('CHECK-COUNT-3: a\n', 'a\na\n')).toEqual([
    ['Change CHECK-COUNT-3 to CHECK-COUNT-2', 'CHECK-COUNT-2: a\n'],
  ]);
});

test('what --implicit-check-not forbids gets a check', () => {
  expect(fixed('CHECK: TAG_a\nCHECK: TAG_c\n', 'TAG_a\n\n0x1: TAG_b\nTAG_c\n', '--implicit-check-not=TAG')).toEqual([
    ['Add a check for this output', 'CHECK: TAG_a\nCHECK: TAG_b\nCHECK: TAG_c\n'],
  ]);
});

test('a fix for a split-file part edits the test', () => {
  const text = '# RUN: é\n#--- checks\nCHECK: ret i32 0\n#--- other\n';
  const call = { checkFile: '/out/t/checks', checks: 'CHECK: ret i32 0\n' };
  const [fix] = reviewOfBytes(encodeUtf8(text), 'ret i32 1\n', call).listFixes(TEST, 0, { first: 2, last: 2 })!;
  expect(applied(text, fix!)).toBe(text.replace('i32 0', 'i32 1'));
});

describe('adding checks', () => {
  const CHECKS = 'f(); // CHECK: b\n// CHECK: g\n';
  const add = (first: number, last: number, input = 'a\nb\nc\nd\n\nf\ng\n') => {
    const range = { start: { line: first, character: 0 }, end: { line: last + 1, character: 0 } };
    const added = reviewOf(CHECKS, input).addChecks(OUTPUT, range);
    if ('problem' in added) return added.problem;
    const text = applied(CHECKS, added);
    expect(drawTest(reviewOf(text, input)).lines.filter(({ state }) => state !== 'matched')).toEqual([]);
    return text;
  };

  test('right after a match, after a gap, and before all checks', () => {
    expect(add(2, 2)).toBe('f(); // CHECK: b\n// CHECK-NEXT: c\n// CHECK: g\n');
    expect(add(3, 5)).toBe('f(); // CHECK: b\n// CHECK: d\n// CHECK-EMPTY:\n// CHECK-NEXT: f\n// CHECK: g\n');
    expect(add(0, 0)).toBe(`// CHECK: a\n${CHECKS}`);
  });

  test('is refused with the cause', () => {
    expect(add(0, 1)).toBe('The check on line 1 already matches in these lines.');
    expect(add(4, 4)).toBe('Select some lines of the output that are not empty.');
    expect(add(3, 4, 'b\nc\nx\nc\nd\ng\n')).toMatch(/would not match in their place/);
  });
});
