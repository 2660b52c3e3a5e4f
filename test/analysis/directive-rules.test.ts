import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../support/files';
import { diagnose, lintBytes, withSafeFixes } from './support/lint';

const START = '; RUN: tool %s | FileCheck %s --check-prefixes=CHECK,AVX2\n; CHECK: [[V:.*]]\n; AVX2: b\n';

/** What is reported for some lines after a valid start. */
const check = (lines: string) => diagnose(`${START}${lines}\n`).map((text) => text.replace(/^4 /, ''));
const fixed = (lines: string) => withSafeFixes(`${START}${lines}\n`).slice(START.length, -1);
const offered = (lines: string) =>
  lintBytes(`${START}${lines}\n`).diagnostics.flatMap(({ fixes = [] }) => fixes.map(({ title }) => title));

describe('directives that FileCheck skips', () => {
  test.each([
    ['CHECK', 'missing-colon', 'CHECK:'],
    ['CHECK :', 'missing-colon', 'CHECK:'],
    ['CHECK;', 'missing-colon', 'CHECK:'],
    ['AVX2-NEXT', 'missing-colon', 'AVX2-NEXT:'],
    ['AVX2', 'missing-colon', 'AVX2:'],
    ['CHECK{LITERAL}', 'missing-colon', 'CHECK{LITERAL}:'],
    ['CHECK-LABLE:', 'misspelled-directive', 'CHECK-LABEL:'],
    ['CHEKC-NEXT:', 'misspelled-directive', 'CHECK-NEXT:'],
    ['CHCK:', 'misspelled-directive', 'CHECK:'],
    ['CHECKNEXT:', 'misspelled-directive', 'CHECK-NEXT:'],
    ['CHECK NEXT:', 'misspelled-directive', 'CHECK-NEXT:'],
    ['CHECK=NEXT:', 'misspelled-directive', 'CHECK-NEXT:'],
    ['CHECK--NOT:', 'misspelled-directive', 'CHECK-NOT:'],
    ['check-next:', 'misspelled-directive', 'CHECK-NEXT:'],
    ['CHECK-COUNT2:', 'misspelled-directive', 'CHECK-COUNT-2:'],
    ['CHECK-LITERAL:', 'misspelled-directive', 'CHECK{LITERAL}:'],
    ['CHECK{LITERAL}-NEXT:', 'misspelled-directive', 'CHECK-NEXT{LITERAL}:'],
    ['AXV2-SAME:', 'misspelled-directive', 'AVX2-SAME:'],
    ['CHECK-LABLE', 'misspelled-directive', 'CHECK-LABEL:'],
  ])('%s', (written, code, meant) => {
    expect(check(`; ${written} ret i32 %x`)).toEqual([`warning ${code}: ${written}`]);
    expect(fixed(`; ${written} ret i32 %x`)).toBe(`; ${meant} ret i32 %x`);
  });

  test.each([
    ['CHECK-SAME-DAG:', ["Change to 'CHECK-SAME:'", "Change to 'CHECK-DAG:'"]],
    ['CHECK-COUNT:', ["Change to 'CHECK-COUNT-1:'"]],
    ['AVX2F-NEXT:', ["Change to 'AVX2-NEXT:'"]],
  ])('%s leaves the choice to its author', (written, titles) => {
    expect(check(`; ${written} x`)).toEqual([`warning misspelled-directive: ${written}`]);
    expect(offered(`; ${written} x`)).toEqual(titles);
    expect(fixed(`; ${written} x`)).toBe(`; ${written} x`);
  });

  test('after code', () => {
    expect(check('  ret void ; CHECK-NXET: ret')).toEqual(['warning misspelled-directive: CHECK-NXET:']);
  });

  test.each(['; CHECK the value is wrong', '// CHECK mov r0, r1'])('%s, below a directive', (line) => {
    expect(check(line)).toEqual(['warning missing-colon: CHECK']);
  });

  test.each([
    '; NOTE: generated',
    '; FIXME: ret {{.*}}',
    '; TODO-NEXT: ret',
    '; CHECK lines below are generated',
    '; CHECK that the call is gone',
    '; CHECK-DAG is used because the order varies',
    '; Check: the call is gone',
    '; AVX2 has no such instruction',
    '\n; AVX2 Gather Tests',
    '; PR1234: crash on load',
    '; COM: CHECK-LABLE: x',
    '; expected-error {{bad}}',
    '; expected-note@+1 {{here}}',
    'CHECK(x == 1);',
    'LOOP: jmp LOOP',
    'avx2_next: ; preds = %entry',
    '  Name: .text',
    '@AVX2 = global i32 0',
    '; RUNX: tool %s | FileCheck %s',
    '; FIMXE: ret {{.*}}',
    '; LHS: %a + 1',
    '; BB2: %x = phi',
    '; CASE2: no alias',
    '; LINK: https://example.com/a.',
    '; BUG: expected-error@+1 {{bad}}',
    '\n; The values are:\n; SUM: %a + %b',
    '\n; AVX2 ==========',
    '\n; AVX2 table (0x1000)',
    '\n  OSABI: [[OSABI]]',
  ])('silent on %j', (line) => {
    expect(check(line)).toEqual([]);
  });
});

