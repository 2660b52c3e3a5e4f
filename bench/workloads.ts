import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { captureWorkload } from '../test/filecheck/support/workloads';
import { CORPUS } from '../test/support/locate';
import { LLVM_TOOLS } from './measure';

const SCRATCH = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-bench-')));
process.once('exit', () => fs.rmSync(SCRATCH, { recursive: true, force: true }));
// Every row stores its runs, as a user's would, but not among the user's own.
process.env.CHECKLIGHT_STORE = path.join(SCRATCH, 'store');

export function newFolder(): string {
  return fs.mkdtempSync(path.join(SCRATCH, 'work-'));
}

function write(folder: string, name: string, content: string | Uint8Array): string {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  return file;
}

const CONFIG = `import os, lit.formats
config.name = "plumbing"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".test"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = lit_config.params.get("out", config.test_source_root)
config.environment = {"PATH": "${LLVM_TOOLS}:" + os.defpath}
`;

/** Passing tests that use only echo, cat, diff and FileCheck, 400 to a folder. The first is `0/0.test`. */
export function plumbingSuite(count: number): string {
  const folder = newFolder();
  write(folder, 'lit.cfg', CONFIG);
  for (let value = 0; value < count; value++) {
    const lines = [
      `RUN: echo 'value ${value + 1}' > %t.a`,
      'RUN: cat %t.a > %t.b',
      'RUN: diff %t.a %t.b',
      'RUN: FileCheck %s < %t.b',
      `RUN: echo 'value ${value + 1}' | FileCheck %s`,
      `CHECK: value [[#${value}+1]]\n`,
    ];
    write(folder, `${Math.floor(value / 400)}/${value}.test`, lines.join('\n'));
  }
  return folder;
}

/** A lone test that checks a stored output. */
export interface CheckWorkload {
  name: string;
  test: string;
  input: string;
  flags: string[];
  status: number;
}

function checkWorkload(name: string, checks: string, input: string | Uint8Array, status = 0): CheckWorkload {
  const folder = newFolder();
  const test = write(folder, 'work.test', `; RUN: FileCheck %s < %S/input\n${checks}`);
  return { name, test, input: write(folder, 'input', input), flags: [], status };
}

export function captures(lines: number): CheckWorkload {
  const { checks, input } = captureWorkload(lines);
  return checkWorkload(`${lines.toLocaleString('en')} lines of captures`, checks, input);
}

/** Fails half-way, with much output left in which to seek the intended match. */
export function fuzzyFailure(): CheckWorkload {
  const { checks, input } = captureWorkload(10_000);
  const broken = checks.replace('@function100(', '@function100_renamed(');
  return checkWorkload('a failure with its fuzzy match', broken, input, 1);
}

/** Passes, on that many megabytes of output. */
export function flood(megabytes: number): CheckWorkload {
  const line = '  %value = add nsw i32 %left, %right ; some more of a typical line\n';
  const input = `first\n${line.repeat((megabytes * 1e6) / line.length)}last 7\n`;
  return checkWorkload(`${megabytes} MB of output`, 'CHECK: first\nCHECK-NOT: error\nCHECK: last [[#N:]]\n', input);
}

/** The two 2 MB tests of the corpus, each with the output of its first RUN line. */
export function largeTests(): CheckWorkload[] {
  const runs = [
    { name: 'gfx8_asm_vop3.s', tool: 'llvm-mc -triple=amdgcn -mcpu=tonga -show-encoding', flags: [] },
    {
      name: 'vector-interleaved-load-i64-stride-8.ll',
      tool: 'llc -mtriple=x86_64-- -mattr=+sse2',
      flags: ['--check-prefixes=SSE'],
    },
  ];
  return runs.map(({ name, tool, flags }) => {
    const folder = newFolder();
    const text = fs.readFileSync(path.join(CORPUS, 'large', name));
    const [program, ...args] = tool.split(' ');
    const output = execFileSync(path.join(LLVM_TOOLS, program!), args, { input: text, maxBuffer: 2 ** 28 });
    return { name, test: write(folder, name, text), input: write(folder, 'input', output), flags, status: 0 };
  });
}
