import { usesLinuxFeatures } from '../../base/processes';
import type { Streams } from '../io/streams';
import type { StopSignal } from '../stop-signal';
import { connectWithPipes } from './linux-streams';
import { connectPlainly } from './plain-streams';
import { type ToolLaunch, ToolProcess } from './tool-process';

/** After a kill, how long we still read from pipes that a stray process holds open. */
const LAST_OUTPUT_MILLISECONDS = 100;

/**
 * Runs a real program until it has ended and its output has too. A signal gives its negated number.
 * An abort kills the program with its descendants. Throws a LaunchError if it cannot start.
 */
export async function runTool(launch: ToolLaunch, streams: Streams, signal: StopSignal): Promise<number> {
  const piped = usesLinuxFeatures() && !launch.takesSockets ? await connectWithPipes(streams) : undefined;
  const connections = piped ?? (await connectPlainly(streams, launch.args, signal, () => tool.kill('SIGPIPE')));
  const tool: ToolProcess = new ToolProcess(connections, signal);
  const distinct = [...new Set(connections)];

  const kill = (): void => {
    tool.kill();
    setTimeout(() => distinct.forEach((connection) => connection.cutOff?.()), LAST_OUTPUT_MILLISECONDS).unref();
  };
  signal.on(kill);
  try {
    return await tool.run(launch);
  } finally {
    const finishing = distinct.map((connection) => connection.finish?.());
    if (finishing.some(Boolean)) await Promise.all(finishing);
    signal.off(kill);
  }
}
