// Brings the stored failures of the workspace back when the server starts. No test and no tool is run for it.
import path from 'node:path';
import { isFile } from '../../base/files';
import { isWithin, resolvedPath } from '../../base/paths';
import { readSource } from '../../runner/record';
import type { Identity } from '../../runner/store/entry';
import { storedFailure } from '../../runner/store/runs';
import type { Store } from '../../runner/store/store';
import { loneFileTest } from '../../suite/lone-file';
import { keptRunOf } from '../annotations/kept-runs';
import type { ServerContext } from '../context';
import { uriOf } from '../paths';
import type { TestingContext } from '../testing/context';
import { storedHistory } from './history';

/** Only a config tells which build folder a test belongs to now, and configs need trust. */
export async function restoreFailures(testing: TestingContext): Promise<{ uri: string; isStale: boolean }[]> {
  const { results, roots, suites, workspace } = testing;
  const { store } = storedHistory(testing);
  if (!store || !workspace.trusted) return [];
  const restored = [];
  const files = new Set(failuresIn(testing, store).map(({ file }) => file));
  if (files.size > 0) await roots.findDistantConfigs();
  for (const file of files) {
    const found = isFile(file) ? await suites.testAt(file) : undefined;
    const test = found?.kind === 'test' ? found.test : found?.kind === 'no-suite' ? loneFileTest(file) : undefined;
    // The user may have run it meanwhile.
    const stored = test && !results.runs.ofTest(file) ? storedFailure(store, test) : undefined;
    if (!stored) continue;
    const { record, scripted } = stored;
    const known = record.test === file ? record : { ...record, test: file, alias: record.test };
    const run = { ...keptRunOf(known), origin: test, scripted };
    await results.add(run);
    const edited = run.files.filter((each) => each !== file || readSource(file) !== record.text);
    results.followDisk(edited.map((each) => ({ file: each, isCreatedOrDeleted: false })));
    restored.push({ uri: uriOf(file), isStale: record.outdatedBy !== undefined || edited.includes(file) });
  }
  return restored;
}

/** What the user has cleared away must not come back. */
export function forgetFailures(context: ServerContext): void {
  const { store } = storedHistory(context);
  for (const { identity } of store ? failuresIn(context, store) : []) store!.remove('failed', identity);
}

/** `file` is the test's path in the workspace, which may lead through a symlink. */
function failuresIn({ workspace }: ServerContext, store: Store): { file: string; identity: Identity }[] {
  const folders = workspace.folders.map((folder) => ({ folder, real: resolvedPath(folder) }));
  return store.failures().flatMap((identity) => {
    const { test } = identity;
    if (folders.some(({ folder }) => isWithin(folder, test))) return { file: test, identity };
    const linked = folders.find(({ real }) => isWithin(real, test));
    return linked ? { file: path.join(linked.folder, path.relative(linked.real, test)), identity } : [];
  });
}
