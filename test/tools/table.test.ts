import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { bashOnlyAdvice, filesWrittenBy } from '../../server/src/tools/table';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';

function written(command: string) {
  const [program, ...args] = command.split(' ');
  return filesWrittenBy(program, args);
}

test.each([
  ['/usr/lib/llvm-22/bin/opt -S -passes=instcombine /tests/output/a.ll', []],
  ['C:\\llvm\\llc.exe -mtriple x86_64 -verify-machineinstrs', []],
  ['llc-22 /src/a.ll -o /dev/null', []],
  ['mlir-opt --split-input-file -verify-diagnostics /src/a.mlir', []],
  ['%clang_cc1 -emit-llvm /src/a.c', ['/src/a.ll']],
  ['tee -a log', ['log']],
])('%s writes %j', (command, files) => {
  expect(written(command)).toEqual(files);
});

test.each([
  'my-tool a.ll',
  'my-opt a.mlir',
  'opt @options',
  'opt -passes=dot-cfg a.ll',
  'opt -pass-remarks-output=/tmp/a.yaml a.ll',
  'llc -unknown-option value',
  'clang -cc1 -emit-pch a.h',
  'clang -fsyntax-only -MD a.c',
  'clang -c -oa.o a.c',
  'sed s/a/b/w',
  'rm a',
])('what %s writes is not known', (command) => {
  expect(written(command)).toBeUndefined();
});

describe('the real tools write just what the table says', () => {
  needs('llc-22', 'clang-22');

  test.each([
    'opt-22 -S src/a.ll',
    'opt-22 src/a.ll -o=b.bc',
    'llc-22 src/a.ll',
    'llc-22 -filetype obj src/a.ll',
    'llc-22 -filetype=null src/a.ll',
    'llvm-as-22 src/a.ll',
    'llvm-as-22 -disable-output src/a.ll',
    'clang-22 -c src/b.c',
    'clang-22 -S -emit-llvm src/b.c',
    'clang-22 -E src/b.c',
    'clang-22 -cc1 src/b.c',
    'clang-22 -cc1 -triple x86_64-linux -emit-llvm src/b.c',
    'clang-22 -cc1 -emit-obj src/b.c',
    'clang-22 -cc1 -emit-llvm-only src/b.c',
  ])('%s', (command) => {
    const cwd = project({ 'src/a.ll': '', 'src/b.c': '' });
    const [program, ...args] = command.split(' ');
    const list = () => fs.readdirSync(cwd, { recursive: true, encoding: 'utf8' });
    const before = list();
    expect(run(program, args, { cwd }).status).toBe(0);
    expect(written(command)?.map(path.normalize)).toEqual(list().filter((file) => !before.includes(file)));
  });
});

test("commands that lit's shell lacks", () => {
  expect(bashOnlyAdvice('source')).toMatch(/^lit's shell has no 'source'\. /);
  expect(bashOnlyAdvice('cd')).toBeUndefined();
});
