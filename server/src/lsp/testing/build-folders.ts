import { type BuildFolders, FindBuildFolders } from '../../protocol';
import { pathOf } from '../paths';
import { CONFIG_FILES } from '../suites';
import type { Testing } from './parts';

export function registerBuildFolders({ connection, workspace, suites, tree, roots }: Testing): void {
  const firstSuite = async (): Promise<string | undefined> => {
    await roots.ready();
    return tree.childrenOf().find(({ kind }) => kind === 'suite')?.id;
  };

  connection.onRequest(FindBuildFolders, async ({ uri }): Promise<BuildFolders> => {
    const named = uri && pathOf(uri);
    const file = named && (tree.get(named) || CONFIG_FILES.suiteFolderOf(named)) ? named : await firstSuite();
    if (!file || !workspace.trusted) return { candidates: [] };
    const known = async (): Promise<string[]> => (await suites.loaders.for(file)).buildFoldersFor(file);
    // Some site configs tell which source config they load only when the suite is loaded.
    if ((await known()).length === 0 && named) await suites.locate(file);
    const candidates = await known();
    if (candidates.length < 2) return { candidates, current: candidates[0] };
    const found = await suites.locate(file);
    return { candidates, current: (found.kind === 'place' && found.place.suite.buildFolder) || candidates[0] };
  });
}
