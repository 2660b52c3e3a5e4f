import path from 'node:path';
import { ancestorsOf, exists } from '../base/files';

/** Finds config files by name. Nothing here evaluates one. */
export class ConfigFiles {
  constructor(readonly prefix = 'lit') {}

  siteConfigIn(folder: string): string | undefined {
    return this.find(folder, 'site.cfg');
  }

  localConfigIn(folder: string): string | undefined {
    return this.find(folder, 'local.cfg');
  }

  /** The config that makes a folder the root of a suite. */
  suiteConfigIn(folder: string): string | undefined {
    return this.siteConfigIn(folder) ?? this.find(folder, 'cfg');
  }

  /** The root folder of the innermost suite around a path, which need not exist. */
  suiteFolderOf(file: string): string | undefined {
    return ancestorsOf(path.resolve(file)).find((folder) => this.suiteConfigIn(folder));
  }

  private find(folder: string, kind: string): string | undefined {
    const file = path.join(folder, `${this.prefix}.${kind}`);
    return [`${file}.py`, file].find(exists);
  }
}

export function isSiteConfig(file: string): boolean {
  return /\.site\.cfg(\.py)?$/.test(file);
}
