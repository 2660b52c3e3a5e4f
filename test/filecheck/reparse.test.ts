import { expect, test } from 'vitest';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { checkOptions } from '../../server/src/filecheck/options';
import { parseCheckFile } from '../../server/src/filecheck/syntax/check-file';
import { editedLines, reparse } from '../../server/src/filecheck/syntax/reparse';
import { GENERATORS } from './support/generators';
import { Random, runs, SEED } from './support/random';

const KEYS = [
  ...'aV1 \t\n\r{}[]#:,@-_',
  ...['', '', '\r\n', 'CHECK', 'CHECK: ', '\nCHECK-NEXT: a\n', 'COM:', '-NOT', '{{.*}}', '[[V:a]]', '[[V]]', '[[#V:]]'],
  ...['[[#V+1]]', '[[@LINE]]', '\nCHECK{\nLITERAL\n}: a', 'LITERAL', '\nprose\n'],
];

function follow(before: string, after: string, options = checkOptions(), file = parseCheckFile(before, options)) {
  const edit = editedLines(before, after);
  const isFollowed = edit !== undefined && reparse(file, edit, options);
  expect(file, JSON.stringify({ before, after, options })).toEqual(
    parseCheckFile(isFollowed ? after : before, options),
  );
  return isFollowed;
}

test.each(Object.entries(GENERATORS))(
  'after any edit of %s, the file is as if parsed afresh, or untouched',
  (_, make) => {
    const random = new Random(SEED);
    let followed = 0;
    for (let left = runs(150); left > 0; left--) {
      const call = make(random);
      const { options } = parseArguments(call.args);
      let text = call.checks;
      let file = parseCheckFile(text, options);
      for (let keys = 0; keys < 8; keys++) {
        const at = random.below(text.length + 1);
        const edited = text.slice(0, at) + random.pick(KEYS) + text.slice(at + random.pick([0, 0, 1, 1, 9]));
        if (follow(text, edited, options, file)) followed++;
        else file = parseCheckFile(edited, options);
        text = edited;
      }
    }
    expect(followed).toBeGreaterThan(0);
  },
);

const TEXT = 'CHECK: a [[V:.]]\nprose\nCHECK-NEXT: b\nCOM: c\nCHECK: [[#N:]]  [[V]] {{x}}\nCHECK: [[#N+@LINE]]\n';

test.each([
  ['a pattern', ': b', ': b {{c}} [[V]]', true],
  ['the regex of a capture', 'V:.', 'V:.*', true],
  ['lines of prose', 'prose', 'more\n\nprose', true],
  ['a comment', 'COM: c', 'COM: d\nCOM: e', true],
  ['the name of a capture', 'V:.', 'N:.', false],
  ['the kind of a directive', 'CHECK: a', 'CHECK-NOT: a', false],
  ['a numeric block', '#N:', '#%x,N:', false],
  ['a mistake', ': b', ': {{b', false],
])('an edit of %s is followed or not', (_, from, to, isFollowed) => {
  expect(follow(TEXT, TEXT.replace(from, to))).toBe(isFollowed);
});

test.each([
  ['CHECK{\nLITERA}: a\n', 'CHECK{\nLITERAL}: a\n'],
  ['CHECK{LITERAL\n\n}: a\nCHECK: b\n', 'CHECK{LITERAL\nx\n}: a\nCHECK: b\n'],
  ['CHECK\nLITERAL}: a\nCHECK: b\n', 'CHECK{\nLITERAL}: a\nCHECK: b\n'],
  ['CHECK: a\nsee CHECK\n', 'CHECK: a\nsee\n'],
])('an edit that reaches past its lines is not followed: %j', (before, after) => {
  expect(follow(before, after)).toBe(false);
});
