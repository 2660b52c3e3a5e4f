import { describe, expect, test } from 'vitest';
import { check, tryDirective } from '../../server/src/filecheck/check';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { Input } from '../../server/src/filecheck/input';
import { checkOptions } from '../../server/src/filecheck/options';
import { drawEvents } from './support/run';
import { captureWorkload } from './support/workloads';

/** The verdict, then each event. */
function outcome(checks: string, input: string, ...args: string[]) {
  const { verdict, events } = check(checks, input, parseArguments(args).options);
  return [verdict, ...drawEvents(events, input)];
}

const verdict = (checks: string, input: string, ...args: string[]) => outcome(checks, input, ...args)[0];

describe('directives', () => {
  test('-NEXT, -SAME and -EMPTY look at lines', () => {
    const checks = 'CHECK: a\nCHECK-SAME: b\nCHECK-EMPTY:\nCHECK-NEXT: c\n';
    expect(verdict(checks, 'a b\n\nc\n')).toBe('pass');
    expect(outcome(checks, 'a\nb\n\nc\n')).toEqual(['fail', 'check:1 match "a"', 'same:2 wrong-line "b"']);
    expect(outcome(checks, 'a b\n\n\nc\n').at(-1)).toBe('next:4 wrong-line "c"');
  });

  test('-NOT covers the text between two matches, and reports each pattern', () => {
    expect(outcome('CHECK: a\nCHECK-NOT: x\nCHECK-NOT: y\nCHECK: b\n', 'x a y b x').slice(3)).toEqual([
      'not:2 excluded-absent " y "',
      'not:3 excluded-match "y"',
    ]);
  });

  test('-DAG matches do not overlap, unless that is allowed', () => {
    const checks = 'CHECK-DAG: ab\nCHECK-DAG: b\n';
    expect(outcome(checks, 'ab c')).toEqual([
      'fail',
      'dag:1 match "ab"',
      'dag:2 discarded "b"',
      'dag:2 no-match " c"',
      'dag:2 fuzzy ""',
    ]);
    expect(verdict(checks, 'ab c', '--allow-deprecated-dag-overlap')).toBe('pass');
  });

  test('a failure ends only its -LABEL block', () => {
    const events = outcome('CHECK-LABEL: f\nCHECK: x\nCHECK-LABEL: g\nCHECK: x\n', 'fgx');
    expect(events.filter((event) => event.startsWith('check'))).toEqual(['check:2 no-match "g"', 'check:4 match "x"']);
  });

  test.each([
    ['CHECK-COUNT-3: a\n', 'a a a', [], 'pass'],
    ['CHECK-COUNT-3: a\n', 'a a', [], 'fail'],
    ['CHECK{LITERAL}: [[a]] {{b}}\n', '[[a]] {{b}}', [], 'pass'],
    ['COM: CHECK: x\nCHECK: a\n', 'a', [], 'pass'],
    ['A: a\nB: b\n', 'b a', ['--check-prefixes=A,B'], 'fail'],
    ['CHECK: a\n', 'a x', ['--implicit-check-not=x'], 'fail'],
    ['CHECK: a\n', 'a x', ['--match-full-lines'], 'fail'],
    ['CHECK: a b\n', 'a\t b', ['--strict-whitespace'], 'fail'],
    ['CHECK: a{{[^b]}}\n', 'AB', ['--ignore-case'], 'fail'],
    ['CHECK: a{{[b]}}\n', 'AB', ['--ignore-case'], 'pass'],
    ['CHECK-NOT: a\n', '', [], 'empty-input'],
    ['CHECK-NOT: a\n', '', ['--allow-empty'], 'pass'],
    ['CHECK: {{\n', 'a', [], 'error'],
  ])('%j on %j with %j: %s', (checks, input, args, expected) => {
    expect(verdict(checks, input, ...args)).toBe(expected);
  });
});

