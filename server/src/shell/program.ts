import { readFile } from './io/files';
import type { Output, Streams } from './io/streams';
import { type Environment, fromFolder, ON_WINDOWS } from './platform';
import type { Limits } from './process/limits';
import type { Session } from './session';

/** One command, ready to start. */
export interface Call extends Streams {
  /** With the program's name first. */
  args: string[];
  cwd: string;
  env: Environment;
  limits: Limits;
  /** True behind an odd number of `not` and `!`. */
  negated: boolean;
  /** lit would run it inside its own process. */
  isInProcess?: boolean;
  session: Session;
  /** Finds a program that this one is asked to run. */
  find(name: string, env: Environment): Program | undefined;
}

/** A real tool, or a builtin that stands in for one. It gives the exit status. */
export type Program = (call: Call) => Promise<number>;

export function toolAt(file: string): Program {
  return ({ args, cwd, env, limits, session, stdin, stdout, stderr }) =>
    session.startTool({ file, args, cwd, env, limits }, { stdin, stdout, stderr });
}

export async function print(output: Output, text: string | Buffer): Promise<void> {
  if (text.length > 0) await output.write(typeof text === 'string' ? Buffer.from(text) : text);
}

/** Prints a message on stderr, and gives the status to exit with. */
export async function fail(call: Pick<Call, 'stderr'>, message: string, status = 1): Promise<number> {
  await print(call.stderr, message);
  return status;
}

/** Whether a path means the standard input of whoever opens it. Windows has no such path. */
export function namesStdin(file: string): boolean {
  return !ON_WINDOWS && /^\/(dev\/stdin|(dev|proc\/self)\/fd\/0)$/.test(file);
}

/** Reads a file that a builtin was given. To a builtin, /dev/stdin is the command's input and not ours. */
export function readOperand(call: Call, name: string): Promise<Buffer> {
  // Inside lit it is lit's own input, which in CI is empty.
  if (namesStdin(name)) return call.isInProcess ? Promise.resolve(Buffer.alloc(0)) : call.stdin.readAll();
  return readFile(name && fromFolder(call.cwd, name), call.session.signal);
}
