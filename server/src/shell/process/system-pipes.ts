// Node has no `pipe()`: its 'pipe' stdio is a socket, which a tool on Linux cannot open as /dev/stdin or /dev/stdout.
// So a shell makes a few real pipes once, and we open their ends through /proc, again and again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { codeOf } from '../../base/errors';
import { pathOfDescriptor } from './connection';

const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;
/** Keeps a pipe in being without counting as its reader or writer. */
const O_PATH = 0o10000000;
/** A POSIX shell can name descriptors up to 9. */
const SHELL_DESCRIPTORS = [3, 4, 5, 6, 7, 8];

export interface PipeEnds {
  readEnd: number;
  writeEnd: number;
}

const idle: SystemPipe[] = [];
let refilling: Promise<void> | undefined;

const scratch = Buffer.allocUnsafeSlow(2 ** 18);
const END = Buffer.alloc(0);

/** A pipe of Linux, for one use at a time. */
export class SystemPipe {
  /** It stays open from one use to the next, and so the pipe keeps its size. */
  private readEnd: number | undefined;
  private isEnlarged = false;
  private mayHaveReaders = false;

  private constructor(private readonly handle: number) {}

  static hasIdle(count: number): boolean {
    return idle.length >= count;
  }

  static makeMore(): Promise<void> {
    return (refilling ??= makePipes()
      .then((handles) => void idle.unshift(...handles.map((handle) => new SystemPipe(handle))))
      .finally(() => (refilling = undefined)));
  }

  /** One must be idle. We hold its read end. */
  static take(): SystemPipe {
    const pipe = idle.pop()!;
    pipe.readEnd ??= pipe.open(O_RDONLY);
    return pipe;
  }

  /** `W` asks the launcher to make the pipe large, which Node cannot. */
  lendForWriting(): string {
    const mode = this.isEnlarged ? 'w' : 'W';
    this.isEnlarged = true;
    return `${mode} ${pathOfDescriptor(this.handle)}`;
  }

  lendForReading(): string {
    this.mayHaveReaders = true;
    return `r ${pathOfDescriptor(this.handle)}`;
  }

  /** Each call opens an end of its own, so that ours can be non-blocking while a tool's is not. */
  openReadEnd(): number {
    this.mayHaveReaders = true;
    return this.open(O_RDONLY);
  }

  openWriteEnd(): number {
    return this.open(O_WRONLY);
  }

  /** Gives the pipe away for good. Its write end blocks. */
  detach(): PipeEnds {
    const ends = { writeEnd: fs.openSync(`/proc/self/fd/${this.handle}`, O_WRONLY), readEnd: this.takeReadEnd() };
    fs.closeSync(this.handle);
    return ends;
  }

  /** The caller must close it. */
  takeReadEnd(): number {
    const readEnd = this.readEnd!;
    this.readEnd = undefined;
    this.isEnlarged = false;
    return readEnd;
  }

  /** Empty once every writer has gone, and nothing while one has yet to write. */
  readIfReady(): Buffer | undefined {
    try {
      const length = fs.readSync(this.readEnd!, scratch, 0, scratch.length, null);
      return length === 0 ? END : Buffer.from(scratch.subarray(0, length));
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return undefined;
      throw error;
    }
  }

  /** Call it once the ends that were opened are closed. A pipe that a stray process may hold is never used again. */
  release(hasEnded: boolean): void {
    if (this.readEnd !== undefined && (!hasEnded || this.mayHaveReaders)) fs.closeSync(this.takeReadEnd());
    if (!hasEnded || (this.mayHaveReaders && this.hasReader())) return fs.closeSync(this.handle);
    this.mayHaveReaders = false;
    // The large ones are the first to be taken again.
    if (this.readEnd === undefined) idle.unshift(this);
    else idle.push(this);
  }

  private open(access: number): number {
    return fs.openSync(`/proc/self/fd/${this.handle}`, access | O_NONBLOCK);
  }

  /** It leaves a byte in the pipe if so. */
  private hasReader(): boolean {
    let end: number | undefined;
    try {
      end = this.openWriteEnd();
      fs.writeSync(end, '\n');
      return true;
    } catch (error) {
      return codeOf(error) !== 'EPIPE';
    } finally {
      if (end !== undefined) fs.closeSync(end);
    }
  }
}

/** Named pipes will not do: opening one as /dev/stdin blocks once its writer has gone. */
async function makePipes(): Promise<number[]> {
  const holdOpen = 'read pid rest </proc/self/stat; echo $pid; read done <&9';
  const script = SHELL_DESCRIPTORS.reduce((inner, number) => `: | { exec ${number}<&0; ${inner}; }`, holdOpen);
  const shell = spawn('/bin/sh', ['-c', `exec 9<&0; ${script}`], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const closed = once(shell, 'close');
  try {
    const [pid] = await Promise.race([once(shell.stdout, 'data'), closed]);
    return SHELL_DESCRIPTORS.map((number) => fs.openSync(`/proc/${parseInt(String(pid))}/fd/${number}`, O_PATH));
  } finally {
    shell.stdin?.destroy();
    await closed;
  }
}
