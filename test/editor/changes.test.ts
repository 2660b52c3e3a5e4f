import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const drifted = (name: string) => `; RUN: cat %S/${name}.out | FileCheck %s
; CHECK-LABEL: @${name}(
; CHECK-NEXT:    [[SUM:%.*]] = add i32 %x, 1
; CHECK-NEXT:    ret i32 [[SUM]]
`;
const output = (name: string) => `define i32 @${name}(i32 %x) {\n  %1 = add nuw i32 %x, 1\n  ret i32 %1\n}\n`;
const NAMES = ['a', 'b', 'c'];

const shared = sharedWorkbench({
  ...Object.fromEntries(
    NAMES.flatMap((name) => [
      [`${name}.test`, drifted(name)],
      [`${name}.out`, output(name)],
    ]),
  ),
  'once.test': '; RUN: echo mov r1, 7 | FileCheck %s\n; CHECK: mov r1, 5\n',
  'regression.test': '; RUN: cat %S/calls.out | FileCheck %s\n; CHECK-NOT: malloc\n',
  'calls.out': 'call malloc\n',
});

beforeAll(() => shared.workbench?.page.setViewportSize({ width: 1440, height: 820 }));

const read = (name: string) => fs.readFileSync(path.join(shared.folder, name), 'utf8');
const pane = () =>
  shared.workbench.page.locator('.part.sidebar .pane', {
    has: shared.workbench.page.locator('.pane-header', { hasText: 'Changes' }),
  });
const rows = () => pane().locator('.monaco-list-row');
const labels = () => rows().locator('.label-name').allInnerTexts();

test('a folder of failures goes through the Changes view to green', async () => {
  const { workbench, folder } = shared;
  const { page } = workbench;
  const explorer = new TestExplorer(workbench);
  await workbench.open('a.test');
  await explorer.show();
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer.stateOf('checklight-test')).toBe('failed');
  await workbench.command('Checklight: Review Changes');
  await expect
    .poll(labels)
    .toEqual([expect.stringMatching(/malloc.*forbids/), '‘5’ became ‘7’', expect.stringMatching(/^3× .*‘nuw’/)]);

  await rows().nth(2).click();
  const diffs = page.locator('.multiDiffEntry:visible');
  await expect
    .poll(async () => (await diffs.allInnerTexts()).join().replaceAll('\u00a0', ' '))
    .toMatch(/a\.test[^]*add nuw i32/);
  await workbench.screenshot('changes-group');
  expect(read('a.test')).toBe(drifted('a'));

  await rows().nth(2).hover();
  await rows().nth(2).getByLabel('Accept').click();
  await expect
    .poll(() => NAMES.map((name) => read(`${name}.test`)))
    .toEqual(NAMES.map((name) => drifted(name).replace('add', 'add nuw')));
  await explorer.expand('checklight-test');
  await expect
    .poll(() => Promise.all(NAMES.map((name) => explorer.stateOf(`${name}.test`))))
    .toEqual(['passed', 'passed', 'passed']);
  await expect.poll(labels).toHaveLength(2);

  await rows().nth(1).click();
  await page.locator('.editor-instance .monaco-diff-editor').waitFor();
  await workbench.screenshot('changes-place');
  await page.locator('.editor-actions').getByLabel('Accept').click();
  await expect.poll(() => explorer.stateOf('once.test')).toBe('passed');
  await expect.poll(labels).toHaveLength(1);

  await workbench.command('Checklight: Accept All Changes');
  await page.locator('.notification-toast', { hasText: 'no change to accept' }).waitFor();
  expect(read('regression.test')).toContain('CHECK-NOT: malloc');
  fs.writeFileSync(path.join(folder, 'calls.out'), 'call free\n');
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer.stateOf('checklight-test')).toBe('passed');
  await expect.poll(() => pane().count()).toBe(0);
});

test('one undo takes back an accepted group in all its files', async () => {
  const { workbench } = shared;
  const { page } = workbench;
  const editor = await workbench.open('a.test');
  await editor.clickAt('ret i32');
  await page.keyboard.press('Control+z');
  await expect.poll(() => editor.text()).toBe(drifted('a'));
  await expect.poll(() => page.locator('.tab.dirty').count()).toBe(3);
  for (const name of NAMES) {
    await workbench.open(`${name}.test`);
    await page.keyboard.press('Control+s');
  }
  await expect.poll(() => NAMES.map((name) => read(`${name}.test`))).toEqual(NAMES.map(drifted));
});

test('many single changes are folded into one row, and Accept All leaves a removal out', async () => {
  const { workbench, folder } = shared;
  const words = ['mov', 'sub', 'mul', 'div', 'xor', 'and', 'shl', 'shr', 'rol'];
  const text = (suffix: string) => words.map((word) => `${word} r1, r2${suffix && `, ${word}${suffix}`}\n`).join('');
  const checks = `; RUN: cat %S/many.out | FileCheck %s\n${text('').replace(/^(.+)$/gm, '; CHECK: $1{{$}}')}; CHECK: spill [sp]\n`;
  fs.writeFileSync(path.join(folder, 'many.out'), text('x'));
  fs.writeFileSync(path.join(folder, 'many.test'), checks);
  await (await workbench.open('many.test')).clickRunIcon();
  await expect
    .poll(labels)
    .toEqual(expect.arrayContaining([expect.stringContaining('spill'), '9 changes seen only once']));
  await workbench.command('Checklight: Accept All Changes');
  await expect.poll(() => read('many.test')).toMatch(/mov r1, r2, movx[^]*rolx[^]*CHECK: spill/);
  await expect.poll(labels).toEqual([expect.stringContaining('spill')]);
});
