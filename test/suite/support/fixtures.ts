import fs from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import type { Place, Test } from '../../../server/src/suite/config';
import { SuiteLoader } from '../../../server/src/suite/loader';
import type { LoaderOptions } from '../../../server/src/suite/options';

export const OLD_LITS = {
  14: '/usr/lib/llvm-14/build/utils/lit/lit.py',
  19: '/usr/lib/llvm-19/build/utils/lit/lit.py',
};

/** A lit.cfg for `.test` files, with more lines after it. */
export function config(more = '', name = 'demo') {
  return `import lit.formats
config.name = "${name}"
config.test_format = lit.formats.ShTest()
config.suffixes = [".test"]
${more}
`;
}

/** A loader that lasts as long as the current test. */
export function newLoader(options: LoaderOptions = {}) {
  const loader = new SuiteLoader(options);
  onTestFinished(() => loader.dispose());
  return loader;
}

export async function placeOf(loader: SuiteLoader, file: string): Promise<Place> {
  const found = await loader.locate(file);
  if (found.kind !== 'place') throw new Error(JSON.stringify(found));
  return found.place;
}

export async function testAt(loader: SuiteLoader, file: string): Promise<Test> {
  const found = await loader.testAt(file);
  if (found.kind !== 'test') throw new Error(JSON.stringify(found));
  return found.test;
}

export async function testsIn(loader: SuiteLoader, folder: string): Promise<Test[]> {
  const { tests, problems } = await loader.discover(await placeOf(loader, folder));
  expect(problems).toEqual([]);
  return tests;
}

/** Starts a child that leaves the process group, writes both process ids to the file `$1`, and waits. */
export const HANGING_SCRIPT = `#!/bin/sh
setsid sleep 600 &
echo $$ $! > "$1.part"
mv "$1.part" "$1"
wait
`;

/** Waits for a file of process ids to appear. */
export async function processesIn(file: string) {
  await expect.poll(() => fs.existsSync(file), { timeout: 60_000 }).toBe(true);
  return fs.readFileSync(file, 'utf8').trim().split(' ').map(Number);
}

export async function expectEnded(pids: number[]) {
  const isRunning = (pid: number) => {
    try {
      // Where nothing reaps orphans, as in some containers, they stay behind as zombies.
      return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  };
  await expect.poll(() => pids.filter(isRunning), { timeout: 60_000 }).toEqual([]);
}
