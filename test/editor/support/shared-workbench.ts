import { afterAll, afterEach, beforeAll } from 'vitest';
import { type Files, makeFolder, removeFolder } from '../../support/files';
import { needsThat } from '../../support/needs';
import { missingForWorkbench, openWorkbench, type WorkbenchOptions } from './launch';
import type { Workbench } from './workbench';

type Options = Partial<WorkbenchOptions>;

export function needsWorkbench() {
  const missing = missingForWorkbench();
  return needsThat(missing ?? '', !missing);
}

/** One window on a new folder, for all the tests of a file. `prepare` may add files, and returns the options. */
export function sharedWorkbench(files: Files, prepare: (folder: string) => Options | undefined = () => ({})) {
  const shared = {} as { workbench: Workbench; folder: string };
  if (!needsWorkbench()) return shared;

  beforeAll(async () => {
    shared.folder = makeFolder(files);
    shared.workbench = await openWorkbench({ workspace: shared.folder, ...prepare(shared.folder) });
  });
  afterEach(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    await shared.workbench.screenshot(`failed-${task.name.replace(/\W+/g, '-').slice(0, 60)}`, ['dark']);
  });
  afterAll(async () => {
    await shared.workbench?.close();
    removeFolder(shared.folder);
  });
  return shared;
}
