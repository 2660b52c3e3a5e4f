import path from 'node:path';
import { isWithin } from '../../base/within';
import { readText, realPathOf } from '../../suite/files';
import type { Suites } from '../suites';

const MAX_CONFIGS = 8;
const OWN_FOLDER = /^(?:os\.path\.\w+\()+__file__\)+\s*(?:#.*)?$/;

/**
 * Some projects keep no config beside their tests: CMake writes the only one into the build folder. Such tests look
 * like lone files until that config has been evaluated, so this evaluates the configs that name a source root.
 */
export async function loadDistantConfigs(configs: string[], suites: Suites): Promise<void> {
  const load = async (config: string): Promise<void> => {
    const folder = path.dirname(config);
    const found = await suites.locate(folder);
    if (found.kind !== 'place') return;
    const { sourceRoot } = found.place.suite;
    if (!isWithin(realPathOf(folder), sourceRoot)) suites.noteDistantSources(folder, sourceRoot);
  };
  await Promise.all(configs.filter(namesOtherSources).slice(0, MAX_CONFIGS).map(load));
}

function namesOtherSources(config: string): boolean {
  const value = /^\s*config\.test_source_root\s*=\s*(.*)/m.exec(readText(config))?.[1];
  return value !== undefined && !OWN_FOLDER.test(value.trim());
}