describe('patterns', () => {
  test.each([
    ['[[V:a|ab]]', 'ab', '"ab" V="ab"'],
    ['[[A:a|ab]][[B:c|bcd]][[C:d*]]', 'abcd', '"abcd" A="ab" B="c" C="d"'],
    ['[[A:(a|ab)+]][[B:b*]]', 'aabb', '"aabb" A="aab" B="b"'],
    ['{{\\d}}', '1d', '"d"'],
    ['a{{[^x]*}}', 'ab\nc', '"ab"'],
    ['a{{[[:space:]]}}c', 'a\nc', '"a\\nc"'],
    ['<{{..}}>', '<\xc3\xa9>', '"<\xc3\xa9>"'],
    ['[[R:r[0-9]+]], [[R]]', 'r1, r2, r2', '"r2, r2" R="r2"'],
    ['{{(.)\\1}}', 'abb', '"bb"'],
    ['[[#%#.4x,N:]]', '0x1 0x001f', '"0x001f" N="0x001f"'],
    [
      '[[#mul(0xffffffffffffffff, 2)]]',
      '36893488147419103230',
      '"36893488147419103230" mul(0xffffffffffffffff, 2)->"36893488147419103230"',
    ],
    ['[[@LINE+1]] [[#%d,@LINE-3]]', '2 -2', '"2 -2" @LINE+1->"2" %d,@LINE-3->"-2"'],
  ])('%s on %j', (pattern, input, match) => {
    expect(outcome(`CHECK: ${pattern}\n`, input)).toEqual(['pass', `check:1 match ${match}`]);
  });

  test('only $ variables outlive their block under --enable-var-scope', () => {
    const checks = 'CHECK: [[L:a]][[$G:b]][[#N:]]\nCHECK-LABEL: f\nCHECK: [[$G]][[L]][[#N]]\n';
    expect(verdict(checks, 'ab1 f ba1')).toBe('pass');
    expect(outcome(checks, 'ab1 f ba1', '--enable-var-scope')).toContain(
      'check:3 invalid-pattern " ba1" $G->"b" undefined variable: L undefined variable: N',
    );
  });

  test('a long test full of captures passes, and one changed operand fails it', () => {
    const { checks, input } = captureWorkload(2000);
    expect(verdict(checks, input)).toBe('pass');
    expect(verdict(checks, input.replace('%8, %4', '%8, %5'))).toBe('fail');
  });
});

describe('spans are in the original bytes', () => {
  const input = `${'x \t y\r\n'.repeat(40)}a \t b  c\r\nd`;

  test('in events', () => {
    const { events } = check('CHECK: a [[V:b c]]{{$}}\nCHECK-SAME: [[V]]\n', input, checkOptions());
    const [match, failure] = events;
    const text = ({ start, end }: { start: number; end: number }) => input.slice(start, end);
    expect([match!.input, match!.captures[0]!.input!, failure!.searched].map(text)).toEqual([
      'a \t b  c',
      'b  c',
      '\r\nd',
    ]);
    expect(failure!.variables!.strings).toEqual(new Map([['V', 'b c']]));
  });

  test('when one directive is tried on a range', () => {
    const [directive] = check('CHECK: [[V]] [[W:.]]\n', input, checkOptions()).file.directives;
    const prepared = new Input(input);
    const attempt = (value: string, start: number, end: number, ignoreCase = false) => {
      const variables = { strings: new Map([['V', value]]), numbers: new Map() };
      return tryDirective(directive!, prepared, { start, end }, variables, checkOptions({ ignoreCase }));
    };
    expect(attempt('x', 140, input.length)).toMatchObject({
      start: 140,
      end: 145,
      captures: [{ input: { start: 144 } }],
    });
    expect(attempt('x', 141, 151)).toBeUndefined();
    expect(attempt('A', 0, input.length)).toBeUndefined();
    expect(attempt('A', 0, input.length, true)).toMatchObject({ start: 280 });
  });
});
