import { describe, expect, test } from 'vitest';
import { describeChange } from '../../server/src/diagnosis/describe/changes';
import { describeLines } from '../../server/src/diagnosis/describe/lines';
import { aligned } from './support/checks';

/** Each change as "line kind: sentence". */
const changes = (checks: string, output: string, ...args: string[]) =>
  aligned(`${checks}\n`, `${output}\n`, ...args).changes.map(
    (change) => `${change.anchor.line} ${change.kind}: ${describeChange(change).sentence}`,
  );

const check = ([checks, output, expected, ...args]: string[]) =>
  expect(changes(checks!, output!, ...args).join('\n')).toBe(expected);

test.for([
  ['CHECK: f(a, b)', 'f(a,b)', '1 changed: Only whitespace differs: the output has `f(a,b)`'],
  ['CHECK: mov a,b', '\tmov\ta, b', '1 changed: Only whitespace differs: the output has `a, b`'],
  ['CHECK: a b', 'a\tb', '1 changed: Only whitespace differs: the output has `a\\tb`', '--strict-whitespace'],
  ['CHECK: Error: {{.*}}', 'error: x', '1 changed: Only case differs: the output has `error:`'],
  ['CHECK: MUL i32', '%2 = mul i32 %1, 3', '1 changed: Only case differs: the output has `= mul i32`'],
  ['CHECK: done 100', 'done\r 100', '1 changed: Only a carriage return differs: the output has `done\\r 100`'],
  [
    'CHECK: loaded {{.*}}data/a.txt',
    'loaded C:\\w\\data\\a.txt',
    '1 changed: Only the path separator differs: the output has `C:\\w\\data\\a.txt`',
  ],
  ['CHECK: a', 'a b', '1 changed: `b` was added after `a`', '--match-full-lines'],
])('a difference that is easy to overlook: %s', check);

test.for([
  ['CHECK: [[X:%.*]] = add i32 %a, 1', 'x\n  %1 = sub i32 %a, 1', '1 changed: `add` became `sub`'],
  ['CHECK: a\nCHECK-NEXT: add i32 {{%.*}}, 1', 'a\nadd nsw i32 %x, 1', '2 changed: `nsw` was added after `add`'],
  ['CHECK: a\nCHECK-NEXT: add nuw i32 7', 'a\nadd i32 8', '2 changed: `nuw` is gone after `add`, and `7` became `8`'],
  ['CHECK: a\nCHECK-NEXT: ret i32 0\nCHECK-NEXT: }', 'a\nret i32 1\n}\nret i32 0\nz', '2 changed: `0` became `1`'],
  [
    'CHECK: shl <2 x i64> %a, splat (i64 16)',
    '%b = shl <2 x i64> %a, <i64 16, i64 16>',
    '1 changed: `splat (i64 16)` became `<i64 16, i64 16>`',
  ],
  ['CHECK: add i32 %a, %b', '%c = add i32 %b, %a', '1 changed: The operands are swapped: the output has `%b, %a`'],
  ['CHECK-LABEL: @my_func(', 'define @other(\ndefine @my_fn(', '1 changed: `@my_func` became `@my_fn`'],
  [
    'CHECK: :[[@LINE]]: error: bad operand',
    ':1: error: wrong operand\n:5: error: bad operand',
    '1 changed: `bad` became `wrong`',
  ],
  ['CHECK-COUNT-3: x', 'x\nx', '1 changed: It matches two times, but -COUNT wants 3'],
  ['CHECK: a\nCHECK-NEXT: store', 'a\nunreachable', '2 changed: `store` became `unreachable`'],
])('another line: %s on %j', check);

