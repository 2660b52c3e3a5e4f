// Checks that cannot fire and tests that never run, beside the shapes that are no mistake.
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs, TRUNK } from '../support/needs';
import { checklight, run } from '../support/run';
import { diagnose, lintBytes, type Setup, withFirstFix } from './support/lint';

const testOf = (...lines: string[]) => lines.map((line) => `// ${line}\n`).join('');
const RUN = 'RUN: tool %s | FileCheck %s';
const found = (lines: string[], setup?: Setup) => diagnose(testOf(...lines), setup);

describe('a regex', () => {
  test.for([
    [String.raw`CHECK-NOT: {{\bfadd}}`, String.raw`warning regex-escape: \b`],
    [String.raw`CHECK: [[V:\A.*]]`, String.raw`warning regex-escape: \A`],
    [String.raw`CHECK-NOT: a{{\n}}b`, String.raw`warning regex-escape: \n`],
    [String.raw`CHECK-NOT: a{{\x41}}`, String.raw`warning regex-escape: \x41`],
    [String.raw`CHECK-NOT: call {{[^\n]*}} @f`, String.raw`warning regex-escape: \n`],
    [String.raw`CHECK: a{{\t*}}b`, String.raw`hint regex-escape: \t`],
    ['CHECK-NOT: {{(load|store) .*[[slot]]}}', 'warning variable-in-regex: [[slot]]'],
    ['CHECK-NOT: {{a|[[#N+1]]}}', 'warning variable-in-regex: [[#N+1]]'],
    ['CHECK-NOT: {{:[[@LINE+2]]:.*}}', 'warning variable-in-regex: [[@LINE+2]]'],
    ['CHECK: {{(add [[V:%.*]])?}}', 'warning variable-in-regex: [[V:%.*]]'],
    ['CHECK: [[V:([[slot]]|x)?]]', 'warning variable-in-regex: [[slot]]'],
  ])('is misread in %s', ([line, finding]) => {
    expect(found([RUN, 'CHECK: [[slot:%.*]] [[#N:]]', line!])).toEqual([`3 ${finding}`]);
  });

  test.for([
    String.raw`CHECK-NOT: a{{[ \t]+}}b`,
    String.raw`CHECK-NOT: {{\\n|\.b|[/\\]tmp}}`,
    'CHECK-NOT: {{[[:<:]]add[[:space:]][[:digit:]]}}',
    String.raw`CHECK-NOT: {{\[\[V\]\]|\[[ABC]]|[[ab]]}}`,
  ])('is right in %s', (line) => {
    expect(found([RUN, 'CHECK: a', line])).toEqual([]);
  });

  test.for([
    [String.raw`{{\bcall}}`, 'regex-escape'],
    ['{{[[V]]}}', 'variable-in-regex'],
    ['lib{{(?!m)}}', 'bad-implicit-not'],
    ['{{.*?}}call', 'bad-implicit-not'],
    ['call {{.*', 'bad-implicit-not'],
  ])('of an --implicit-check-not is marked on its own argument: %s', ([pattern, code]) => {
    const line = `${RUN} --implicit-check-not=fine --implicit-check-not '${pattern}'`;
    expect(found([line, 'CHECK: a'])).toEqual([`1 warning ${code}: '${pattern}'`]);
  });

  describe.for([
    [22, '/usr/lib/llvm-22/bin/FileCheck'],
    [24, `${TRUNK}/FileCheck`],
  ] as const)('under FileCheck %i', ([release, program]) => {
    needs(program);

    test.for([String.raw`a{{\n}}b`, String.raw`b{{\t}}c`, String.raw`{{\x61}}`, String.raw`a{{[\n]}}b`])(
      'is reported just where %s cannot fire',
      (pattern) => {
        const text = testOf(`${RUN} --strict-whitespace`, `CHECK-NOT: ${pattern}`);
        const file = path.join(project({ 'a.test': text }), 'a.test');
        const isIdle = run(program, ['--strict-whitespace', file], { input: 'a\nb\tc\n' }).status === 0;
        expect(diagnose(text, { config: {}, release })).toHaveLength(Number(isIdle));
      },
    );
  });
});

