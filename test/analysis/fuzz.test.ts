import { expect, test } from 'vitest';
import { completeAt } from '../../server/src/analysis/features/completion';
import { hoverAt } from '../../server/src/analysis/features/hover';
import { linksIn } from '../../server/src/analysis/features/links';
import { outlineOf } from '../../server/src/analysis/features/outline';
import { symbolAt } from '../../server/src/analysis/features/symbols';
import { Random, runs, SEED } from '../filecheck/support/random';
import { lintBytes } from './support/lint';

const OPENINGS =
  `; RUN: ,RUN: FileCheck %s ,RUN: a | FileCheck %s --check-prefixes=,RUN ,DEFINE: %{a} =,REDEFINE: %{a}=,REQUIRES: ,
XFAIL:,; CHECK: ,A: ,CHECK-NEXT:,CHECK-LABEL: ,CHECK-NOT: ,; CHECK-LABLE: ,CHECK ,A-COUNT-,; B-DAG:,;--- p`.split(
    /,\n?/,
  );
const PIECES = [
  ...`{{ }} [[ ]] [[# V V: @LINE + \\d \\ ( ) [ ] " ' \` $X $( | |& && ; > = : , A CHECK %s %t %T %{a} %{b} %} %{ %else`.split(
    ' ',
  ),
  ...[
    ' ',
    ' ',
    '\t',
    '\r',
    '\0',
    '\xc3\xa9',
    '\xff',
    '%if x ',
    ' -D',
    ' -DV=1',
    ' --implicit-check-not=',
    ' FileCheck ',
  ],
  ...[
    ' || true',
    ' 2>&1',
    ' >&2',
    ' -o ',
    'llc ',
    'mkdir ',
    'diff ',
    'cat ',
    'cd ',
    'clang -cc1 -verify ',
    '{.*}',
    ' CHECK:',
  ],
  ...['// expected-error', 'expcted-note', '@+9', '\xc2\xa0', '\xe2\x80\x93', 'target=', ' -debug', 'warning:', '\n; '],
  ...['split-file %s %t', ' %t/p', 'nodiscard', 'END.', 'X=1 ', '%S/a', 'PR1234', 'not '],
];

test('no text breaks the analysis, and every span is inside the text', () => {
  const random = new Random(SEED);
  for (let round = runs(1000); round > 0; round--) {
    const lines = random.list(1, 8, () => random.pick(OPENINGS) + random.text(0, 8, PIECES));
    const text = `RUN: FileCheck %s\n${lines.join(random.pick(['\n', '\r\n']))}`;
    const { model, diagnostics } = lintBytes(text, random.chance(50) ? { config: {} } : {});
    const offsets = random.list(4, 4, () => random.below(text.length + 1));
    const spans = [
      ...diagnostics.flatMap(({ span, fixes = [] }) => [span, ...fixes.flatMap(({ edits }) => edits)]),
      ...[...outlineOf(model!), ...linksIn(model!)].map(({ span }) => span),
      ...offsets.flatMap((offset) =>
        [hoverAt(model!, offset)?.span ?? [], completeAt(model!, offset)?.span ?? []].flat(),
      ),
      ...offsets.flatMap((offset) => symbolAt(model!, offset)?.occurrences ?? []),
    ];
    const outside = spans.filter(({ start, end }) => !(0 <= start && start <= end && end <= text.length));
    expect(outside, JSON.stringify(text)).toEqual([]);
  }
});

test('a model that is built on the one before an edit is the same as a fresh one', () => {
  const random = new Random(SEED);
  const runLines =
    '; RUN: a | FileCheck %s\n; RUN: b | FileCheck %s --check-prefixes=CHECK,A\n; RUN: FileCheck %s -check-prefix B\n';
  const checks = [
    '; CHECK: [[V:.]]',
    '; A-NEXT: [[V]] {{a}}',
    '; B: [[#N:]]',
    '; B-DAG: [[#N+@LINE]]',
    'code',
    '; COM: A:',
  ];
  let reused = 0;
  for (let round = runs(100); round > 0; round--) {
    let text = runLines + random.list(3, 12, () => random.pick(checks)).join('\n');
    let earlier = lintBytes(text).model;
    for (let keys = 0; keys < 10; keys++) {
      const at = random.below(text.length + 1);
      text = text.slice(0, at) + random.pick(['\n', 'a', '', ...PIECES]) + text.slice(at + random.below(2));
      const { model, diagnostics } = lintBytes(text, { earlier });
      const fresh = lintBytes(text);
      const checksOf = (each: typeof model) => each?.checkSets.map(({ checks }) => checks) ?? [];
      expect([diagnostics, checksOf(model)], JSON.stringify(text)).toEqual([fresh.diagnostics, checksOf(fresh.model)]);
      reused += checksOf(model).filter((each) => checksOf(earlier).includes(each)).length;
      earlier = model;
    }
  }
  expect(reused).toBeGreaterThan(0);
});
