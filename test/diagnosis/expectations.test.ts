import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseExpectations } from '../../server/src/verify/verifier';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { applied, planFor, verify } from './support/verifiers';

needs('clang-22', 'mlir-opt-22');

const undeclared = (name) => `{{use of undeclared identifier '${name}'}}`;

/** A line that starts with `-` is only in the text before the repair, and one with `+` only after it. */
function check(diff: string, commands = ['-verify'], files = {}) {
  const side = (drop) => diff.replace(new RegExp(`^\\${drop}.*\r?\n?`, 'gm'), '').replace(/^[+-]/gm, '');
  const folder = project(files);
  const plan = planFor(folder, side('+'), commands);
  expect(plan.unrepaired).toEqual([]);
  expect(applied(side('+'), plan.repairs)).toBe(side('-'));
  expect(verify(folder, side('-'), commands).complaints).toEqual([]);
  return plan.repairs;
}

describe('rewording', () => {
  it('quotes as much as the author did, and keeps regexes that still fit', () => {
    const repairs = check(`
-int a = b; // expected-error{{use of unknown identifier}}
+int a = b; // expected-error{{use of undeclared identifier}}
-int c = d; /* expected-warning-re {{unknown identifier '{{[a-z]}}'}} */
+int c = d; /* expected-error-re {{use of undeclared identifier '{{[a-z]}}'}} */
-int e = f; // expected-error-re {{undeclared identifier '{{[0-9]+}}'}}
+int e = f; // expected-error {{undeclared identifier 'f'}}
-int g = h; // expected-error {{identifier 'i'}}
+int g = h; // expected-error {{identifier 'h'}}
`);
    expect(repairs.filter(({ isRemoval }) => isRemoval)).toEqual([]);
    expect(repairs[0].group).toEqual(repairs[3].group);
    expect(repairs[0].group.title).toBe("Error reworded: `use of undeclared identifier '…'`");
  });

  it('recounts, and a lower count is a removal', () => {
    const repairs = check(`
-int a[] = {b, b}; // expected-error {{'b'}}
+int a[] = {b, b}; // expected-error 2 {{'b'}}
-int c = d; // expected-error 3 {{'d'}}
+int c = d; // expected-error {{'d'}}
-int e[] = {f, f, f}; // expected-error 1-2 {{'f'}}
+int e[] = {f, f, f}; // expected-error 1-3 {{'f'}}
`);
    expect(repairs.map(({ isRemoval }) => !!isRemoval)).toEqual([false, true, false]);
  });

  it('follows a diagnostic to a line nearby', () => {
    const [repair] = check(`
-int a = // expected-error {{undeclared}}
-  b;
+int a =
+  b; // expected-error {{undeclared}}
`);
    expect(repair).toMatchObject({ sentence: 'The error `undeclared` moved from line 2 to line 3' });
    expect(repair.isRemoval).toBeUndefined();
  });
});

describe('adding', () => {
  it('goes to the end of the line, and continues the comment for more', () => {
    const repairs = check(`
-// expected-no-diagnostics
-
-int a[] = {b, c};
+int a[] = {b, c}; // expected-error ${undeclared('b')} \\
+                  // expected-error ${undeclared('c')}
-int d = e; // OK
+int d = e; // OK // expected-error ${undeclared('e')}
`);
    expect(repairs.map(({ needs }) => needs)).toEqual([undefined, [0], [0]]);
  });

  it("keeps to the text's style and line ends, and renumbers what it displaces", () => {
    const diff = `
-  // expected-error@+1{{'b'}}
+  // expected-error@+2{{'b'}}
+  // expected-error@+1${undeclared('c')}
  int a[] = {b, c};
// expected-error@+1{{'e'}}
int d = e;
+// expected-error@+1${undeclared('y')}
int x = y;
`;
    check(diff.replaceAll('\n', '\r\n'));
    // Above a line that is named by its number, a comment at the end of a line disturbs less.
    check(`
// expected-error@5{{'f'}}
// expected-error@+1{{'b'}}
-int a[] = {b, c};
+int a[] = {b, c}; // expected-error${undeclared('c')}
int g = f;
`);
  });

  it('adds no line below a diagnostic about the end of the file', () => {
    check(`
struct A { // expected-note {{to match this}}
-  int a;
+  int a; // expected-error {{expected '}'}} expected-error {{expected ';' after struct}}
`);
  });

  it('stands above a line that cannot take a comment', () => {
    check(`
+// expected-warning@+1 {{stop}}
#warning stop
+// expected-error@+2 ${undeclared('b')}
int a = \\
  b + \\
  1;
`);
  });

  it('writes no path, and no braces that would end the message', () => {
    check(`
-struct { int a; } b; int c = b;
+struct { int a; } b; int c = b; // expected-error-re {{initializing 'int' with an expression of incompatible type 'struct (unnamed at {{.*}})'}}
+// expected-warning-re@+1 {{a {{.*}} b}}
#warning a }} b}
`);
  });

  it('does not take the diagnostic of a longer comment further down', () => {
    check(`
#define W(text) _Pragma(#text)
-W(GCC warning "stop now") W(GCC warning "stop")
+W(GCC warning "stop now") W(GCC warning "stop") // expected-warning-re {{stop{{$}}}}
int a = b; // expected-error {{'b'}} expected-warning@-1 {{stop now}}
`);
  });

  it('names a header as the test includes it', () => {
    check(
      `// RUN: true
+// expected-error@d/h.h:* ${undeclared('z')}
#include "d/h.h"
`,
      ['-verify'],
      { 'd/h.h': 'int h = z;\n' },
    );
  });
});

