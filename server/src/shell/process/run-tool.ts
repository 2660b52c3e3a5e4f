import type { Streams } from '../io/streams';
import { connectInput, connectOutput } from './connections';
import { type ToolLaunch, ToolProcess } from './tool-process';

/** After a kill, how long we still read from pipes that a stray process holds open. */
const LAST_OUTPUT_MILLISECONDS = 100;

/** Waking for each write costs more than the write, so output waits in a large pipe until the tool exits, or this long. */
const UNREAD_MILLISECONDS = 100;

/**
 * Runs a real program until it has ended and its output has too. A signal gives its negated number.
 * An abort kills the program with its descendants. Throws a LaunchError if it cannot start.
 */
export async function runTool(launch: ToolLaunch, streams: Streams, signal: AbortSignal): Promise<number> {
  const stdin = await connectInput(streams.stdin);
  const stdout = await connectOutput(streams.stdout);
  const isShared = streams.stderr === streams.stdout && stdout.stdio !== 'pipe';
  const connections = [stdin, stdout, isShared ? stdout : await connectOutput(streams.stderr)];
  const tool = new ToolProcess(launch, connections, signal);

  let stopWaiting: () => void;
  const cutOff = new Promise<void>((resolve) => (stopWaiting = resolve));
  const kill = (): void => {
    tool.kill();
    setTimeout(stopWaiting, LAST_OUTPUT_MILLISECONDS).unref();
  };
  signal.addEventListener('abort', kill);
  let timer: NodeJS.Timeout | undefined;
  const outputDue = new Promise<void>((resolve) => {
    if (tool.hasLargePipes) timer = setTimeout(resolve, UNREAD_MILLISECONDS);
    else resolve();
  });
  try {
    const life = { outputDue, exited: tool.status.catch(() => undefined), cutOff };
    await Promise.all([...new Set(connections)].map(({ serve }, index) => serve(life, tool.child?.stdio?.[index])));
    return await tool.status;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', kill);
  }
}
