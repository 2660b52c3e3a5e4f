import { statOf } from '../../base/stat';
import { Pipe } from '../io/pipe';
import { Capture } from '../io/streams';
import type { Environment } from '../platform';
import { runTool } from '../process/run-tool';
import { LaunchError } from '../process/tool-process';
import type { StopSignal } from '../stop-signal';

/** Releases that our engine is checked against. A `22.0.0git` or `22.1.0-rc1` is not one. */
const VERIFIED_RELEASE = /\bLLVM version 22\.[1-9]\d*\.\d+\s/;

const answers = new Map<string, { stamp: string; isVerified: boolean }>();

/** Asks each FileCheck for its version once, and again only after it has been rebuilt. */
export async function isVerifiedFileCheck(file: string, env: Environment, signal: StopSignal): Promise<boolean> {
  const stats = statOf(file);
  const stamp = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
  const known = answers.get(file);
  if (known?.stamp === stamp) return known.isVerified;

  const output = new Capture();
  const launch = { file, args: [file, '--version'], cwd: '/', env: { ...env, FILECHECK_OPTS: '' }, takesSockets: true };
  try {
    const status = await runTool(launch, { stdin: Pipe.of(), stdout: output, stderr: output }, signal);
    const isVerified = status === 0 && VERIFIED_RELEASE.test(output.data.toString());
    if (!signal.aborted) answers.set(file, { stamp, isVerified });
    return isVerified;
  } catch (error) {
    if (error instanceof LaunchError) return false;
    throw error;
  }
}
