// Finds the suites and the lone tests of a workspace.
import fs from 'node:fs';
import path from 'node:path';
import { isTest, MAX_TEST_BYTES } from '../../analysis/recognize';
import { ancestorsOf, exists, isFolder, readText } from '../../base/files';
import { isWithin, resolvedPath, samePath } from '../../base/paths';
import { isSiteConfig, namesOtherSources } from '../../suite/config-files';
import { loneFileTest } from '../../suite/lone-file';
import { type Bytes, encodeUtf8, fromBuffer } from '../../text/bytes';
import { SourceText } from '../../text/source-text';
import { CONFIG_FILES, type Suites } from '../suites';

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
  /** The configs outside those suites that only a site config can load. */
  readonly commonConfigs = new Set<string>();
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
    for (const found of [this.configs, this.commonConfigs, this.loneTests]) {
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
        } else if (!isBuilt && CONFIG_FILES.isCommonConfig(entry.name)) {
          this.commonConfigs.add(file);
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

/** Whether a file is a test that can be run, as far as that can be told without a config. */
export function looksLikeTest(file: string, bytes: Bytes): boolean {
  return bytes.includes('RUN:') && isTest(bytes, loneFileTest(file));
}

/** A test as it is on disk: empty if it cannot be read, which a run of it will explain. */
export function readTest(file: string): SourceText {
  try {
    const stats = fs.statSync(file);
    return new SourceText(stats.isFile() && stats.size <= MAX_TEST_BYTES ? fromBuffer(fs.readFileSync(file)) : '');
  } catch {
    return new SourceText('');
  }
}

const MAX_CONFIGS = 8;

/**
 * Some projects keep no config beside their tests: CMake writes the only one into the build folder. Such tests look
 * like lone files until that config has been evaluated, so this evaluates the configs that name a source root.
 */
export async function loadDistantConfigs(found: WorkspaceSearch, suites: Suites): Promise<void> {
  const built = await suites.configsInBuildFolders([...found.commonConfigs]);
  const candidates = new Set([...built, ...found.suiteConfigs().filter(namesOtherSources)]);
  const folders = [...candidates].slice(0, MAX_CONFIGS).map((config) => path.dirname(config));
  const located = await Promise.all(folders.map((folder) => suites.locate(folder)));
  // In order, because the first config of some sources is the one that they are run through.
  for (const [index, found] of located.entries()) {
    if (found.kind !== 'place') continue;
    const [folder, { sourceRoot }] = [folders[index]!, found.place.suite];
    if (!isWithin(resolvedPath(folder), sourceRoot)) suites.noteDistantSources(folder, sourceRoot);
  }
}
