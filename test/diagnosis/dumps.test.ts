import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runFileCheck } from '../../server/src/filecheck/command';
import { project } from '../support/files';
import { captions, drawOutput, drawTest, highlighted, marks, OUTPUT, type Review, reviewOfBytes, TEST } from './review';

function reportOf(checks: string, input: string) {
  const cwd = project({ checks });
  const readStdin = () => Buffer.from(input);
  return runFileCheck({ args: [path.join(cwd, 'checks')], programName: 'FileCheck', env: {}, cwd, readStdin }).stderr;
}

const filler = (count: number) => Array.from({ length: count }, (_, index) => `other ${index}\n`).join('');
const notice = (review: Review) => captions(drawOutput(review)).at(-2);

describe('without a kept input', () => {
  const fromDump = (checks: string, input: string) =>
    reviewOfBytes(checks, undefined, { report: reportOf(checks, input) });

  test('a dump that shows all of it is as good as the input', () => {
    const review = fromDump('CHECK: [[V:a]]\nCHECK: c\n', 'a\nb\n');
    expect(marks(drawTest(review))).toEqual(['1 ✓ V = a', '2 ✗ no match found']);
    review.setText(TEST, 'CHECK: b\n');
    expect(marks(drawTest(review))).toEqual(['1 ✓']);
  });

  const CHECKS = 'CHECK: [[V:%.]] =\nCHECK: mark\nCHECK-NEXT: add [[V]], 1\nCHECK: end\nCHECK-LABEL: g:\nCHECK: ret\n';
  const INPUT = `%1 =\n${filler(30)}mark\nadd %1, 2\n${filler(30)}end\ng:\nret\n`;

  test('states are inferred from the failure, and gaps are marked', () => {
    const review = fromDump(CHECKS, INPUT);
    expect(marks(drawTest(review))).toEqual(['1 ✓', '2 ✓', '3 ✗ no match found', '4 ○ not reached', '5 ✓', '6 ✓']);
    expect(captions(drawTest(review))).toEqual(['`1` became `2`']);
    expect(marks(drawOutput(review))).toContain('26 · 26 lines left out of the dump');
    expect(notice(review)).toMatch(/^Only the lines in FileCheck's dump are known/);
  });

  test('the failed check is tried again when it is edited, but no repair can be verified', () => {
    const review = fromDump(CHECKS, INPUT);
    expect(review.fixes.listFixes(TEST, { first: 2, last: 2 })).toEqual([]);
    review.setText(TEST, `\n${CHECKS.replace(', 1', ', 2').replace('ret', 'unknown')}`);
    expect(marks(drawTest(review))).toEqual(['2 ✓', '3 ✓', '4 ✓', '5 ○ not reached', '6 ✓', '7 ○ not reached']);
  });

  test('a match on the wrong line is explained', () => {
    const review = fromDump('CHECK: a\nCHECK-NEXT: c\n', `${filler(30)}a\nb\nc\n${filler(30)}`);
    expect(captions(drawTest(review))).toEqual(['`b` was inserted']);
  });

  test('a -NOT before a failure was never tried, and the check after a failed -NOT was', () => {
    const states = (checks: string) => marks(drawTest(fromDump(checks, `${filler(30)}a\nb\nc\n`)));
    expect(states('CHECK: a\nCHECK-NOT: x\nCHECK: y\n')).toEqual(['1 ✓', '2 ○ not reached', '3 ✗ no match found']);
    expect(states('CHECK-NOT: a\nCHECK: b\nCHECK: c\n')).toEqual(['1 ✗ no match expected', '2 ✓', '3 ○ not reached']);
  });

  test('a pass has no dump, but its checks have matched', () => {
    const review = reviewOfBytes('CHECK: a\n', undefined, { report: '', passed: true });
    expect(marks(drawTest(review))).toEqual(['1 ✓']);
    expect(notice(review)).toMatch(/its input is not known/);
  });
});

describe('when the real FileCheck decided', () => {
  const CHECKS = 'CHECK: [[V:a]]\nCHECK-NOT: b {{c|z}}\n';
  const INPUT = `a\n${filler(30)}\t b  c\n`;

  test('our engine draws where it agrees', () => {
    const review = reviewOfBytes(CHECKS, INPUT, { report: reportOf(CHECKS, INPUT) });
    expect(marks(drawTest(review))).toEqual(['1 ✓ V = a', '2 ✗ no match expected']);
    expect(notice(review)).toBeUndefined();
  });

  test('its dump is drawn on the whole input where only it fails', () => {
    const review = reviewOfBytes(CHECKS.replace('c|z', 'y|z'), INPUT, { report: reportOf(CHECKS, INPUT) });
    expect(marks(drawTest(review))).toEqual(['1 ✓', '2 ✗ no match expected']);
    expect(review.readOutput(OUTPUT, undefined).text).toBe(INPUT);
    expect(highlighted(drawOutput(review), 'failure', INPUT)).toEqual(['b  c']);
    expect(notice(review)).toMatch(/disagree/);
  });

  test('its pass holds where only we fail', () => {
    const review = reviewOfBytes('CHECK: {{(}}\nCHECK: x\n', INPUT, { report: '', passed: true });
    expect(marks(drawTest(review))).toEqual(['1 ✓', '2 ✓']);
    expect(notice(review)).toMatch(/disagree/);
  });

  test('its refusal is shown where only it refuses', () => {
    const review = reviewOfBytes('RUN:\nCHECK: a\n', INPUT, { report: 'a.test:2:1: error: a new rule\n' });
    expect(marks(drawTest(review))).toEqual(['1 ✗ a new rule', '2 ○ not reached']);
  });
});
