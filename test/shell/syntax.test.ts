import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCommandLine, type ShellSyntax } from '../../server/src/shell/syntax/parse';
import { simpleCommandsIn } from '../../server/src/shell/syntax/tree';
import { decodeUtf8, encodeUtf8 } from '../../server/src/text/bytes';
import { seeded } from './support/seed';
import { spansIn } from './support/spans';

const LIT: ShellSyntax = { grammar: 'lit', litVersion: 22, windows: false };
const EXTENDED: ShellSyntax = { grammar: 'extended', litVersion: 22 };

function check(line: string, syntax: ShellSyntax) {
  const bytes = encodeUtf8(line);
  const { list, errors } = parseCommandLine(bytes, syntax);
  return {
    commands: simpleCommandsIn(list).map(({ words }) => words.map(({ text }) => text)),
    errors: errors.map(({ kind, span }) => `${kind} at ${decodeUtf8(bytes.slice(span.start, span.end))}`),
  };
}

test('the two grammars read the same line differently', () => {
  const line = 'A=1 é "$(b c)" 2>f | d';
  expect(check(line, LIT).commands).toEqual([['A=1', 'é', '$(b c)'], ['d']]);
  expect(check(line, EXTENDED).commands).toEqual([['b', 'c'], ['é', '$(b c)'], ['d']]);
});

test('on Windows a backslash is part of a path', () => {
  expect(check('C:\\a\\b.exe "x\\"y"', { ...LIT, windows: true }).commands).toEqual([['C:\\a\\b.exe', 'x"y']]);
});

test.each([
  ['é "b c', LIT, 'unclosed-quote at "b c'],
  ['a |& b', LIT, 'pipe-with-stderr at |&'],
  ['a &&', LIT, 'missing-command at &&'],
  ['a > | b', LIT, 'missing-redirect-target at >'],
  ["a x'*'?", LIT, "mixed-glob at x'*'?"],
  ['a b\\', LIT, 'trailing-backslash at \\'],
  ['a $(b', EXTENDED, 'unclosed-group at $('],
  ['{ a }', EXTENDED, 'unclosed-group at {'],
  ['a ) b', EXTENDED, 'unexpected-token at )'],
  ['a | | b', EXTENDED, 'missing-command at |'],
  ['diff <(a) b', EXTENDED, 'unsupported at <(a)'],
  ['a $((1 + 2))', EXTENDED, 'unsupported at $(('],
])('%s has one error', (line, syntax, error) => expect(check(line, syntax).errors).toEqual([error]));

test('commands are still found after an error, and inside what only bash can run', () => {
  expect(check('a | | FileCheck x', LIT).commands).toEqual([['a'], ['FileCheck', 'x']]);
  expect(check('for i in 1; do FileCheck x; done', EXTENDED).commands).toContainEqual(['FileCheck', 'x']);
});

test.each(['( ', '$( ', '"$(', '${a:-', '{ ', '<('])('%j nested without end is refused', (opener) => {
  expect(check(opener.repeat(100_000), EXTENDED).errors.join()).toContain('too-deep');
});

test.each([LIT, EXTENDED])('any text parses as $grammar, with every span inside it', (syntax) => {
  const piece = fc.constantFrom(
    ...'|&;<>()\'"\\$`{}[]*?!#=2a- \n\xc3\xa0\0',
    '$(',
    '${',
    ':-',
    '{ ',
    ' }',
    'if ',
    '<<',
  );
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 30, size: 'max' }), (line) => {
      const strays = spansIn(parseCommandLine(line, syntax)).filter(
        ({ start, end }) => !(0 <= start && start <= end && end <= line.length),
      );
      expect(strays).toEqual([]);
    }),
    seeded(3000),
  );
});
