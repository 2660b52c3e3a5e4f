import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { config } from '../lsp/support/explorer';
import { locate, needs } from '../support/needs';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

needs('python3');

/** Each of these leaves a marker beside itself when it is executed. */
const FILES = {
  'lit.cfg': config(
    'Guarded',
    'import os\nopen(__file__ + ".ran", "w")\n' +
      'config.environment["PATH"] = os.path.dirname(__file__) + "/bin:" + config.environment["PATH"]\n' +
      'config.substitutions.append(("%greeting", "bonjour"))',
  ),
  'a.test': '# RUN: touch %s.ran && echo %greeting | FileCheck %s\n# CHECK: bonjour\n# CHECK-LABLE: x\n',
  'bin/FileCheck': '#!/bin/sh\ntouch "$0.ran"\n',
  'bin/python': `#!/bin/sh\ntouch "$0.ran"\nexec ${locate('python3')} "$@"\n`,
  '.vscode/settings.json': JSON.stringify({ 'checklight.pythonPath': 'bin/python', 'checklight.buildTask': 'build' }),
  '.vscode/tasks.json': JSON.stringify({
    version: '2.0.0',
    tasks: [{ label: 'build', type: 'process', command: 'touch', args: ['build.ran'], problemMatcher: [] }],
  }),
};
const MARKERS = ['lit.cfg.ran', 'a.test.ran', 'bin/FileCheck.ran', 'bin/python.ran', 'build.ran'];

const shared = sharedWorkbench(FILES, () => ({ restricted: true }));
const executed = () => MARKERS.filter((name) => fs.existsSync(path.join(shared.folder, name)));
const trustDialog = () => shared.workbench.page.locator('.monaco-dialog-box');

test('in Restricted Mode, diagnostics and hover work and nothing is executed', async () => {
  const { workbench } = shared;
  await workbench.page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
  const editor = await workbench.open('a.test');
  await expect.poll(() => editor.squiggles('warning')).toContainEqual(expect.stringContaining('LABLE'));
  await expect.poll(() => editor.hover('touch')).toContain(`touch ${shared.folder}/a.test.ran`);

  const explorer = new TestExplorer(workbench);
  await explorer.show();
  await explorer.expand(path.basename(shared.folder));
  await expect.poll(async () => (await explorer.rows()).join()).toContain('Trust the workspace');
  await workbench.command('Checklight: Show Output of a Pipeline Stage');
  await workbench.page.locator('.notification-toast', { hasText: 'not run in Restricted Mode' }).waitFor();
  await workbench.screenshot('restricted-mode', ['dark']);

  await editor.clickRunIcon();
  await trustDialog().getByRole('button', { name: 'Cancel' }).click();
  await trustDialog().waitFor({ state: 'hidden' });
  expect(executed()).toEqual([]);
});

test('granting trust turns everything on, in the same window', async () => {
  const { workbench } = shared;
  await workbench.page.evaluate(() => (document.body.dataset.wasHere = 'yes'));
  const editor = await workbench.open('a.test');
  await editor.clickRunIcon();
  await trustDialog()
    .getByRole('button', { name: /^Trust/ })
    .click();
  await editor.runIcons('passed').waitFor();
  expect(executed()).toEqual(MARKERS);
  // The dialog has swallowed the release of the mouse button, and no hover shows while it is down.
  await editor.clickAt('bonjour');
  await expect.poll(() => editor.hover('touch')).toContain('echo bonjour');
  expect(await workbench.page.evaluate(() => document.body.dataset.wasHere)).toBe('yes');
});
