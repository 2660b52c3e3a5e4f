import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../../server/src/filecheck/check';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { encodeUtf8 } from '../../server/src/text/bytes';
import { seeded } from '../shell/support/seed';
import { applied, drawOutput, drawTest, EVERYTHING, OUTPUT, reviewOf, TEST } from './review';

const SIZE = seeded(400);

const WORDS = ['add', 'ADD', 'addq', '%1', '%2', ', ', ' ', '\t', 'é😀', '(', '7', '[', '{', '\\'];
const textOf = (words: string[]) =>
  fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 5 }).map((chosen) => chosen.join(''));
const linesOf = (line: fc.Arbitrary<string>) =>
  fc
    .tuple(fc.array(line, { minLength: 1, maxLength: 6 }), fc.constantFrom('\n', '\r\n'))
    .map(([lines, end]) => lines.join(end) + end);

const directive = fc.tuple(
  fc.constantFrom('', '', '-NEXT', '-NEXT', '-SAME', '-NOT', '-DAG', '-LABEL', '-COUNT-2'),
  textOf([...WORDS, '{{.*}}', '{{[0-9]+}}', '[[V:%.]]', '[[V]]', '[[#N:]]', '[[@LINE]]']),
);
const checks = linesOf(directive.map(([suffix, pattern]) => `; CHECK${suffix}: ${pattern}`)).map(
  (text) => `; CHECK: top\n${text}`,
);
const output = linesOf(textOf([...WORDS, '', '\0', '\r', '[[', '{{', 'RUN:'])).map((text) => `top\n${text}`);
const options = fc.subarray(['--strict-whitespace', '--ignore-case', '--implicit-check-not=addq', '-DV=%1']);

test('any checks on any output are drawn inside both texts, and a whole repair makes them match', () => {
  let fixesTried = 0;
  const property = fc.property(checks, output, options, (text, input, args) => {
    const review = reviewOf(text, input, ...args);
    for (const [drawing, shown] of [
      [drawTest(review), text],
      [drawOutput(review), input],
    ] as const) {
      const lines = shown.split(/\r\n?|\n/);
      for (const { start, end } of drawing.highlights.map(({ range }) => range)) {
        expect(start.line < end.line || start.character <= end.character).toBe(true);
        expect(end.character).toBeLessThanOrEqual(lines[end.line]!.length);
      }
    }
    review.describe(10);
    review.fixes.addChecks(
      0,
      review.linesOf(OUTPUT, { start: { line: 1, character: 0 }, end: { line: 3, character: 0 } }),
    );

    const { proposals } = review.fixes.plan({});
    const whole = review.fixes.listFixes(TEST, EVERYTHING[0]!)?.at(-1);
    if (!whole || proposals.some(({ status }) => status !== 'repair')) return;
    const fixed = applied(text, whole);
    expect(check(encodeUtf8(fixed), encodeUtf8(input), parseArguments(args).options).verdict).toBe('pass');
    expect(fixed).not.toContain('RUN:');
    fixesTried++;
  });
  fc.assert(property, SIZE);
  expect(fixesTried).toBeGreaterThan(SIZE.numRuns / 20);
});
