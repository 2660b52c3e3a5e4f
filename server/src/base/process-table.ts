import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

export interface ProcessEntry {
  pid: number;
  parent: number;
  /** Known on Linux only. */
  session?: number;
}

/** Every process of a POSIX system. */
export function listProcesses(): ProcessEntry[] {
  if (process.platform === 'linux') return fs.readdirSync('/proc').flatMap(readEntry);
  const listing = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '';
  return [...listing.matchAll(/(\d+) +(\d+)/g)].map(([, pid, parent]) => ({
    pid: Number(pid),
    parent: Number(parent),
  }));
}

/** Does nothing if the process, or for a negative number the group, has ended already. */
export function signalProcess(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    return;
  }
}

function readEntry(name: string): ProcessEntry[] {
  if (!/^\d+$/.test(name)) return [];
  try {
    const status = fs.readFileSync(`/proc/${name}/stat`, 'latin1');
    const [, parent, , session] = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return [{ pid: Number(name), parent: Number(parent), session: Number(session) }];
  } catch {
    return [];
  }
}
