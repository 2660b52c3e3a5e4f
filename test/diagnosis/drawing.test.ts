import { describe, expect, test } from 'vitest';
import { WINDOW_BYTES } from '../../server/src/diagnosis/render/output-window';
import { decodeUtf8, encodeUtf8 } from '../../server/src/text/bytes';
import {
  captions,
  drawOutput,
  drawTest,
  EVERYTHING,
  highlighted,
  marks,
  OUTPUT,
  reviewOf,
  reviewOfBytes,
  TEST,
} from './review';

const CHECKS = `; CHECK-LABEL: f:
; CHECK: [[V:%.]] = load
; CHECK: store i32 [[V]]
; CHECK: ret
; CHECK: end
; CHECK-LABEL: g:
code
`;
const INPUT = 'f:\n  %1 = load\n  nop\n  store i64 %1\nret\nend\ng:\n';

test('each directive shows its state, its captures, and the reason for a failure', () => {
  const drawing = drawTest(reviewOf(CHECKS, INPUT));
  expect(marks(drawing)).toEqual(['1 ✓', '2 ✓ V = %1', '3 ✗ no match found', '4 ✓', '5 ✓', '6 ✓']);
  expect(drawing.ruler).toContainEqual({ state: 'failed', first: 2, last: 2 });
  expect(drawing.captions).toEqual([{ line: 2, text: '`i32` became `i64`', action: 'fix', isFailure: true }]);
  expect(highlighted(drawing, 'failure', CHECKS)).toEqual(['i32']);
});

test('the output shows matches, the changed token, and what would match after it', () => {
  const drawing = drawOutput(reviewOf(CHECKS, INPUT));
  expect(marks(drawing)).toEqual([
    '1 ✓ line 1',
    '2 ✓ line 2',
    '4 ✗ changed (line 3)',
    '5 ✓ line 4',
    '6 ✓ line 5',
    '7 ✓ line 6',
  ]);
  expect(highlighted(drawing, 'match', INPUT).sort()).toEqual(['%1 = load', 'end', 'f:', 'g:', 'ret']);
  expect(highlighted(drawing, 'capture', INPUT)).toEqual(['%1']);
  expect(highlighted(drawing, 'evidence', INPUT)).toEqual(['i64']);
  expect(captions(drawing)).toEqual(['RUN line 1 · 1 failed, 5 matched']);
});

test.for([
  ['CHECK: a\nCHECK-NEXT: c', 'a\nb\nc', '2 ✗ new (line 2)'],
  ['CHECK: a\nCHECK-NOT: b', 'a\nb', '2 ✗ no match expected (line 2)'],
  ['CHECK: a\nCHECK-NOT: x\nCHECK: c', 'a\nb\nc', '2 · absent from here on (line 2)'],
  ['CHECK-DAG: a\nCHECK-DAG: a', 'a\na', '1 ✓ line 1 · discarded, overlaps an earlier match (line 2)'],
  ['CHECK: [[V]]', 'a', '1 ✗ undefined variable: V (line 1)'],
])('the output shows what -vv does: %j', ([checks, input, mark]) => {
  expect(marks(drawOutput(reviewOf(`${checks}\n`, `${input}\n`)))).toContain(mark);
});

test.for([
  ['CHECK: a\nCHECK: {{b', 'a', [], ['1 ○ not reached', "2 ✗ found start of regex string with no end '}}'"]],
  ['RUN:\nCHECK: a', '', [], ['1 ✗ the input is empty', '2 ○ not reached']],
  ['CHECK: a\nCHECK: c', 'a b c', ['--implicit-check-not=b'], ['1 ✓', '2 ✗ no match expected (--implicit-check-not)']],
  ['RUN:\nCHECK: a', 'a', ['--check-prefix=X'], ["1 ✗ no check strings found with prefix 'X:'"]],
] as const)('a failure that is not a mismatch: %j', ([checks, input, args, expected]) => {
  expect(marks(drawTest(reviewOf(`${checks}\n`, input, ...args)))).toEqual(expected);
});

test('every changed, gone and new line of every block is marked after one run', () => {
  const checks = ['LABEL: f:', 'NEXT: mov a, 1', 'NEXT: nop', 'NEXT: add b, 2', 'NEXT: ret', 'LABEL: g:', 'NEXT: ret'];
  const review = reviewOf(
    checks.map((line) => `CHECK-${line}\n`).join(''),
    'f:\nmov a, 7\nadd b, 2\nret\ng:\npush c\nret\n',
  );
  const failed = drawTest(review).lines.filter(({ state }) => state === 'failed');
  expect(failed.map(({ line }) => line + 1)).toEqual([2, 3, 7]);
  expect(review.listFailures().map(({ range }) => range.start.line + 1)).toEqual([2, 3, 7]);
  expect(review.compare({ file: TEST, line: 6 })).toEqual({
    expected: expect.not.stringContaining('push'),
    actual: expect.stringContaining('push c'),
  });
});

