import { describe, expect, test } from 'vitest';
import { encodeUtf8 } from '../../server/src/text/bytes';
import { callOf, repaired } from './support/checks';

/** The checks become the last text, and nothing is left over. */
function check([checks, output, expected, ...args]: string[]) {
  const { text, unrepaired } = repaired(encodeUtf8(`${checks}\n`), callOf(encodeUtf8(`${output}\n`), ...args));
  expect({ text, unrepaired }).toEqual({ text: encodeUtf8(`${expected}\n`), unrepaired: [] });
}

const run = (...patterns: string[]) => `CHECK: ${patterns.join('\nCHECK-NEXT: ')}`;

test.for([
  ['[[X:%.*]] = add i32 {{%.*}}, 1', '  %1 = sub nsw i32 %a, 1', '[[X:%.*]] = sub nsw i32 {{%.*}}, 1'],
  ['mov  r[[#N:]], 4', '\tmov\tr12, 8', 'mov  r[[#N:]], 8'],
  ['add [[R:r.]], [[R]], 1', 'add r1, r1, 2', 'add [[R:r.]], [[R]], 2'],
  ['call {{[0-9]+}} now', 'call foo now', 'call foo now'],
  ['i32 1, i32 2', '%x = f i32 1, i32 3', 'i32 1, i32 3'],
  ['void f() é', 'void [[nodiscard]] f() 😀', 'void {{\\[\\[}}nodiscard]] f() 😀'],
  ['movups', '  movaps %xmm0 # spill', 'movaps'],
  ['add z1, z2', '4: sub z1, z2 // encoding', 'sub z1, z2'],
  ['%a, splat (i64 16)', 'shl %a, <i64 16, i64 16>, !dbg !3', '%a, <i64 16, i64 16>'],
  ['read %{{.*}} {map = #m}', 'read %1 {in = [true], map = #m}', 'read %{{.*}} {in = [true], map = #m}'],
  ['call {{.*}}@foo(', 'call void @bar(i32 1)', 'call {{.*}}@bar('],
  ['alias = target', '.set alias, target', '.set alias, target'],
  [
    'error: could not open the file',
    'error: could not read any of its parts',
    'error: could not read any of its parts',
  ],
  [':[[@LINE+1]]: error: no', 'a.c:4: error: no', ':[[@LINE+3]]: error: no'],
  ['f(ptr nonnull {{[^,]*}} %p)', 'f(ptr noundef align 8 %p)', 'f(ptr noundef {{[^,]*}} %p)'],
  ['add i32 %a, %b', 'add i32 %b, %c', 'add i32 %b, %c'],
  ['ldr z27, [x0]', 'ld1b { z27.b }, p1/z, [x0]', 'ld1b { z27.b }, p1/z, [x0]'],
  [
    '(ptr dead noundef %o)',
    'define @f(ptr noundef align 8 dead size(8) %o) #0 {',
    '(ptr noundef align 8 dead size(8) %o)',
  ],
  ['value(float 0x3FF3', 'value(float 1.5e+00, !1)', 'value(float 1.5e+00'],
  ['jump to old-exit', 'jump to new-way-out now', 'jump to new-way-out now'],
  ['call @stop() #[[A:[0-9]+]]', 'call @stop()', 'call @stop(){{$}}'],
  ['call @f(i64 {{.*}})', 'call @f(i32 %0)', 'call @f(i32 {{.*}})'],
  ['load \x1b[1mr1 r2', 'load \x1b[1mr1 r3', 'load \x1b[1mr1 r3'],
  ['say one two', 'say one // ----- two', 'say one // ----{{-}} two'],
  ['say one two', 'say one expected-error {{x}} two', 'say one expected{{-}}error {{\\{\\{}}x}} two'],
  [
    'built in x at y by z',
    'built in /builds/me/a.c at 09:47:52 by 0x14a80e208',
    'built in {{.*}}a.c at {{.*}} by 0x{{[0-9a-f]+}}',
  ],
  ['and i64 %a, 1', 'and i64 %a, 0xffffffff0', 'and i64 %a, 0xffffffff0'],
  ['f(half %{{.*}}, i32 516)', 'f(half %0, /* inf */ i32 516)', 'f(half %{{.*}}, /* inf */ i32 516)'],
  ['top RUN 2', 'top RUN:2', 'top RUN{{:}}2'],
  ['note: one two', 'note: RUN: rm two', 'note: RUN{{:}} rm two'],
  ['read from disk now', 'read from /suite/Inputs/a now', 'read from {{.*}}Inputs/a now'],
  ['node at x made y', 'node at 0x55d0c8a01230 made 2024-01-02', 'node at 0x{{[0-9a-f]+}} made {{.*}}'],
  ['done in all', 'done in 0.0012 seconds all', 'done in {{[0-9.]+}} seconds all'],
  ['fmov v0.4s, #1.0', 'fmov v0.4s, #2.5', 'fmov v0.4s, #2.5'],
  ['loaded {{.*}}data/table.txt', 'loaded C:\\work\\data\\table.txt', 'loaded {{.*}}data{{[/\\\\]}}table.txt'],
])('one line keeps its style: %s', ([pattern, line, updated]) =>
  check([`; CHECK: ${pattern}`, line!, `; CHECK: ${updated}`]),
);

