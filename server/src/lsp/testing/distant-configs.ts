import path from 'node:path';
import { isWithin, resolvedPath } from '../../base/paths';
import { namesOtherSources } from '../../suite/config-files';
import type { Suites } from '../suites';

const MAX_CONFIGS = 8;

/**
 * Some projects keep no config beside their tests: CMake writes the only one into the build folder. Such tests look
 * like lone files until that config has been evaluated, so this evaluates the configs that name a source root.
 */
export async function loadDistantConfigs(configs: string[], suites: Suites): Promise<void> {
  const candidates = new Set([...(await suites.configsInBuildFolders()), ...configs.filter(namesOtherSources)]);
  const folders = [...candidates].slice(0, MAX_CONFIGS).map((config) => path.dirname(config));
  const located = await Promise.all(folders.map((folder) => suites.locate(folder)));
  // In order, because the first config of some sources is the one that they are run through.
  for (const [index, found] of located.entries()) {
    if (found.kind !== 'place') continue;
    const [folder, { sourceRoot }] = [folders[index]!, found.place.suite];
    if (!isWithin(resolvedPath(folder), sourceRoot)) suites.noteDistantSources(folder, sourceRoot);
  }
}