test.each([String.raw`{{.*\demo.cpp}}`, String.raw`{{C:\src}}`, String.raw`{{.*\d\.c}}`])(
  '%s may be a Windows path, and is not fixed unasked',
  (pattern) => expect(fixed(`; CHECK: ${pattern}`)).toBe(`; CHECK: ${pattern}`),
);

describe('prefixes that nothing enables', () => {
  test('the first has the warning, and all are dimmed', () => {
    const lines = '; ARM-LABEL: f\n; ARM-NEXT: a\n; ARM: b\ncode\n; ARM: c';
    expect(check(lines)).toEqual([
      'warning inactive-prefix: ARM-LABEL: f',
      '5 hint inactive-prefix: ARM-NEXT: a\n; ARM: b',
      '8 hint inactive-prefix: ARM: c',
    ]);
    expect(lintBytes(START + lines).diagnostics.map(({ dimmed }) => dimmed)).toEqual([true, true, true]);
    expect(offered(lines)).toContain("Enable 'ARM' in the RUN line on line 1");
  });

  test.each(['CHECK-A: x', 'CHECK-TEXT: x', 'AVX512: x', 'OTHER: x {{.*}}'])('%s is a prefix, and no slip', (line) => {
    expect(check(`; ${line}`)).toEqual([`warning inactive-prefix: ${line}`]);
  });

  test.each([
    ['; B: x', '4 warning inactive-prefix: B: x'],
    ['; OTHER: Contents of the section', '4 warning inactive-prefix: OTHER: Contents of the section'],
    ['code\n; RV32: addi a0, a0, 1', '5 warning inactive-prefix: RV32: addi a0, a0, 1'],
    ['code\n# THUMB: bx lr', '5 warning inactive-prefix: THUMB: bx lr'],
  ])('with no suffix and no regex: %j', (lines, expected) => {
    expect(diagnose(`${START}${lines}\n`)).toEqual([expected]);
  });

  test('in lower case, only where the live ones are', () => {
    const text = '; RUN: tool %s | FileCheck %s --check-prefix=one\n; one: a\n; two: b\n';
    expect(diagnose(text)).toEqual(['3 warning inactive-prefix: two: b']);
    expect(check('; two: b')).toEqual([]);
  });

  test('with no comment marker, a key of YAML is none', () => {
    const text = 'RUN: tool %s | FileCheck %s\nCHECK: a\nOTHER: b\n--- !ELF\nHeader:\n  OSABI: [[OSABI]]\n';
    expect(diagnose(text)).toEqual(['3 warning inactive-prefix: OTHER: b']);
  });

  test.each([
    '; XCHECK-NEXT: x',
    '; CHECK-FIXME: x',
    '; TODO: enable this\n; ARM-NEXT: x',
    '; RUNX: tool %s | FileCheck %s --check-prefix=ARM\n; ARM-NEXT: x',
  ])('only dimmed where it is deliberate: %j', (lines) => {
    expect(check(lines)).toEqual([expect.stringContaining('hint inactive-prefix')]);
  });

  test('checks with no FileCheck', () => {
    const text = '// RUN: %clang_cc1 -verify %s\n// CHECK: a\nint x; // expected-error {{b}}\n';
    expect(diagnose(text, { file: '/suite/a.c' })).toEqual(['2 warning no-filecheck: CHECK: a']);
  });

  test.each([
    '%check_clang_tidy %s misc-check %t',
    '%run_all %s',
    'tool %s | %filter',
    'tool %s | %FileCheck %s --check-prefix=CHECK-%target-ptrsize',
    'tool %s | FileCheck %s %extra_prefixes',
    '%python %S/verify.py %s',
    'sh -c "tool | FileCheck %s"',
    'BUILD_AND_CHECK',
    'tool %s | check-output %s',
    'sed s/a/b/ %s > %t.checks && tool %s | FileCheck %t.checks --check-prefixes=CHECK,ARM',
  ])('no guess behind %s', (command) => {
    expect(diagnose(`; RUN: ${command}\n; CHECK: a\n; ARM-NEXT: b\n; ARM: {{c}}\n`)).toEqual([]);
  });

  test('another test may read them', () => {
    const text = '; RUN: tool %s | FileCheck %s\n; CHECK: a\n; ARM-NEXT: b\n; MIPS-NEXT: c\n';
    const folder = project({ 'other.ll': '; RUN: tool %S/a.ll | \\\n; RUN: FileCheck %S/a.ll --check-prefix=ARM\n' });
    expect(diagnose(text, { file: path.join(folder, 'a.ll') })).toEqual(['4 warning inactive-prefix: MIPS-NEXT: c']);
  });
});

