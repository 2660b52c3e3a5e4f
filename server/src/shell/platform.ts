// What the shell does differently on Windows. For starting programs there, see base/windows-command.ts.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export type Environment = Readonly<Record<string, string>>;

export const ON_WINDOWS = process.platform === 'win32';

export const NULL_DEVICE = os.devNull;

/** A name as seen from a folder. `..` is left for the system, which follows symlinks first. */
export function fromFolder(folder: string, name: string): string {
  if (ON_WINDOWS) return fromWindowsFolder(folder, name);
  if (name.startsWith('/')) return name;
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

export function fromWindowsFolder(folder: string, name: string): string {
  // NUL is a device in every folder, but Node would make a file of that name, which few programs can remove.
  if (name === '/dev/null' || /(^|[\\/])nul:?$/i.test(name)) return '\\\\.\\nul';
  if (name === '/dev/tty') return '\\\\.\\con';
  const { root } = path.win32.parse(name);
  // `\a` is on the folder's drive.
  if (root.length === 1) return path.win32.parse(folder).root.replace(/[\\/]$/, '') + name;
  if (root) return path.win32.isAbsolute(name) ? name : path.win32.resolve(folder, name);
  return /[\\/]$/.test(folder) ? folder + name : `${folder}\\${name}`;
}

/** Windows' crash codes are looked up in hexadecimal. */
export function formatStatus(status: number): string {
  return ON_WINDOWS && (status < 0 || status > 255) ? `0x${(status >>> 0).toString(16)}` : String(status);
}

/** What a Python program writes for this text. lit's `cat` and `diff` are such programs. */
export function withSystemLineEnds(text: string): string {
  return ON_WINDOWS ? text.replaceAll('\n', '\r\n') : text;
}

/** A name for a temporary file, which nobody can have guessed. */
export function scratchPath(): string {
  return path.join(os.tmpdir(), `checklight-${crypto.randomUUID()}`);
}

/** On Windows, lit gives a program an empty file of its own for each argument that has /dev/null in it. */
export function withoutDevNull(args: string[], run: (args: string[]) => Promise<number>): Promise<number> {
  if (!ON_WINDOWS) return run(args);
  const made: string[] = [];
  const replaced = args.map((arg) => {
    if (!arg.includes('/dev/null')) return arg;
    const file = scratchPath();
    fs.writeFileSync(file, '');
    made.push(file);
    return arg.replaceAll('/dev/null', () => file);
  });
  return run(replaced).finally(() => made.forEach(removeScratchFile));
}

/** Windows refuses while a stray process has it open. */
export function removeScratchFile(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch {
    return;
  }
}

export function baseNameOf(name: string): string {
  return path.basename(name).replace(/\.exe$/i, '');
}