describe('removing', () => {
  it('takes the comment or its part, and keeps markers, prose and references', () => {
    const repairs = check(`
-int a; // expected-warning {{one}}
+int a;
-int b = c; // expected-warning {{two}} \\
-           // expected-error {{'c'}} expected-note {{three}}
+int b = c; // expected-error {{'c'}}
-int d = e; // expected-warning {{four}} #d
+int d = e; // #d
-int f; // Why. expected-warning {{five}}
+int f; // Why.
-// expected-error@+2 {{'h'}}
-// expected-note@+1 {{six}}
+// expected-error@+1 {{'h'}}
int g = h; // expected-error@#d {{'e'}}
-// other-error@-3 {{eight}} other-error@10 {{nine}}
+// other-error@-2 {{eight}} other-error@8 {{nine}}
`);
    expect(repairs.map(({ isRemoval }) => isRemoval)).toEqual(Array(6).fill(true));
  });

  it('says that nothing is expected once the last one has gone', () => {
    const repairs = check(`// RUN: true
+// expected-no-diagnostics
-int a; // expected-warning {{one}}
-/* expected-warning {{two}} */ int b;
+int a;
+int b;
`);
    expect(repairs[1].needs).toEqual([0]);
  });

  it('keeps the lines of a test that counts them', () => {
    check(`_Static_assert(__LINE__ == 1, ""); // expected-error@+2 {{'b'}}
-// expected-warning {{one}}
+
int a = b;
`);
  });
});

describe('several RUN lines', () => {
  const runs = ['-verify=expected,one -DT=int', '-verify=expected,two -DT=long'];

  it('chooses the prefix that just the affected ones share', () => {
    check(
      `
-int a = b;
+int a = b; // expected-error ${undeclared('b')}
-_Static_assert(sizeof(T) == 4, "");
+_Static_assert(sizeof(T) == 4, ""); // two-error {{static assertion failed due to requirement 'sizeof(long) == 4':}}
-_Static_assert(sizeof(T) == 8, ""); // expected-error {{static assertion failed}}
+_Static_assert(sizeof(T) == 8, ""); // one-error {{static assertion failed}}
`,
      runs.map((run) => `${run} -triple x86_64 -verify-ignore-unexpected=note`),
    );
  });

  it('knows which of them compile a branch', () => {
    check(
      `
#if defined(A) && __STDC_VERSION__ >= 201112L
-int a = b;
+int a = b; // expected-error ${undeclared('b')}
-// expected-no-diagnostics
#else
// expected-no-diagnostics
#endif
`,
      ['-verify -DA -std=c11', '-verify -DA -std=c99', '-verify'],
    );
  });

  it('joins a comment in a branch that just the affected ones compile', () => {
    check(
      `
int a[] = {b, c};
#ifdef A
// expected-error@-2 {{'b'}}
+// expected-error@-3 ${undeclared('c')}
#else
// expected-no-diagnostics
#endif
`,
      ['-verify -DA', '-verify -Db=1 -Dc=2'],
    );
  });

  it('moves expected-no-diagnostics to those that stay silent', () => {
    check(
      `
-// expected-no-diagnostics
+// two-no-diagnostics
-static int a;
+static int a; // one-warning {{unused variable 'a'}}
`,
      ['-verify=expected,one -Wunused', '-verify=expected,two'],
    );
  });

  it('leaves open a name that differs between them', () => {
    check(
      `
-T a; float a; // expected-note {{previous}}
+T a; float a; // expected-note {{previous}} expected-error-re {{redefinition of 'a' with a different type: 'float' vs '{{.*}}'}}
`,
      ['-verify -DT=int', '-verify -DT=long'],
    );
  });

  it('says when no prefix tells them apart, and repairs the rest', () => {
    const text =
      'static int a;\nint b; int b = 1; int c; // expected-warning {{gone}}\n// expected-warning 0+ {{any}}\n';
    const { repairs, unrepaired } = planFor(project(), text, ['-verify -Wunused', '-verify']);
    expect(repairs).toHaveLength(1);
    expect(unrepaired).toMatchObject([
      { at: 0, reason: 'disagreement', sentence: expect.stringContaining('only for the RUN on line 1') },
    ]);
  });
});

