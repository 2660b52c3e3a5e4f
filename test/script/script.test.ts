import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { featuresIn } from '../../server/src/script/boolean-expression';
import { pathsOf, type ScriptContext } from '../../server/src/script/context';
import { expandScript } from '../../server/src/script/expand-script';
import { parseScript } from '../../server/src/script/parse-script';
import { decodeUtf8, encodeUtf8 } from '../../server/src/text/bytes';
import type { Span } from '../../server/src/text/span';
import { seeded } from '../shell/support/seed';
import { spansIn } from '../shell/support/spans';

const PATHS = pathsOf({ suite: { sourceRoot: '/src', execRoot: '/build' }, pathInSuite: ['d', 'a.ll'] });

function check(text: string, overrides: Partial<ScriptContext> = {}) {
  const bytes = encodeUtf8(text);
  const context = { substitutions: [], features: ['on'], litVersion: 22, ...overrides };
  const script = parseScript(bytes, context.litVersion);
  const { commands, errors } = expandScript(script, context, PATHS);
  const at = (span: Span | undefined) => span && decodeUtf8(bytes.slice(span.start, span.end));
  return {
    script,
    commands,
    at,
    lines: commands.map((command) => command.text.toString()),
    errors: [...script.errors, ...errors].map(({ kind, line, span }) => `${kind} on ${line} at ${at(span)}`),
  };
}

describe('errors', () => {
  test.each([
    ['RUN: é \\', 'unfinished-continuation on 2 at \\'],
    ['DEFINE: %{a} b', 'define-without-equals on 2 at %{a} b'],
    ['DEFINE: %{1} = b', 'bad-define-name on 2 at %{1}'],
    ['DEFINE: %{pathsep} = b', 'already-defined on 2 at %{pathsep}'],
    ['REDEFINE: %{a} = b', 'bad-redefine on 2 at %{a}'],
    ['REQUIRES: a, b c', 'bad-expression on 2 at c'],
    ['XFAIL: {{(}}', 'bad-expression on 2 at {{(}}'],
    ['UNSUPPORTED: *', 'misplaced-star on 2 at *'],
    ['ALLOW_RETRIES: x', 'bad-retries on 2 at ALLOW_RETRIES: x'],
    ['RUN: é %if on %{ a', 'bad-conditional on 2 at %if'],
    ['RUN: %if on %{ a %} %else b', 'bad-conditional on 2 at %else'],
    ['RUN: %s %T', 'removed-percent-t on 2 at %T'],
  ])('%s', (line, error) => expect(check(`RUN: é\n${line}`).errors).toEqual([error]));

  test('each is reported, and the rest is still read', () => {
    const { errors, lines } = check('DEFINE: x\nXFAIL: (\nDEFINE: %{a} = 1\nRUN: %{a}');
    expect([errors.length, lines]).toEqual([2, ['1']]);
  });

  test("a config's malformed regex is named", () => {
    expect(check('RUN: a', { substitutions: [['a(', 'b']] }).errors).toEqual(['bad-substitution on 1 at a']);
  });
});

