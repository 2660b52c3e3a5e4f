import path from 'node:path';
import { ancestorsOf, entriesOf, statOf } from '../../base/files';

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
    return this.changed(
      folder,
      CONFIG_NAMES.map((name) => path.join(folder, name)),
    );
  }

  /** The same for the source of a `lit` package, which a pull in LLVM's repository may replace. */
  litChanged(litFolder: string): boolean {
    const sources = ['', 'formats', 'builtin_commands', 'llvm']
      .flatMap((below) => entriesOf(path.join(litFolder, below)).map(({ name }) => path.join(litFolder, below, name)))
      .filter((file) => file.endsWith('.py'));
    return this.changed(path.join(litFolder, '*.py'), sources);
  }

  /** The same for each folder from `inner` up to `outer`. */
  changedBetween(inner: string, outer: string): boolean {
    const folders = ancestorsOf(inner).filter((folder) => folder.length >= outer.length);
    return folders.some((folder) => this.changedIn(folder));
  }

  clear(): void {
    this.stamps.clear();
  }

  private changed(key: string, files: string[]): boolean {
    const stamp = files.map(stampOf).join();
    if (!this.stamps.has(key)) this.stamps.set(key, stamp);
    return this.stamps.get(key) !== stamp;
  }
}
