import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../server/src/base/errors';
import { configSubstitutions } from '../../server/src/script/substitution';
import { decodeUtf8, encodeUtf8 } from '../../server/src/text/bytes';
import { seeded } from '../shell/support/seed';
import { needs } from '../support/needs';
import { run } from '../support/run';

needs('python3');

type Case = [pattern: string, template: string, text: string];

const ORACLE = `
import json, re, sys
def sub(*case):
    try: return re.sub(*case)
    except re.error: return None
print(json.dumps([sub(*case) for case in json.load(sys.stdin)]))
`;

function substitute([pattern, template, text]: Case) {
  const bytes = encodeUtf8(text);
  try {
    const edits = configSubstitutions([[pattern, template]])[0]!.editsIn(bytes);
    return decodeUtf8(
      edits.reduceRight((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), bytes),
    );
  } catch (error) {
    if (error instanceof UserError) return null;
    throw error;
  }
}

function check(cases: Case[]) {
  const expected: unknown[] = JSON.parse(
    run('python3', ['-Wignore', '-c', ORACLE], { input: JSON.stringify(cases) }).stdout,
  );
  expect(cases.map((each) => [...each, substitute(each)])).toEqual(
    cases.map((each, index) => [...each, expected[index]]),
  );
}

test("patterns of Python's own syntax", () => {
  const patterns =
    String.raw`%{a} %{a,b} a{,2} a{2} a{} (?P<x>a)(?P=x) (a)\1 b\Z b$ \Aa (?i)A (?i:A)b (?i:[A-B])b (?i)(?-i:A)b (?s)b. (?m)^o (?m)b$ (?x)a#c a(?#c)b
    []a] [^]a] [a\]] [\W\d] [^\W\d] [a-] [--a] \-\%\  \x61 \141 \u00e9 \bopt\b (?a)\bopt (?<![-.])opt(?!\.) \w+ \S+ a|op 😀?
    ( ) [ \q a** (?z) (?P<x>`.split(/(?<!\\)\s+/);
  const texts = ['aab Ab %{a} %{a,b} a{} ]-% 1\nopt .opt b\n', 'éopt opt😀 aa٣\u00a0b'];
  check(patterns.flatMap((pattern) => texts.map((text): Case => [pattern, '<>', text])));
});

test.each(['a++b', '(?>a)'])("%s, which is left to the suite's Python, is refused", (pattern) => {
  expect(substitute([pattern, '', 'aab'])).toBeNull();
});

test('templates', () => {
  const templates = String.raw`\1 \g<1>0 \g<x> \g<0> \2 \3 \n\t \\ \& \0 \101 \q $& $1 é`.split(' ');
  check(templates.map((template) => ['(?P<x>a)(b)?', template, 'xay']));
});

test('random patterns', () => {
  const piece = fc.constantFrom(
    ...String.raw`a b é . \b \w \s \. [ab] [^a] a? b+ a{2} (a|ab) (?:b) (?<!a) (?=b) | % {x} $`.split(' '),
  );
  const pattern = fc
    .string({ unit: piece, maxLength: 4 })
    .map((tail) => `[ab%]${tail.replaceAll('|', '|b')}`.slice(tail.startsWith('a') && !tail.startsWith('a?') ? 5 : 0));
  const text = fc.string({ unit: fc.constantFrom(...'aabbé .%', '{x}'), maxLength: 12 });
  check(fc.sample(fc.tuple(pattern, fc.constant('<>'), text), seeded(1500)));
});
