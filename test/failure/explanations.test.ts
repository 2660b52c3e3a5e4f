import { expect, test } from 'vitest';
import { captions, drawTest, reviewOf } from './support';

const why = (checks: string, input: string, ...args: string[]) =>
  captions(drawTest(reviewOf(`${checks}\n`, `${input}\n`, ...args))).join('\n');

test.for([
  ['CHECK: f(a, b)', 'f(a,b)', 'Only whitespace differs: the output has `f(a,b)`.'],
  ['CHECK: f(a,{{.}})', 'f( a, b)', 'Only whitespace differs: the output has `f( a, b)`.'],
  ['CHECK: mov a,b', '\tmov\ta, b', 'Only whitespace differs: the output has `mov a, b`.'],
  ['CHECK: a b', 'a\tb', 'Only whitespace differs: the output has `a\\tb`.', '--strict-whitespace'],
  ['CHECK: Error: {{.*}}', 'error: x', 'Only case differs: the output has `error: x`.'],
  ['CHECK: done 100', 'done\r 100', 'Only a carriage return differs: the output has `done\\r 100`.'],
  ['CHECK: a', 'a b', 'It matches only part of a line, and --match-full-lines wants all of it.', '--match-full-lines'],
  ['CHECK: a\nCHECK-NEXT: ret X', 'a\nret x\nret X', 'Only case differs: the output has `ret x`.'],
])('a difference that is easy to overlook: %s', ([checks, input, sentence, ...args]) => {
  expect(why(checks!, input!, ...args)).toBe(sentence);
});

test.for([
  [
    'CHECK: a\nCHECK-NEXT: e',
    'a\n  b\n\nd\ne',
    'It matches three lines later; in between: `b`, an empty line and 1 more.',
  ],
  ['CHECK: a\nCHECK-NEXT: b', 'a b', 'It matches on the same line as the previous check, not on the next.'],
  ['CHECK: a\nCHECK-SAME: b', 'a\nb', 'It matches one line later, not on the line of the previous match.'],
  ['CHECK: a\nCHECK-EMPTY:', 'a\nb\n\nc', 'The next empty line is one line later; in between: `b`.'],
  [
    'CHECK: two\nCHECK: one',
    'one\nx\ntwo',
    'It matches before the previous check (line 1), two lines up: the order differs.',
  ],
  [
    'CHECK: one\nCHECK: one',
    'one\ntwo',
    'The check on line 1 has already matched this text, and it does not come again.',
  ],
  [
    'CHECK: call {{.*}},\nCHECK-SAME: y',
    'call x, y, z',
    'The greedy pattern on line 1 took it: a regex matches as much as it can.',
  ],
  ['CHECK-DAG: {{a.}}\nCHECK-DAG: ab', 'ab\nac', 'The check on line 1 took its match, and two -DAGs cannot share one.'],
  [
    'CHECK-LABEL: f:\nCHECK: x\nCHECK-LABEL: g:',
    'f:\ng:\nx',
    'It matches only after the label on line 3, which ends its search.',
  ],
  [
    'CHECK: a\nCHECK-NEXT: b\nCHECK-NEXT: c',
    'a\nc\nd',
    'This line is gone: the output goes straight on to what line 3 checks.',
  ],
  [
    'CHECK: a\nCHECK-NEXT: b\nCHECK-NEXT: c',
    'a\nc\nb',
    'The output has this line and that of the check on line 3 in the other order.',
  ],
])('a match in another place: %s on %j', ([checks, input, sentence]) => {
  expect(why(checks!, input!)).toBe(sentence);
});

test.for([
  [
    'CHECK: [[V:%.*]] = load\nCHECK: ret [[V]]',
    '%3 = load\nret %4',
    'V was `%3` from line 1, and the output has `%4`.',
  ],
  ['CHECK: [[V:%.]] =\nCHECK: ret [[V]]', '%3 =\nuse %3\nret %4', 'V was `%3` from line 1, and the output has `%4`.'],
  ['CHECK: r[[#N:]]\nCHECK: use r[[#N+1]]', 'r3\nuse r7', 'N+1 was `4` from line 1, and the output has `7`.'],
  ['CHECK: on [[OS]]', 'on linux', 'OS was `mac` from -D, and the output has `linux`.', '-DOS=mac'],
  ['CHECK: [[REG:r.]]\nCHECK: [[RG]]', 'r1 r1', 'No earlier check defines RG; the nearest name is REG.'],
  ['CHECK: [[V]]\nCHECK: [[V:.]]', 'a', 'V is not defined until line 2.'],
  [
    'CHECK: [[V:a]]\nCHECK-LABEL: b\nCHECK: [[V]]',
    'a b a',
    'V is defined on line 1, but --enable-var-scope forgets it at each label.',
    '--enable-var-scope',
  ],
])('a variable: %s', ([checks, input, sentence, ...args]) => {
  expect(why(checks!, input!, ...args)).toBe(sentence);
});

