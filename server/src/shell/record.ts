import { isFile, peekFile } from '../base/files';
import { comparedFiles, invocationOf, isChecker } from '../tools/invocation';
import { isFileCheck } from './filecheck-call';
import { OpenFile } from './io/files';
import { Pipe } from './io/pipe';
import { Capture, MAX_KEPT_BYTES, type Output, type Streams, tee } from './io/streams';
import { fromFolder } from './platform';

export interface CommandRecord {
  /** One-based line where its RUN line starts; 0 in a preamble. */
  runLine: number;
  /** The commands of one pipeline share it. */
  pipeline: number;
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
  /** What explains a failure. Only with `keepFileCheckCalls`. */
  evidence?: Evidence;
}

interface Evidence {
  /** Before lit's own `not`. */
  status: number;
  /** Where that went into a file or a pipe. Called before the next pipeline can change the file. */
  readStderr?(): Buffer;
  isMerged: boolean;
  stdinFile?: string;
  /** Of a FileCheck that is not run by us, or of its wrapper. */
  stdin?: Buffer;
  /** The two files of a `diff` or `cmp` that found a difference. */
  compared?: [Buffer, Buffer];
}

type Runnable = (streams: Streams) => Promise<number>;

/** Runs a command so that its record can explain a failure. */
export async function keepingEvidence(record: CommandRecord, streams: Streams, command: Runnable): Promise<number> {
  const invocation = invocationOf(record.args);
  const compared = comparedFiles(invocation);
  const isWrapper = isChecker(invocation) && !isFileCheck(invocation.program);
  const stdin = isWrapper || compared?.includes('-') ? await streams.stdin.readAll() : undefined;
  const isMerged = streams.stderr === streams.stdout;
  const stderr = streams.stderr instanceof Capture ? undefined : watch(streams.stderr);
  const status = await command({
    stdin: stdin ? Pipe.of(stdin) : streams.stdin,
    stdout: isMerged && stderr ? stderr.output : streams.stdout,
    stderr: stderr?.output ?? streams.stderr,
  });
  const read = (name: string): Buffer =>
    name === '-' ? stdin! : peekFile(fromFolder(record.cwd, name), MAX_KEPT_BYTES);
  const isReadable = (name: string): boolean => name === '-' || isFile(fromFolder(record.cwd, name));
  record.evidence = {
    status,
    readStderr: stderr?.written,
    isMerged,
    stdinFile: streams.stdin instanceof OpenFile ? streams.stdin.path : undefined,
    stdin: isWrapper ? stdin : undefined,
    compared: status === 1 && compared?.every(isReadable) ? [read(compared[0]), read(compared[1])] : undefined,
  };
  return status;
}

/** Runs a command so that all it writes is also kept in its record. */
export async function keepingOutput(record: CommandRecord, streams: Streams, command: Runnable): Promise<number> {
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
