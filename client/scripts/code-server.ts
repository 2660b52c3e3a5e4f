// code-server is VS Code's own workbench and extension host, shown in a browser.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import manifest from '../../package.json';

const ROOT = path.resolve(__dirname, '../..');

export const VSIX = path.join(ROOT, `${manifest.name}-${manifest.version}.vsix`);
export const CACHE = path.join(process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache'), 'checklight');
export const NEWEST = '4.139.1';
export const OLDEST = '4.100.3';

/** Returns its launcher. The first call for a version takes a minute or two. */
export function installCodeServer(version: string): string {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error('code-server is installed on Linux x64 only. Install VS Code, and put `code` on PATH.');
  }
  const folder = path.join(CACHE, `code-server-${version}`);
  execFileSync('bash', [path.join(__dirname, 'install-code-server.sh'), folder, version], {
    stdio: ['ignore', 'inherit', 'inherit'],
    // `npm run` passes on this project's npm settings, which would steer the inner install.
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/.test(name))),
  });
  return path.join(folder, 'code-server');
}

export interface LaunchOptions {
  launcher: string;
  /** Holds `config.yaml`, the user's data and the installed extensions. */
  home: string;
  /** .vsix files to install first. */
  extensions: string[];
  args?: string[];
  env?: NodeJS.ProcessEnv;
}

export interface CodeServer {
  process: ChildProcess;
  /** Such as `127.0.0.1:40123`. */
  host: string;
  /** Kills it, with all that it has started. */
  stop(): void;
}

/** Starts it on a free loopback port, until `stop` or our own exit. */
export async function launchCodeServer({
  launcher,
  home,
  extensions,
  args = [],
  ...options
}: LaunchOptions): Promise<CodeServer> {
  // These would send it to another window, port or password.
  const cleared = { VSCODE_IPC_HOOK_CLI: undefined, PORT: undefined, PASSWORD: undefined, HASHED_PASSWORD: undefined };
  const env = { ...process.env, ...cleared, EXTENSIONS_GALLERY: '{}', ...options.env };
  const folders = [
    '--config',
    `${home}/config.yaml`,
    '--user-data-dir',
    `${home}/data`,
    '--extensions-dir',
    `${home}/extensions`,
  ];
  const installs = extensions.flatMap((vsix) => ['--install-extension', vsix]);
  if (installs.length > 0) execFileSync(launcher, [...folders, ...installs, '--force'], { env });

  const quiet = [
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-getting-started-override',
    '--disable-proxy',
  ];
  const child = spawn(launcher, [...folders, '--bind-addr', '127.0.0.1:0', ...quiet, ...args], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const stop = (): void => {
    process.off('exit', stop);
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  };
  process.once('exit', stop);
  return { process: child, host: await listeningHost(child), stop };
}

function listeningHost(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let log = '';
    const read = (chunk: Buffer): void => {
      log = (log + chunk.toString()).slice(-10_000);
      const host = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(log)?.[1];
      if (host) resolve(host);
    };
    child.stdout?.on('data', read);
    child.stderr?.on('data', read);
    child.once('error', reject);
    child.once('exit', () => reject(new Error(`code-server exited:\n${log}`)));
  });
}

/** The address that opens a folder or a `.code-workspace` file. `payload` values are absolute paths. */
export function workbenchUrl(host: string, workspace: string, payload: Record<string, string> = {}): string {
  const entries = Object.entries(payload).map(([key, file]) => [key, `vscode-remote://${host}${encodeURI(file)}`]);
  const kind = workspace.endsWith('.code-workspace') ? 'workspace' : 'folder';
  return `http://${host}/?${new URLSearchParams({ [kind]: workspace, payload: JSON.stringify(entries) })}`;
}
