// What the review of a commit finds in one test, from its two texts.
import { describe, expect, it } from 'vitest';
import { planOfCommit } from '../../server/src/diagnosis/review/plan-commit';
import { sidesOf } from '../support/sides';

const RUN = '; RUN: llc < %s | FileCheck %s\n';
const TWO_RUNS = `; RUN: llc < %s -a | FileCheck %s --check-prefixes=ALL,A
; RUN: llc < %s -b | FileCheck %s --check-prefixes=ALL,B
`;
const checks = (prefix, name, sign = '') => `${sign}; ${prefix}-LABEL: ${name}:\n${sign}; ${prefix}-NEXT: ret\n`;
const fn = (name, body, sign = '') => `${sign}define void @${name}() {\n${body}${sign}  ret void\n${sign}}\n`;
const F = fn('f', checks('CHECK', 'f'));

function placesOf(diff) {
  const [before, after] = sidesOf(diff);
  return planOfCommit({ file: '/t.ll', before, after }).proposals;
}

const doubtsOf = (diff) =>
  placesOf(diff).flatMap(({ line, doubts }) => doubts.map(({ code, reason }) => `${line} ${code} ${reason}`));

describe('conditions', () => {
  it.each([
    ['+; XFAIL: *\n', '2 xfail always'],
    ['-; XFAIL: arm\n+; XFAIL: arm, x86\n', '2 xfail condition'],
    ['+; UNSUPPORTED: target={{.*}}-linux\n', '2 unsupported condition'],
    ['-; XFAIL: arm\n+; UNSUPPORTED: arm\n', '2 unsupported condition'],
    ['+; REQUIRES: asserts\n', '2 requires condition'],
    ['-; REQUIRES: a || b\n+; REQUIRES: a\n', '2 requires condition'],
    ['-; REQUIRES: a\n+; REQUIRES: a && b\n', '2 requires condition'],
    ['+; ALLOW_RETRIES: 3\n', '2 run-weaker retries'],
  ])('%j is a doubt', (diff, doubt) => expect(doubtsOf(RUN + diff + F)).toEqual([doubt]));

  it.each([
    '-; XFAIL: *\n',
    '-; XFAIL: *\n+; XFAIL: arm\n',
    '-; REQUIRES: a\n+; REQUIRES: a || b\n',
    '-; REQUIRES: a, b\n+; REQUIRES: b && a\n',
    '-; REQUIRES: !windows\n+; UNSUPPORTED: windows\n',
    '-; UNSUPPORTED: a || b\n+; UNSUPPORTED: b\n',
    '+; REQUIRES: true\n',
  ])('%j is none', (diff) => expect(doubtsOf(RUN + diff + F)).toEqual([]));
});

describe('RUN lines', () => {
  const edited = (old, fresh) => doubtsOf(`${RUN}-; RUN: ${old}\n+; RUN: ${fresh}\n${F}`);

  it('reports one that is gone, also behind END. or as prose', () => {
    expect(doubtsOf(`${RUN}-; RUN: llc -O0 < %s | FileCheck %s\n${F}`)).toEqual(['2 run-removed gone']);
    expect(doubtsOf(`${RUN}-${RUN}${F}`)).toEqual(['2 run-removed gone']);
    expect(doubtsOf(`${RUN}+; END.\n; RUN: llc -O0 < %s\n${F}`)).toEqual(['3 run-removed gone']);
    expect(doubtsOf(`${RUN}-; RUN: llc -O0 < %s\n+; DISABLED: llc -O0 < %s\n${F}`)).toEqual(['2 run-removed gone']);
  });

  it.each([
    ['opt -S < %s | FileCheck %s', 'opt -S < %s', 'checker'],
    ['opt -S < %s | diff - %t', 'opt -S < %s > %t', 'checker'],
    ['opt < %s | FileCheck %s --implicit-check-not call', 'opt < %s | FileCheck %s', 'option-gone'],
    ['%clang_cc1 -fsyntax-only -verify %s', '%clang_cc1 -fsyntax-only %s', 'option-gone'],
    ['opt < %s | FileCheck %s', 'opt < %s | FileCheck %s --allow-empty', 'option-new'],
    ['opt < %s | FileCheck %s', 'opt < %s | FileCheck %s || true', 'status'],
    ['opt < %s | FileCheck %s', 'not --crash opt < %s | FileCheck %s', 'status'],
  ])('reports that %j became %j', (old, fresh, reason) => {
    expect(edited(old, fresh)).toEqual([`2 run-weaker ${reason}`]);
  });

  it.each([
    ['opt -instcombine -S < %s | FileCheck %s', 'opt -passes=instcombine -S < %s | FileCheck %s'],
    ['opt -S < %s | FileCheck %s', 'opt -S < %s \\\n+; RUN:   | FileCheck %s'],
    ['opt -S < %s | FileCheck %s', 'opt -S < %s > %t\n+; RUN: FileCheck %s < %t'],
    ["opt | FileCheck %s -implicit-check-not 'a'", 'opt | FileCheck %s --implicit-check-not=a'],
    ['%clang_cc1 -verify %s', '%clang_cc1 -verify=expected,new %s'],
  ])('has no doubt that %j became %j', (old, fresh) => expect(edited(old, fresh)).toEqual([]));
});

