import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { compilerProject, crashing, LLVM } from '../support/compilers';
import type { Files } from '../support/files';
import { needs } from '../support/needs';
import { checklight, CLI, run } from '../support/run';

needs(`${LLVM}/llc`, `${LLVM}/clang`, `${LLVM}/llvm-reduce`, `${LLVM}/mlir-reduce`);

/** Symbols would take most of each test's time. */
const QUICK = 'config.environment["LLVM_DISABLE_SYMBOLIZATION"] = "1"';
/** The real reducer, held to its first few ways of shrinking, so that a test takes seconds. */
const BRIEF_REDUCER = `#!/bin/sh
case $* in *.mir*) ;; *) functions=function-bodies,functions, ;; esac
exec ${LLVM}/llvm-reduce --delta-passes=\${functions}instructions "$@"\n`;
const LLC = `#!/bin/sh\nexec ${LLVM}/llc "$@"\n`;

function reduce(files: Files, output: string) {
  const name = Object.keys(files)[0]!;
  const cwd = compilerProject({ ...files, 'bin/llvm-reduce': BRIEF_REDUCER }, QUICK);
  const done = checklight(['reduce', name, '-o', output], { cwd });
  expect(done.status, done.stderr).toBe(0);
  expect(fs.readFileSync(`${cwd}/${name}`, 'utf8')).toBe(files[name]);
  const [failure] = JSON.parse(checklight(['explain', '--format', 'json', output], { cwd }).stdout);
  return { text: fs.readFileSync(`${cwd}/${output}`, 'utf8'), cause: failure.causes[0] };
}

test('the crash of a later tool on a later RUN line becomes a test of its own, with the same crash and no other', () => {
  const script = `; REQUIRES: true
; RUN: opt -S %s | FileCheck %s
; RUN: opt -passes=dce %s | env MARK=50%% llc -mtriple=x86_64 -o %t.s
; CHECK: not there`;
  const another = 'define void @another() {\n  call void @llvm.aarch64.clrex()\n  ret void\n}\n';
  const { text, cause } = reduce({ 'a.ll': crashing(script) + another, 'bin/llc': LLC }, 'small.ll');
  expect(text).toMatch(/^; RUN: env MARK=50%% llc -mtriple=x86_64 < %s\n; REQUIRES: true\n/);
  expect(text.match(/^define.*/gm)).toEqual([expect.stringContaining('@bad')]);
  expect(cause).toMatchObject({ kind: 'crash', message: expect.stringContaining('llvm.aarch64.crc32w') });
});

test("a crash in Clang's back end is reduced as IR", () => {
  const source = `// RUN: clang -cc1 -triple x86_64 -std=c11 -DTIMES=3 -S %s -o %t.s
int crc(int, int) __asm__("llvm.aarch64.crc32w");
int fine(int a) { return a * TIMES; }
int bad(int a) { return crc(a, a); }\n`;
  const clang = `#!/bin/sh\nexec ${LLVM}/clang "$@"\n`;
  const { text, cause } = reduce({ 'a.c': source, 'bin/clang': clang }, 'small.ll');
  expect(text).toMatch(/^; RUN: clang -cc1 -triple x86_64 -S -o \/dev\/null -x ir %s\n/);
  expect(text).not.toContain('@fine');
  expect(cause.message).toContain('Cannot select');
});

