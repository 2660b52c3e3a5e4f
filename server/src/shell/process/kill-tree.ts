import { spawnSync } from 'node:child_process';
import { listProcesses, signalProcess } from '../../base/process-table';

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
      signalProcess(pid, 'SIGSTOP');
    }
    found = listProcesses()
      .filter(({ pid, parent }) => tree.has(parent) && !tree.has(pid))
      .map(({ pid }) => pid);
  }
  for (const pid of tree) signalProcess(pid, 'SIGKILL');
}
