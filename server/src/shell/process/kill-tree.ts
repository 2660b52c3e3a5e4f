import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

/** Kills a process and all its descendants, also those that have left its process group. */
export function killTree(root: number): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(root), '/t', '/f'], { windowsHide: true });
    return;
  }
  // Each is stopped first, so that none can start another while we look.
  const tree = new Set<number>();
  for (let found = [root]; found.length > 0;) {
    for (const pid of found) {
      tree.add(pid);
      send(pid, 'SIGSTOP');
    }
    found = listProcesses()
      .filter(({ pid, parent }) => tree.has(parent) && !tree.has(pid))
      .map(({ pid }) => pid);
  }
  for (const pid of tree) send(pid, 'SIGKILL');
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

function listProcesses(): { pid: number; parent: number }[] {
  const lines =
    process.platform === 'linux'
      ? fs.readdirSync('/proc').filter(Number).map(pidAndParent)
      : (spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '').split('\n');
  return lines.map((line) => line.trim().split(/\s+/, 2).map(Number)).map(([pid = 0, parent = 0]) => ({ pid, parent }));
}

function pidAndParent(pid: string): string {
  try {
    return fs.readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/\(.*\) \S+/s, '');
  } catch {
    return '';
  }
}
