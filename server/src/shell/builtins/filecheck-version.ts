import { statOf } from '../../base/files';
import { startTimer } from '../../base/processes';
import { Pipe } from '../io/pipe';
import { Capture, StopSignal } from '../io/streams';
import type { Environment } from '../platform';
import { LaunchError, runTool } from '../process/run-tool';

/** Releases that our engine is checked against. A `22.0.0git` or `22.1.0-rc1` is not one. */
const VERIFIED_RELEASE = /\bLLVM version 22\.[1-9]\d*\.\d+\s/;

const ANSWER_SECONDS = 10;

const answers = new Map<string, { stamp: string; version: string }>();

export async function isVerifiedFileCheck(file: string, env: Environment, signal: StopSignal): Promise<boolean> {
  return VERIFIED_RELEASE.test(await versionTextOf(file, env, signal));
}

/** The major version that a FileCheck prints, if it prints one in good time. */
export async function fileCheckReleaseOf(file: string, env: Environment): Promise<number | undefined> {
  const signal = new StopSignal();
  const timer = startTimer(() => signal.abort(), ANSWER_SECONDS);
  const text = await versionTextOf(file, env, signal).finally(() => clearTimeout(timer));
  return Number(/\bLLVM version (\d+)/.exec(text)?.[1]) || undefined;
}

/** Asks each FileCheck once, and again only after it has been rebuilt. */
async function versionTextOf(file: string, env: Environment, signal: StopSignal): Promise<string> {
  const stats = statOf(file);
  const stamp = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
  const known = answers.get(file);
  if (known?.stamp === stamp) return known.version;

  const output = new Capture();
  const launch = { file, args: [file, '--version'], cwd: '/', env: { ...env, FILECHECK_OPTS: '' }, takesSockets: true };
  try {
    const status = await runTool(launch, { stdin: Pipe.of(), stdout: output, stderr: output }, signal);
    const version = status === 0 ? output.data.toString() : '';
    if (!signal.aborted) answers.set(file, { stamp, version });
    return version;
  } catch (error) {
    if (error instanceof LaunchError) return '';
    throw error;
  }
}
