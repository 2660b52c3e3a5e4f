import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isFlangFailure, readFlangFailure } from '../../server/src/diagnosis/causes/flang-errors';
import { isVerifierFailure, readVerifierFailure } from '../../server/src/diagnosis/causes/verifier';
import { project } from '../support/files';
import { needs, TRUNK } from '../support/needs';
import { applied, planFor, verify } from './support/verifiers';

needs('clang-22', 'mlir-opt-19', 'mlir-opt-22');

function causes(text, command = '-verify', files = {}) {
  const { mismatches } = verify(project(files), text, [command]).runs[0];
  return mismatches?.map(({ file, line, kind, sentence }) => `${path.basename(file)}:${line} ${kind}: ${sentence}`);
}

describe("Clang's -verify", () => {
  it('puts each diagnostic on its line, and pairs only what is reworded', () => {
    const text = `int a = b; // expected-error {{use of unknown identifier}}
// expected-warning@+1 {{loses precision}}
int c = d;
int e[] = {f, f, f}; // expected-error 2 {{'f'}}
int g = h; // expected-warning {{undeclared}} \\
           // expected-note {{here}}
// expected-error {{open
`;
    expect(causes(text)).toEqual([
      'a.c:1 reworded: The error now says `undeclared`, not `unknown`',
      'a.c:2 missing: The warning `loses precision` was not reported on line 3',
      "a.c:3 unexpected: Unexpected error: `use of undeclared identifier 'd'`",
      "a.c:4 recounted: The error `'f'` was reported three times, not twice",
      'a.c:5 reworded: The warning `undeclared` is now an error',
      'a.c:6 missing: The note `here` was not reported on line 5',
      "a.c:7 malformed: The comment is malformed: `cannot find end ('}}') of expected string`",
    ]);
  });

  it('follows prefixes, markers, headers, macros and #line', () => {
    const text = '#include "h.h"\n#define M x\nint a = M; // #m\n// b-note@#m {{here}}\n#line 100\nint c = y;\n';
    expect(causes(text, '-verify=a,b', { 'h.h': '\nint h = z;' })).toEqual([
      "a.c:3 unexpected: Unexpected error: `use of undeclared identifier 'x'`",
      'a.c:4 missing: The note `here` was not reported on line 3',
      "a.c:6 unexpected: Unexpected error: `use of undeclared identifier 'y'`",
      "h.h:2 unexpected: Unexpected error: `use of undeclared identifier 'z'`",
    ]);
  });

  it('says when nothing is expected', () => {
    expect(causes('int a;\n', '-verify=c')).toEqual([
      'a.c:undefined empty: Nothing is expected, and no comment says `c-no-diagnostics`',
    ]);
  });

  it('leaves a bad option and a crash to the tool', () => {
    expect(causes('int a = b;\n', '-verify -fno-such-flag')).toBeUndefined();
    expect(causes('int a = b;\n#pragma clang __debug llvm_fatal_error\n')).toBeUndefined();
  });
});

it.each(['mlir-opt-19', 'mlir-opt-22'])('resolves the chunks of %s', (tool) => {
  const text = `// expected-error @+1 {{gone}}
func.func private @f()
// -----
func.func @f(%a: f32) {
  %0 = arith.addi %a, %a : f32
  return
}
// -----
func.func @f() {
  // expected-warning @below {{undeclared SSA}}
  return %b : i32
}
`;
  expect(causes(text, tool)).toEqual([
    'a.mlir:1 missing: The error `gone` was not reported on line 2',
    expect.stringMatching(/^a.mlir:5 unexpected: Unexpected error: `'arith.addi' op operand #0 .* but got 'f32'`$/),
    'a.mlir:10 reworded: The warning `undeclared SSA` is now an error',
  ]);
});