test.for([
  ['CHECK: a\nCHECK-NEXT: e', 'a\n  b\n\nd\ne', '2 new: Three lines were inserted: `b`, an empty line and 1 more'],
  ['CHECK: a\nCHECK-EMPTY:\nCHECK-NEXT: c', 'a\nb\n\nc', '2 new: `b` was inserted'],
  ['CHECK: a\nCHECK-NEXT: b\nCHECK-NEXT: c', 'a\nc\nd', '2 gone: `b` is gone'],
  ['CHECK: a\nCHECK: store', 'a\nb', '2 gone: `store` is gone'],
  ['CHECK: a\nCHECK-NEXT: b', 'a b', '2 changed: It is now on the same line as the check before it'],
  ['CHECK: a\nCHECK-SAME: b', 'a\nb', '2 changed: It is now on the line after the check before it'],
  ['CHECK: two\nCHECK: one', 'one\nx\ntwo', '1 moved: `two` moved down, after `one`'],
  [
    'CHECK-LABEL: f:\nCHECK: x\nCHECK-LABEL: g:',
    'f:\ng:\nx',
    '2 gone: `x` comes only after the next label, which ends the search',
  ],
  ['CHECK: passed', 'failed', '1 gone: `passed` is gone: the output is only `failed`'],
  ['CHECK: passed', 'ran\nfailed', '1 gone: `passed` is gone'],
  ['CHECK: one\nCHECK: one', 'one\ntwo', '2 gone: The check before has passed `one`, and it does not come again'],
  [
    'CHECK: call {{.*}},\nCHECK-SAME: y',
    'call x, y, z',
    '1 changed: A regex takes more of `call x, y, z` than was meant: it matches as much as it can',
  ],
  ['CHECK-DAG: {{a.}}\nCHECK-DAG: ab', 'ab\nac', '2 changed: Another -DAG took `ab`, and two cannot share a match'],
  [
    'CHECK: load\nCHECK-NEXT: use',
    'load a\nx\ny\nz\nw\nv\nload b\nuse',
    '1 new: It matches an earlier line first: `load a`',
  ],
  [
    'CHECK: a\nCHECK-NEXT: ld x\nCHECK-NEXT: st y\nCHECK-NEXT: z',
    'a\npush 1\nneg 2\npop 3\nz',
    '2 changed: The body is different: 2 lines (`ld`, `st`) became 3 (`push`, `neg`, `pop`)',
  ],
])('other lines: %s on %j', check);

test.for([
  [
    'CHECK: [[V:%.*]] = load\nCHECK: ret [[V]]',
    '%3 = load\nret %4',
    '2 changed: `[[V]]` is `%3`, but the output has `%4`',
  ],
  ['CHECK: r[[#N:]]\nCHECK: use r[[#N+1]]', 'r3\nuse r7', '2 changed: `[[#N+1]]` is `4`, but the output has `7`'],
  ['CHECK: on [[OS]]', 'on linux', '1 changed: `[[OS]]` is `mac`, but the output has `linux`', '-DOS=mac'],
  [
    'CHECK: [[REG:r.]]\nCHECK: use [[RG]]',
    'r1\nuse r1',
    '2 changed: `[[RG]]` has no definition left, and `r1` is used instead',
  ],
  ['CHECK: f([[A:%.*]])\nCHECK: ret [[A]]', 'f(%a, %b)\nret %a', '1 changed: `, %b` was added after `%a`'],
])('a variable: %s', check);

test.for([
  [
    'CHECK: a\nCHECK-NOT: b{{.}}\nCHECK: c',
    'a\nx bb\nc',
    '2 excluded: The output has `bb` in `x bb`, which CHECK-NOT forbids',
  ],
  [
    'CHECK: a',
    'a\nwarning',
    '1 excluded: The output has `warning`, which --implicit-check-not forbids',
    '--implicit-check-not=warning',
  ],
])('what is forbidden: %s', check);

describe('labels', () => {
  const FUNCTIONS = 'define @root() {\n  call @leaf()\n  ret 1\n}\ndefine @leaf() {\n  ret 7\n}';

  test('the place where the block fits wins', () => {
    check([
      'CHECK-LABEL: @leaf\nCHECK-NEXT: ret 7',
      FUNCTIONS,
      '1 changed: The label matches an earlier mention: `call @leaf()`',
    ]);
  });

  test('the blocks after one that is gone are still aligned', () => {
    const checks = 'CHECK-LABEL: @lost(\nCHECK-NEXT: ret 0\nCHECK-LABEL: define @leaf(\nCHECK-NEXT: ret 8';
    check([`${checks}\n; @root`, FUNCTIONS, '1 gone: The whole block `@lost(` is gone\n4 changed: `8` became `7`']);
  });

  test('a block can move', () => {
    const checks = 'CHECK-LABEL: define @leaf(\nCHECK-NEXT: ret 7\nCHECK-LABEL: define @root(';
    check([checks, FUNCTIONS, '3 moved: The block `define @root(` is now in another place in the output']);
  });
});

test('renumbering is no change, and one run finds every change of a block', () => {
  const checks = ['CHECK: [[A:%.*]] = load p', '[[B:%.*]] = add [[A]], 1', '[[C:%.*]] = mul [[B]], [[A]]', 'ret [[C]]'];
  const output = '%5 = load p\n%6 = freeze q\n%7 = add nuw %5, 1\n%8 = mul %7, %5\nret %7';
  expect(changes(checks.join('\nCHECK-NEXT: '), output)).toEqual([
    '2 new: `%6 = freeze q` was inserted',
    '2 changed: `nuw` was added after `add`',
    '4 changed: `[[C]]` is `%8`, but the output has `%7`',
  ]);
});