test.for([
  [run('[[A:%.]] [[B:%.]]', 'ret [[A]]'), '%1 %2\nret %2', run('[[A:%.]] [[B:%.]]', 'ret [[B]]')],
  [
    run('f(%[[A:.*]]: i32, %[[B:.*]]: i32)', 'neg %[[A]]'),
    'func @f(%arg0: i32, %arg1: i32)\nneg %arg1',
    run('f(%[[A:.*]]: i32, %[[B:.*]]: i32)', 'neg %[[B]]'),
  ],
  [
    run('[[A:%.*]] = load p', 'ret [[A]]'),
    '%1 = load p\n%x = neg %1\nret %x',
    run('[[A:%.*]] = load p', '[[X:%.*]] = neg [[A]]', 'ret [[X]]'),
  ],
  [
    run('entry', 'ret i1 false'),
    'entry\n%cond = icmp eq i8 1, 2\nret i1 %cond',
    run('entry', '%cond = icmp eq i8 1, 2', 'ret i1 %cond'),
  ],
  [
    run('a', '[[V:%.*]] = load p', 'ret [[V]]'),
    'a\n%0 = call @f()\nret %0',
    run('a', '[[V:%.*]] = call @f()', 'ret [[V]]'),
  ],
  [run('f([[A:%.*]])', 'ret [[A]]'), 'f(%a, %b)\nret %a', run('f([[A:%.*]], %b)', 'ret [[A]]')],
  [
    'CHECK: [[A:%.*]] = load p\nCHECK: ret [[A]]',
    '%1 = load p\nnop\n%2 = neg %1\nret %2',
    'CHECK: [[A:%.*]] = load p\nCHECK: [[TMP2:%.*]] = neg [[A]]\nCHECK: ret [[TMP2]]',
  ],
  [run('a', 'use [[X:%.*]]', 'def [[X]]', 'z'), 'a\ndef %x\nuse %x\nz', run('a', 'def [[X:%.*]]', 'use [[X]]', 'z')],
  [
    run('a', '[[Q:%.*]] = gep 4', '[[Q:%.*]] = gep 4', 'store [[Q]]'),
    'a\n%q = gep 4\nstore %q',
    run('a', '[[Q:%.*]] = gep 4', 'store [[Q]]'),
  ],
  [
    'CHECK: %[[L:.*]] = scf.for\nCHECK: store %[[L]], %arg',
    'func @f\n%0:2 = scf.for\nstore %0#1, %arg',
    'CHECK: %[[L:.*]]:2 = scf.for\nCHECK: store %[[L]]#1, %arg',
  ],
  [
    'CHECK-DAG: [[A:%.*]] = new\nCHECK-DAG: [[B:%.*]] = new\nCHECK: put [[A]]\nCHECK: get [[B]]',
    '%1 = new\n%2 = new\nput %2\nget %1',
    'CHECK-DAG: [[B:%.*]] = new\nCHECK-DAG: [[A:%.*]] = new\nCHECK: put [[A]]\nCHECK: get [[B]]',
  ],
  [
    run('define @f(', 'br label %[[END:.*]]', '[[END]]:', 'ret'),
    'define @f() {\nbr label %a.b-loop-body\na.b-loop-body:\nbr label %a.b-end\na.b-end:\nret',
    run(
      'define @f(',
      'br label %[[A_B_LOOP_BODY:.*]]',
      '[[A_B_LOOP_BODY]]:',
      'br label %[[END:.*]]',
      '[[END]]:',
      'ret',
    ),
  ],
])('values are written as variables: %j', check);

