import fs from 'node:fs';
import path from 'node:path';
import { CORPUS } from '../../test/support/locate';
import { CLI, type Figure, LLVM_TOOLS, race, timeProgram, type Trial } from '../measure';
import { newFolder } from '../workloads';

const review =
  (suite: string): Trial =>
  () =>
    timeProgram(process.execPath, [CLI, 'update', '-j2', `-Dout=${newFolder()}`, suite], 1);

/** The peer's FileCheck never fails, so that it too runs all the RUN lines. A failed verifier still stops it. */
export async function* update(): AsyncIterable<Figure> {
  const drift = path.join(CORPUS, 'drift');
  // The corpus has LLVM's update scripts beside it, which run the tools once more. A copy is out of their reach.
  const copy = path.join(newFolder(), 'no/scripts');
  fs.cpSync(drift, copy, { recursive: true });
  for (const name of ['', ...fs.readdirSync(copy, { recursive: true, encoding: 'utf8' })])
    fs.chmodSync(path.join(copy, name), 0o755);
  const lenient = path.join(newFolder(), 'FileCheck');
  fs.writeFileSync(lenient, `#!/bin/sh\n${LLVM_TOOLS}/FileCheck "$@" 2>/dev/null\nexit 0\n`, { mode: 0o755 });
  const options = ['-q', '-j2', '--order=lexical', '--ignore-fail', `-Dfilecheck=${lenient}`];
  const runLines: Trial = () => timeProgram('lit-22', [`-Dout=${newFolder()}`, ...options, drift]);
  yield race('update on 282 failing tests, -j2', 3, review(copy), 'lit, all RUN lines', runLines);
  yield race("The same with LLVM's update scripts", 3, review(drift), 'lit, all RUN lines', runLines);

  yield race('update on 2,000 failing tests', 3, review(failing(2000, 20)), 'a tenth', review(failing(200, 20)));
  yield race('update on a test of 20,000 lines', 3, review(failing(1, 20_000)), 'a tenth', review(failing(1, 2000)));
}

/** Tests of one -NEXT run each, in which every twentieth line has changed. */
function failing(tests: number, lines: number): string {
  const folder = newFolder();
  const indexes = Array.from({ length: lines }, (_, index) => index);
  const output = indexes.map((index) => `  %${index} = add ${index % 20 === 10 ? 'nuw ' : ''}i32 %a, ${index}\n`);
  const checks = indexes.map((index) => `; CHECK${index ? '-NEXT' : ''}: [[V${index}:%.*]] = add i32 %a, ${index}\n`);
  fs.writeFileSync(path.join(folder, 'output.txt'), output.join(''));
  for (let test = 0; test < tests; test++)
    fs.writeFileSync(path.join(folder, `${test}.test`), `; RUN: FileCheck %s < %S/output.txt\n${checks.join('')}`);
  return folder;
}
