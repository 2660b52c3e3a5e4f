import path from 'node:path';

// Both are filled in by esbuild.mjs.
declare const DIST_FOLDER: string;
declare const PACKAGE_VERSION: string;

export const VERSION: string = PACKAGE_VERSION;

/** The path of a built file: `name.worker.js` for any `name.worker.ts`, or `python/...`. */
export function bundled(name: string): string {
  return path.join(DIST_FOLDER, name);
}