describe('an embedded source', () => {
  const CLANG = 'RUN: clang -gdwarf-5 -gembed-source -S -emit-llvm -o - %s';

  test.for([CLANG, `${CLANG} | opt -S`, 'RUN: %clang_cc1 -gembed-source -emit-llvm-bc %s -o - | llvm-dis'])(
    'lets a plain pattern find itself: %s',
    (command) => {
      expect(found([`${command} | FileCheck %s`, 'CHECK: {{^}}define', 'CHECK: call @never'])).toEqual([
        '3 warning matches-own-line: call @never',
      ]);
    },
  );

  test.for([
    [`${CLANG} | FileCheck %s`, 'CHECK: source: "'],
    [`${CLANG} -gno-embed-source | FileCheck %s`, 'CHECK: ret'],
    [`${CLANG} | grep ^define | FileCheck %s`, 'CHECK: ret'],
  ])('is harmless in %s with %s', (lines) => {
    expect(found(lines)).toEqual([]);
  });
});

test.for(['#pragma mark - Errors //', '  # pragma  mark /*', '#warning old //'])(
  'an expectation after %s is never read',
  (start) => {
    const text = `// RUN: %clang_cc1 -verify %s\n${start} expected-error {{a}} */\n#pragma once // expected-warning {{b}}\n`;
    expect(diagnose(text)).toEqual(['2 warning unverified-expectation: expected-error {{a}}']);
  },
);

const LLVM = { features: ['x86-registered-target', 'arm-registered-target', 'system-linux', 'target=x86_64-pc-linux'] };

describe('a feature', () => {
  test.for([
    ['UNSUPPORTED: True', 'UNSUPPORTED: true'],
    ['XFAIL: asserts || TRUE', 'XFAIL: asserts || true'],
    ['REQUIRES: arm', 'REQUIRES: arm-registered-target'],
    ['REQUIRES: asserts, X86_64', 'REQUIRES: asserts, x86-registered-target'],
    ['REQUIRES: riscv64', 'REQUIRES: riscv-registered-target'],
    ['REQUIRES: linux', 'REQUIRES: system-linux'],
  ])('is always false in %s', ([line, mended]) => {
    const text = testOf(line!, 'RUN: tool');
    expect(diagnose(text, { config: LLVM })).toEqual([expect.stringMatching(/^1 warning misspelled-feature/)]);
    expect(withFirstFix(text, { config: LLVM })).toBe(testOf(mended!, 'RUN: tool'));
  });

  test.for<[string, Setup]>([
    ['REQUIRES: arm', {}],
    ['REQUIRES: arm', { config: { features: ['x86', ...LLVM.features] } }],
    ['REQUIRES: arm', { config: { features: ['asserts'] } }],
    ['REQUIRES: false', { config: LLVM }],
  ])('may be meant in %s with %j', ([line, setup]) => {
    expect(found([line, 'RUN: tool'], setup)).toEqual([]);
  });
});

/** The findings of one file in a real folder, as `line code`. */
function inFolder(name: string, files: Files, config: Setup['config']) {
  const { source, diagnostics } = lintBytes(String(files[name]), { file: path.join(project(files), name), config });
  return diagnostics.map(({ span, code }) => `${source.lineAt(span.start) + 1} ${code}`);
}

describe('a back end', () => {
  test.for([
    ['llvm-mc -triple=aarch64 %s', 'aarch64'],
    ['llc -mtriple thumbv7em-none-eabi < %s', 'arm'],
    ['llc -march=x86-64 < %s', 'x86'],
    ['clang -cc1 -triple riscv64 -S %s -o -', 'riscv'],
    ['clang --target=ppc64le-linux-gnu -c %s -o %t', 'powerpc'],
  ])('is needed by %s', ([command, backEnd]) => {
    const text = testOf(`RUN: ${command}`, `RUN: ${command} -O1`);
    expect(diagnose(text, { config: LLVM })).toEqual([expect.stringMatching(/^1 warning needs-target/)]);
    expect(withFirstFix(text, { config: LLVM })).toBe(testOf(`REQUIRES: ${backEnd}-registered-target`) + text);
    expect(diagnose(withFirstFix(text, { config: LLVM }), { config: LLVM })).toEqual([]);
    expect(diagnose(text, { config: {} })).toEqual([]);
  });

  test.for([
    ['RUN: opt -mtriple=aarch64 -S %s'],
    ['RUN: %clang_cc1 -triple aarch64 -S -emit-llvm %s -o -'],
    ['RUN: clang -### --target=aarch64 -c %s'],
    ['RUN: not llc -mtriple=aarch64 < %s'],
    ['RUN: llc -mtriple=%itanium_abi_triple < %s'],
    ['RUN: %if aarch64-registered-target %{ llc -mtriple=arm64 < %s %}'],
    ['REQUIRES: target=aarch64{{.*}}', 'RUN: llc -mtriple=aarch64 < %s'],
  ])('is not missed in %s', (lines) => {
    expect(found(lines, { config: LLVM }).filter((each) => each.includes('needs-target'))).toEqual([]);
  });

  test('may be asked for by a local config', () => {
    const test = { 'a.test': testOf('RUN: llc -mtriple=aarch64 < %s') };
    const asking = (name: string) => `if "${name}" not in config.root.targets:\n    config.unsupported = True\n`;
    expect(inFolder('a.test', { ...test, 'lit.local.cfg': asking('AArch64') }, LLVM)).toEqual([]);
    expect(inFolder('a.test', { ...test, 'lit.local.cfg': asking('ARM') }, LLVM)).toEqual(['1 needs-target']);
  });
});

