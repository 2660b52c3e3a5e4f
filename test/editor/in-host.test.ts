import { expect, onTestFinished, test } from 'vitest';
import { removeFolder } from '../support/files';
import { prepareInHostSuite } from './in-host/prepare';
import { runInHost } from './support/launch';
import { needsWorkbench } from './support/shared-workbench';

needsWorkbench();

test('the in-host suite passes', async () => {
  const { tests, workspace } = prepareInHostSuite();
  onTestFinished(() => removeFolder(workspace));
  const { exitCode, log } = await runInHost(tests, { workspace });
  expect(exitCode, log).toBe(0);
  expect(log).toMatch(/all \d+ tests passed/);
});