describe('prefixes', () => {
  const body = fn('f', checks('ALL', 'f') + '; B: nop\n');

  it('reports one that its RUN line no longer names', () => {
    const diff = `-; RUN: llc | FileCheck %s --check-prefixes=ALL,B\n+; RUN: llc | FileCheck %s --check-prefixes=ALL\n`;
    expect(doubtsOf(diff + body)).toEqual(['5 unused-prefix dropped']);
    expect(doubtsOf(`; RUN: opt | FileCheck %s --check-prefix=B\n${diff}${body}`)).toEqual(['2 run-weaker prefix']);
  });

  it.each(['CHEKC-NEXT', 'CHECK-NXT', 'OFF'])('reports a check that became %s, and only once', (keyword) => {
    const diff = RUN + fn('f', `${checks('CHECK', 'f')}-; CHECK-NEXT: trap\n+; ${keyword}: trap\n`);
    expect(doubtsOf(diff)).toEqual(['5 unused-prefix taken']);
  });

  it('is silent on a prefix that was unused before, and on one that is renamed throughout', () => {
    expect(doubtsOf(`${RUN}; OLD: ret\n+; A comment.\n${F}`)).toEqual([]);
    const runs = '-; RUN: llc | FileCheck %s\n+; RUN: llc | FileCheck %s --check-prefix=X\n';
    expect(doubtsOf(runs + fn('f', checks('CHECK', 'f', '-') + checks('X', 'f', '+')))).toEqual([]);
  });
});

describe('functions', () => {
  it.each([
    ['all its checks', RUN + F + fn('g', checks('CHECK', 'g', '-')), '8 unchecked-function everywhere'],
    ['all but its label', RUN + fn('g', '; CHECK-LABEL: g:\n-; CHECK-NEXT: ret\n'), '3 unchecked-function everywhere'],
    ['one RUN line', TWO_RUNS + fn('g', checks('A', 'g') + checks('B', 'g', '-')), '6 unchecked-function one-run'],
    ['itself', RUN + fn('g', checks('CHECK', 'g', '-'), '-') + F, '2 test-removed function'],
  ])('reports one that lost %s', (_, diff, doubt) => expect(doubtsOf(diff)).toEqual([doubt]));

  it('is silent on one whose prefixes were merged, split or renamed', () => {
    const apart = (sign) => checks('A', 'g', sign) + checks('B', 'g', sign);
    expect(doubtsOf(TWO_RUNS + fn('g', apart('-') + checks('ALL', 'g', '+')))).toEqual([]);
    expect(doubtsOf(TWO_RUNS + fn('g', checks('ALL', 'g', '-') + apart('+')))).toEqual([]);
    const renamed =
      '-define void @g() {\n-; CHECK-LABEL: g:\n+define void @h() {\n+; CHECK-LABEL: h:\n; CHECK: ret\n}\n';
    expect(doubtsOf(RUN + renamed + F)).toEqual([]);
  });
});

describe('what else changed', () => {
  const drift = '; CHECK-LABEL: f:\n-; CHECK-NEXT: add r1\n+; CHECK-NEXT: add r2\n';
  const titlesOf = (diff) => placesOf(diff).map(({ line, group }) => `${line} ${group.title}`);

  it('says that the input did, or the RUN lines', () => {
    expect(titlesOf(RUN + fn('f', `${drift}+  call void @g()\n`))).toEqual([
      "4 The test's input changed too, so no equivalence is claimed",
    ]);
    expect(titlesOf(`-${RUN}+${RUN.replace('llc', 'llc -O0')}${fn('f', drift)}`)).toEqual([
      "4 The test's RUN lines changed too, so no equivalence is claimed",
    ]);
  });

  it('does not take comments or expectations for input, and gives lines of the new text', () => {
    expect(titlesOf(`${RUN}+; One.\n+; Two.\n${fn('f', drift)}`)).toEqual([expect.stringMatching(/^6 (?!The test's)/)]);
    const verify =
      '// RUN: %clang_cc1 -verify %s\n-int x; // expected-error {{a b c}}\n+int x; // expected-error {{a b d}}\n';
    expect(titlesOf(verify)).toEqual([expect.stringMatching(/^2 (?!The test's)/)]);
    const continued =
      '// RUN: %clang_cc1 -verify %s\nint x; // expected-error {{a}} \\\n-  expected-note {{b c d}}\n+  expected-note {{b c e}}\n';
    expect(titlesOf(continued)).toEqual([expect.stringMatching(/^3 (?!The test's)/)]);
    expect(placesOf(`${RUN}-; One.\n+; Two.\n${F}`)).toEqual([]);
  });
});