test.for([
  [run('a', 'b', 'c'), 'a\nc', run('a', 'c')],
  [run('a', 'one', 'two', 'z'), 'a\ntwo\none\nz', run('a', 'two', 'one', 'z')],
  ['A: a\nA-NEXT: b', 'a b', 'A: a\nA-SAME: b', '--check-prefix=A'],
  ['CHECK: a\nCHECK-SAME: b', 'a\nb', run('a', 'b')],
  ['CHECK: b c', 'a b c', 'CHECK: a b c', '--match-full-lines'],
  ['CHECK{LITERAL}: x [[1]] y', 'x [[2]] y', 'CHECK{LITERAL}: x [[2]] y'],
  ['CHECK-DAG: b 2\nCHECK-DAG: a 1', 'a 1\nb 3', 'CHECK-DAG: b 3\nCHECK-DAG: a 1'],
  ['CHECK-COUNT-2: add 1', 'add 2\nadd 2', 'CHECK-COUNT-2: add 2'],
  [
    'CHECK-LABEL: @f\nCHECK-NEXT: ret 7',
    'call @f()\nret 1\ndefine @f() {\nret 7',
    'CHECK-LABEL: define @f(\nCHECK-NEXT: ret 7',
  ],
  [
    'CHECK-LABEL: g:\nCHECK: two\nCHECK-LABEL: f:\nCHECK: one',
    'f:\none\ng:\ntwo',
    'CHECK-LABEL: f:\nCHECK: one\nCHECK-LABEL: g:\nCHECK: two',
  ],
  ['//      CHECK: a\n// CHECK-SAME: b', 'a\nb', '//      CHECK: a\n// CHECK-NEXT: b'],
  [
    'f(); // CHECK: a\ng(); // CHECK-NEXT: b\nh(); // CHECK-NEXT: c',
    'a\nc',
    'f(); // CHECK: a\ng();\nh(); // CHECK-NEXT: c',
  ],
])('lines come, go and move: %j', check);

test('a check stays by its own line of source', () => {
  const lines = (first: string, second: string) =>
    `a\nCHECK: top\nb\nCHECK-NEXT: ${first}\nc\nCHECK-NEXT: ${second}\nCHECK-NEXT: end`;
  check([lines('one', 'two'), 'top\nfirst\nsecond\nend', lines('first', 'second')]);
});

test('a diagnostic is not mistaken for the check that it quotes', () => {
  const line = (message: string) => `ld $1 # CHECK: :[[@LINE]]:1: error: ${message}`;
  const old = line('needs a feature that is off');
  check([old, `a.s:1:1: error: invalid operand\n${old}\n^`, line('invalid operand')]);
});

test('a pattern that takes a line feed is followed to its last line', () => {
  check([run('a{{[[:space:]]}}', 'b 1'), 'a\n\nb 2', run('a{{[[:space:]]}}', 'b 2')]);
});

test('line ends, indentation, padding and bytes that are not UTF-8 are kept', () => {
  const checks = '\xef\xbb\xbf; \xff\r\n  // CHECK:      [[V:%.]] =\r\n  // CHECK-NEXT:    ret\r\n  // CHECK-NEXT: }';
  const { text } = repaired(checks, callOf('%1 =\n\tuse  %1 \xfe\n\n\tret\n}\n'));
  expect(text).toBe(checks.replace('=\r\n', '=\r\n  // CHECK-NEXT:    use [[V]] {{.}}\r\n  // CHECK-EMPTY:\r\n'));
});

test("a generated test is repaired in its script's style", () => {
  const lines = (...body: string[]) =>
    ['; NOTE: Assertions have been autogenerated by utils/update_test_checks.py', '; CHECK-LABEL: @f(', ...body].join(
      '\n',
    );
  check([
    lines('; CHECK-NEXT:  entry:', '; CHECK-NEXT:    ret i32 0'),
    'define i32 @f(i32 %x) {\nentry:\n  br label %b\n\nb:   ; preds = %entry\n  %0 = neg i32 %x, !dbg !4\n  ret i32 %0\n}',
    lines(
      '; CHECK-NEXT:  entry:',
      '; CHECK-NEXT:    br label [[B:%.*]]',
      '; CHECK:       b:',
      '; CHECK-NEXT:    [[TMP0:%.*]] = neg i32 [[X:%.*]], !dbg [[DBG4:![0-9]+]]',
      '; CHECK-NEXT:    ret i32 [[TMP0]]',
    ),
  ]);
});

