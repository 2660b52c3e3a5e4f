import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { ROOT } from '../test/support/locate';

export const CLI = path.join(ROOT, 'dist/cli.js');
export const LLVM_TOOLS = '/usr/lib/llvm-22/bin';

/** One line of the printed table. */
export interface Figure {
  work: string;
  ours: string;
  peer?: string;
  ratio?: number;
}

/** Does the work once, and returns the milliseconds that count. */
export type Trial = () => number | Promise<number>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1]! + sorted[(sorted.length - 1) >> 1]!) / 2;
}

export function duration(milliseconds: number): string {
  return milliseconds < 1000
    ? `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`
    : `${(milliseconds / 1000).toFixed(2)} s`;
}

export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function repeat(rounds: number, trial: Trial): Promise<number[]> {
  const times = [];
  for (let round = 0; round < rounds; round++) times.push(await trial());
  return times;
}

/** Runs the two in turn, so that a drift in the machine's speed touches both. The ratio is the median of the rounds'. */
export async function race(work: string, rounds: number, ours: Trial, peerName: string, peer: Trial): Promise<Figure> {
  const times = [];
  for (let round = 0; round < rounds; round++) times.push({ ours: await ours(), peer: await peer() });
  return {
    work,
    ours: duration(median(times.map((time) => time.ours))),
    peer: `${peerName}: ${duration(median(times.map((time) => time.peer)))}`,
    ratio: median(times.map((time) => time.ours / time.peer)),
  };
}

/** A run with the wrong exit status did other work, and would give a false figure. */
function execute(program: string, args: string[], status: number, env: NodeJS.ProcessEnv): string {
  const done = spawnSync(program, args, { env, encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] });
  if (done.status !== status)
    throw new Error(`${program} ${args.join(' ')}: ${done.error ?? done.stderr ?? done.status}`);
  return done.stderr;
}

export function timeProgram(program: string, args: string[], status = 0, env = {}): Promise<number> {
  return timed(() => execute(program, args, status, { ...process.env, PYTHONDONTWRITEBYTECODE: '1', ...env }));
}

/** Timed by bash, so that our own cost of starting a process is not charged to the tools. */
export function timeTools(command: string, args: string[], status = 0): number {
  const script = `set -o pipefail; TIMEFORMAT=%R; time { ${command}; } 2>/dev/null`;
  return 1000 * Number(execute('/bin/bash', ['-c', script, 'bash', ...args], status, { PATH: LLVM_TOOLS }));
}
