import path from 'node:path';
import { messageOf } from '../../base/errors';
import { statOf } from '../../base/files';
import {
  type BuildFolders,
  FindBuildFolders,
  ReloadTests,
  ResolveTests,
  TestsOutdated,
  TestTreeChanged,
  ToolsRebuilt,
} from '../../protocol';
import type { Results } from '../annotations/results';
import type { ServerContext } from '../context';
import { registerHistory } from '../history/register';
import { isConfigFile } from '../loading/config-stamps';
import { pathOf } from '../paths';
import { CONFIG_FILES } from '../suites';
import type { TestingContext } from './context';
import { Executor } from './running/executor';
import { registerDebugging, registerInspection } from './running/inspection';
import { registerRecall } from './running/recall';
import { registerRuns } from './running/runs';
import { registerWatching } from './running/watch';
import { type FileChange, FileChanges } from './tree/file-changes';
import { Listings } from './tree/listings';
import { OpenTests } from './tree/open-tests';
import { Roots } from './tree/roots';
import { TestTree } from './tree/tree';

export function registerTesting(context: ServerContext, results: Results): void {
  const { connection, suites, workspace } = context;
  const log = (error: unknown): void => connection.console.error(messageOf(error));
  const tree = new TestTree((change) => void connection.sendNotification(TestTreeChanged, change));
  const listings = new Listings(context, tree);
  const roots = new Roots(tree, workspace, suites);
  const executor = new Executor(context);
  const changes = new FileChanges(context, (files) => followFiles(testing, files).catch(log));
  const testing: TestingContext = { ...context, results, tree, roots, listings, executor, changes };

  const openTests = new OpenTests(testing);
  suites.onDidChange(() => {
    openTests.refresh().catch(log);
    // A listing may be what has noticed the change.
    setImmediate(() => listings.refresh().catch(log));
  });

  connection.onRequest(ResolveTests, async ({ id }) => {
    changes.watch();
    const node = id === undefined ? undefined : tree.get(id);
    if (id === undefined) await roots.ready();
    else if (node) await listings.list(node);
  });
  connection.onRequest(ReloadTests, async () => {
    suites.reload();
    await Promise.all([roots.searchAgain(), listings.refresh()]);
  });
  connection.onNotification(ToolsRebuilt, () => suites.reload());
  registerRuns(testing);
  registerRecall(testing);
  registerWatching(testing);
  registerInspection(testing);
  registerDebugging(testing);
  registerHistory(testing);
  registerBuildFolders(testing);
}

async function followFiles(testing: TestingContext, changes: FileChange[]): Promise<void> {
  const { connection, results, tree, roots, listings, executor } = testing;
  results.followDisk(changes);
  // A config stands for its folder.
  const idOf = ({ file }: FileChange): string => (isConfigFile(file) ? path.dirname(file) : file);
  const isOutdated = (change: FileChange): boolean => {
    const stats = tree.get(idOf(change)) && statOf(change.file);
    return !!stats?.isFile() && executor.lastBeganBefore(stats.mtimeMs);
  };
  const ids = changes.filter(isOutdated).map(idOf);
  if (ids.length > 0) void connection.sendNotification(TestsOutdated, { ids });

  const stale = changes.flatMap(({ file, isCreatedOrDeleted }) =>
    isCreatedOrDeleted ? [file, path.dirname(file)] : file,
  );
  await Promise.all([roots.update(changes.map(idOf)), listings.refresh(new Set(stale))]);
}

function registerBuildFolders({ connection, workspace, suites, tree, roots }: TestingContext): void {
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
