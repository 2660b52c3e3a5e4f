import path from 'node:path';
import { CORPUS } from '../../test/support/locate';
import { CLI, type Figure, race, timeProgram, type Trial } from '../measure';
import { newFolder } from '../workloads';

/** After the first round, each entry replaces one, as it does after a rebuild. JSON leaves out other work on passing tests. */
export async function* store(): AsyncIterable<Figure> {
  const args = [
    CLI,
    'explain',
    '--format=json',
    '-j2',
    '--order=lexical',
    `-Dout=${newFolder()}`,
    path.join(CORPUS, 'llvm/build/test'),
  ];
  const withStore =
    (CHECKLIGHT_STORE: string): Trial =>
    () =>
      timeProgram(process.execPath, args, 0, { CHECKLIGHT_STORE });
  yield race('explain on 1,000 real LLVM tests, storing, -j2', 7, withStore(newFolder()), 'no store', withStore('off'));
}