test('only the lines in view are drawn, but the ruler shows a failure elsewhere', () => {
  const numbers = Array.from({ length: 5000 }, (_, index) => `line ${index}.`);
  const review = reviewOf(`${numbers.map((line) => `CHECK: ${line}\n`).join('')}CHECK: x\n`, numbers.join('\n'));
  const visible = [{ first: 100, last: 109 }];
  const drawing = review.drawFile(TEST, 0, visible);
  expect(drawing.lines).toHaveLength(10);
  expect(drawing.ruler).toEqual([
    { state: 'failed', first: 5000, last: 5000 },
    { state: 'matched', first: 0, last: 4999 },
  ]);
  expect(review.drawOutput(OUTPUT, visible).highlights).toHaveLength(10);
});

describe('live re-check', () => {
  const edited = (from: string, to: string, checks = CHECKS) => {
    const review = reviewOf(checks, INPUT);
    review.setText(TEST, checks.replace(from, to));
    return review;
  };
  const isStale = (...edit: Parameters<typeof edited>) =>
    captions(drawOutput(edited(...edit))).some((text) => text.startsWith('Stale'));

  test('follows an edit', () => {
    const review = edited('i32', 'i64');
    expect(marks(drawTest(review))).toEqual(['1 ✓', '2 ✓ V = %1', '3 ✓', '4 ✓', '5 ✓', '6 ✓']);
    expect(captions(drawOutput(review))).toEqual(['RUN line 1 · all 6 match now: run the test to confirm']);
  });

  test.for(['; CHECK: x\n', '\n', '; \n', '; CHE\n', '; OTHER-NEXT: x\n'])(
    'typing %j leaves the output fresh',
    (line) => {
      expect(isStale('code', `${line}code`)).toBe(false);
    },
  );

  test.for(['more code\n', '; RUN: true\n', '; a comment\n'])('typing %j makes it stale', (line) => {
    expect(isStale('code', `${line}code`)).toBe(true);
  });

  test('moving lines makes it stale where a check counts them', () => {
    expect(isStale('code', '\ncode', `${CHECKS}; CHECK: [[@LINE]]\n`)).toBe(true);
  });
});

describe('several calls', () => {
  const text = 'RUN:\nRUN:\nALL: x\nA: a\nB: b\n';
  const calls = ['A', 'B'].map((prefix, index) => ({ runLine: index + 1, args: [`--check-prefixes=ALL,${prefix}`] }));
  const review = () => reviewOfBytes(text, 'x\na\n', calls[0]!, { ...calls[1], input: 'x\nb\nc\n' });

  test('an edit that breaks another call shows, and leads there', () => {
    const both = review();
    expect(marks(drawTest(both, 1))).toEqual(['3 ✓', '4 ✓', '5 ✓']);
    both.setText(TEST, text.replace('ALL: x', 'ALL: b').replace('B: b', 'B: c'));
    expect(marks(drawTest(both, 1))).toEqual(['3 ✗ no match found (RUN line 1)', '4 ✓', '5 ✓']);
    expect(both.linkFromChecks(TEST, 2, 1)?.output?.view.index).toBe(0);
    expect(both.listOutputs(1).map(({ label, state }) => `${state}: ${label}`)).toEqual([
      'failed: RUN line 1 (call 1 of 2) · 1 failed, 1 matched',
      'matched: RUN line 2 (call 2 of 2) · all 2 match now: run the test to confirm',
    ]);
  });

  test("an edit to another call's checks leaves the output fresh", () => {
    const both = review();
    both.setText(TEST, text.replace('B: b', 'B: c'));
    expect(captions(drawOutput(both))).toHaveLength(1);
  });

  test('a failure that `not` expects is none', () => {
    const negated = reviewOfBytes('CHECK: a\n', 'b\n', { negated: true });
    expect(marks(drawTest(negated))).toEqual(['1 ✓ fails, as `not FileCheck` expects']);
    expect(negated.listFailures()).toEqual([]);
    negated.setText(TEST, '\nCHECK: b\n');
    expect(marks(drawTest(negated))).toEqual(['1 ✗ FileCheck passes, but `not` expects it to fail', '2 ✓']);
  });
});

test('a directive and its match lead to each other', () => {
  const review = reviewOf(CHECKS, INPUT);
  const outputLine = (line: number) => review.linkFromChecks(TEST, line, 0)?.output?.range.start.line;
  const checkLine = (line: number) => review.linkFromOutput(OUTPUT, { line, character: 0 }).directive?.range.start.line;
  expect([0, 1, 2, 3, 5, 6].map(outputLine)).toEqual([0, 1, 3, 4, 6, undefined]);
  expect([0, 1, 2, 3, 6].map(checkLine)).toEqual([0, 1, 2, 2, 5]);
});

