import { expect, test, vi } from 'vitest';
import { project, writeFiles } from '../support/files';
import { needs } from '../support/needs';
import { config, newLoader, testAt } from './support/fixtures';

// Paths are compared as on Windows, where neither letter case nor the kind of slash counts.
vi.mock('../../server/src/base/paths', async (original) => {
  const real = await original<typeof import('../../server/src/base/paths')>();
  const { pathKey, samePath, isWithin } = real.pathRulesFor('win32');
  return { ...real, pathKey, samePath, isWithin };
});

needs('lit-22');

const SOURCE = { 'Proj/test/lit.cfg.py': config('config.available_features.add(config.flavour)') };

test("a build folder is found where CMake spells the project's path otherwise", () => {
  const root = project(SOURCE);
  writeFiles(root, {
    'Proj/build/CMakeCache.txt': `CMAKE_HOME_DIRECTORY:INTERNAL=${root}/PROJ\r\n`,
    'Proj/build/deep/down/lit.site.cfg.py': `lit_config.load_config(config, "${root}/PROJ/test/lit.cfg.py")`,
  });
  expect(newLoader().buildFoldersFor(`${root}/Proj/test/a.test`)).toEqual([`${root}/Proj/build`]);
});

test("llvm-lit's map is followed though its keys are in lower case", async () => {
  const root = project(SOURCE);
  const source = `${root}/Proj/test/lit.cfg.py`;
  writeFiles(root, {
    'Proj/build/bin/llvm-lit': `import sys
sys.path.insert(0, "/usr/lib/llvm-22/utils/lit")
from lit.main import main
main({"config_map": {"${source}".lower(): "${root}/Proj/build/site.py"}})`,
    'Proj/build/site.py': `config.flavour = "mapped"\nlit_config.load_config(config, "${source}")`,
  });
  expect((await testAt(newLoader(), `${root}/Proj/test/a.test`)).config.features).toEqual(['mapped']);
});
