// What the editor says of checks besides their changes, which align.test.ts covers.
import { expect, test } from 'vitest';
import { encodeUtf8 } from '../../server/src/text/bytes';
import { applied, captions, drawTest, reviewOf, reviewOfBytes, TEST } from './review';

const why = (checks: string, input: string, ...args: string[]) =>
  captions(drawTest(reviewOf(`${checks}\n`, `${input}\n`, ...args))).join('\n');

test.for([
  ['CHECK: [[REG:r.]]\nCHECK: [[RG]]', 'r1 r1', 'No earlier check defines `RG`; the nearest name is `REG`'],
  ['CHECK: use [[V]]\nCHECK: [[V:.]]', 'use a\nb', '`V` is not defined until line 2'],
  [
    'CHECK: [[V:a]]\nCHECK-LABEL: b\nCHECK: [[V]]',
    'a b a',
    '`V` is defined on line 1, but --enable-var-scope forgets it at each label',
    '--enable-var-scope',
  ],
])('an undefined variable: %s', ([checks, input, sentence, ...args]) => {
  expect(why(checks!, input!, ...args)).toBe(sentence);
});

test.for([
  [
    'CHECK: b\nCHECK-NOT: call\nCHECK: c',
    'call\nb\nc',
    'The output has `call` just before the range that this check covers',
  ],
  [
    'CHECK: b\nCHECK-NOT: nsw\nCHECK: add',
    'b\nadd nsw',
    'The output has `nsw` just after the range that this check covers',
  ],
  ['CHECK-COUNT-2: mov\nCHECK: ret', 'mov\nmov\nmov\nret', 'It matches three times, but -COUNT-2 does not forbid more'],
  [
    'CHECK: add',
    "; ModuleID = '/suite/add.test'\nsub",
    '`add` matches inside the path of this test, so it passes by accident',
  ],
])('a suspicious pass: %s', ([checks, input, sentence]) => {
  expect(why(checks!, input!)).toBe(sentence);
});

test.for([
  ['CHECK: call\nCHECK-NOT: call', 'call\nret'],
  ['CHECK: b\nCHECK-NOT: call\nCHECK: c', 'call\n1\n2\n3\nb\nc'],
  ['CHECK-LABEL: f:\nCHECK-NOT: call\nCHECK: ret\nCHECK-LABEL: g:', 'call\nf:\nret\ng:\ncall'],
  ['CHECK-COUNT-2: mov\nCHECK: mov last', 'mov\nmov\nmov last'],
  ['CHECK: b\nCHECK-NOT: {{.}}', 'a b'],
  ['CHECK: f\nCHECK-NOT: }\nCHECK: ret', 'f {\nret\n}'],
  ['CHECK: TAG_a\nCHECK: name\nCHECK-NOT: TAG\nCHECK: size', 'TAG_a\nname\nsize\nTAG_b'],
  ['CHECK: add.test', '/suite/add.test'],
])('a pass that is meant: %s', ([checks, input]) => {
  expect(why(checks!, input!)).toBe('');
});

test('a -NOT that is all regex can be suspicious too', () => {
  expect(why('CHECK: b\nCHECK-NOT: {{ld|st}}', 'st\nb')).toMatch(/^The output has `st` just before/);
});

test('a fix for a split-file part edits the test', () => {
  const text = '# RUN: é\n#--- checks\nCHECK: ret i32 0\n#--- other\n';
  const call = { checkFile: '/out/t/checks', checks: 'CHECK: ret i32 0\n' };
  const [fix] = reviewOfBytes(encodeUtf8(text), 'ret i32 1\n', call).fixes.listFixes(TEST, { first: 2, last: 2 })!;
  expect(applied(text, fix!)).toBe(text.replace('i32 0', 'i32 1'));
});