describe('expansion', () => {
  test('paths', () => {
    expect(check('RUN: %s %S %t %basename_t %%s').lines).toEqual([
      '/src/d/a.ll /src/d /build/d/Output/a.ll.tmp a.ll %s',
    ]);
    expect(check('RUN: %T', { litVersion: 21 }).lines).toEqual(['/build/d/Output']);
  });

  test("a config's replacement may use groups", () => {
    const substitutions = [[String.raw`%(?P<tool>\w+)_(\d)`, String.raw`\g<tool> -O\2 \\`]] as const;
    expect(check('RUN: é %opt_2', { substitutions }).lines).toEqual(['é opt -O2 \\']);
  });

  test('a substitution expands an earlier one only with a recursion limit', () => {
    const substitutions = [
      ['%a', 'done'],
      ['%b', '%a'],
      ['%c', '%b'],
    ] as const;
    expect(check('RUN: %c', { substitutions }).lines).toEqual(['%b']);
    expect(check('RUN: %c', { substitutions, recursiveExpansionLimit: 3 })).toMatchObject({
      lines: ['done'],
      errors: [],
    });
    expect(check('RUN: %c', { substitutions, recursiveExpansionLimit: 2 }).errors).toEqual([
      'recursion-limit on 1 at %c',
    ]);
  });

  test('expanded text leads back to the test, through continuations and DEFINEs', () => {
    const { commands, at } = check('DEFINE: %{a} = -prefix=ÉP %s\nRUN: é %if on %{ x %} \\\nRUN: %{a} last', {});
    const { text, uses } = commands[0]!;
    const spanOf = (part: string) => ({
      start: text.bytes.indexOf(encodeUtf8(part)),
      end: text.bytes.indexOf(encodeUtf8(part)) + encodeUtf8(part).length,
    });
    expect(['ÉP', 'last', '/src/d'].map((part) => at(text.exactSourceOf(spanOf(part))))).toEqual([
      'ÉP',
      'last',
      undefined,
    ]);
    expect(at(text.sourceOf(spanOf('/src/d')))).toBe('%s');
    expect(uses.map(({ span, substitution }) => [at(span), substitution.origin])).toMatchObject([
      ['%{a}', { keyword: 'DEFINE' }],
      ['%s', 'built-in'],
    ]);
  });

  test('the names in a condition have their places', () => {
    const { script, at } = check('REQUIRES: a && \\\nREQUIRES: !(b || t={{x.*}})');
    expect(featuresIn(script.conditions[0]!.expression!).map(({ span }) => at(span))).toEqual(['a', 'b', 't={{x.*}}']);
  });
});

describe('limits', () => {
  test('a line that doubles again and again is refused', () => {
    const defines = Array.from({ length: 60 }, (_, n) => `DEFINE: %{a${n + 1}} = %{a${n}} %{a${n}}\n`);
    expect(check(`${defines.join('')}RUN: %{a60}`).errors).toEqual(['too-large on 61 at %{a60}']);
  });

  test('so is endless nesting', () => {
    expect(check(`RUN: a\nXFAIL: ${'(!'.repeat(50_000)}`).errors[0]).toContain('bad-expression');
    expect(check(`RUN: ${'%if on %{ '.repeat(50_000)}`).errors[0]).toContain('bad-conditional');
  });

  test('long chains are no problem', () => {
    expect(check(`XFAIL: ${'a || '.repeat(50_000)}b\n${'RUN: %s \\\n'.repeat(20_000)}RUN: end`).errors).toEqual([]);
  });
});

test('any text parses and expands, with every span inside it', () => {
  const piece = fc.constantFrom(
    ...['RUN:', 'DEFINE:', 'REDEFINE:', 'REQUIRES:', 'XFAIL:', 'ALLOW_RETRIES:', 'END.'].map(
      (keyword) => `\n${keyword}`,
    ),
    ...['%{a}', '%{a}=', '%if ', '%else', '%{', '%}', '%%', '%s', '%T', '%(line-9)', 'on', '&&', '||', '{{', '}}'],
    ...' \\\r\n,*!()[=1%\xc3\xa0\0',
  );
  fc.assert(
    fc.property(
      fc.string({ unit: piece, maxLength: 40, size: 'max' }),
      fc.option(fc.nat(3), { nil: undefined }),
      (bytes, limit) => {
        const script = parseScript(bytes, 22);
        const context = {
          substitutions: [[String.raw`\b`, '']] as const,
          features: ['on'],
          litVersion: 22,
          recursiveExpansionLimit: limit,
        };
        const spans = spansIn([script, expandScript(script, context, PATHS)]);
        expect(spans.filter(({ start, end }) => !(0 <= start && start <= end && end <= bytes.length))).toEqual([]);
      },
    ),
    seeded(2000),
  );
});
