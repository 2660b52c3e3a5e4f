import type { Readable, Writable } from 'node:stream';
import { OpenFile } from '../io/files';
import type { Input, Output } from '../io/streams';

/** Joins one of a tool's standard streams to an input or output of the shell. */
export interface Connection {
  /** `MODE PATH`, if a launcher may open the stream for the tool. See launcher.py. */
  lend(): string | undefined;
  /** What `spawn` gives the tool. */
  stdio(): number | 'pipe' | 'ignore';
  /** Starts to move data while the tool runs. `own` is Node's end of a 'pipe'. */
  begin?(own?: Readable | Writable | null): void;
  /** The tool has exited, or never started. Moves what is left and closes what was opened, at once where it can. */
  finish?(): Promise<void> | undefined;
  /** Stops waiting for strays that hold the stream open. */
  cutOff?(): void;
}

export const NO_INPUT: Connection = { lend: () => 'r /dev/null', stdio: () => 'ignore' };

/** How another process reaches one of our descriptors, on Linux. */
export function pathOfDescriptor(descriptor: number): string {
  return `/proc/${process.pid}/fd/${descriptor}`;
}

/** The tool reads or writes the file by itself. */
export class FileConnection implements Connection {
  constructor(private readonly file: Input | Output) {}

  lend(): string | undefined {
    const mode = this.file instanceof OpenFile ? this.file.lend() : undefined;
    return mode && `${mode} ${pathOfDescriptor(this.stdio())}`;
  }

  stdio(): number {
    return this.file.descriptor!;
  }
}