describe('a file whose suffix is not listed', () => {
  const text = testOf('A comment.', 'RUN: tool %s');
  const config = { suffixes: ['.c'], excludes: ['skipped.cpp'] };

  test('never runs, also where a local config has narrowed the list', () => {
    const files = { 'a.cpp': text, 'lit.cfg': 'config.suffixes = [".c", ".cpp"]' };
    expect(inFolder('a.cpp', files, config)).toEqual(['2 unlisted-suffix']);
  });

  test.for<[string, Files]>([
    ['skipped.cpp', {}],
    ['a.c.disabled', {}],
    ['a.h', { 'b.c': '#include "a.h"' }],
    ['a.cpp', { 'b.c': testOf('RUN: tool %S/a.cpp') }],
    ['a.cpp', { 'lit.cfg': 'if config.has_cxx:\n    config.suffixes.append(".cpp")' }],
  ])('is not meant to: %s beside %j', ([name, files]) => {
    expect(inFolder(name, { [name]: text, ...files }, config)).toEqual([]);
  });
});

describe("one of Rust's tests", () => {
  const file = '/rust/tests/codegen-llvm/a.rs';
  const HEADER = `//@ revisions: fast x86-slow
//@ [fast] compile-flags: -Copt-level=3
//@[fast, x86-slow] filecheck-flags: --check-prefix BOTH -DWIDTH=64
//@[fast] filecheck-flags: --check-prefixes=OPT --implicit-check-not={{panic|abort}}
#![crate_type = "lib"]
// CHECK-LABEL: @scale
`;

  test('has the prefixes of its revisions and flags', () => {
    const body = `// fast-NEXT: shl i[[WIDTH]]
// x86-slow: mul
// BOTH: ret
// OPT-NOT: call
// SAFETY: the caller has checked it
// fast is the revision that we care about.
unsafe fn scale(fast: u32) {}
`;
    expect(diagnose(HEADER + body, { file })).toEqual([]);
  });

  test.for([
    ['CHECK-NOT panic', 'warning missing-colon'],
    ['fast-NETX: ret', 'warning misspelled-directive'],
    ['FAST-NEXT: ret', 'warning misspelled-directive'],
    ['medium-NEXT: ret', 'warning inactive-prefix'],
    ['fast: ret [[NEVER]]', 'error undefined-variable'],
  ])('is told of %s', ([line, finding]) => {
    expect(diagnose(`${HEADER}// ${line}\n`, { file })).toEqual([expect.stringContaining(`7 ${finding}`)]);
  });

  test.for([
    ['/rust/src/test/assembly/a.rs', '// revisions: a\n', 1],
    ['/other/a.rs', '//@ compile-flags: -O\n', 1],
    ['/other/a.rs', '', 0],
    ['/rust/tests/codegen/auxiliary/a.rs', '', 0],
    ['/rust/tests/mir-opt/a.rs', '// skip-filecheck\n', 0],
  ] as const)('is known by its folder or its header: %s with %j', ([file, header, count]) => {
    expect(diagnose(`${header}// CHECK: a\n// CHECK-NETX: b\n`, { file })).toHaveLength(count);
  });
});

test('SARIF has the braces of a message doubled', () => {
  const cwd = project({ 'a.test': testOf(RUN, 'CHECK-NOT: a{.*}b') });
  const [{ results }] = JSON.parse(checklight(['lint', '--format', 'sarif', '.'], { cwd }).stdout).runs;
  expect(results[0].message.text).toBe("FileCheck takes '{{.*}}' for plain text. Did you mean '{{{{.*}}}}'?");
});
