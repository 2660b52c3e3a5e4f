import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomically } from '../base/atomic-write';
import { reasonOf, UserError } from '../base/errors';
import { exists, isFolder, sameFile } from '../base/files';
import { progressText, reduceCrash } from '../runner/reduce/reduce';
import { fileOf } from '../suite/config';
import { toBuffer } from '../text/bytes';
import { ONE_TEST_OPTIONS, rerunOf } from './diagnosis/one-test';
import { takeOptions, withTests } from './diagnosis/session';

const USAGE = `usage: checklight reduce TEST [-o FILE]

Writes a small test, with its RUN line, that crashes in the same way. It needs llvm-reduce or mlir-reduce.
Ctrl-C stops it, and writes the smallest so far.

  -o FILE              where to write the test; standard output by default
${ONE_TEST_OPTIONS}
Exits with 0 if the test is written, and 2 if the crash cannot be reduced.
`;

/** In a log, a line of progress comes at most this often. */
const LOGGED_PROGRESS_MS = 10_000;

export async function main(args: string[]): Promise<number> {
  const { own, rest } = takeOptions(args, { '-o': 'value', '--help': 'flag', '-h': 'flag' });
  if (own.has('--help') || own.has('-h')) {
    process.stdout.write(USAGE);
    return 0;
  }
  const output = own.get('-o')?.at(-1) ?? '-';
  return withTests(rest, USAGE, async (tests, session) => {
    const { test, run } = rerunOf(tests, session);
    if (output !== '-') checkOutput(output, fileOf(test));
    const stop = new AbortController();
    // Each run of the test takes Ctrl-C for itself, and gives it back to nobody.
    const listen = (): unknown => (session.interrupts.stopGently = () => stop.abort());
    let shownAt = performance.now();
    const reduction = await reduceCrash(
      { test, run: (options) => run(options).finally(listen) },
      stop.signal,
      (progress) => {
        if (process.stderr.isTTY) return void process.stderr.write(`\r\x1b[K${progressText(progress)}`);
        if (performance.now() - shownAt < LOGGED_PROGRESS_MS) return;
        shownAt = performance.now();
        process.stderr.write(`${progressText(progress)}\n`);
      },
    ).finally(() => process.stderr.isTTY && process.stderr.write('\r\x1b[K'));
    if (!reduction) throw new UserError('stopped before a smaller input was found: nothing is written');

    if (reduction.problem) process.stderr.write(`checklight: note: ${reduction.problem}\n`);
    write(output, toBuffer(reduction.text));
    const what = `${stop.signal.aborted ? 'Stopped, and wrote the best so far' : 'Wrote the test'}`;
    process.stderr.write(`${what}${output === '-' ? '' : ` to ${output}`}: ${progressText(reduction)}.\n`);
    return 0;
  });
}

/** A reduction may take an hour, so this is asked first. */
function checkOutput(output: string, test: string): void {
  if (sameFile(output, test)) throw new UserError('-o names the test itself, which would be lost');
  if (isFolder(output)) throw new UserError(`cannot write ${output}: it is a folder`);
  try {
    fs.accessSync(exists(output) ? output : path.dirname(output), fs.constants.W_OK);
  } catch (error) {
    throw new UserError(`cannot write ${output}: ${reasonOf(error)}`);
  }
}

function write(output: string, data: Buffer): void {
  if (output === '-') return void process.stdout.write(data);
  try {
    writeFileAtomically(path.resolve(output), data);
  } catch (error) {
    process.stdout.write(data);
    throw new UserError(`cannot write ${output}, so the test is printed: ${reasonOf(error)}`);
  }
}