describe('damaged output', () => {
  const args = ['clang', '-cc1', '-verify'];
  const head = "error: 'error' diagnostics seen but not expected: \n";
  const read = (output) => readVerifierFailure({ args, cwd: '/', output }, () => 'int a;\n');

  it('drops a line that was cut off', () => {
    expect(read(`${head}  File <stdin> Line 1: one\n  File <stdin> Line 1: tw`)).toMatchObject([
      { file: '<stdin>', actual: 'one' },
    ]);
    expect([isVerifierFailure(args, head), isVerifierFailure(args, `${head}  Line 1: a\n`)]).toEqual([false, true]);
    expect(isVerifierFailure(['opt', '-verify'], `${head}  Line 1: a\n`)).toBe(false);
  });

  it('reads the start of a huge one', () => {
    const lines = Array.from({ length: 300_000 }, (_, index) => `  File a.c Line ${index + 1}: bad\n`);
    expect(read(head + lines.join(''))).toHaveLength(5000);
  });

  it('never throws', () => {
    const pieces = fc.constantFrom(head, '  File ', ' Line ', '0', '7', '*', ': ', '\n', '\0\xff', '{{', '(frontend)');
    fc.assert(
      fc.property(fc.array(pieces, { size: 'medium' }), (list) => read(list.join(''))?.length !== 0),
      { seed: 1 },
    );
  });
});

describe("Clang 24's -verify-directives", () => {
  needs(`${TRUNK}/clang`);
  const strict = `${TRUNK}/clang -verify -verify-directives`;
  const redefined = "{{redefinition of 'x' with a different type: 'float' vs 'int'}}";

  it('marks a comment that quotes a part, and writes the whole message', () => {
    const text = 'int x;\nint a = b; // expected-error {{undeclared}}\n';
    expect(causes(text, strict)).toEqual([
      "a.c:2 reworded: `-verify-directives` wants the whole message: `use of undeclared identifier 'b'`",
    ]);
    const repaired = applied(text, planFor(project(), text, [strict]).repairs);
    expect(repaired).toContain("{{use of undeclared identifier 'b'}}");
    expect(verify(project(), repaired, [strict]).complaints).toEqual([]);
  });

  it('marks comments that are out of order, and a count', () => {
    const text = `int x; // expected-note {{previous definition is here}}\nfloat x; // expected-error ${redefined}\n`;
    expect(causes(text, strict)).toEqual([
      expect.stringMatching(/^a.c:1 misordered: .*`redefinition of 'x'.* is emitted before this note$/),
      expect.stringMatching(/^a.c:2 misordered: /),
    ]);
    expect(planFor(project(), text, [strict]).repairs).toEqual([]);
    expect(causes("int a = b; // expected-error 1+ {{use of undeclared identifier 'b'}}\n", strict)).toEqual([
      expect.stringMatching(/^a.c:1 malformed: .*quantifier/),
    ]);
  });

  it('adds no comment, since its place in the order is not known', () => {
    expect(planFor(project(), '// expected-no-diagnostics\nint x;\nfloat x;\n', [strict])).toMatchObject({
      repairs: [],
      unrepaired: [{ sentence: expect.stringContaining('order of emission') }, {}],
    });
  });
});

describe("Flang's test_errors.py", () => {
  const read = (stdout, text) => {
    const command = { args: ['python3', '/t/test_errors.py', '/t/a.f90', 'flang'], cwd: '/', stdout, stderr: '' };
    expect(isFlangFailure(command)).toBe(true);
    return readFlangFailure(command, () => text).map(({ line, sentence }) => `${line}: ${sentence}`);
  };

  it('puts a missing message on its comment, and a new one on its line', () => {
    const text = '!ERROR: Old words\n!WARNING: Gone\na = 1\nb = 2\n';
    const output =
      '--- \n+++ \n@@ -1 +1,2 @@\n\nactual at 3: New words\nexpect at 3: Old words\nexpect at 3: Gone@@ -2 +2,0 @@\n\nactual at 4: Bad C++\n\nFAIL\n';
    expect(read(output, text)).toEqual([
      '1: The message now says `New words`',
      '2: The message `Gone` was not reported',
      '4: Unexpected message: `Bad C++`',
    ]);
  });

  it('drops the mark of the diff where nothing was expected', () => {
    expect(read('@@ -1 +1 @@\n\nactual at 1: Bad+\n\nFAIL\n', 'a = 1\n')).toEqual(['1: Unexpected message: `Bad`']);
  });
});
