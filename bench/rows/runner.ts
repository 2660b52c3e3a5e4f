import fs from 'node:fs';
import path from 'node:path';
import { CORPUS } from '../../test/support/locate';
import { CLI, type Figure, LLVM_TOOLS, race, timeProgram, type Trial } from '../measure';
import { newFolder, plumbingSuite } from '../workloads';

/** Each trial writes to a new folder, so that none finds the leavings of another. */
const ours =
  (args: string[]): Trial =>
  () =>
    timeProgram(process.execPath, [CLI, 'lit', `-Dout=${newFolder()}`, ...args]);
const lit =
  (args: string[]): Trial =>
  () =>
    timeProgram('lit-22', [`-Dout=${newFolder()}`, ...args]);

const RUN = ['-q', '-j2', '--order=lexical'];

export async function* plumbing(): AsyncIterable<Figure> {
  const args = [...RUN, plumbingSuite(400)];
  yield race('400 plumbing tests, -j2', 5, ours(args), 'lit', lit(args));
}

export async function* real(): AsyncIterable<Figure> {
  const args = [...RUN, path.join(CORPUS, 'llvm/build/test')];
  yield race('1,000 real LLVM tests, -j2', 7, ours(args), 'lit', lit(args));
}

/** The peer's FileCheck never fails, so that it too runs all the RUN lines. A failed verifier still stops it. */
export async function* update(): AsyncIterable<Figure> {
  const drift = path.join(CORPUS, 'drift');
  const lenient = path.join(newFolder(), 'FileCheck');
  fs.writeFileSync(lenient, `#!/bin/sh\n${LLVM_TOOLS}/FileCheck "$@" 2>/dev/null\nexit 0\n`, { mode: 0o755 });
  const review: Trial = () => timeProgram(process.execPath, [CLI, 'update', '-j2', `-Dout=${newFolder()}`, drift], 1);
  const runLines = lit([...RUN, '--ignore-fail', `-Dfilecheck=${lenient}`, drift]);
  yield race('update on 282 failing tests, -j2', 3, review, 'lit, all RUN lines', runLines);
}

export async function* discovery(): AsyncIterable<Figure> {
  const args = ['--show-tests', plumbingSuite(40_000)];
  yield race('--show-tests on 40,000 tests', 7, ours(args), 'lit', lit(args));
}