describe('what needs the user', () => {
  test.for([
    ['CHECK: a\nCHECK: store\nCHECK: z', 'a\nnop\nz', true],
    ['CHECK-COUNT-3: a', 'a\na', true],
    ['CHECK: a\nCHECK-SAME: flag', 'a', true],
    [run('a', 'store', 'z'), 'a\nz', false],
  ] as const)('a removal is marked: %j', ([checks, output, isRemoval]) => {
    expect(repaired(`${checks}\n`, callOf(`${output}\n`)).repairs).toMatchObject([{ isRemoval }]);
  });

  test.for([
    ['CHECK: a\nCHECK-NOT: call\nCHECK: z', 'a\ncall\nz'],
    [run('a', 'z'), 'a\ncall\nz', '--implicit-check-not=call'],
    ['CHECK: a\nCHECK-NOT: nsw\nCHECK: add i32', 'a\nadd nsw i32'],
    ['CHECK: a\nCHECK: %x = div %a, %b\nCHECK-NOT: generic', 'a\n%x = generic %a, %b'],
    ['CHECK: a\nCHECK-NOT: generic\nCHECK: %x = div %a, %b', 'a\n%x = generic %a, %b'],
    [run('a', '%x = div %a, %b'), 'a\n%x = generic %a, %b', '--implicit-check-not=generic'],
    ['CHECK-LABEL: @f(\nCHECK-NEXT: ret 1\nCHECK-LABEL: @g(', 'define @g(\nret 1'],
  ])('a regression is not edited away: %j', ([checks, output, ...args]) => {
    const { repairs, unrepaired } = repaired(`${checks}\n`, callOf(`${output}\n`, ...args));
    expect(repairs).toEqual([]);
    expect(new Set(unrepaired.map(({ reason }) => reason))).toEqual(new Set(['regression']));
  });

  test.for([
    ['CHECK: call @f(1)\nCHECK-NOT: call\n', 'call @f(2)\n'],
    ['CHECK: call @f(1)\nCHECK-NOT: {{.}}\n', 'call @f(2)'],
    ['CHECK: call @f(1)\nCHECK-NOT: @f({{.*}})\n', 'call @f(2)\n'],
  ])('a -NOT that only forbids more of the same does not hold up a repair: %j', ([checks, output]) => {
    expect(repaired(checks, callOf(output)).text).toBe(checks.replace('1', '2'));
  });

  test('a record that is gone is a removal, and is not bent to fit another', () => {
    const record = run('Label {', 'Kind: label', 'Offset: 192', 'Segment: none', '}');
    const { text, repairs } = repaired(
      `CHECK: top\n${record}\n`,
      callOf('top\nLocal {\nKind: local\nType: int\nName: i\n}\n'),
    );
    expect({ text, repairs }).toMatchObject({ text: 'CHECK: top\n', repairs: [{ isRemoval: true }] });
  });

  test('the other places are still repaired', () => {
    const { text, unrepaired } = repaired('CHECK-NOT: call\nCHECK: ret i32 1\n', callOf('call\nret i32 2\n'));
    expect(text).toBe('CHECK-NOT: call\nCHECK: ret i32 2\n');
    expect(unrepaired).toMatchObject([{ at: 0, reason: 'regression' }]);
  });

  test('the last check of a prefix is not removed', () => {
    expect(repaired('CHECK: store\n', callOf('ret\n'))).toMatchObject({
      repairs: [],
      unrepaired: [{ reason: 'unknown' }],
    });
  });

  test('a deleted definition needs the edits of its uses', () => {
    const checks = `${run('a', '[[A:%.*]] = shl %x, 1', 'nop', 'store [[A]], %p')}\n`;
    expect(repaired(checks, callOf('a\nnop\nstore 7, %p\n')).repairs.map(({ needs }) => needs)).toEqual([[1], [0]]);
  });

  test.for([
    ['CHECK: id 0x[[#%X,H:]]\nCHECK-NEXT: file 0x[[#%X,H]].bin\n', 'id 0x0A4\nfile 0x0A4.bin\n'],
    ['CHECK: one two{{[[:space:]]}}three size 4\n', 'one two\nthree size 5\n'],
  ])('a repair that would check less is not made: %j', ([checks, output]) => {
    expect(repaired(checks!, callOf(output!))).toMatchObject({ repairs: [], unrepaired: [{ reason: 'unknown' }] });
  });

  test('a check in a C comment of several lines does not end it', () => {
    expect(repaired('/*\nCHECK: path is src/x\n*/\n', callOf('path is src/*/x\n')).text).toContain('src{{/}}*{{/}}x');
  });

  test('a repair needs the one that defines its variable', () => {
    const { repairs } = repaired(
      `${run('[[A:%.*]] = ld', 'nop', 'ret [[A]]')}\n`,
      callOf('%1 = ld\n%2 = neg %1\nnop\nret %2\n'),
    );
    expect(repairs.map(({ needs }) => needs)).toEqual([undefined, [0]]);
  });
});