describe('patterns', () => {
  test.each([
    ['{{\\d+}}', 'regex-escape: \\d', '{{[0-9]+}}'],
    ['[[W:\\w]]', 'regex-escape: \\w', '[[W:[[:alnum:]_]]]'],
    ['{{[^\\s,]}}', 'regex-escape: \\s', '{{[^[:space:],]}}'],
    ['{{\\S}}', 'regex-escape: \\S', '{{[^[:space:]]}}'],
    ['[[W:]]', 'empty-capture: [[W:]]', '[[W:.*]]'],
    ['[[V:]]', 'empty-capture: [[V:]]', '[[V:]]'],
    ['[[V]] [[noreturn]]', 'needs-literal: [[noreturn]]', '[[V]] {{\\[\\[}}noreturn]]'],
  ])('%s', (pattern, expected, meant) => {
    expect(check(`; CHECK: ${pattern}`)).toEqual([`warning ${expected}`]);
    expect(fixed(`; CHECK: ${pattern}`)).toBe(`; CHECK: ${meant}`);
  });

  test.each(['[[nodiscard]]', '[[gnu::cold]]', '[[deprecated("old")]]'])('%s needs {LITERAL}', (attribute) => {
    expect(check(`; CHECK: ${attribute} int f();`)).toEqual([`warning needs-literal: ${attribute}`]);
    expect(fixed(`; CHECK: ${attribute} int f();`)).toBe(`; CHECK{LITERAL}: ${attribute} int f();`);
  });

  test.each(['a\\d', '{{\\\\d}}', '{{[/\\]share}}', '[[#N:]]'])('%s is fine', (pattern) => {
    expect(check(`; CHECK: ${pattern}`)).toEqual([]);
  });

  test.each([
    ['CHECK: a {{b', 'bad-regex: {{b'],
    ['CHECK: a {{(b}}', 'bad-regex: (b'],
    ['CHECK: [[b', 'bad-variable: [[b'],
    ['CHECK-LABEL: [[V]]', 'bad-variable: CHECK-LABEL:'],
    ['CHECK_NEXT: a', 'bad-directive: CHECK_NEXT:'],
    ['CHECK-DAG-NOT: a', 'bad-directive: CHECK-DAG-NOT:'],
    ['CHECK:', 'bad-directive: CHECK:'],
    ['CHECK: [[W]]', 'undefined-variable: W'],
    ['CHECK: [[#V+1]]', 'undefined-variable: V'],
  ])('%s is an error', (line, expected) => {
    expect(check(`; ${line}`)).toEqual([`error ${expected}`]);
  });

  test('in a test that is meant to fail, an error is a warning', () => {
    expect(check('; CHECK: [[W]]\n; XFAIL: *')).toEqual(['warning undefined-variable: W']);
    expect(check('; CHECK: [[W]]\n; XFAIL: system-aix')).toEqual(['error undefined-variable: W']);
  });

  test('errors with a safe fix', () => {
    expect(fixed('; CHECK_NEXT: a\n; CHECK-COUNT-2 b')).toBe('; CHECK-NEXT: a\n; CHECK-COUNT-2: b');
  });
});

