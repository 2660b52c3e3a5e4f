import { describe, expect, it } from 'vitest';
import { judgeExpectations } from '../../server/src/diagnosis/review/judge-expectations';
import { planOfEdit } from '../../server/src/diagnosis/review/plan';
import { changedWords } from '../../server/src/diagnosis/review/rewording';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { applied, planFor, verify } from './support/verifiers';

needs('clang-22');

const RUN = '// RUN: %clang_cc1 -verify %s\n';
const named = (doubts) => doubts.map(({ code, reason }) => `${code}/${reason}`);

function doubtsOfEdit(before: string, after: string, run = RUN) {
  return planOfEdit('/a.c', `${run}${before}\n`, `${run}${after}\n`).proposals.flatMap(({ doubts }) => doubts);
}

describe('a rewording', () => {
  it.each([
    ["use of unknown identifier 'b'", "use of undeclared identifier 'b'"],
    ["'clang::likely' attribute cannot be applied", "'likely' attribute cannot be applied"],
    ["type 'struct (unnamed struct at a.c:1:1)'", "type 'struct (unnamed at a.c:1:1)'"],
    ["'Owner' attribute only applies to structs", "'gsl::Owner' attribute only applies to structs"],
    ["unknown attribute 'foo::bar' ignored", "unknown attribute 'bar' ignored"],
    ["'__aligned__' attribute takes one argument", "'gnu::aligned' attribute takes one argument"],
    ["from 'unsigned long' to 'int'", "from '__size_t' (aka 'unsigned long') to 'int'"],
    ["rvalue of type '__ptrdiff_t' (aka 'long')", "rvalue of type 'long'"],
    ['static_assert expression is not constant', 'static assertion expression is not constant'],
    ['decomposition declaration cannot be a template', 'structured binding declaration cannot be a template'],
    ['va_start used in a function', "'va_start' used in function"],
    ["Can't take the address of a bitfield.", 'cannot take address of bit-field'],
    ['division by zero is not defined', 'division by zero is undefined'],
    ['must be tensor of any type values', 'must be tensor of any non-token type values'],
    ['takes 1 argument', "'f' takes 1 arguments, and got 2"],
  ])('turns %j into %j', (before, after) => expect(changedWords(before, after)).toEqual({ lost: '', added: '' }));

  it.each([
    ["passing 'int' to 'char *'", "passing 'int' to 'const char *'", 'char * const char *'],
    ["cannot convert 'A' to 'B'", "cannot convert 'B' to 'A'", expect.stringMatching(/A/)],
    ["call to 'A::f' is ambiguous", "call to 'f' is ambiguous", 'A::f f'],
    ["'gnu::noinline' attribute ignored", "'clang::noinline' attribute ignored", 'gnu::noinline clang::noinline'],
    ["'gsl::Owner' attribute ignored", "'Pointer' attribute ignored", 'gsl::Owner Pointer'],
    ["'A::f' has no attribute", "'f' has no attribute", 'A::f f'],
    ["requires attribute '__inplace__'", "requires attribute 'inplace'", '__inplace__ inplace'],
    ["from 'long' to 'int'", "from '__size_t' (aka 'unsigned long') to 'int'", 'long unsigned long'],
    ["from 'Size' (aka 'long') to 'int'", "from 'long' to 'int'", 'Size aka'],
    ["must be 'static_assert'", "must be '_Static_assert'", 'static_assert _Static_assert'],
    ['only applies to functions and statements', 'only applies to functions', 'and statements'],
    ["expected ';' after it", "expected ',' after it", '; ,'],
    ['takes 2 arguments', 'takes 3 arguments', '2 3'],
    ['index 1 is out of bounds', 'index -1 is out of bounds', '-'],
    ['must be i32 here', 'must be i64 here', 'i32 i64'],
    ['always evaluates to true', 'always evaluates to false', 'true false'],
    ['reading past the end', 'writing past the end', 'reading writing'],
    ['the cast is allowed in C', 'the cast is not allowed in C', 'not'],
    ['allowed in a constant expression', 'not allowed in constant expression', 'not'],
    ['call expects 1 operand here', 'call expects at least 1 operand here', 'at least'],
    ['comparison of integers of different size', 'comparison of unsigned integers of different size', 'unsigned'],
    ['overlapping comparisons', 'non-overlapping comparisons', 'overlapping non-overlapping'],
    ["no member 'x'; did you mean 'y'?", "no member 'x'", 'did you mean y ?'],
  ])('does not turn %j into %j', (before, after, words) =>
    expect(Object.values(changedWords(before, after)).join(' ').trim()).toEqual(words),
  );
});

