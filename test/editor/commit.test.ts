import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { commitAll, git } from '../support/git';
import { needs } from '../support/needs';
import { ChangesView } from './support/changes-view';
import { sharedWorkbench } from './support/shared-workbench';

needs('git');

const testOf = (name: string, operation: string) => `; RUN: opt -S < %s | FileCheck %s

define i32 @${name}(i32 %a, i32 %b) {
; CHECK-LABEL: define i32 @${name}(
; CHECK-SAME: i32 [[A:%.*]], i32 [[B:%.*]]) {
; CHECK-NEXT:    [[R:%.*]] = ${operation}
; CHECK-NEXT: ret i32 [[R]]
;
  %r = add i32 %a, %b
  ret i32 %r
}
`;
const [ADD, COMMUTED] = ['add i32 [[A]], [[B]]', 'add i32 [[B]], [[A]]'];
const OLD = {
  'a.ll': testOf('a', ADD),
  'b.ll': testOf('b', ADD),
  'c.ll': testOf('c', ADD),
  '.gitattributes': '* filter=mark\n',
};
const NEW = {
  'a.ll': testOf('a', COMMUTED),
  'b.ll': testOf('b', COMMUTED),
  'c.ll': testOf('c', ADD).replace('\n', '\n; XFAIL: *\n'),
};

const shared = sharedWorkbench(OLD, (folder) => {
  commitAll(folder);
  git(folder, 'switch', '--create', 'topic');
  writeFiles(folder, NEW);
  commitAll(folder);
  for (const key of ['filter.mark.clean', 'core.fsmonitor']) git(folder, 'config', key, `touch '${folder}/ran';`);
  return { restricted: true };
});
const view = () => new ChangesView(shared.workbench);

async function review(choice: string) {
  await shared.workbench.command('Checklight: Review Test Changes');
  await shared.workbench.pick(choice);
}

test('in Restricted Mode, a branch is reviewed with its doubts first, and a row opens a diff that cannot be accepted', async () => {
  const { workbench } = shared;
  const { page } = workbench;
  await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
  await review('Since main');
  await view().enlarge();
  await expect
    .poll(() => view().labels())
    .toEqual([
      'main...HEAD',
      'Summary',
      '‘XFAIL: *’ is new',
      expect.stringContaining('however it fails'),
      expect.stringMatching(/^2× Equivalent/),
    ]);

  await view().row('is new').click();
  await page.locator('.monaco-diff-editor .modified .view-line', { hasText: 'XFAIL' }).waitFor();
  await view().row('Summary').click();
  await workbench.screenshot('review-commit');
  await view().row('2×').click();
  await expect.poll(() => page.locator('.multiDiffEntry:visible').count()).toBe(2);
  expect(await page.getByLabel(/^Accept/).count()).toBe(0);
});

test('the review of the working tree follows a save, runs nothing, and can be closed', async () => {
  const { workbench, folder } = shared;
  await review('Working tree');
  await view().row('no test has changed').waitFor();
  const editor = await workbench.open('a.ll');
  await editor.replace('CHECK-NEXT: ret', 'OFF: ret');
  await workbench.page.keyboard.press('Control+S');
  await view().row('‘OFF’ has 1 check that nothing reads').waitFor();
  expect(fs.existsSync(path.join(folder, 'ran'))).toBe(false);

  await view().row('Working tree').hover();
  await view().row('Working tree').getByLabel('Close Review').click();
  await view().pane.waitFor({ state: 'hidden' });
});

test('revisions that git does not know are named', async () => {
  const { workbench } = shared;
  await workbench.command('Checklight: Review Test Changes');
  await workbench.page.getByPlaceholder('Choose, or type').fill('mian...topic');
  await workbench.pick('These revisions');
  await workbench.message("there is no commit 'mian'").waitFor();
});
