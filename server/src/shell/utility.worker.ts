// One of LLVM's test tools as a process of its own, for a bash script in a suite that lacks it.
import { once } from 'node:events';
import { findProgram, LLVM_UTILITIES } from './find-program';
import { readUnlessStopped } from './io/files';
import type { Input, Output } from './io/streams';
import type { Environment } from './platform';
import { Session } from './session';

const env = { ...process.env } as Record<string, string>;
delete env.ELECTRON_RUN_AS_NODE;
const cwd = process.cwd();
const args = process.argv.slice(2);

const settings = { litVersion: 22, pipefail: false, environment: env, timeoutSeconds: 0, fileCheck: 'real' } as const;
const session = new Session(settings);

function outputTo(stream: NodeJS.WriteStream & { fd: number }): Output {
  return { descriptor: stream.fd, write: (chunk) => stream.write(chunk) || once(stream, 'drain').then(() => true) };
}

const stdin: Input = { descriptor: 0, readAll: () => readUnlessStopped(0, session.signal), unread: () => undefined };
const streams = { stdin, stdout: outputTo(process.stdout), stderr: outputTo(process.stderr) };
const find = (name: string, variables: Environment): ReturnType<typeof findProgram> =>
  findProgram(name, cwd, variables, session);

void LLVM_UTILITIES.get(args[0]!)!({ ...streams, args, cwd, env, limits: {}, negated: false, session, find }).then(
  (status) => (process.exitCode = status),
);