test('a {LITERAL} check is not given a keyword that it cannot escape', () => {
  expect(repaired('CHECK{LITERAL}: a b c\n', callOf('a RUN: c\n'))).toMatchObject({
    repairs: [],
    unrepaired: [{ reason: 'unknown' }],
  });
});

describe('several RUN lines', () => {
  const [A, B] = ['--check-prefixes=CHECK,A', '--check-prefixes=CHECK,B'];

  test('that agree share the repair', () => {
    expect(repaired('CHECK: ret i32 1\n', callOf('ret i32 2\n'), callOf('x\nret i32 2\n')).text).toBe(
      'CHECK: ret i32 2\n',
    );
  });

  test('that disagree get the line under their own prefixes', () => {
    const checks = 'CHECK: top\nCHECK-NEXT: ret i32 1\nA: y\nB: z\n';
    expect(repaired(checks, callOf('top\nret i32 2\ny\n', A), callOf('top\nret i32 1\nz\n', B)).text).toBe(
      'CHECK: top\nA-NEXT: ret i32 2\nB-NEXT: ret i32 1\nA: y\nB: z\n',
    );
  });

  test('a generated function is divided whole', () => {
    const block = (prefix: string, name: string, value: number) =>
      `; ${prefix}-LABEL: @${name}(\n; ${prefix}-NEXT:    ret i32 ${value}\n`;
    const output = (value: number) => `define @f() {\n  ret i32 ${value}\n}\ndefine @g() {\n  ret i32 0\n}\n`;
    const [head, rest] = ['; autogenerated by a script\n', `;\n${block('CHECK', 'g', 0)}`];
    const calls = [callOf(output(2), A, '--allow-unused-prefixes'), callOf(output(1), B, '--allow-unused-prefixes')];
    expect(repaired(head + block('CHECK', 'f', 1) + rest, ...calls).text).toBe(
      `${head}${block('A', 'f', 2)};\n${block('B', 'f', 1)}${rest}`,
    );
  });

  test('without such prefixes, nothing is written', () => {
    const calls = [
      { ...callOf('add r0, r1\n'), runLine: 1 },
      { ...callOf('sub r0, r1\n'), runLine: 2 },
    ];
    expect(repaired('CHECK: add r0, r1\n', ...calls)).toMatchObject({
      repairs: [],
      unrepaired: [
        {
          reason: 'disagreement',
          sentence: '`add` became `sub`, but the RUN lines on lines 1 and 2 disagree, and no prefix tells them apart',
        },
      ],
    });
  });

  test('one under `not` goes on failing', () => {
    const { repairs, unrepaired } = repaired('CHECK: ret i32 1\n', callOf('ret i32 2\n'), {
      ...callOf('ret i32 2\n'),
      negated: true,
    });
    expect([repairs.length, unrepaired.length]).toEqual([0, 1]);
  });
});

describe('line numbers follow the lines that move', () => {
  test('@LINE', () => {
    const checks = 'bad\n# CHECK: start\n# CHECK-NEXT: :[[@LINE-2]]: error\n';
    expect(repaired(checks, callOf('start\nnote\n:1: error\n')).text).toBe(
      'bad\n# CHECK: start\n# CHECK-NEXT: note\n# CHECK-NEXT: :[[@LINE-3]]: error\n',
    );
  });

  test('a number that is written out', () => {
    const lines = (...checks: string[]) => ['# RUN: tool %s', '# CHECK: start', ...checks, 'bad\n'].join('\n');
    const { text } = repaired(
      lines('# CHECK-NEXT: a.test:4:4: error'),
      callOf('start\nnote\n/suite/a.test:4:4: error\n'),
    );
    expect(text).toBe(lines('# CHECK-NEXT: note', '# CHECK-NEXT: a.test:5:4: error'));
  });
});
