import path from 'node:path';
import { messageOf } from '../../base/errors';
import { ReloadTests, ResolveTests, TestTreeChanged } from '../../protocol';
import type { ResultKeeper } from '../annotations/register';
import { isConfigFile } from '../config-stamps';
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
  registerRuns(testing, keeper);
  registerWatching(testing);
  registerInspection(testing);
  registerLaunches(testing);
  registerBuildFolders(testing);
}

async function followFiles({ roots, listings }: Testing, changes: FileChange[]): Promise<void> {
  const stale = new Set<string>();
  for (const { file, isCreatedOrDeleted } of changes) {
    stale.add(file);
    if (isCreatedOrDeleted) stale.add(path.dirname(file));
  }
  const searched = changes.map(({ file }) => (isConfigFile(file) ? path.dirname(file) : file));
  await Promise.all([roots.update(searched), listings.refresh(stale)]);
}