test('among a hundred FileCheck calls, each reads all of its own directives and no comment', () => {
  const blocks = Array.from({ length: 100 }, (_, n) => `; RUN: FileCheck %s --check-prefix=P${n}\n; P${n}: a\n`);
  const last = '; COM: P1: [[A]]\n; P2-NEXT: [[B]]\n; P3_NEXT: a\n; P4-COUNT-x\n; P5{LITERAL}:\n; P6-DAG-NOT: a';
  expect(diagnose(`; P7-SAME: a\n${blocks.join('')}${last}`)).toEqual([
    '1 error no-previous-match: P7-SAME:',
    '203 error undefined-variable: B',
    '204 error bad-directive: P3_NEXT:',
    '205 error bad-directive: P4-COUNT-x',
    '206 error bad-directive: P5{LITERAL}:',
    '207 error bad-directive: P6-DAG-NOT:',
  ]);
});

describe('variables', () => {
  const withOptions = (options: string, lines: string) => diagnose(`; RUN: FileCheck %s ${options}\n${lines}`);
  const BLOCKS = 'CHECK-LABEL: f\nCHECK: [[A:a]] [[$B:b]] #[[C:c]]\nCHECK-LABEL: g\nCHECK: [[A]] [[$B]]\n';

  test('-D defines them', () => {
    expect(withOptions('-DA=%eax -D#%x,N=1', 'CHECK: [[A]] [[#N]] [[@LINE]]\n')).toEqual([]);
  });

  test('a CHECK-NOT sees the match after it, and captures nothing', () => {
    expect(withOptions('', 'CHECK-NOT: [[A]] [[B:b]]\nCHECK-DAG: x\nCHECK-DAG: [[A:a]]\nCHECK: [[B]]\n')).toEqual([
      '5 error undefined-variable: B',
    ]);
  });

  test('one from an earlier block is a hint, or with --enable-var-scope an error', () => {
    expect(withOptions('', `${BLOCKS}CHECK: #[[C]]\n`)).toEqual(['5 hint earlier-block-variable: A']);
    expect(withOptions('--enable-var-scope', BLOCKS)).toEqual(['5 error undefined-variable: A']);
  });

  test('each RUN line needs its own definition', () => {
    const text =
      '; RUN: FileCheck %s --check-prefixes=ALL,A\n; RUN: FileCheck %s --check-prefix=ALL\nA: [[X:a]]\nALL: [[X]]\n';
    expect(lintBytes(text).diagnostics.map(({ message }) => message)).toEqual([
      "The variable 'X' is undefined under the RUN line on line 2.",
    ]);
  });

  test.each(['%defines', '-D%name', '-D#A=%number', '@options'])('%s may define anything', (options) => {
    expect(withOptions(options, 'CHECK: [[#A]]\n')).toEqual([]);
  });
});
