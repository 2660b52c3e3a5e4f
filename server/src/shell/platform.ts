// All that the shell does differently on Windows.
import path from 'node:path';

export type Environment = Readonly<Record<string, string>>;

export interface Platform {
  isWindows: boolean;
  paths: path.PlatformPath;
  /** The files that may hold a command, in the order in which they are tried. */
  candidatesFor(command: string, env: Environment): string[];
  /** What to open for a file name that a test wrote. */
  deviceFor(name: string): string;
  /** A tool's arguments as `spawn` needs them. `scratchFile` makes an empty file to stand for /dev/null. */
  toolArguments(args: string[], scratchFile: () => string): string[];
  formatStatus(status: number): string;
}

const posix: Platform = {
  isWindows: false,
  paths: path.posix,
  candidatesFor: (command, env) =>
    command.startsWith('/')
      ? [/\/[./]/.test(command) ? path.posix.normalize(command) : command]
      : (env.PATH || '/bin:/usr/bin').split(':').map((folder) => path.posix.resolve(folder, command)),
  deviceFor: (name) => name,
  toolArguments: (args) => args,
  formatStatus: String,
};

const WINDOWS_DEVICES = new Map([
  ['/dev/null', '\\\\.\\NUL'],
  ['/dev/tty', '\\\\.\\CON'],
]);

const windows: Platform = {
  isWindows: true,
  paths: path.win32,
  candidatesFor(command, env) {
    const variable = (name: string): string | undefined =>
      Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
    const extensions = (variable('PATHEXT') ?? '.COM;.EXE').split(';');
    const names = [...(path.win32.extname(command) ? [''] : []), ...extensions].map((extension) => command + extension);
    if (path.win32.isAbsolute(command)) return [...new Set([command, ...names])].map(path.win32.normalize);
    const folders = (variable('PATH') ?? '').split(';').filter(Boolean);
    return folders.flatMap((folder) => names.map((name) => path.win32.resolve(folder, name)));
  },
  deviceFor: (name) => WINDOWS_DEVICES.get(name) ?? name,
  toolArguments: (args, scratchFile) => args.map((arg) => quoteForWindows(arg.replaceAll('/dev/null', scratchFile))),
  // Crash codes are looked up in hexadecimal.
  formatStatus: (status) => (status < 0 || status > 255 ? `0x${(status >>> 0).toString(16)}` : String(status)),
};

/** The C runtime's quoting. MSYS tools also need it around `[` and `;`. */
function quoteForWindows(arg: string): string {
  if (arg !== '' && !/[ \t"[;]/.test(arg)) return arg;
  return `"${arg.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + (quote && '\\"'))}"`;
}

export function platformFor(name: NodeJS.Platform): Platform {
  return name === 'win32' ? windows : posix;
}

export const platform = platformFor(process.platform);

/** A name as seen from a folder. `..` is left for the system, which follows symlinks first. */
export function fromFolder(folder: string, name: string): string {
  const { paths } = platform;
  if (paths.isAbsolute(name)) return platform.deviceFor(name);
  return folder.endsWith(paths.sep) ? folder + name : folder + paths.sep + name;
}