it("writes MLIR's comments", () => {
  check(
    `
func.func @f() {
-  // expected-error @below {{use of unknown SSA value}}
+  // expected-error @below {{use of undeclared SSA value}}
  return %b : i32
}
// -----
-// expected-error @below {{gone}}
func.func @g() {
+  // expected-note @below {{previously defined here}}
  %0 = arith.constant 1 : i32
+  // expected-error @below {{redefinition of SSA value '%0'}}
  %0 = arith.constant 1 : i32
  return
}
`,
    ['mlir-opt-22'],
  );
});

it('mends any mix of comments, and every choice of repairs leaves the others aimed at their lines', () => {
  const statement = fc.record({
    errors: fc.integer({ min: 0, max: 3 }),
    comments: fc.array(
      fc.record({
        form: fc.constantFrom('end', 'continued', 'above', 'below', 'number', 'block'),
        says: fc.constantFrom('right', 'right', 'reworded', 'gone'),
      }),
      { maxLength: 3 },
    ),
  });
  const folder = project();
  const property = fc.property(
    fc.array(statement, { minLength: 3, maxLength: 10 }),
    fc.infiniteStream(fc.boolean()),
    (statements, coins) => {
      const lines = [];
      statements.forEach(({ errors, comments }, at) => {
        const message = ({ says }, index) =>
          `{{${{ right: 'undeclared identifier', reworded: 'unknown identifier', gone: 'long gone:' }[says]} 'u${at}_${index}'}}`;
        const those = (...forms) =>
          comments.flatMap((each, index) => (forms.includes(each.form) ? [message(each, index)] : []));
        const above = those('above');
        above.forEach((text, index) => lines.push(`// expected-error@+${above.length - index} ${text}`));
        const line = lines.length + 1;
        const names = Array.from({ length: errors }, (_, index) => `u${at}_${index}, `).join('');
        const blocks = those('block')
          .map((text) => ` /* expected-error ${text} */`)
          .join('');
        const ends = [
          those('end')
            .map((text) => `expected-error ${text}`)
            .join(' '),
          ...those('continued').map((text) => `expected-error ${text}`),
        ].filter(Boolean);
        lines.push(
          ...`int a${at}[] = {${names}0};${blocks}${ends.map((text) => ` // ${text}`).join(' \\\n')}`.split('\n'),
        );
        for (const text of those('below')) lines.push(`// expected-error@-${lines.length + 1 - line} ${text}`);
        for (const text of those('number')) lines.push(`// expected-error@${line} ${text}`);
      });
      const text = `${lines.join('\n')}\n`;
      const commands = ['-verify -fno-spell-checking'];
      const { repairs, unrepaired } = planFor(folder, text, commands);
      expect(unrepaired).toEqual([]);
      expect(verify(folder, applied(text, repairs), commands).complaints).toEqual([]);

      const chosen = new Set(repairs.flatMap(({ needs = [] }, index) => (coins.next().value ? [index, ...needs] : [])));
      const partly = applied(
        text,
        repairs.filter((_, index) => chosen.has(index)),
      );
      const { expectations, errors } = parseExpectations(partly, { dialect: 'clang' });
      expect(errors).toEqual([]);
      for (const { text, target } of expectations)
        expect(partly.split('\n')[target - 1]).toContain(`int a${/'u(\d+)_/.exec(text)[1]}[]`);
    },
  );
  fc.assert(property, {
    seed: Number(process.env.CHECKLIGHT_SEED ?? 1),
    numRuns: Number(process.env.CHECKLIGHT_RUNS ?? 40),
  });
});