describe('checks in other places', () => {
  const text = '// RUN: split-file\n//--- a.c\nint a;\n//--- dir/a.txt\nCHECK: a\nCHECK: b\n//--- z\nCHECK: z\n';

  test.for(['', '\n\n\n\n'])('a split-file part is drawn in the test, and follows edits', (leadingLines) => {
    const call = { checkFile: '/out/t/dir/a.txt', checks: `${leadingLines}CHECK: a\nCHECK: b\n` };
    const review = reviewOfBytes(text, 'a\nc\n', call);
    expect(marks(drawTest(review))).toEqual(['5 ✓', '6 ✗ no match found']);
    review.setText(TEST, `\n${text.replace('CHECK: b', 'CHECK: c')}`);
    expect(marks(drawOutput(review))).toEqual(['1 ✓ line 6', '2 ✓ line 7']);
  });

  test('another file is drawn in that file', () => {
    const review = reviewOfBytes('RUN: x\n', 'a\n', { checkFile: '/suite/Inputs/a', checks: '\nCHECK: b\n' });
    expect(marks(drawTest(review))).toEqual([]);
    expect(marks(review.drawFile('/suite/Inputs/a', 0, EVERYTHING))).toEqual(['2 ✗ no match found']);
    review.setText('/suite/Inputs/a', 'CHECK: a\n');
    expect(marks(review.drawFile('/suite/Inputs/a', 0, EVERYTHING))).toEqual(['1 ✓']);
  });
});

describe('columns', () => {
  const asEditorShows = (bytes: string) => decodeUtf8(bytes).replace(/^\ufeff/, '');

  test.for([
    ['a byte order mark', '\xef\xbb\xbf'],
    ['tabs', '\t \t'],
    ['Latin-1', 'caf\xe9 \xe9\xe8 '],
    ['NUL', '\0\0 '],
    ['emoji', encodeUtf8('😀é ')],
    ['CRLF', 'a\r\n\r\n'],
  ])('are right after %s', ([, lead]) => {
    const checks = `${lead}CHECK: x [[V:y+]]\r\n${lead}CHECK-NOT: z\r\n`;
    const review = reviewOfBytes(checks, `${lead}x \t yy\r\n${lead}z\r\n`);
    review.setText(TEST, encodeUtf8(asEditorShows(checks)));
    const shown = review.readOutput(OUTPUT, undefined).text.replace(/^\ufeff/, '');
    expect(highlighted(drawTest(review), 'failure', asEditorShows(checks))).toEqual(['z']);
    expect(highlighted(drawOutput(review), 'match', shown)).toEqual(['x \t yy']);
    expect(highlighted(drawOutput(review), 'capture', shown)).toEqual(['yy']);
    expect(highlighted(drawOutput(review), 'failure', shown)).toEqual(['z']);
    expect(highlighted(drawOutput(review), 'stale', shown)).toEqual([]);
  });

  test('a check in Latin-1 still matches while another is edited', () => {
    const review = reviewOfBytes('CHECK: caf\xe9\nCHECK: x\n', 'caf\xe9\ny\n');
    review.setText(TEST, encodeUtf8('CHECK: caf\ufffd\nCHECK: y\n'));
    expect(marks(drawTest(review))).toEqual(['1 ✓', '2 ✓']);
  });
});

test('a huge output is shown around the place that is asked for', () => {
  const filler = 'filler line 123\n'.repeat(WINDOW_BYTES / 8);
  const review = reviewOf('CHECK: first\nCHECK-NOT: bad\n', `first\n${filler}bad\n${filler}`);
  const { view, range } = review.focus(0).output!;
  const { text } = review.readOutput(view, undefined);
  expect(text.length).toBeLessThan(1.01 * WINDOW_BYTES);
  expect(text.split('\n')[range.start.line]).toBe('bad');
  const drawing = review.drawOutput(view, [{ first: range.start.line - 5, last: range.start.line + 5 }]);
  expect(highlighted(drawing, 'failure', text)).toEqual(['bad']);
  expect(captions(drawing).join()).toMatch(/Only lines 393219 to 655363 of a 16 MB output/);
  expect(review.linkFromChecks(TEST, 0, 0, view)?.output?.view).toEqual(OUTPUT);
});

test.for([
  ['; ModuleID = a\ndefine void @f() {', 'llvm'],
  ['module {\n  func.func @f()', 'mlir'],
  ['\t.text\nf:\n\tret', 'asm'],
  ['{\n  "a": 1}', 'json'],
  ['int main() { return 0; }', 'cpp'],
  ['error: something else', undefined],
])('the language of %j is %s', ([output, language]) => {
  const review = reviewOf('int main() { return 0; }\n// CHECK: a\n', output!);
  expect(review.readOutput(OUTPUT, 'cpp').languages[0]).toBe(language);
});
