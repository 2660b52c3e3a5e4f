import path from 'node:path';
import { ancestorsOf, statOf } from '../../base/files';

const CONFIG_NAMES = ['lit.cfg', 'lit.site.cfg', 'lit.local.cfg'].flatMap((name) => [name, `${name}.py`]);

export function isConfigFile(file: string): boolean {
  return CONFIG_NAMES.includes(path.basename(file));
}

/** Changes when a file is written, replaced, created or deleted. */
export function stampOf(file: string): string {
  const stats = statOf(file);
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}` : '';
}

/** Tells when configs have changed. File events would not do: they come late, and not from outside the workspace. */
export class ConfigStamps {
  private readonly stamps = new Map<string, string>();

  /** Whether a config in this folder differs from when the folder was first asked about. */
  changedIn(folder: string): boolean {
    const stamp = CONFIG_NAMES.map((name) => stampOf(path.join(folder, name))).join();
    if (!this.stamps.has(folder)) this.stamps.set(folder, stamp);
    return this.stamps.get(folder) !== stamp;
  }

  /** The same for each folder from `inner` up to `outer`. */
  changedBetween(inner: string, outer: string): boolean {
    const folders = ancestorsOf(inner).filter((folder) => folder.length >= outer.length);
    return folders.some((folder) => this.changedIn(folder));
  }

  clear(): void {
    this.stamps.clear();
  }
}
