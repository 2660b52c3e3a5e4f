// Finds, starts, times and kills processes, on every system.
import { type ChildProcess, spawn, type SpawnOptions, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import path from 'node:path';
import { isFile, statOf } from './files';
import { systemProgram, windowsCommand } from './windows-command';

const ON_WINDOWS = process.platform === 'win32';

/** Whether `/proc` and Linux's pipes may be used. The variable makes Linux do as every other system does. */
export function usesLinuxFeatures(): boolean {
  return process.platform === 'linux' && !process.env.CHECKLIGHT_PLAIN_PROCESSES;
}

/** The file that a command's name stands for, by lit's rule: on Windows, `node` is found and `node.exe` is not. */
export function findExecutable(name: string, searchPath = process.env.PATH ?? ''): string | undefined {
  if (path.isAbsolute(name) && isFile(name)) return path.normalize(name);
  return executableCandidates(name, searchPath).find((file) => statOf(file)?.isDirectory() === false);
}

/** The files that a search tries, in order. The endings are those of our own PATHEXT, whatever a test has set. */
export function executableCandidates(name: string, searchPath: string, system = process.platform): string[] {
  const [paths, endings, fallback] =
    system === 'win32'
      ? [path.win32, (process.env.PATHEXT ?? '').split(';'), '.;C:\\bin']
      : [path.posix, [''], '/bin:/usr/bin'];
  const folders = paths.isAbsolute(name) ? [''] : (searchPath || fallback).split(paths.delimiter);
  return folders.flatMap((folder) => endings.map((ending) => paths.resolve(folder, name + ending.toLowerCase())));
}

/** Our own variables, without the one that makes VS Code's program act as Node. */
export function inheritedEnvironment(): NodeJS.ProcessEnv {
  const variables = Object.entries(process.env).filter(([name]) => name !== 'ELECTRON_RUN_AS_NODE');
  // Windows calls it `Path`, and a copy of the variables no longer ignores letter case.
  return Object.fromEntries(variables.map(([name, value]) => [ON_WINDOWS ? name.toUpperCase() : name, value]));
}

/** `spawn`, except that it also starts a batch file, and quotes as lit does. Arguments always stay text. */
export function startProcess(file: string, args: string[], options: SpawnOptions = {}): ChildProcess {
  const env = options.env ?? inheritedEnvironment();
  if (!ON_WINDOWS) return spawn(file, args, { ...options, env });
  const found = isFile(file) || path.extname(file) ? file : (findExecutable(file, env.PATH) ?? file);
  const command = windowsCommand(found, [options.argv0 ?? file, ...args]);
  const verbatim = { argv0: command.argv0, windowsVerbatimArguments: true, windowsHide: true };
  return spawn(command.file, command.args, { ...options, env, ...verbatim });
}

/** Every program of this name on our own PATH. Unlike lit's search, it takes no relative folder and no batch file. */
export function programsOnPath(name: string): string[] {
  const file = process.platform === 'win32' && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  return pathFolders()
    .map((folder) => path.join(folder, file))
    .filter(isFile);
}

export function pathFolders(): string[] {
  return (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
}

const ANSWER_SECONDS = 20;

/** Waits for a short command, and gives what it printed, or nothing if it failed. */
export function answerOf([program, ...args]: string[]): string | undefined {
  const done = spawnSync(program!, args, { encoding: 'utf8', timeout: ANSWER_SECONDS * 1000, windowsHide: true });
  return done.status === 0 ? done.stdout.trim() : undefined;
}

/** The `detached` option that makes a child lead a group, which its descendants join. */
export const LEADS_GROUP = !ON_WINDOWS;

/** The groups that are yet to be ended, by the id of their leader. We hold no handle to a leader that Python started. */
const groups = new Map<number, ChildProcess | undefined>();

/** Starts a process in a group of its own, which dies with us. Call `endGroup` or `killGroup` when done with it. */
export function spawnGroup(file: string, args: string[], options: SpawnOptions = {}): ChildProcess {
  const child = startProcess(file, args, { ...options, detached: LEADS_GROUP });
  if (child.pid) tetherGroup(child.pid, child);
  return child;
}

/** Makes sure that a leader's group dies with this process, even if this process is killed outright. */
export function tetherGroup(leader: number, child?: ChildProcess): void {
  groups.set(leader, child);
  informReaper();
}

/** Kills a group whose leader is idle or has exited. */
export function endGroup(leader: number): void {
  const child = groups.get(leader);
  if (!groups.delete(leader)) return;
  if (LEADS_GROUP) signalProcess(-leader, 'SIGKILL');
  else child?.kill('SIGKILL');
  informReaper();
}

/** Kills a group, and also the descendants that have left it, where the system lets us find them. */
export function killGroup(leader: number): void {
  if (!groups.has(leader)) return;
  killTree(groups.get(leader) ?? leader);
  endGroup(leader);
}

export function killEveryGroup(): void {
  for (const leader of groups.keys()) killGroup(leader);
}

/** Kills a process, its descendants, and the members of the session or group that it leads. */
export function killTree(root: ChildProcess | number): void {
  const pid = typeof root === 'number' ? root : root.pid;
  if (!pid) return;
  // The id of a process that has exited may be another's by now: Windows reuses them at once.
  const isRunning = typeof root === 'number' || (root.exitCode === null && root.signalCode === null);
  if (!ON_WINDOWS) {
    for (const member of stopFamily(pid, isRunning)) signalProcess(member, 'SIGKILL');
  } else if (isRunning) {
    const options = { windowsHide: true, stdio: 'ignore', timeout: TASKKILL_MILLISECONDS } as const;
    const { status } = spawnSync(systemProgram('taskkill.exe'), ['/pid', String(pid), '/t', '/f'], options);
    if (typeof root !== 'number') root.kill('SIGKILL');
    else if (status !== 0) signalProcess(pid, 'SIGKILL');
  }
}

const TASKKILL_MILLISECONDS = 10_000;

/** Each member is stopped as it is found, so that none can start another while we look. */
function stopFamily(root: number, isRunning: boolean): Set<number> {
  const family = new Set<number>();
  let found = isRunning ? [root] : [];
  do {
    for (const pid of found) {
      family.add(pid);
      signalProcess(pid, 'SIGSTOP');
    }
    found = listProcesses()
      .filter(({ pid, parent, leader }) => !family.has(pid) && pid !== root && (family.has(parent) || leader === root))
      .map(({ pid }) => pid);
  } while (found.length > 0);
  return family;
}

interface ProcessEntry {
  pid: number;
  parent: number;
  /** Of its session, or of its group where `ps` has to tell. */
  leader: number;
}

function listProcesses(): ProcessEntry[] {
  const entry = (...ids: (string | undefined)[]): ProcessEntry => {
    const [pid, parent, leader] = ids.map(Number) as [number, number, number];
    return { pid, parent, leader };
  };
  if (!usesLinuxFeatures()) {
    const listing = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], { encoding: 'utf8' });
    return [...(listing.stdout ?? '').matchAll(/(\d+) +(\d+) +(\d+)/g)].map((match) => entry(...match.slice(1)));
  }
  return fs.readdirSync('/proc').flatMap((name) => {
    try {
      if (!/^\d+$/.test(name)) return [];
      const status = fs.readFileSync(`/proc/${name}/stat`, 'latin1');
      const [, parent, , session] = status.slice(status.lastIndexOf(')') + 2).split(' ');
      return [entry(name, parent, session)];
    } catch {
      return [];
    }
  });
}

/** Does nothing if the process, or for a negative number the group, has ended already. */
function signalProcess(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    return;
  }
}

/** Remembers the last line that it read, and kills those groups when its input closes: that is, when we end. */
const REAPER_SCRIPT = 'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -9 $groups';

let reaper: Socket | undefined;

/** Windows needs none: there, Node's children end with it. */
function informReaper(): void {
  if (!LEADS_GROUP) return;
  reaper ??= startReaper();
  reaper?.write(`${[...groups.keys()].map((leader) => -leader).join(' ')}\n`);
}

function startReaper(): Socket | undefined {
  const child = spawn('/bin/sh', ['-c', REAPER_SCRIPT], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  const input = child.stdin as Socket | undefined;
  const forget = (): void => (reaper = undefined);
  child.on('error', forget).on('exit', forget).unref();
  return input?.on('error', () => undefined).unref();
}

const LONGEST_DELAY = 2 ** 31 - 1;

/** `setTimeout` for a limit that the user chose: past 24 days, Node's would fire at once. */
export function startTimer(expire: () => void, seconds: number): NodeJS.Timeout {
  return setTimeout(expire, Math.min(seconds * 1000, LONGEST_DELAY));
}
