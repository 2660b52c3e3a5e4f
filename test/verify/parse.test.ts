import { describe, expect, it } from 'vitest';
import { parseExpectations, verifierOf } from '../../server/src/verify/verifier';

function summary(text, dialect = 'clang', prefixes = ['expected']) {
  const { expectations, errors } = parseExpectations(text, { dialect, prefixes });
  return [
    ...expectations.map(({ severity, target, min, max, text }) => {
      const times = dialect === 'clang' && (min !== 1 || max !== 1) ? ` ${min}-${max}` : '';
      return `${target ?? '?'} ${severity}${times}: ${text}`;
    }),
    ...errors.map(({ kind, span }) => `${kind}: ${text.slice(span.start, span.end)}`),
  ];
}

describe("Clang's comments", () => {
  it.each([
    ['x; // expected-error {{a}} expected-note{{b}}', ['1 error: a', '1 note: b']],
    [
      '\n// expected-error@+1 {{a}}\n// expected-note@-2 {{b}} expected-remark@2 {{c}}',
      ['3 error: a', '1 note: b', '2 remark: c'],
    ],
    ['// expected-error@+9 {{a}}\nx\n', ['2 error: a']],
    [
      '// expected-note@* {{a}} expected-note@*:* {{b}} expected-note@d/h.h:3 {{c}}',
      ['? note: a', '? note: b', '? note: c'],
    ],
    ['// expected-note@#m-1 {{a}}\nx; // #m-1', ['2 note: a']],
    [
      '// expected-error 2 {{a}} expected-error 0+ {{b}} expected-error1-3{{c}} expected-error + {{d}}',
      ['1 error 2-2: a', '1 error 0-Infinity: b', '1 error 1-3: c', '1 error 1-Infinity: d'],
    ],
    ['// expected-error {{{a }} b}}} expected-error {{c {{d}} e}}', ['1 error: a }} b', '1 error: c {{d}} e']],
    ['x; // expected-error {{a\\\nb}} \\\r\n // expected-note@+1 {{c}}\n', ['1 error: ab', '2 note: c']],
    [
      '/* expected-error {{a}}\n   expected-note {{b}} */ x; /*expected-note {{c}}*/',
      ['1 error: a', '1 note: b', '2 note: c'],
    ],
    ['"// expected-error {{a}}" R"x(\n// expected-error {{b}})x" 1\'0 \'"\' // expected-note {{c}}', ['2 note: c']],
    ['#warning x // expected-warning {{x}}\n// unexpected-error {{a}} (expected-error {{b}} expected-errors', []],
    ['// expected-error @+1 {{a}}', ['syntax: expected-error']],
    ['// expected-error {{a\n// expected-error a', ['syntax: expected-error {{', 'syntax: expected-error']],
    ['// expected-error@-1 {{a}} expected-error@x {{a}}', ['syntax: expected-error@-1', 'syntax: expected-error@']],
    [
      '// expected-error 3-1 {{a}} expected-error-re {{a}}',
      ['syntax: expected-error 3-1', 'syntax: expected-error-re {{a}}'],
    ],
    [
      '// expected-note@#a {{a}} expected-note@#b {{b}} #b\n// #b',
      ['? note: a', '? note: b', 'marker: @#a', 'marker: @#b'],
    ],
  ])('reads %j', (text, expected) => expect(summary(text)).toEqual(expected));

  it('gives up on a comment that is nothing but errors', () => {
    expect(summary(`// ${'expected-error {{ '.repeat(10_000)}`)).toHaveLength(20);
  });

  it('reads the prefixes that are asked for, or else all', () => {
    const text = '// c-error {{a}} since-cxx11-note {{b}} a compile-error c-no-diagnostics';
    expect(summary(text, 'clang', ['since-cxx11'])).toEqual(['1 note: b']);
    const all = parseExpectations(text, { dialect: 'clang' });
    expect([...all.expectations, ...all.noDiagnostics].map(({ prefix }) => prefix)).toEqual(['c', 'since-cxx11', 'c']);
    expect(all.errors).toEqual([]);
  });

  it('gives the span of each piece, also after a continued line', () => {
    const text = 'x; // a \\\n expected-error-re@+1 2+ {{b {{.*}} c}} d\ny;';
    const [{ span, keyword, location, count, message, regexes, comment }] = parseExpectations(text, {
      dialect: 'clang',
    }).expectations;
    expect(
      [span, keyword, location.span, count, message, ...regexes, comment].map(({ start, end }) =>
        text.slice(start, end),
      ),
    ).toEqual([
      'expected-error-re@+1 2+ {{b {{.*}} c}}',
      'expected-error-re',
      '@+1',
      '2+',
      'b {{.*}} c',
      '{{.*}}',
      text.slice(3, -3),
    ]);
  });
});

describe("MLIR's comments", () => {
  it.each([
    ['// expected-error @+1 {{a}}  \r\nx // expected-note{{b}}', ['2 error: a', '2 note: b']],
    [
      '// expected-error@below {{a}}\nx // expected-note {{b}}\ny\n// expected-remark @above {{c}}',
      ['3 error: a', '2 note: b', '3 remark: c'],
    ],
    ['// expected-error@unknown {{a}} expected-note {{b}}', ['? error: a}} expected-note {{b']],
    ['// expected-error {{a}} b', ['ignored: expected-error {{a}} b']],
    ['// expected-error 2 {{a}}\n// the expected-error is prose', ['ignored: expected-error 2 {{a}}']],
    ['// expected-error-re {{a{{b}}', ['syntax: expected-error-re {{a{{b}}']],
  ])('reads %j', (text, expected) => expect(summary(text, 'mlir')).toEqual(expected));
});

describe('verifierOf', () => {
  it.each([
    ['/bin/clang-22 -cc1 -verify a.c', 'clang expected'],
    ['%clang_cc1 -verify=a,b -verify %s', 'clang a,b,expected'],
    ['%clang_analyze_cc1 -verify %s', 'clang expected'],
    ['c++ -Xclang -verify=a -Xclang -verify-ignore-unexpected=note', 'clang a note'],
    ['toy-opt --verify-diagnostics', 'mlir expected'],
    ['mlir-opt -verify-diagnostics=only-expected', 'mlir expected error,warning,remark,note'],
    ['mlir-opt -verify-diagnostics=false', undefined],
    ['opt -verify /src/clang/a.ll', undefined],
    ['llvm-dwarfdump --verify a.o', undefined],
    ['clang -cc1 -verify-pch -mllvm -verify', undefined],
  ])('%s', (line, expected) => {
    const found = verifierOf(line.split(' '));
    expect(found && `${found.dialect} ${found.prefixes} ${found.ignored}`.trim()).toBe(expected);
  });
});
