import path from 'node:path';
import { normalPath, pathKey, realPath } from '../base/paths';

export { ancestorsOf, exists, isFolder, readText } from '../base/files';

/** A path as lit resolves it. */
export function realPathOf(file: string): string {
  // On Windows a real path would undo the drive mappings that people use to keep paths short.
  return process.platform === 'win32' ? normalPath(path.resolve(file)) : realPath(path.resolve(file));
}

/** Equal for all the paths that lead to one file. */
export function fileKey(file: string): string {
  return pathKey(realPathOf(file));
}

export function sameFile(a: string, b: string): boolean {
  return fileKey(a) === fileKey(b);
}
