import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from '../../support/locate';

const FILES = {
  'typo.test': '# RUN: echo a | FileCheck %s\n# CHECK: a\n# CHECK-LABLE: b\n',
  'fails.test': '# RUN: echo actual words | FileCheck %s\n# CHECK: expected words\n',
  'writes.test': '# RUN: echo text > %S/written\n',
  'deep/unopened.test': '# RUN: echo yes > %S/reached\n',
};

/** Builds the suite, and writes the workspace that it expects. The caller removes that folder. */
export function prepareInHostSuite() {
  // VS Code gives the API of our extension only to modules inside its folder.
  const tests = path.join(ROOT, '.vscode-test/in-host.js');
  const entryPoints = [path.join(ROOT, 'test/editor/in-host/suite.ts')];
  buildSync({ entryPoints, outfile: tests, bundle: true, platform: 'node', external: ['vscode'] });

  const workspace = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-in-host-')));
  for (const [name, text] of Object.entries(FILES)) {
    fs.mkdirSync(path.dirname(path.join(workspace, name)), { recursive: true });
    fs.writeFileSync(path.join(workspace, name), text);
  }
  return { tests, workspace };
}
