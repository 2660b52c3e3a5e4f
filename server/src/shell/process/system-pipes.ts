// Node has no `pipe()`: its 'pipe' stdio is a socket, which a tool cannot open as /dev/stdin or /dev/stdout.
// So a shell makes a few real pipes once, and we open their ends by path, again and again.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../../base/errors';

const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;
/** Linux only: keeps a pipe in being without counting as its reader or writer. */
const O_PATH = 0o10000000;
/** A POSIX shell can name descriptors up to 9. */
const SHELL_DESCRIPTORS = [3, 4, 5, 6, 7, 8];

interface Source {
  path: string;
  discard(): void;
}

const idle: Source[] = [];
let refilling: Promise<void> | undefined;

/** A pipe of the system, for one use. */
export class SystemPipe {
  private constructor(private readonly source: Source) {}

  /** Gives nothing on Windows, where Node's own pipes are real ones. */
  static async acquire(): Promise<SystemPipe | undefined> {
    if (process.platform === 'win32') return undefined;
    while (idle.length === 0) await (refilling ??= refill().finally(() => (refilling = undefined)));
    return new SystemPipe(idle.pop()!);
  }

  /** Each call opens an end of its own, so that ours can be non-blocking while a tool's is not. */
  openReadEnd(): number {
    return fs.openSync(this.source.path, O_RDONLY | O_NONBLOCK);
  }

  /** A read end must be open. */
  openWriteEnd(): number {
    return fs.openSync(this.source.path, O_WRONLY | O_NONBLOCK);
  }

  /** Call it once our ends are closed. If a stray process may still hold one, the pipe is never used again. */
  release(isUnheld: boolean): void {
    if (isUnheld) idle.push(this.source);
    else this.source.discard();
  }

  /** Whether any process has the read end. It leaves a byte in the pipe if so. */
  hasReader(): boolean {
    let end: number | undefined;
    try {
      end = this.openWriteEnd();
      fs.writeSync(end, '\n');
      return true;
    } catch (error) {
      return codeOf(error) !== 'EPIPE' && codeOf(error) !== 'ENXIO';
    } finally {
      if (end !== undefined) fs.closeSync(end);
    }
  }
}

async function refill(): Promise<void> {
  idle.push(...(await (process.platform === 'linux' ? anonymousPipes().catch(namedPipes) : namedPipes())));
}

/** On Linux, opening a named pipe as /dev/stdin blocks once its writer has gone. An anonymous one never does. */
async function anonymousPipes(): Promise<Source[]> {
  const holdOpen = 'read pid rest </proc/self/stat; echo $pid; read done <&9';
  const script = SHELL_DESCRIPTORS.reduce((inner, number) => `: | { exec ${number}<&0; ${inner}; }`, holdOpen);
  const shell = spawn('/bin/sh', ['-c', `exec 9<&0; ${script}`], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const closed = once(shell, 'close');
  try {
    const [pid] = await Promise.race([once(shell.stdout, 'data'), closed]);
    return SHELL_DESCRIPTORS.map((number) => {
      const handle = fs.openSync(`/proc/${parseInt(String(pid))}/fd/${number}`, O_PATH);
      return { path: `/proc/self/fd/${handle}`, discard: () => fs.closeSync(handle) };
    });
  } finally {
    shell.stdin?.destroy();
    await closed;
  }
}

async function namedPipes(): Promise<Source[]> {
  removeAbandonedFolders();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), `checklight-pipes-${process.pid}-`));
  const files = SHELL_DESCRIPTORS.map((number) => path.join(folder, String(number)));
  await promisify(execFile)('mkfifo', files, { env: { PATH: `/usr/bin:/bin:${process.env.PATH}` } });
  return files.map((file) => ({ path: file, discard: () => fs.rmSync(file, { force: true }) }));
}

/** A worker is usually killed, and so cannot remove its own. */
function removeAbandonedFolders(): void {
  for (const name of fs.readdirSync(os.tmpdir())) {
    const pid = /^checklight-pipes-(\d+)-/.exec(name)?.[1];
    try {
      if (pid) process.kill(Number(pid), 0);
    } catch (error) {
      if (codeOf(error) === 'ESRCH') fs.rm(path.join(os.tmpdir(), name), { recursive: true }, () => undefined);
    }
  }
}
