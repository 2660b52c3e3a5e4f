import { expect, test } from 'vitest';
import { allocatorChange } from '../support/allocator-change';
import { ChangesView } from './support/changes-view';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const shared = sharedWorkbench(allocatorChange('a'), () => ({
  settings: { 'testing.automaticallyOpenTestResults': 'neverOpen' },
}));

test('the Changes view names a first difference, and has the equivalent functions as one row', async () => {
  const { workbench } = shared;
  const [view, explorer] = [new ChangesView(workbench), new TestExplorer(workbench)];
  await workbench.open('a.test');
  await explorer.show();
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer.stateOf('checklight-test')).toBe('failed');
  await workbench.command('Checklight: Review Changes');
  await view.enlarge();
  await expect
    .poll(async () => (await view.labels()).filter((label) => /swapped|Equivalent/.test(label)))
    .toEqual([expect.stringMatching(/swapped.*the result differs/), '1× Equivalent, but longer', '2× Equivalent']);

  await view.row('2× Equivalent').click();
  const editors = workbench.page.locator('.part.editor');
  await expect.poll(async () => (await editors.innerText()).replaceAll('\u00a0', ' ')).toContain('imulq %rsi, %rdx');
  await view.row('2× Equivalent').locator('.monaco-tl-twistie').click();
  await view
    .row(/a\.test\s*2 functions/)
    .locator('.monaco-tl-twistie')
    .click();
  await expect.poll(() => view.labels()).toContain('renamed (CHECK): equivalent');
  await workbench.screenshot('changes-equivalent', ['dark', 'light']);
});
