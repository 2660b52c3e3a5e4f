import fs from 'node:fs';
import path from 'node:path';
import { CORPUS } from '../../test/support/locate';
import { CLI, type Figure, LLVM_TOOLS, race, timeProgram, type Trial } from '../measure';
import { newFolder } from '../workloads';

const LARGE = 'vector-interleaved-load-i64-stride-8.ll';

const CONFIG = `import lit.formats
config.name = "loop"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".ll"]
config.environment["PATH"] = "${LLVM_TOOLS}"
`;

const explain =
  (...args: string[]): Trial =>
  () =>
    timeProgram(process.execPath, [CLI, 'explain', '-j2', `-Dout=${newFolder()}`, ...args]);

export async function* loop(): AsyncIterable<Figure> {
  const test = path.join(newFolder(), LARGE);
  fs.copyFileSync(path.join(CORPUS, 'large', LARGE), test);
  fs.writeFileSync(path.join(path.dirname(test), 'lit.cfg'), CONFIG);
  const lit: Trial = () => timeProgram('lit-22', ['-q', '-j2', test]);
  yield race('explain on a test with 13 llc lines, -j2', 5, explain(test), 'lit', lit);

  const folder = ['--order=lexical', '--filter=CodeGen/X86/', path.join(CORPUS, 'llvm/build/test')];
  yield race(
    'explain on a folder of X86 tests, -j2',
    5,
    explain(...folder),
    '--in-order',
    explain('--in-order', ...folder),
  );
}
