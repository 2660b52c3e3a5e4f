import path from 'node:path';
import { CORPUS } from '../../test/support/locate';
import { CLI, type Figure, race, timeProgram, type Trial } from '../measure';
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

export async function* discovery(): AsyncIterable<Figure> {
  const args = ['--show-tests', plumbingSuite(40_000)];
  yield race('--show-tests on 40,000 tests', 7, ours(args), 'lit', lit(args));
}
