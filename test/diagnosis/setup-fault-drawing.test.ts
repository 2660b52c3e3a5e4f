import { expect, test } from 'vitest';
import { RunView } from '../../server/src/diagnosis/render/run-view';
import { RunReview } from '../../server/src/diagnosis/run-review';
import { EVERYTHING, TEST } from './review';

test('a missing triple is told on the RUN line, until the checks hold', () => {
  const text = '; RUN: llc < %s | FileCheck %s\n; CHECK: add w0, w0, w1\n';
  const ran = { runLine: 1, pipeline: 0, cwd: '/', stdout: '', stderr: '', isInFailure: true };
  const commands = [
    { ...ran, args: ['llc'], status: 0 },
    { ...ran, args: ['FileCheck', TEST], status: 1, call: 0 },
  ];
  const input = '\tleal (%rdi,%rsi), %eax\n';
  const calls = [{ runLine: 1, args: [], checkFile: TEST, checks: text, input, passed: false, negated: false }];
  const review = new RunReview({ test: TEST, name: 'add', verdict: 'FAIL', text, calls, commands });
  const onRunLine = () => new RunView(review).drawFile(TEST, 0, EVERYTHING).captions.filter(({ line }) => line === 0);
  expect(onRunLine()).toMatchObject([{ text: expect.stringContaining('for `AArch64`, but no triple is given') }]);
  review.setText(TEST, text.replace('add w0, w0, w1', 'leal'));
  expect(onRunLine().filter(({ isFailure }) => isFailure)).toEqual([]);
});