test('a fatal error in machine code is reduced as MIR', () => {
  const source = `# RUN: llc -mtriple=aarch64 -run-pass=instruction-select -global-isel-abort=1 %s -o - | FileCheck %s
---
name: f
legalized: true
regBankSelected: true
body: |
  bb.0:
    %0:gpr(s32) = COPY $w0
    %1:gpr(s32) = G_FREM %0, %0
    $w0 = COPY %1
    $w1 = ORRWrr $wzr, $w2
    RET_ReallyLR implicit $w0
...\n`;
  const { text, cause } = reduce({ 'a.mir': source, 'bin/llc': LLC }, 'small.mir');
  expect(text).toMatch(/^# RUN: llc -mtriple=aarch64 /);
  expect(text).not.toMatch(/ORRWrr|hasWinCFI/);
  expect(cause.message).toContain('G_FREM');
});

test('of an MLIR test, the chunk that crashes is reduced', () => {
  const source = `// RUN: mlir-opt %s -split-input-file --cse | FileCheck %s
func.func @f() {
  return
}
// -----
func.func @fine(%a: i32) -> i32 {
  return %a : i32
}
func.func @f(%a: i32) -> i32 {
  %x = arith.divui %a, %a : i32
  return %x : i32
}\n`;
  const buggy = `#!/bin/sh\n${LLVM}/mlir-opt "$@" | grep divui && kill -SEGV $$\n`;
  const { text, cause } = reduce({ 'a.mlir': source, 'bin/mlir-opt': buggy }, 'small.mlir');
  expect(text).toMatch(/^\/\/ RUN: mlir-opt %s -split-input-file --cse\n/);
  expect(text.match(/func\.func/g)).toHaveLength(1);
  expect(cause.kind).toBe('crash');
});

test('Ctrl-C writes the best so far, and leaves nothing behind', async () => {
  // It stalls on the first input after one that has lost a function.
  const stalling = `#!/bin/sh
[ -e "$0.smaller" ] && [ ! -e "$0.stalled" ] && touch "$0.stalled" && sleep 100
input=$(cat)
case $input in *'mul i32 %a, 3'*) ;; *'call i32'*) touch "$0.smaller" ;; esac
echo "$input" | ${LLVM}/llc "$@"\n`;
  const cwd = compilerProject(
    { 'a.ll': crashing('; RUN: llc -mtriple=x86_64 < %s'), 'bin/llc': stalling, 'tmp/.keep': '' },
    QUICK,
  );
  const child = spawn(process.execPath, [CLI, 'reduce', 'a.ll', '-o', 'small.ll'], {
    cwd,
    env: { ...process.env, TMPDIR: `${cwd}/tmp` },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await expect.poll(() => fs.existsSync(`${cwd}/bin/llc.stalled`)).toBe(true);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
  const text = fs.readFileSync(`${cwd}/small.ll`, 'utf8');
  expect(text).toContain('call i32 @llvm.aarch64.crc32w');
  expect(text).not.toContain('mul i32 %a, 3');
  expect(fs.readdirSync(`${cwd}/tmp`).filter((name) => name.startsWith('checklight-reduce'))).toEqual([]);
});

test.each([
  [['passes.ll', '-o', 'small.ll'], 'there is no crash to reduce: case :: passes.ll passes'],
  [['a.ll', '-o', 'a.ll'], '-o names the test itself'],
  [['a.ll', '-o', 'nowhere/small.ll'], 'cannot write nowhere/small.ll'],
  [['a.ll', '-o', 'small.ll'], 'llvm-reduce is needed, and is neither beside'],
  [['text.test', '-o', 'small.ll'], 'the input of dies is not LLVM IR, MIR or MLIR'],
])('%j is refused', (args, message) => {
  const files = {
    'a.ll': crashing('; RUN: llc -mtriple=x86_64 < %s'),
    'passes.ll': '; RUN: llc -mtriple=x86_64 < %s\n',
    'text.test': '# RUN: dies %s\n',
    'bin/llc': LLC,
    'bin/dies': '#!/bin/sh\nkill -SEGV $$\n',
  };
  const cwd = compilerProject(files, `${QUICK}\nconfig.environment["PATH"] = here + "/bin"`);
  // Only Python is on our own PATH, so that no reducer of the system is found.
  fs.symlinkSync(run('python3', ['-c', 'import sys; print(sys.executable)']).stdout.trim(), `${cwd}/bin/python3`);
  const { status, stderr } = checklight(['reduce', ...args], { cwd, env: { PATH: `${cwd}/bin` } });
  expect(stderr).toContain(message);
  expect(status).toBe(2);
  expect(fs.existsSync(`${cwd}/small.ll`)).toBe(false);
});