describe('our repairs, and the same edit from git', () => {
  it.each([
    ["int a = b; // expected-error {{use of unknown identifier 'b'}}", []],
    ["int a = b; // expected-error {{use of undeclared identifier 'c'}}", ['diagnostic/meaning']],
    ['int a = b; // expected-warning {{undeclared}}', ['diagnostic/severity']],
    ['int a = b; // expected-error {{is not a constant}}', ['diagnostic/went', 'diagnostic/came']],
    ["int a[] = {b, b}; // expected-error {{'b'}}", ['diagnostic/more']],
    ["int a = b; // expected-error 2 {{'b'}}", ['diagnostic/fewer']],
    ["int a = b; // expected-error {{'b'}} expected-note {{here}}", ['diagnostic/went']],
    ["int a = b; // expected-error {{'b'}}\nint c = d;", ['diagnostic/came']],
    ["int a = // expected-error {{'b'}}\n  b;", expect.arrayContaining(['diagnostic/moved'])],
  ])('judge %j', (text, expected) => {
    const { repairs } = planFor(project(), `${text}\n`, ['-verify']);
    expect(repairs).toHaveLength(1);
    expect(named(judgeExpectations(`${text}\n`, repairs).flat())).toEqual(expected);
    expect(named(doubtsOfEdit(text, applied(`${text}\n`, repairs).trimEnd()))).toEqual(expected);
  });

  it.each([
    ['b, b, b', [[], []]],
    ['b, b, b, b', [[], ['diagnostic/more']]],
    ['b, b', [[], ['diagnostic/fewer']]],
    ['b', [[], ['diagnostic/went']]],
  ])('share out the diagnostics of {%s} among equal comments', (uses, expected) => {
    const message = "{{use of unknown identifier 'b'}}";
    const text = `// expected-error@+2 ${message}\n// expected-error@+1 2 ${message}\nint a[] = {${uses}};\n`;
    const folder = project();
    const { repairs } = planFor(folder, text, ['-verify']);
    expect(judgeExpectations(text, repairs).map(named)).toEqual(expected);
    expect(verify(folder, applied(text, repairs), ['-verify']).complaints).toEqual([]);
  });

  it.each([
    ["int *a = sizeof(int); // expected-error {{with an expression of type 'unsigned long'}}"],
    ["int *a = sizeof(int); // expected-error {{of type 'unsigned long'}}"],
    ["int a[] = {b, b, b}; // expected-error 1+ {{use of unknown identifier 'b'}}"],
    ["int a[] = {b, b}; // expected-error 1-3 {{use of unknown identifier 'b'}}"],
    ["int a[] = {b, b}; // expected-error {{unknown identifier 'b'}} expected-error {{unknown identifier 'b'}}"],
  ])('are sure of %j', (line) => {
    const { repairs } = planFor(project(), `${line}\n`, ['-verify']);
    expect(repairs).not.toEqual([]);
    expect(judgeExpectations(`${line}\n`, repairs).flat()).toEqual([]);
  });

  it('keep a rewording sure next to a comment that displaces it', () => {
    const text = "// expected-error@+1 {{unknown identifier 'b'}}\nint a[] = {b, c};\n";
    const { repairs } = planFor(project(), text, ['-verify']);
    expect(judgeExpectations(text, repairs).map(named)).toEqual([[], ['diagnostic/came']]);
  });
});

describe('a new diagnostic', () => {
  const forbidding = (text) => {
    const { repairs } = planFor(project(), `// expected-no-diagnostics\n\n${text}\n`, ['-verify']);
    const doubts = judgeExpectations(`// expected-no-diagnostics\n\n${text}\n`, repairs).flat();
    expect(named(doubts)).toContain('diagnostic/came');
    return doubts.find(({ code }) => code === 'forbidden')?.evidence;
  };

  it.each([
    ['int a = b; // OK', 'OK'],
    ['int a = b; /* no-warning */', 'no-warning'],
    ["// This is fine, since it's unused.\nint a = b;", "This is fine, since it's unused."],
    ['// Do not diagnose this one.\nint a = b;', 'Do not diagnose this one.'],
    ["// These shouldn't warn.\nint x;\nint a = b;", "These shouldn't warn."],
  ])('is forbidden in %j', (text, comment) => expect(forbidding(text)).toBe(comment));

  it.each([
    'int x; // OK\nint a = b;',
    'int x; // no warning\nint a = b;',
    'int a = b;\n// Do not diagnose this one.\nint x;',
  ])("is not forbidden by another line's comment in %j", (text) => expect(forbidding(text)).toBeUndefined());
});

describe('an edit from git', () => {
  const line = "int a = b; // expected-error {{undeclared identifier 'b'}}";

  it.each([
    ['a count that may be zero', line.replace('error', 'error 0+'), 'diagnostic/fewer'],
    ['an open count', line.replace('error', 'error 1+'), 'diagnostic/more'],
    ['a shorter message', line.replace(" 'b'", ''), 'weaker/shortened'],
    ['a wildcard', line.replace('error', 'error-re').replace("'b'", "'{{.*}}'"), 'weaker/wildcard'],
    ['any line', line.replace('error', 'error@*'), 'diagnostic/moved'],
    ['another prefix', line.replace('expected', 'other'), 'diagnostic/moved'],
    ['a misspelt keyword', line.replace('error', 'eror'), 'diagnostic/went'],
    ['a branch that is never compiled', `#if 0\n${line}\n#endif`, 'diagnostic/moved'],
    ['code that goes with its comment', '', 'diagnostic/went'],
  ])('doubts %s', (_, after, doubt) => expect(named(doubtsOfEdit(line, after))).toContain(doubt));

  it.each([
    ['a new case', `int x = y; // expected-error {{'y'}}\n${line}`],
    ['a comment that goes above its line', "// expected-error@+1 {{undeclared identifier 'b'}}\nint a = b;"],
    ['other code for the same diagnostic', line.replace('int', 'long')],
  ])('does not doubt %s', (_, after) => expect(doubtsOfEdit(line, after)).toEqual([]));

  it.each(['// RUN: mlir-opt -verify-diagnostics %s\n', ''])("reads MLIR's comments after %j", (run) => {
    const op = (message) => `// expected-error @below {{${message}}}\n"a.b"() : () -> ()`;
    expect(doubtsOfEdit(op('needs one result'), op('requires one result'), run)).toEqual([]);
    expect(doubtsOfEdit(op('needs one result'), op('needs one operand'), run)).toEqual([
      { code: 'diagnostic', reason: 'meaning', evidence: 'result -> operand' },
    ]);
  });
});
