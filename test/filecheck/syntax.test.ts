import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { OPTIONS, SUGGESTION_ORDER } from '../../server/src/filecheck/command-line/option-table';
import { parseCheckFile } from '../../server/src/filecheck/syntax/check-file';
import { SharedSearch } from '../../server/src/filecheck/syntax/search';
import type { Span } from '../../server/src/text/span';

function parse(text: string, args: string[] = [], from = 0) {
  const file = parseCheckFile(text, parseArguments(args).options, from);
  const at = (span: Span | undefined, source = text) => span && source.slice(span.start, span.end);
  return { ...file, at, faults: file.errors.map(({ kind, span, origin }) => [kind, at(span, origin?.text)]) };
}

test('spans survive tabs, runs of spaces and CRLF', () => {
  const { directives, at } = parse('\r\n; CHECK-COUNT-2:\t a  {{b  c}}\t\t[[V:x]]  [[#%x,N:  M + 1]] [[V]] \r\n');
  const { keyword, pattern, parts, ...directive } = directives[0]!;
  expect(directive).toMatchObject({ prefix: 'CHECK', kind: 'count', count: 2, line: 2 });
  expect([at(keyword), at(pattern)]).toEqual(['CHECK-COUNT-2:', 'a  {{b  c}}\t\t[[V:x]]  [[#%x,N:  M + 1]] [[V]]']);
  expect(parts.map((part) => at(part.span))).toEqual([
    'a  ',
    '{{b  c}}',
    '\t\t',
    '[[V:x]]',
    '  ',
    '[[#%x,N:  M + 1]]',
    ' ',
    '[[V]]',
  ]);
  const names = parts.flatMap((part) => [...('name' in part ? [part.name] : []), ...('uses' in part ? part.uses : [])]);
  expect(names.map((name) => at(name?.span))).toEqual(['V', 'N', 'M', 'V']);
});

test('every error is found, each on its own text', () => {
  const text = `CHECK-NEXT: a
CHECK_NEXT: a
CHECK-DAG-NOT: a
CHECK-COUNT-0: a
CHECK:
CHECK-EMPTY: a
CHECK: {{(}} [[1]] [[V:a]] [[#V:]] [[#%q,]] [[#1*2]] {{b
CHECK-LABEL: [[V]]
CHECK: [[#N:]] [[#N]] [[#%x,N:]] [[W:]a [[W
`;
  expect(parse(text, ['--check-prefixes=CHECK,B,B', '-D1=a', '--implicit-check-not={{']).faults).toEqual([
    ['invalid-prefix', undefined],
    ['invalid-variable', '1'],
    ['unclosed-regex', '{{'],
    ['no-previous-match', 'CHECK-NEXT:'],
    ['misspelled-directive', 'CHECK_NEXT:'],
    ['unsupported-not', 'CHECK-DAG-NOT:'],
    ['invalid-count', 'CHECK-COUNT-0:'],
    ['empty-pattern', 'CHECK:'],
    ['unexpected-pattern', 'a'],
    ['invalid-regex', '('],
    ['invalid-variable', '1'],
    ['variable-clash', 'V'],
    ['invalid-format', 'q'],
    ['invalid-expression', '*2'],
    ['unclosed-regex', '{{b'],
    ['variable-in-label', 'CHECK-LABEL:'],
    ['same-line-use', 'N'],
    ['format-conflict', 'N'],
    ['unbalanced-bracket', ']'],
    ['unclosed-block', '[[W'],
    ['unused-prefix', undefined],
  ]);
});

test('a prefix must start a word, and comments hide directives', () => {
  const { directives, comments, at } = parse('X-CHECK: a\nCOM: CHECK: b\n// CHECK: c COM: d\n');
  expect(directives.map((directive) => at(directive.pattern))).toEqual(['c COM: d']);
  expect(comments.map((comment) => at(comment))).toEqual(['COM: CHECK: b']);
});

test('a part of a file keeps the lines of the whole', () => {
  expect(parse('CHECK: a\nCHECK: b\n', [], 9).directives).toMatchObject([{ line: 2, keyword: { start: 9 } }]);
});

test('arguments say where each option and each error stands', () => {
  const parsed = parseArguments([
    '-check-prefix',
    'A',
    'file',
    '-vDV=é',
    '--ignor-case',
    '--input-file=in',
    '-dump-input',
  ]);
  expect(parsed).toMatchObject({
    checkFile: 'file',
    inputFile: 'in',
    options: { checkPrefixes: ['A'], defines: ['V=\xc3\xa9'] },
    report: { verbosity: 1 },
    uses: [{ name: 'check-prefix', index: 1 }, { name: 'v', index: 3 }, { name: 'D', index: 3 }, { index: 5 }],
    errors: [
      { kind: 'unknown-option', index: 4, suggestion: '--ignore-case' },
      { kind: 'missing-value', index: 6 },
    ],
  });
});

test('every option can be suggested', () => {
  expect(SUGGESTION_ORDER.toSorted()).toEqual(
    OPTIONS.filter(({ since }) => !since)
      .map(({ name }) => name)
      .sort(),
  );
});

test('a shared search gives the same reading as a forward one, also of a part of the text', () => {
  const piece = fc.constantFrom('CHECK', 'A', 'COM', 'RUN', ':', '-NEXT:', ' x', '{{', '\n', '\r', '\r\n');
  const texts = fc.array(piece, { maxLength: 40 }).map((pieces) => pieces.join(''));
  const { options } = parseArguments(['--check-prefixes=CHECK,A']);
  fc.assert(
    fc.property(texts, fc.nat(30), fc.nat(90), (whole, from, end) => {
      const text = whole.slice(0, from + end);
      const start = Math.min(from, text.length);
      expect(parseCheckFile(text, options, start, new SharedSearch(whole))).toEqual(
        parseCheckFile(text, options, start),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});
