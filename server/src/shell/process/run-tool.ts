import { Pipe } from '../io/pipe';
import type { Input, Output, Streams } from '../io/streams';
import type { StopSignal } from '../stop-signal';
import { type Connection, FileConnection, NO_INPUT } from './connection';
import { OwnInputConnection, PipeInputConnection } from './input-connection';
import { OwnOutputConnection, PipeOutputConnection } from './output-connection';
import { SystemPipe } from './system-pipes';
import { type ToolLaunch, ToolProcess } from './tool-process';

/** After a kill, how long we still read from pipes that a stray process holds open. */
const LAST_OUTPUT_MILLISECONDS = 100;

const STREAM_COUNT = 3;

/**
 * Runs a real program until it has ended and its output has too. A signal gives its negated number.
 * An abort kills the program with its descendants. Throws a LaunchError if it cannot start.
 */
export async function runTool(launch: ToolLaunch, streams: Streams, signal: StopSignal): Promise<number> {
  const needsRealPipes = process.platform !== 'win32' && !launch.takesSockets;
  while (needsRealPipes && !SystemPipe.hasIdle(STREAM_COUNT)) await SystemPipe.makeMore();
  const stdin = connectInput(streams.stdin, needsRealPipes);
  const stdout = connectOutput(streams.stdout, needsRealPipes);
  const isShared = streams.stderr === streams.stdout && !(stdout instanceof OwnOutputConnection);
  const stderr = isShared ? stdout : connectOutput(streams.stderr, needsRealPipes);
  const connections = isShared ? [stdin, stdout] : [stdin, stdout, stderr];
  const tool = new ToolProcess([stdin, stdout, stderr], signal);

  const cutOff = (): void => connections.forEach((connection) => connection.cutOff?.());
  const kill = (): void => {
    tool.kill();
    setTimeout(cutOff, LAST_OUTPUT_MILLISECONDS).unref();
  };
  signal.on(kill);
  try {
    return await tool.run(launch);
  } finally {
    const finishing = connections.map((connection) => connection.finish?.());
    if (finishing.some(Boolean)) await Promise.all(finishing);
    signal.off(kill);
  }
}

function connectInput(input: Input, needsRealPipe: boolean): Connection {
  if (!(input instanceof Pipe)) return new FileConnection(input);
  if (input.isExhausted) return NO_INPUT;
  return needsRealPipe ? new PipeInputConnection(input, SystemPipe.take()) : new OwnInputConnection(input);
}

function connectOutput(output: Output, needsRealPipe: boolean): Connection {
  if (output.descriptor !== undefined) return new FileConnection(output);
  return needsRealPipe ? new PipeOutputConnection(output, SystemPipe.take()) : new OwnOutputConnection(output);
}
