import fs from 'node:fs';
import path from 'node:path';

export const ROOT = path.resolve(__dirname, '../..');

/** Real LLVM tests, which the project does not keep. See docs/development.md. */
export const CORPUS = process.env.CHECKLIGHT_CORPUS ?? path.resolve(ROOT, '../shared/corpus');

/** Finds a program on PATH, or checks that an absolute path exists. */
export function locate(name: string) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, name)).find((file) => fs.existsSync(file));
}