test('a long run finds its step again after changes of any size', () => {
  const lines = Array.from({ length: 3000 }, (_, index) => `op${index % 7} r${index}, ${index * 31}`);
  const checks = lines.map((line, index) => `CHECK${index ? '-NEXT' : ''}: ${line}{{$}}`).join('\n');
  const output = lines
    .toSpliced(2500, 300)
    .toSpliced(1000, 0, ...Array(900).fill('nop'))
    .with(100, 'op2 r100, 5');
  expect(changes(checks, output.join('\n')).map((change) => change.slice(0, 32))).toEqual([
    '101 changed: `3100` became `5`',
    '1001 new: 900 lines were inserte',
    '2501 gone: 300 lines are gone: `',
  ]);
});

test('loose checks are followed through a huge output', () => {
  const output = Array.from({ length: 200_000 }, (_, index) => `item ${index} ok`).join('\n');
  const checks = [30_000, 90_000, 90_002, 150_000].map(
    (index) => `CHECK: item ${index} ${index === 90_002 ? 'bad' : 'ok'}`,
  );
  expect(changes(checks.join('\n'), output)).toEqual(['3 changed: `bad` became `ok`']);
});

test('marks are whole tokens of the texts as they were written', () => {
  const [checks, output] = ['CHECK:  movl  $16,   %eax\r\n', 'nop\r\n\tmovl\t$160, %eax\r\n'];
  const [change] = aligned(checks, output).changes;
  const texts = (text: string, spans: { start: number; end: number }[]) =>
    spans.map(({ start, end }) => text.slice(start, end));
  expect(texts(checks, change!.checkMarks)).toEqual(['$16']);
  expect(texts(output, change!.outputMarks)).toEqual(['$160']);
  expect(texts(output, change!.output)).toEqual(['\tmovl\t$160, %eax']);
});

test.for([
  ['CHECK: [[X:%.*]] = add {{i.*}} 1', '%1 = sub i32 1', '%1 = add i32 1'],
  ['CHECK: [[V:%.]] =\nCHECK: ret [[V]]', '%3 = x\nnop\nret %4', '%3 = x\nnop\nret %3'],
  ['CHECK: a\nCHECK-NEXT: d', 'a\nb\nc\nd', 'a\nd'],
  ['CHECK: a\nCHECK-NEXT: b\nCHECK-NEXT: c', 'a\nc', 'a\nb\nc'],
  ['CHECK: a\nCHECK: two\nCHECK: one\nCHECK: z', 'a\none\ntwo\nz', 'a\ntwo\none\nz'],
  ['CHECK-NOT: nsw', 'add nsw 1', 'add  1'],
])('the diff is equal where the checks hold: %s', ([checks, actual, expected]) => {
  expect(aligned(`${checks}\n`, `${actual}\n`).blocks[0]!.diff()).toEqual({ expected, actual });
});

describe('groups', () => {
  const titleOf = (before: string, after: string) =>
    describeLines(before.split('\n').filter(Boolean), after.split('\n').filter(Boolean)).group.title;

  test.for([
    ['%a = add i32 %x, 1', '%a = add nuw i32 %x, 1', '`nuw` added to `add`'],
    [
      '; CHECK-NEXT: [[T:%.*]] = add i64 [[U]], 9',
      '; CHECK-NEXT: [[T:%.*]] = add nuw i64 [[U]], 9',
      '`nuw` added to `add`',
    ],
    ['or <2 x i8> %a, splat (i8 1)', 'or <2 x i8> %a, <i8 1, i8 1>', '`splat (…)` became `<…>`'],
    ['mov x1, x2', 'mov x3, x2', 'Names or registers changed'],
    ['ret i32 1', 'ret i32 2', 'Numbers changed in `ret`'],
    ['a 1\nb 2', 'b 2\na 1', 'Lines reordered'],
    ['', 'xorl %eax, %eax', '`xorl` inserted'],
  ])('%j to %j', ([before, after, title]) => expect(titleOf(before!, after!)).toBe(title));

  test('a check and a plain line fall into one', () => {
    const [change] = aligned('CHECK: [[X:%.*]] = add i8 {{.*}}, 7\n', '%1 = add nuw i8 %0, 7\n').changes;
    expect(describeChange(change!).group).toEqual(
      describeLines(['%a = add i32 %x, 1'], ['%a = add nuw i32 %x, 1']).group,
    );
  });
});
