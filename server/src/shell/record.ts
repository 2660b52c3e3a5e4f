import { peekFile } from '../base/peek';
import { OpenFile } from './io/files';
import { Capture, MAX_KEPT_BYTES, type Output, type Streams, tee } from './io/streams';

export interface CommandRecord {
  /** One-based line where its RUN line starts; 0 in a preamble. */
  runLine: number;
  /** As the trace shows them. */
  args: string[];
  cwd: string;
  exitCode: number;
  /** What went neither into a file nor into another command. */
  stdout: Capture;
  stderr: Capture;
  /** For a failed command, the start of each file that its pipeline was writing. */
  redirected: { name: string; data: Buffer }[];
  timedOut: boolean;
  /** All that it wrote, wherever that went. Only with `keepStages`. */
  written?: { stdout: Buffer; stderr?: Buffer };
}

/** Runs a command so that all it writes is also kept in its record. */
export async function keepingOutput(
  record: CommandRecord,
  streams: Streams,
  command: (streams: Streams) => Promise<number>,
): Promise<number> {
  const stdout = watch(streams.stdout);
  const stderr = streams.stderr === streams.stdout ? undefined : watch(streams.stderr);
  const status = await command({ stdin: streams.stdin, stdout: stdout.output, stderr: (stderr ?? stdout).output });
  record.written = { stdout: stdout.written(), stderr: stderr?.written() };
  return status;
}

function watch(output: Output): { output: Output; written(): Buffer } {
  if (output instanceof OpenFile) {
    const start = output.size;
    return { output, written: () => peekFile(output.path, MAX_KEPT_BYTES, start) };
  }
  const copy = new Capture();
  return { output: tee(output, copy), written: () => copy.data };
}
