import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../support/files';
import { diagnose, type Setup, withFirstFix, withSafeFixes } from './support/lint';

const START = '; RUN: true\n';
const CONFIGURED: Setup = { config: { substitutions: [['%compile', 'compile -c']], features: ['fast-disk'] } };
const BASH: Setup = {
  config: { format: { kind: 'shtest', externalShell: true, preamble: [], extraSubstitutions: [] } },
};

const check = (lines: string, setup?: Setup) =>
  diagnose(`${START}; ${lines}\n`, setup).map((text) => text.replace(/^2 /, ''));
const fixed = (line: string, setup?: Setup) => withSafeFixes(`${START}; ${line}\n`, setup).slice(START.length + 2, -1);

const offered = (line: string, setup?: Setup) => withFirstFix(`${START}; ${line}\n`, setup).slice(START.length + 2, -1);

describe('a fix that changes what lit runs is offered, and never made unasked', () => {
  test.each([
    ['RUN tool %s', 'missing-colon: RUN', 'RUN: tool %s'],
    ['RUN echo this is a test', 'missing-colon: RUN', 'RUN: echo this is a test'],
    ['RUN : tool', 'missing-colon: RUN :', 'RUN: tool'],
    ['REQUIRES asserts', 'missing-colon: REQUIRES', 'REQUIRES: asserts'],
    ['RNU: tool %s', 'misspelled-keyword: RNU:', 'RUN: tool %s'],
    ['Run: tool %s', 'misspelled-keyword: Run:', 'RUN: tool %s'],
    ['UNSUPORTED: a && !b', 'misspelled-keyword: UNSUPORTED:', 'UNSUPPORTED: a && !b'],
    ['ALLOW-RETRIES: 2', 'misspelled-keyword: ALLOW-RETRIES:', 'ALLOW_RETRIES: 2'],
    ['REQUIRES: assert', 'misspelled-feature: assert', 'REQUIRES: asserts'],
    ['XFAIL: fast_disk', 'misspelled-feature: fast_disk', 'XFAIL: fast-disk'],
    [
      'REQUIRES: arm64-registered-target',
      'misspelled-feature: arm64-registered-target',
      'REQUIRES: aarch64-registered-target',
    ],
    ['RUN: A=1 B=2 tool', 'bash-syntax: A=1', 'RUN: env A=1 B=2 tool'],
    ['RUN: %compile %s |& cat', 'bash-syntax: |&', 'RUN: %compile %s 2>&1 | cat'],
    ['RUN: ( tool %s ) | cat', 'bash-syntax: ( tool %s )', 'RUN: tool %s | cat'],
    ['RUN: (a; b)', 'bash-syntax: (a; b)', 'RUN: a; b'],
    ['RUN: %compil %s', 'unknown-substitution: %compil', 'RUN: %compile %s'],
  ])('%s', (line, expected, meant) => {
    expect(check(line, CONFIGURED)).toEqual([`warning ${expected}`]);
    expect([offered(line, CONFIGURED), fixed(line, CONFIGURED)]).toEqual([meant, line]);
  });

  test.each(['RUN: (cd %t && tool)', 'RUN: (a; b) | cat'])('%s needs a shell', (line) => {
    expect(check(line)).toEqual([expect.stringContaining('warning bash-syntax')]);
    expect(offered(line)).toMatch(/^RUN: sh -c '/);
  });
});

describe('the internal shell', () => {
  test.each(['$HOME', '$out', '${out}', '$(pwd)', '`pwd`'])('passes %s on as text', (text) => {
    expect(check(`RUN: ls ${text}/a "${text}"`)).toEqual(Array(2).fill(`warning unexpanded-variable: ${text}`));
  });

  test.each([
    "ld -rpath '$HOME' -rpath $ORIGIN/lib \\$HOME",
    'grep "a$" .text$mn -DREG=$rax',
    'grep "$GP" "$LC0" -rpath $ORIGIN',
    'echo "move $sp, $fp"',
    'grep "unknown `name`"',
    'sh -c "echo $HOME"',
    'tool -passes="a(b)" f(x)',
  ])('%s is meant as it is', (command) => {
    expect(check(`RUN: ${command}`)).toEqual([]);
  });

  test.each([
    ['tool & other', '&'],
    ['rm a | cat', 'rm'],
    ['echo a*', 'a*'],
    ['tool 3> %t 2>&1 &> %t.b', '3> %t'],
  ])('refuses %s', (command, blamed) => {
    expect(check(`RUN: ${command}`, CONFIGURED)).toEqual([`error shell-syntax: ${blamed}`]);
    expect(check(`RUN: ${command}`)).toEqual([`warning bash-syntax: ${blamed}`]);
  });

  test('bash has all of these', () => {
    const line = 'RUN: A=1 tool $HOME |& (cat; cat) && for x in a; do :; done';
    expect(check(line, BASH)).toEqual([]);
    expect(check(`REQUIRES: shell\n; ${line}`)).toEqual([]);
    expect(check('RUN: echo "a', BASH)).toEqual(['error shell-syntax: "a']);
  });
});

describe('substitutions', () => {
  test.each(['%lli %s', 'tool %{extra}', '%python %s', 'tool --lib=%lib', 'echo %name'])(
    '%s needs the config',
    (command) => {
      expect(check(`RUN: ${command}`, CONFIGURED)).toEqual([expect.stringContaining('warning unknown-substitution')]);
      expect(check(`RUN: ${command}`)).toEqual([]);
    },
  );

  test.each([
    'printf %d',
    'grep %eax',
    'echo %r12d "%value"',
    'tool --register %rsp',
    'tool %%lli %tmp',
    'tool %{readfile:%t}',
    '%if gpu %{ %ptxas %s %}',
  ])('%s is fine', (command) => {
    expect(check(`RUN: ${command}`, CONFIGURED)).toEqual([]);
  });

  test('a test that this suite skips may use what another build defines', () => {
    expect(check('REQUIRES: gpu\n; RUN: %ptxas %s', CONFIGURED)).toEqual([]);
  });

  test('an unverified lit may have more', () => {
    expect(check('RUN: tool %{t:suffix}', { config: {} })).toHaveLength(1);
    expect(check('RUN: tool %{t:suffix}', { config: { unverifiedLit: true } })).toEqual([]);
  });

  test('a use before its DEFINE', () => {
    expect(check('RUN: %{a}\n; DEFINE: %{a} = x')).toEqual(['warning unknown-substitution: %{a}']);
  });

  test('%T is an error from lit 22 on', () => {
    expect(check('RUN: ls %T')).toEqual(['error removed-substitution: %T']);
    expect(check('RUN: ls %T', { config: { litVersion: 19 } })).toEqual([]);
  });

  test('a DEFINE that only the config uses', () => {
    expect(check('DEFINE: %{a} = x')).toEqual(['hint unused-define: %{a}']);
    expect(check('DEFINE: %{a} = x', { config: { substitutions: [['%b', '%{a}']] } })).toEqual([]);
  });
});

describe('keywords by accident', () => {
  const CHECKED = 'RUN: FileCheck %s\n; CHECK: ';

  test('in a pattern', () => {
    expect(check(`${CHECKED}XFAIL: a`)).toEqual(['3 warning accidental-keyword: XFAIL:']);
    expect(offered(`${CHECKED}XFAIL: a`)).toBe(`${CHECKED}XFAIL{{:}} a`);
  });

  test.each(['DRYRUN: a', 'DRY-RUN: a', 'COM: RUN: a', 'print RUN: a'])('in %s', (line) => {
    expect(check(line)).toEqual(['warning accidental-keyword: RUN:']);
  });

  test('END. matters only if it hides something', () => {
    expect(check('the BACKEND.\n; RUN: false')).toEqual(['warning accidental-keyword: END.']);
    expect(check('the BACKEND.')).toEqual(['hint accidental-keyword: END.']);
  });

  test.each(['int x; // RUN: true', 'dnl RUN: true', 'C     RUN: true', '; END.\n; RUN: false'])(
    '%j is meant',
    (line) => {
      expect(diagnose(`${START}${line}\n`)).toEqual([]);
    },
  );
});

test.each([
  'RUN the tool twice to see that it is stable',
  'Requires: a fast machine to be useful',
  'RUN lines use FileCheck',
  'XUN: tool %s',
  'REQUIRES: nsan, gfx90a, system-ios, cpu0-registered-target, target={{.*}}',
])('silent on %s', (line) => {
  expect(check(line)).toEqual([]);
});

test('a test with no RUN line', () => {
  const listed = (file: string, config = {}): Setup => ({ file, config: { suffixes: ['.ll', '.c'], ...config } });
  expect(diagnose('ret\n', listed('/suite/a.ll'))).toEqual(['1 error no-run-line: ret']);
  expect(diagnose('ret\n', listed('/suite/a.ll', { unsupported: true }))).toEqual([]);
  expect(diagnose('ret\n', listed('/suite/a.c'))).toEqual([]);
  expect(diagnose('ret\n', { file: '/suite/a.ll' })).toEqual([]);
  expect(diagnose('// RUN true\n', { file: '/suite/a.c' })).toEqual(['1 warning missing-colon: RUN']);
  expect(diagnose('RUN echo a\n', { file: '/suite/Dockerfile' })).toEqual([]);
});

test('configs that are not evaluated are read as text', () => {
  const config = 'ShTest(execute_external=True) "FileCheck --allow-unused-prefixes" "%{opt}" "assert"';
  const file = path.join(project({ 'lit.cfg': config }), 'sub/a.test');
  const lines = 'REDEFINE: %{opt} = x\n; REQUIRES: assert\n; RUN: ls $HOME | FileCheck %s --check-prefixes=A,B\n; A: a';
  expect(check(lines)).toHaveLength(3);
  expect(check(lines, { file })).toEqual([]);
});
