import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { repairExpectedFile } from '../../server/src/diagnosis/repair/expected-file';
import { chooseExpected } from '../../server/src/diagnosis/repair/expected-file-choice';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';
import { applied } from './support/verifiers';

describe('chooseExpected', () => {
  const text = 'RUN: x\n#--- in\na\n#--- want\nb\n';
  it.each([
    ['diff -U 1 - /src/a.txt', '/src/a.txt'],
    ['/usr/bin/cmp /src/Inputs/a /build/Output/t.tmp', '/src/Inputs/a'],
    ['diff /src/a.out /src/a.golden', '/src/a.golden'],
    ['diff /src/Output/t.tmp /src/a', '/src/a'],
    ['diff /build/t.tmp/out /build/t.tmp/want', 'b\n'],
    ['diff /build/t.tmp1 /build/t.tmp2', undefined],
    ['diff /src/a /src/b', undefined],
    ['diff /src/t.test -', undefined],
    ['diff /build/t.tmp/in -', undefined],
    ['diff /dev/null -', undefined],
    ['diff -r /src/d /build/t.tmp', undefined],
  ])('%s', (line, wanted) => {
    const commands = ['split-file /src/t.test /build/t.tmp', 'tool t.tmp/in', line].map((each) => ({
      args: each.split(' '),
      cwd: '/build',
    }));
    const { expected } = chooseExpected(commands[2], { file: '/src/t.test', text, sourceRoot: '/src', commands }) ?? {};
    expect(expected?.part ? text.slice(expected.part.start, expected.part.end) : expected?.file).toBe(wanted);
  });
});

describe('repairExpectedFile', () => {
  needs('diff');
  const plan = (expected, actual, flags = [], context = {}) =>
    repairExpectedFile(expected, actual, ['diff', ...flags], { paths: ['/src/t'], ...context });

  it('gives one repair for each hunk', () => {
    const { repairs } = plan('a\nb\nc\nd\n', 'a\nB\nc\nd\ne\n');
    expect(repairs.map((repair) => applied('a\nb\nc\nd\n', [repair]))).toEqual(['a\nB\nc\nd\n', 'a\nb\nc\nd\ne\n']);
  });

  it.each([
    ['-b', 'a  b \r\nc\r\n', 'a b\nd\n', 'a  b \r\nd\r\n'],
    ['-uw', 'ab\nc', 'a b\nc\nd\n', 'ab\nc\nd\n'],
    ['--strip-trailing-cr', 'a\r\nb\r\n', 'a\nc\n', 'a\r\nc\r\n'],
    ['-I#', 'a\n# why\nb\n', '# date\nc\n', 'c\n# why\n'],
    ['-u', 'a\0b', 'a\0c', 'a\0c'],
  ])('leaves alone what %s ignores', (flag, expected, actual, wanted) => {
    expect(applied(expected, plan(expected, actual, [flag]).repairs)).toBe(wanted);
  });

  it.each([
    ['a\n', 'in \\src\\t\\x\n', {}, /names `\/src\/t`/],
    ['a\r\n', 'a\n', {}, /line ends/],
    ['a\n', '#--- b\n', { isPart: true }, /new split-file part/],
    ['a\n', 'b', { isPart: true }, /final line end/],
    ['a\n', 'b\n', { others: [{ actual: 'a\n', args: ['diff'] }] }, /now differ/],
  ])('refuses to turn %j into %j', (expected, actual, context, why) => {
    expect(plan(expected, actual, [], context)).toMatchObject({
      repairs: [],
      unrepaired: [{ sentence: expect.stringMatching(why) }],
    });
  });

  it('takes emptying the file for a removal', () => {
    expect(plan('a\n', '').repairs).toMatchObject([{ isRemoval: true }]);
  });

  it('satisfies the real diff', () => {
    const folder = project();
    const texts = fc.string({ unit: fc.constantFrom('a', 'B', 'b', ' ', '\n', '\n'), maxLength: 20 });
    const property = fc.property(
      texts,
      texts,
      fc.constantFrom('-u', '-b', '-w', '-i', '-Z'),
      (expected, actual, flag) => {
        fs.writeFileSync(`${folder}/expected`, applied(expected, plan(expected, actual, [flag]).repairs));
        expect(run('diff', [flag, `${folder}/expected`, '-'], { input: actual }).stdout).toBe('');
      },
    );
    fc.assert(property, {
      seed: Number(process.env.CHECKLIGHT_SEED ?? 1),
      numRuns: Number(process.env.CHECKLIGHT_RUNS ?? 100),
    });
  });
});
