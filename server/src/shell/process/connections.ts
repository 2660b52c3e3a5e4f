// Joins a tool's standard streams to the shell's inputs and outputs.
import fs from 'node:fs';
import net from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { codeOf } from '../../base/errors';
import { OpenFile } from '../io/files';
import { Pipe } from '../io/pipe';
import { concat, type Input, type Output } from '../io/streams';
import { isSystemError } from '../system-error';
import type { LentStream } from './launcher';
import { SystemPipe } from './system-pipes';

export interface Connection {
  /** What `spawn` gives the tool. */
  stdio: number | 'pipe' | 'ignore';
  /** The same for a launcher, where it may open the stream anew. */
  lent?: LentStream;
  /** Moves the data, once the tool has started or failed to, and closes what was opened. `own` is for a 'pipe'. */
  serve(life: ToolLife, own: Readable | Writable | null | undefined): Promise<void>;
}

/** Moments in the life of a tool. None rejects. */
interface ToolLife {
  /** Its output can wait in the pipes no longer. */
  outputDue: Promise<unknown>;
  exited: Promise<unknown>;
  /** Strays that hold its pipes open are no longer waited for. */
  cutOff: Promise<void>;
}

const READS_WITHOUT_STREAM = 4;
const scratch = Buffer.allocUnsafe(2 ** 16);

const nothingToMove = (): Promise<void> => Promise.resolve();

function connectFile(file: Input | Output): Connection {
  const descriptor = file.descriptor!;
  const mode = file instanceof OpenFile ? file.lend() : undefined;
  return { stdio: descriptor, lent: mode && { descriptor, mode }, serve: nothingToMove };
}

export async function connectOutput(output: Output): Promise<Connection> {
  if (output.descriptor !== undefined) return connectFile(output);
  const pipe = await SystemPipe.acquire();
  if (!pipe) {
    return {
      stdio: 'pipe',
      serve: async ({ cutOff }, own) => void (own && (await copy(own as Readable, output, cutOff))),
    };
  }
  const readEnd = pipe.openReadEnd();
  const toolEnd = pipe.openWriteEnd();
  return {
    stdio: toolEnd,
    lent: { descriptor: toolEnd, mode: 'w' },
    async serve({ outputDue, exited, cutOff }) {
      const closed = exited.then(() => fs.closeSync(toolEnd));
      await Promise.race([outputDue, closed]);
      const reachedEnd = await copyPipe(readEnd, output, cutOff);
      await closed;
      pipe.release(reachedEnd);
    },
  };
}

export async function connectInput(input: Input): Promise<Connection> {
  if (!(input instanceof Pipe)) return connectFile(input);
  if (input.isExhausted) return { stdio: 'ignore', lent: { descriptor: 'ignore', mode: 'r' }, serve: nothingToMove };
  const pipe = await SystemPipe.acquire();
  if (!pipe)
    return {
      stdio: 'pipe',
      serve: async ({ exited }, own) => void (own && (await feed(input, own as Writable, exited))),
    };
  const toolEnd = pipe.openReadEnd();
  const writer = new net.Socket({ fd: pipe.openWriteEnd(), readable: false });
  return {
    stdio: toolEnd,
    lent: { descriptor: toolEnd, mode: 'r' },
    async serve({ exited, cutOff }) {
      const fed = feed(input, writer, exited);
      await exited;
      // What the tool leaves unread goes back, for the trace or for the next command of a group.
      const readEnd = pipe.openReadEnd();
      fs.closeSync(toolEnd);
      const rest: Buffer[] = [];
      const reachedEnd = await copyPipe(readEnd, { write: (chunk) => rest.push(chunk) > 0 }, cutOff);
      writer.destroy();
      await fed;
      input.unread(concat(rest));
      pipe.release(reachedEnd && !pipe.hasReader());
    },
  };
}

/** Like `copy`. Most tools have ended by now, and what they left is read at once, with no stream set up. */
async function copyPipe(readEnd: number, output: Output, cutOff: Promise<void>): Promise<boolean> {
  for (let reads = 0; reads < READS_WITHOUT_STREAM; reads++) {
    const length = readIfReady(readEnd);
    if (length === undefined) break;
    if (length > 0 && (await deliver(output, Buffer.from(scratch.subarray(0, length))))) continue;
    fs.closeSync(readEnd);
    return length === 0;
  }
  return copy(new net.Socket({ fd: readEnd, writable: false }), output, cutOff);
}

function readIfReady(readEnd: number): number | undefined {
  try {
    return fs.readSync(readEnd, scratch, 0, scratch.length, null);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Resolves once the stream is closed, and to true if that was because every writer had gone. */
function copy(stream: Readable, output: Output, cutOff: Promise<void>): Promise<boolean> {
  void cutOff.then(() => stream.destroy());
  stream.on('error', () => undefined);
  stream.on('data', async (chunk: Buffer) => {
    stream.pause();
    if (await deliver(output, chunk)) stream.resume();
    else stream.destroy();
  });
  return new Promise((resolve) => stream.on('close', () => resolve(stream.readableEnded)));
}

/** False if the chunk has nowhere to go. We then close our end, and the tool gets SIGPIPE as from any shell. */
async function deliver(output: Output, chunk: Buffer): Promise<boolean> {
  try {
    return await output.write(chunk);
  } catch (error) {
    if (isSystemError(error)) return false;
    throw error;
  }
}

async function feed(input: Pipe, writer: Writable, exited: Promise<unknown>): Promise<void> {
  let isRunning = true;
  void exited.then(() => {
    isRunning = false;
    input.wake();
  });
  writer.on('error', () => undefined);
  while (isRunning && !input.isExhausted) {
    const chunks = input.take();
    if (chunks.length === 0) await input.changed();
    else await new Promise((resolve) => writer.write(concat(chunks), resolve));
  }
  writer.destroy();
}
