// Asks Alive2's alive-tv about the functions of LLVM IR that a plan changes. Its word only ever takes a claim away:
// it unrolls loops a few times, so what it cannot refute is not shown by that.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findExecutable } from '../base/processes';
import { moduleOf } from '../diagnosis/compare/alive-input';
import { sourceOf } from '../diagnosis/compare/source';
import { readTest } from '../diagnosis/record/test-text';
import type { ComparedPlan } from '../diagnosis/review/functions';
import type { Test } from '../suite/config';
import { toBuffer } from '../text/bytes';

const SECONDS_PER_FUNCTION = 10;
const REFUTED = /transformation doesn't verify!(?!\s*ERROR: program doesn't type check)/i;

/** Marks the versions in the plan that it refutes. Does nothing unless alive-tv is on the suite's PATH or ours. */
export async function askAlive(test: Test, { functions = [], texts, test: file }: ComparedPlan): Promise<void> {
  if (functions.length === 0) return;
  const program = findExecutable('alive-tv', test.config.environment.PATH) ?? findExecutable('alive-tv');
  if (!program) return;
  const source = sourceOf(readTest(texts.get(file)!));
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-alive-'));
  const files = ['before.ll', 'after.ll'].map((name) => path.join(scratch, name));
  try {
    for (const { name, versions } of functions) {
      for (const version of versions) {
        const modules = [version.before, version.after].flatMap(({ lines }) => moduleOf(name, lines, source) ?? []);
        if (modules.length < files.length) continue;
        files.forEach((each, index) => fs.writeFileSync(each, toBuffer(modules[index]!)));
        if (REFUTED.test(await outputOf(program, ['--bidirectional', ...files])))
          version.difference = { kind: 'refuted', ...version.difference, isRefuted: true };
      }
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function outputOf(program: string, args: string[]): Promise<string> {
  const options = { timeout: SECONDS_PER_FUNCTION * 1000, killSignal: 'SIGKILL', windowsHide: true } as const;
  return new Promise((resolve) => execFile(program, args, options, (_, stdout) => resolve(stdout)));
}
