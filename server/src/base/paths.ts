// Paths are compared here and nowhere else. On Windows, VS Code says `c:\Proj` where CMake writes `C:/Proj`.
import fs from 'node:fs';
import path from 'node:path';

/** All take absolute paths, and none looks at the disk. */
export interface PathRules {
  /** The spelling to keep and show: no `.`, `..` or separator at the end; on Windows, backslashes and a capital drive. */
  normalPath(file: string): string;
  /** Equal for all spellings of one path. It is for maps and sets, and is never shown. */
  pathKey(file: string): string;
  samePath(a: string, b: string): boolean;
  /** Whether a path is this folder or lies below it. */
  isWithin(folder: string, file: string): boolean;
}

/** Letter case counts on macOS, as it does for lit: a volume there may be of either kind. */
export function pathRulesFor(system: NodeJS.Platform): PathRules {
  const isWindows = system === 'win32';
  const { sep, normalize, parse } = isWindows ? path.win32 : path.posix;

  function normalPath(file: string): string {
    if (!isWindows && !/\/(\.|\/|$)/.test(file)) return file;
    const normal = normalize(isWindows ? withPlainDrive(file) : file);
    return normal.endsWith(sep) && normal !== parse(normal).root ? normal.slice(0, -1) : normal;
  }
  const pathKey = (file: string): string => (isWindows ? normalPath(file).toLowerCase() : normalPath(file));

  return {
    normalPath,
    pathKey,
    samePath: (a, b) => a === b || pathKey(a) === pathKey(b),
    isWithin(folder, file) {
      const [outer, inner] = [pathKey(folder), pathKey(file)];
      return inner === outer || inner.startsWith(outer.endsWith(sep) ? outer : outer + sep);
    },
  };
}

/** Drops the `\\?\` that marks a long path, and makes the drive letter a capital, as Windows itself reports it. */
function withPlainDrive(file: string): string {
  return file
    .replace(/^[\\/]{2}\?[\\/]UNC[\\/]/i, '\\\\')
    .replace(/^(?:[\\/]{2}\?[\\/])?([a-z]:)/i, (_, drive: string) => drive.toUpperCase());
}

export const { normalPath, pathKey, samePath, isWithin } = pathRulesFor(process.platform);

const MAX_LINKS = 40;

/** Resolves symlinks and `..` in an absolute path as far as it exists, and keeps the rest. */
export function realPath(file: string, linksFollowed = 0): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    if (path.dirname(file) === file) return file;
  }
  const folder = realPath(path.dirname(file), linksFollowed);
  const resolved = path.join(folder, path.basename(file));
  try {
    const isLink = fs.lstatSync(resolved, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink || linksFollowed >= MAX_LINKS) return resolved;
    return realPath(path.resolve(folder, fs.readlinkSync(resolved)), linksFollowed + 1);
  } catch {
    return resolved;
  }
}

/** A path as lit resolves it. On Windows it follows no link: that would undo the drive mappings that keep paths short. */
export function resolvedPath(file: string): string {
  if (process.platform === 'win32') return normalPath(path.resolve(file));
  return realPath(path.isAbsolute(file) ? file : path.resolve(file));
}
