import path from 'node:path';
import { messageOf } from '../../base/errors';
import { statOf } from '../../base/files';
import { ReloadTests, ResolveTests, TestsOutdated, TestTreeChanged, ToolsRebuilt } from '../../protocol';
import type { ResultKeeper } from '../annotations/register';
import { isConfigFile } from '../loading/config-stamps';
import type { ServerContext } from '../context';
import { registerBuildFolders } from './build-folders';
import { Executor } from './executor';
import { type FileChange, FileChanges } from './file-changes';
import { registerInspection } from './inspection';
import { registerLaunches } from './launches';
import { Listings } from './listings';
import { OpenTests } from './open-tests';
import type { Testing } from './parts';
import { Roots } from './roots';
import { registerRuns } from './runs';
import { TestTree } from './tree';
import { registerWatching } from './watch';

export function registerTesting(context: ServerContext, keeper: ResultKeeper): void {
  const { connection, suites, workspace } = context;
  const log = (error: unknown): void => connection.console.error(messageOf(error));
  const tree = new TestTree((change) => void connection.sendNotification(TestTreeChanged, change));
  const listings = new Listings(context, tree);
  const roots = new Roots(tree, workspace, suites);
  const executor = new Executor(context);
  const changes = new FileChanges(context, (files) => followFiles(testing, files).catch(log));
  const testing: Testing = { ...context, tree, roots, listings, executor, changes };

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
  registerRuns(testing, keeper);
  registerWatching(testing);
  registerInspection(testing);
  registerLaunches(testing);
  registerBuildFolders(testing);
}

async function followFiles(testing: Testing, changes: FileChange[]): Promise<void> {
  const { connection, tree, roots, listings, executor } = testing;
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