test.for([
  ['CHECK: [[X:%.*]] = add i32 %a, 1', 'x\n  %1 = sub i32 %a, 1', 'The closest line has `sub` instead of `add`.'],
  ['CHECK: a\nCHECK-NEXT: add i32 {{%.*}}, 1', 'a\nadd nsw i32 %x, 1', 'The next line has an extra `nsw`.'],
  ['CHECK: a\nCHECK-NEXT: add nuw i32 7', 'a\nadd i32 8', 'The next line has no `nuw`, and `8` instead of `7`.'],
  [
    'CHECK: a\nCHECK-NEXT: ret i32 0\nCHECK-NEXT: }',
    'a\nret i32 1\n}\nret i32 0\nz',
    'The next line has `1` instead of `0`.',
  ],
  ['CHECK: a\nCHECK-NEXT: store', 'a\nunreachable', 'The next line is `unreachable`.'],
  ['CHECK: a\nCHECK-NEXT: store', 'a', 'The output ends before this check.'],
  ['CHECK: a\nCHECK: store', 'a\nb', 'Nothing like it comes after the match of line 1.'],
  ['CHECK-LABEL: @my_func(', 'define @other(\ndefine @my_fn(', 'The closest line has `@my_fn` instead of `@my_func`.'],
  [
    'CHECK: :[[@LINE]]: error: bad operand',
    ':1: error: wrong operand\n:5: error: bad operand',
    'The closest line has `wrong` instead of `bad`.',
  ],
  ['CHECK-COUNT-3: x', 'x\nx', 'It matches two times, and -COUNT wants 3.'],
  [
    'CHECK: a\nCHECK-NOT: b{{.}}\nCHECK: c',
    'a\nbb\nc',
    'The output has `bb` after the match of line 1 and before that of line 3.',
  ],
  [
    'CHECK: a',
    'a\nwarning',
    'No check matches `warning`, so --implicit-check-not forbids it.',
    '--implicit-check-not=warning',
  ],
])('another output: %s on %j', ([checks, input, sentence, ...args]) => {
  expect(why(checks!, input!, ...args)).toBe(sentence);
});

test.for([
  ['CHECK: [[X:%.*]] = add {{i.*}} 1', '%1 = sub i32 1', '%1 = add i32 1', '%1 = sub i32 1'],
  ['CHECK: [[V:%.]] =\nCHECK: ret [[V]]', '%3 =\nret %4', 'ret %3', 'ret %4'],
  ['CHECK: a\nCHECK-NEXT: d', 'a\nb\nc\nd', 'd', 'b\nc\nd'],
  ['CHECK-NOT: nsw', 'add nsw 1', 'add  1', 'add nsw 1'],
  ['CHECK: a\nCHECK: store', 'a\nb\nc', 'store', 'b\nc'],
])('the diff shows only what differs: %s', ([checks, input, expected, actual]) => {
  expect(reviewOf(`${checks}\n`, `${input}\n`).describeFailure(0)).toMatchObject({ expected, actual });
});

test.for([
  [
    'CHECK: b\nCHECK-NOT: call\nCHECK: c',
    'call\nb\nc',
    'The output has `call` just before the range that this check covers.',
  ],
  [
    'CHECK: b\nCHECK-NOT: nsw\nCHECK: add',
    'b\nadd nsw',
    'The output has `nsw` just after the range that this check covers.',
  ],
  [
    'CHECK-COUNT-2: mov\nCHECK: ret',
    'mov\nmov\nmov\nret',
    'It matches three times, but -COUNT-2 does not forbid more.',
  ],
  [
    'CHECK: add',
    "; ModuleID = '/suite/add.test'\nsub",
    '`add` matches inside the path of this test, so it passes by accident.',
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
  ['CHECK: add.test', '/suite/add.test'],
])('a pass that is meant: %s', ([checks, input]) => {
  expect(why(checks!, input!)).toBe('');
});

test('a -NOT that is all regex can be suspicious too', () => {
  expect(why('CHECK: b\nCHECK-NOT: {{ld|st}}', 'st\nb')).toMatch(/^The output has `st` just before/);
});
