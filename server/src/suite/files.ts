import { pathKey, resolvedPath } from '../base/paths';

export { ancestorsOf, exists, isFolder, readText } from '../base/files';
export { resolvedPath as realPathOf } from '../base/paths';

/** Equal for all the paths that lead to one file. */
export function fileKey(file: string): string {
  return pathKey(resolvedPath(file));
}

export function sameFile(a: string, b: string): boolean {
  return fileKey(a) === fileKey(b);
}
