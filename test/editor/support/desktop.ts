// `npm run test:desktop`: downloads desktop VS Code into .vscode-test/, and runs the in-host suite in it.
import fs from 'node:fs';
import { runTests } from '@vscode/test-electron';
import { ROOT } from '../../support/locate';
import { prepareInHostSuite } from '../in-host/prepare';

const { tests, workspace } = prepareInHostSuite();
runTests({
  extensionDevelopmentPath: ROOT,
  extensionTestsPath: tests,
  launchArgs: [workspace, '--disable-extensions', '--disable-workspace-trust'],
})
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(() => fs.rmSync(workspace, { recursive: true, force: true }));
