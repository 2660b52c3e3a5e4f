// Makes the compilers of some RUN lines print their passes, in the worker that runs the test.
import fs from 'node:fs';
import readline from 'node:readline';
import { UserError } from '../../base/errors';
import { OpenFile } from '../../shell/io/files';
import { Pipe } from '../../shell/io/pipe';
import type { Output } from '../../shell/io/streams';
import type { Session } from '../../shell/session';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { invocationOf } from '../../tools/invocation';
import { compilerOf, printingOptions } from '../../tools/pass-printing';
import type { Plan } from '../shtest/plan';
import { DumpReader, type Pipeline } from './dumps';

const MAX_LOG_BYTES = 2 ** 30;
const SIZE_CHECK_MS = 200;
const NOWHERE: Output = { write: () => true };

/** The list fills as the test runs, with one pipeline for each such command. */
export function printPasses({ options, paths }: Plan, session: Session): Pipeline[] {
  const { runLines, functions } = options.printPasses!;
  const pipelines: Pipeline[] = [];
  const { startTool } = session;
  session.startTool = async (launch, streams) => {
    const invocation = invocationOf(launch.args);
    const compiler = runLines.includes(session.runLine) ? compilerOf(invocation) : undefined;
    if (!compiler) return startTool(launch, streams);

    // The commands of a pipe start in order, but may end in any.
    const pipeline: Pipeline = { tool: invocation.name, runLine: session.runLine, passes: [], texts: [] };
    const log = new OpenFile(`${paths.tempBase}.passes${pipelines.push(pipeline)}`, 'w', session.signal);
    const watch = setInterval(() => log.size > MAX_LOG_BYTES && session.stop('flood'), SIZE_CHECK_MS);
    try {
      const input = await streams.stdin.readAll();
      // The filter on functions also cuts what opt writes. So that output is thrown away, and the command runs again.
      const own = launch.args.map((arg, index) =>
        /^--?o$/.test(launch.args[index - 1] ?? '') ? '/dev/null' : arg.replace(/^(--?o=).*/, '$1/dev/null'),
      );
      const args = [...own, ...printingOptions(compiler, invocation.args, functions.map(decodeUtf8))];
      // A stack trace with symbols takes seconds, and is not shown.
      const env = { ...launch.env, LLVM_DISABLE_SYMBOLIZATION: '1' };
      const status = await startTool({ ...launch, args, env }, { stdin: Pipe.of(input), stdout: NOWHERE, stderr: log });
      if (log.size > MAX_LOG_BYTES)
        throw new UserError(`${invocation.name} prints more than ${MAX_LOG_BYTES / 2 ** 30} GB for its passes`);
      Object.assign(pipeline, (await readDumps(log.path, functions)).end(status !== 0));
      return await startTool({ ...launch, env }, { ...streams, stdin: Pipe.of(input) });
    } finally {
      clearInterval(watch);
      log.close();
      fs.rmSync(log.path, { force: true });
    }
  };
  return pipelines;
}

async function readDumps(file: string, functions: Bytes[]): Promise<DumpReader> {
  const reader = new DumpReader(functions);
  const input = fs.createReadStream(file, 'latin1');
  for await (const line of readline.createInterface({ input, crlfDelay: Infinity })) reader.addLine(line);
  return reader;
}
