// The back end for Linux, where a tool gets real pipes, as it does from lit.
// Node has no `pipe()`: its 'pipe' stdio is a socket, which a tool on Linux cannot open as /dev/stdin or /dev/stdout.
// So a shell makes a few real pipes once, and we open their ends through /proc, again and again.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import type { Readable } from 'node:stream';
import { codeOf } from '../../base/errors';
import { startProcess } from '../../base/processes';
import { Pipe } from '../io/pipe';
import { concat, type Input, type Output, type Streams } from '../io/streams';
import { type Connection, type Connections, copy, Feed, fileConnection, NO_INPUT } from './connection';

const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;
/** Keeps a pipe in being without counting as its reader or writer. */
const O_PATH = 0o10000000;
/** A POSIX shell can name descriptors up to 9. */
const SHELL_DESCRIPTORS = [3, 4, 5, 6, 7, 8];
const STREAM_COUNT = 3;

/** An O_PATH descriptor for each pipe that is not in use. */
const idlePipes: number[] = [];
let refilling: Promise<unknown> | undefined;
let canMakePipes = true;

/** Gives nothing on a Linux that lacks /proc or /bin/sh. */
export async function connectWithPipes({ stdin, stdout, stderr }: Streams): Promise<Connections | undefined> {
  while (idlePipes.length < STREAM_COUNT) {
    if (!canMakePipes) return undefined;
    await (refilling ??= makePipes()
      .catch(() => (canMakePipes = false))
      .finally(() => (refilling = undefined)));
  }
  const input = connectInput(stdin);
  const output = connectOutput(stdout);
  return [input, output, stderr === stdout ? output : connectOutput(stderr)];
}

function connectInput(input: Input): Connection {
  if (!(input instanceof Pipe)) return fileConnection(input);
  return input.isExhausted ? NO_INPUT : new PipedInput(input, idlePipes.pop()!);
}

function connectOutput(output: Output): Connection {
  return output.descriptor === undefined ? new PipedOutput(output, idlePipes.pop()!) : fileConnection(output);
}

/** Named pipes will not do: opening one as /dev/stdin blocks once its writer has gone. */
async function makePipes(): Promise<void> {
  const holdOpen = 'read pid rest </proc/self/stat; echo $pid; read done <&9';
  const script = SHELL_DESCRIPTORS.reduce((inner, number) => `: | { exec ${number}<&0; ${inner}; }`, holdOpen);
  const shell = startProcess('/bin/sh', ['-c', `exec 9<&0; ${script}`], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const closed = once(shell, 'close');
  try {
    const [pid] = await Promise.race([once(shell.stdout!, 'data'), closed]);
    for (const number of SHELL_DESCRIPTORS) {
      idlePipes.push(fs.openSync(`/proc/${parseInt(String(pid))}/fd/${number}`, O_PATH));
    }
  } finally {
    shell.stdin?.destroy();
    await closed;
  }
}

/** Each call opens an end of its own, so that ours can be non-blocking while a tool's is not. */
function openEnd(pipe: number, access: number): number {
  return fs.openSync(`/proc/self/fd/${pipe}`, access | O_NONBLOCK);
}

/** A pipe that a stray process may still hold is never used again. */
function release(pipe: number, isClean: boolean): void {
  if (isClean) idlePipes.push(pipe);
  else fs.closeSync(pipe);
}

/** It leaves a byte in the pipe if so. */
function hasReader(pipe: number): boolean {
  const end = openEnd(pipe, O_WRONLY);
  try {
    fs.writeSync(end, '\n');
    return true;
  } catch (error) {
    return codeOf(error) !== 'EPIPE';
  } finally {
    fs.closeSync(end);
  }
}

class PipedInput implements Connection {
  readonly stdio: number;
  private readonly feed: Feed;
  private leftovers: Readable | undefined;

  constructor(
    private readonly input: Pipe,
    private readonly pipe: number,
  ) {
    this.stdio = openEnd(pipe, O_RDONLY);
    this.feed = new Feed(input, new net.Socket({ fd: openEnd(pipe, O_WRONLY), readable: false }));
  }

  /** What the tool leaves unread goes back, for the trace or for the next command of a group. */
  async finish(): Promise<void> {
    const fed = this.feed.stop();
    this.leftovers = new net.Socket({ fd: openEnd(this.pipe, O_RDONLY), writable: false });
    fs.closeSync(this.stdio);
    const rest: Buffer[] = [];
    await copy(this.leftovers, { write: (chunk) => rest.push(chunk) > 0 });
    this.feed.close();
    await fed;
    release(this.pipe, this.leftovers.readableEnded && !hasReader(this.pipe));
    this.input.unread(concat(rest));
  }

  cutOff(): void {
    this.leftovers?.destroy();
  }
}

class PipedOutput implements Connection {
  /** Until we close it, the pipe cannot seem ended. */
  readonly stdio: number;
  private readonly stream: Readable;
  private readonly copied: Promise<void>;

  constructor(
    output: Output,
    private readonly pipe: number,
  ) {
    this.stream = new net.Socket({ fd: openEnd(pipe, O_RDONLY), writable: false });
    this.stdio = openEnd(pipe, O_WRONLY);
    this.copied = copy(this.stream, output);
  }

  async finish(): Promise<void> {
    fs.closeSync(this.stdio);
    await this.copied;
    release(this.pipe, this.stream.readableEnded);
  }

  cutOff(): void {
    this.stream.destroy();
  }
}
