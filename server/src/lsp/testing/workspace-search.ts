import fs from 'node:fs';
import path from 'node:path';
import { isWithin, samePath } from '../../base/paths';
import { isSiteConfig } from '../../suite/config-files';
import { ancestorsOf, exists, isFolder, readText } from '../../base/files';
import { encodeUtf8 } from '../../text/bytes';
import { CONFIG_FILES } from '../suites';
import { looksLikeTest } from './test-files';

const MAX_FOLDERS = 20_000;
const MAX_FILES_READ = 3000;
const BYTES_READ = 8192;
const SKIPPED_FOLDER = /^(?:\..*|node_modules|CMakeFiles|Output|__pycache__|site-packages)$/;
const TEST_NAME = /\.(?:test|ll|mlir|mir)$/;
const SOURCE_NAME = /\.(?:c|cc|cpp|cu|cl|m|mm|s|S|asm|f90|td|py|rs|swift|js|sh|txt|ya?ml)$/;
const TEST_FOLDER = /(?:^|[-_])(?:tests?|lit|examples)(?:$|[-_])/i;

/** Finds the outermost suites of the workspace, and the tests that are in none. It never enters a suite. */
export class WorkspaceSearch {
  /** Their config files. */
  private readonly configs = new Set<string>();
  readonly loneTests = new Set<string>();

  /** A site config that only leads to a source config would show the same tests twice. */
  suiteConfigs(): string[] {
    const all = [...this.configs];
    const own = all.filter((config) => !leadsToSources(config));
    return own.length > 0 ? own : all;
  }

  /** Searches anew at and below a path of a workspace folder, which may be gone. Returns whether it matters. */
  async search(start: string, home: string): Promise<boolean> {
    const above = ancestorsOf(start).filter((folder) => !samePath(folder, home) && isWithin(home, folder));
    if (above.some((folder) => SKIPPED_FOLDER.test(path.basename(folder)))) return false;
    if (!samePath(start, home) && CONFIG_FILES.suiteFolderOf(path.dirname(start))) return false;

    const forgotten = this.forget(start);
    const before = this.configs.size + this.loneTests.size;
    const isBuilt = above.some((folder) => exists(path.join(folder, 'CMakeCache.txt')));
    if (isFolder(start)) await this.walk(start, home, isBuilt);
    else if (!isBuilt && isCandidate(start, home)) this.consider(start);
    return forgotten || this.configs.size + this.loneTests.size > before;
  }

  /** Returns whether anything was known there. */
  forget(start: string): boolean {
    let wasKnown = false;
    for (const found of [this.configs, this.loneTests]) {
      for (const file of found) if (isWithin(start, file)) wasKnown = found.delete(file);
    }
    return wasKnown;
  }

  private async walk(start: string, home: string, isBuilt: boolean): Promise<void> {
    const queue = [{ folder: start, isBuilt }];
    let filesRead = 0;
    for (const { folder, isBuilt: isInBuild } of queue) {
      const entries = await fs.promises.readdir(folder, { withFileTypes: true }).catch(() => []);
      const config = entries.some(({ name }) => name.startsWith('lit.')) && CONFIG_FILES.suiteConfigIn(folder);
      if (config) {
        this.configs.add(config);
        continue;
      }
      const isBuilt = isInBuild || (!samePath(folder, home) && entries.some(({ name }) => name === 'CMakeCache.txt'));
      for (const entry of entries) {
        const file = path.join(folder, entry.name);
        if (entry.isDirectory()) {
          if (queue.length < MAX_FOLDERS && !SKIPPED_FOLDER.test(entry.name)) queue.push({ folder: file, isBuilt });
        } else if (!isBuilt && isCandidate(file, home) && filesRead++ < MAX_FILES_READ) {
          this.consider(file);
          if (filesRead % 100 === 0) await new Promise(setImmediate);
        }
      }
    }
  }

  private consider(file: string): void {
    if (looksLikeTest(file, encodeUtf8(readText(file, BYTES_READ)))) this.loneTests.add(file);
  }
}

/** Ordinary source files are read only in folders that are named for tests. */
function isCandidate(file: string, home: string): boolean {
  if (TEST_NAME.test(file)) return true;
  const folders = (): string[] => path.relative(path.dirname(home), path.dirname(file)).split(path.sep);
  return SOURCE_NAME.test(file) && folders().some((name) => TEST_FOLDER.test(name));
}

function leadsToSources(config: string): boolean {
  if (!isSiteConfig(config) || ['lit.cfg', 'lit.cfg.py'].some((name) => exists(path.join(config, '..', name)))) {
    return false;
  }
  return readText(config).includes('load_config');
}
