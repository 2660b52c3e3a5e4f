import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.resolve(__dirname, '../..');

/** Real LLVM tests, which the project does not keep. See docs/development.md. */
export const CORPUS = path.resolve(ROOT, process.env.CHECKLIGHT_CORPUS ?? '../shared/corpus');

/** Where .ci/install-tools puts its programs. */
export const TOOLS = path.join(process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache'), 'checklight');

/** The `bin` folder of LLVM 24, with its `lit`: the system's, or the one that .ci/install-trunk makes. */
export const TRUNK =
  process.env.CHECKLIGHT_TRUNK ??
  (fs.existsSync('/usr/lib/llvm-24/bin/lit') ? '/usr/lib/llvm-24/bin' : path.join(TOOLS, 'llvm-24/bin'));

/** 24, unless CHECKLIGHT_TRUNK names the folder of another release. */
export const TRUNK_RELEASE = Number(/llvm-(\d+)/.exec(TRUNK)?.[1] ?? 24);

/** Finds a program on PATH, or checks that an absolute path exists. */
export function locate(name: string) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, name)).find((file) => fs.existsSync(file));
}
