import { spawn, spawnSync } from 'node:child_process';
import type { Socket } from 'node:net';
import { listProcesses, signalProcess } from './process-table';

/** The `detached` option that makes a child lead a group, which its descendants join. */
export const LEADS_GROUP = process.platform !== 'win32';

/** Remembers the last line that it read, and kills those groups when its input closes: that is, when we end. */
const REAPER_SCRIPT = 'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -9 $groups';

const tethered = new Set<number>();
let reaper: Socket | undefined;

/** Makes sure that a leader's group dies with this process, even if this process is killed outright. */
export function tetherGroup(leader: number): void {
  tethered.add(leader);
  informReaper();
}

/** Kills a group whose members are idle. */
export function endGroup(leader: number): void {
  if (!tethered.delete(leader)) return;
  if (LEADS_GROUP) signalProcess(-leader, 'SIGKILL');
  else spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { windowsHide: true });
  informReaper();
}

/** Kills a group, and also the descendants that have left it, where the system lets us find them. */
export function killGroupAndStrays(leader: number): void {
  if (!tethered.has(leader)) return;
  const strays = process.platform === 'linux' ? familyOf(leader) : [];
  endGroup(leader);
  for (const pid of strays) signalProcess(pid, 'SIGKILL');
}

export function killEveryGroup(): void {
  for (const leader of tethered) killGroupAndStrays(leader);
}

function informReaper(): void {
  if (!LEADS_GROUP) return;
  reaper ??= startReaper();
  reaper?.write(`${[...tethered].map((leader) => -leader).join(' ')}\n`);
}

function startReaper(): Socket | undefined {
  const child = spawn('/bin/sh', ['-c', REAPER_SCRIPT], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  const input = child.stdin as Socket | undefined;
  const forget = (): void => (reaper = undefined);
  child.on('error', forget).on('exit', forget).unref();
  return input?.on('error', () => undefined).unref();
}

/** The members of a leader's session, and all that descends from them. */
function familyOf(leader: number): number[] {
  const processes = listProcesses();
  const family = new Set(processes.filter(({ session }) => session === leader).map(({ pid }) => pid));
  for (const member of family) {
    for (const { pid, parent } of processes) if (parent === member) family.add(pid);
  }
  return [...family];
}
