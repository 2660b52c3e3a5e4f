import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

const BIN = '/usr/lib/llvm-22/bin';
const CONFIG = `import lit.formats
config.name = "s"
config.test_format = lit.formats.ShTest()
config.suffixes = [".ll", ".mlir", ".s", ".test"]
config.environment["PATH"] = "${BIN}:/usr/bin:/bin"
`;
needs('lit-22', `${BIN}/opt`, `${BIN}/mlir-opt`);

const ir = (name: string, checks = '') =>
  `\ndefine i32 @${name}(i32 %x) {\n${checks}  %a = mul i32 %x, 8\n  ret i32 %a\n}\n`;
const mlir = (name: string) =>
  `\nfunc.func @${name}(%x: i32) -> i32 {\n  %a = arith.muli %x, %x : i32\n  return %a : i32\n}\n`;
const OPT = '; RUN: opt -S -passes=instcombine < %s | FileCheck %s\n';
const LLC = ['x86_64', 'aarch64']
  .map((target) => `; RUN: llc -mtriple=${target} < %s | FileCheck %s --check-prefix=${target.toUpperCase()}\n`)
  .join('');

function start(files: Files) {
  const cwd = project({ 'lit.cfg': CONFIG, ...files });
  return {
    cwd,
    update: (...args: string[]) => checklight(['update', '.', ...args], { cwd }),
    explain: () => checklight(['explain', '.'], { cwd }).stdout,
    read: (name: string) => fs.readFileSync(`${cwd}/${name}`, 'utf8'),
    append: (name: string, text: string) => fs.appendFileSync(`${cwd}/${name}`, text),
  };
}

test('checks are written for a new test, and then for a function that is added to it', () => {
  const { cwd, update, read, append } = start({
    'ir.ll': OPT + ir('f'),
    'asm.ll': LLC + ir('f'),
    'a.mlir': `// RUN: mlir-opt %s | FileCheck %s\n${mlir('f')}`,
    'a.s': '# RUN: llvm-mc -triple=x86_64 -show-encoding %s | FileCheck %s\nmovl %eax, %ebx\n',
  });
  expect(update('--write').stdout).toMatch(/4 tests have no checks: --generate writes them\. Wrote 0 files/);
  expect(update('--generate', '--write', '--only-sure').status).toBe(0);
  expect(read('a.s')).toContain('encoding: [0x89,0xc3]');
  const first = Object.fromEntries(['ir.ll', 'asm.ll', 'a.mlir'].map((name) => [name, read(name)]));
  for (const name in first) append(name, name.endsWith('.ll') ? ir('g') : mlir('g'));
  expect(update('--generate', '--write', '--only-sure').stdout).toContain('Wrote 3 files. All pass now.');
  for (const [name, text] of Object.entries(first)) {
    const function_ = text.slice(text.indexOf('\n\n') + 1);
    expect(read(name)).toBe(text + function_.replaceAll('@f(', '@g(').replaceAll(' f:', ' g:'));
  }
  expect(run('lit-22', [cwd]).status).toBe(0);
  expect(update('--generate', '--write').stdout).toContain('Wrote 0 files');
});

test('checks for a function between two others keep the order of the output, wherever the checks stand', () => {
  const checks = (name: string) => `; CHECK-LABEL: @${name}(\n; CHECK: shl\n`;
  const { update, read } = start({ 'a.ll': OPT + checks('f') + checks('h') + ir('f') + ir('g') + ir('h') });
  expect(update('--generate', '--write').status).toBe(0);
  expect(read('a.ll').match(/(?<=LABEL: .*@)\w/g)).toEqual(['f', 'g', 'h']);
});

test('nothing is generated for a test that only forbids, or over checks that fail', () => {
  const { update } = start({
    'not.ll': `${OPT}; CHECK-NOT: mul\n${ir('f')}`,
    'gone.ll': OPT + ir('f', '; CHECK-LABEL: @f(\n; CHECK-NOT: shl\n') + ir('g'),
  });
  expect(update('--generate', '--format', 'diff').stdout).toBe('');
});

test('a label that would end the reach of a -NOT that fails is a doubt', () => {
  const calls = '\ndefine void @g() {\n  call void @g()\n  ret void\n}\n';
  const { update } = start({ 'a.ll': OPT + ir('f', '; CHECK-LABEL: @f(\n; CHECK-NOT: call\n') + calls });
  expect(JSON.parse(update('--generate', '--format', 'json').stdout)).toMatchObject([
    { status: 'repair', doubts: ['weaker'] },
  ]);
});

describe('explain recommends', () => {
  test.each([
    ['--generate for a test without checks', ir('f'), /`checklight update --generate --write`/],
    ['update for a repair', ir('f', '; CHECK: shl i32 %x, 4\n'), /`checklight update` shows/],
    ['nothing for a regression', ir('f', '; CHECK-NOT: shl\n'), /1 of 1 test failed\.\n$/],
  ])('%s', (_, text, advice) => expect(start({ 'a.ll': OPT + text }).explain()).toMatch(advice));
});
