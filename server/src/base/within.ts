import path from 'node:path';

/** Whether a path is this folder or lies below it. Both are absolute and normal. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}
