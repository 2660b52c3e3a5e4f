import fs from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { ChangesView } from './support/changes-view';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const drifted = (name: string) => `; RUN: cat %S/${name}.out | FileCheck %s
; A line that ends in blanks.  
; CHECK-LABEL: @${name}(
; CHECK-NEXT:    [[SUM:%.*]] = add i32 %x, 1
; CHECK-NEXT:    ret i32 [[SUM]]
`;
const output = (name: string) => `define i32 @${name}(i32 %x) {\n  %1 = add nuw i32 %x, 1\n  ret i32 %1\n}\n`;
const NAMES = ['a', 'b', 'c'];

const mended = (name: string) => drifted(name).replace('add', 'add nuw');
const ONCE = '; RUN: echo mov r1, 7 | FileCheck %s\n; CHECK: mov r1, 5\n';

const shared = sharedWorkbench(
  {
    ...Object.fromEntries(
      NAMES.flatMap((name) => [
        [`${name}.test`, drifted(name)],
        [`${name}.out`, output(name)],
      ]),
    ),
    'once.test': ONCE,
    'regression.test': '; RUN: cat %S/calls.out | FileCheck %s\n; CHECK-NOT: malloc\n; CHECK: sub r2, 1\n',
    'calls.out': 'call malloc\nsub r2, 4\n',
  },
  () => ({ settings: { 'files.trimTrailingWhitespace': true, 'testing.automaticallyOpenTestResults': 'neverOpen' } }),
);

afterEach(() => shared.workbench.command('Notifications: Clear All Notifications'));

const read = (name: string) => fs.readFileSync(path.join(shared.folder, name), 'utf8');
const readAll = () => NAMES.map((name) => read(`${name}.test`));
const view = () => new ChangesView(shared.workbench);
const labels = () => view().labels();
const explorer = () => new TestExplorer(shared.workbench);
const states = () => Promise.all(NAMES.map((name) => explorer().stateOf(`${name}.test`)));
const LISTED = [
  'Accept 4 sure tests',
  expect.stringMatching(/malloc.*forbids/),
  '‘1’ became ‘4’',
  expect.stringMatching(/stay red|still fail/),
  '‘5’ became ‘7’',
  expect.stringMatching(/^3× .*‘nuw’/),
];

test('the view has doubts first, and a group’s diff accepts all its files, as they were shown', async () => {
  const { workbench } = shared;
  const { page } = workbench;
  const editor = await workbench.open('a.test');
  await explorer().show();
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer().stateOf('checklight-test')).toBe('failed');
  await explorer().expand('checklight-test');
  await workbench.command('Checklight: Review Changes');
  await view().enlarge();
  await expect.poll(labels).toEqual(LISTED);
  await editor.replace('ret i32', 'ret   i32');

  await view().row('3×').click();
  const diffs = page.locator('.multiDiffEntry:visible');
  await expect
    .poll(async () => (await diffs.allInnerTexts()).join().replaceAll('\u00a0', ' '))
    .toMatch(/a\.test[^]*add nuw i32/);
  await workbench.screenshot('changes-group', ['dark', 'light', 'contrast']);
  expect(readAll()).toEqual(NAMES.map(drifted));

  await page.locator('.editor-actions').getByLabel('Accept').click();
  await expect.poll(readAll).toEqual([mended('a').replace('ret i32', 'ret   i32'), mended('b'), mended('c')]);
  await expect.poll(states).toEqual(['passed', 'passed', 'passed']);
  await expect.poll(() => page.locator('.tab.dirty').count()).toBe(0);
  await expect.poll(labels).toHaveLength(5);
  await workbench.screenshot('changes-accepted', ['dark']);
});

test('Undo Accept restores the files, lists their changes again, and names one that was edited since', async () => {
  const { workbench, folder } = shared;
  const edited = `${mended('c')}; A later edit.\n`;
  fs.writeFileSync(path.join(folder, 'c.test'), edited);
  await view().press('Undo Accept');
  await workbench.message('Restored 2 files. c.test was edited since').waitFor();
  expect(readAll()).toEqual([drifted('a').replace('ret i32', 'ret   i32'), drifted('b'), edited]);
  await expect.poll(states).toEqual(['failed', 'failed', 'passed']);
  await expect.poll(labels).toContainEqual(expect.stringMatching(/^2× .*‘nuw’/));
});

test('the main button accepts the sure tests once, on a double click too, and its message takes that back', async () => {
  const { workbench } = shared;
  const regression = read('regression.test');
  await view().row('Accept 3 sure tests').dblclick();
  await expect.poll(states).toEqual(['passed', 'passed', 'passed']);
  await expect.poll(() => explorer().stateOf('once.test')).toBe('passed');
  expect([read('b.test'), read('regression.test')]).toEqual([mended('b'), regression]);
  expect(await workbench.message('').allInnerTexts()).toEqual([
    expect.stringContaining('Accepted 3 changes in 3 files. Left for your review: 1 test.'),
  ]);
  await workbench.message('Accepted').getByText('Undo Accept').click();
  await expect.poll(() => [read('b.test'), read('once.test')]).toEqual([drifted('b'), ONCE]);
  await expect.poll(states).toEqual(['failed', 'failed', 'passed']);
});

test('a doubtful change is accepted by its own diff, and a test that stays red is named', async () => {
  const { workbench, folder } = shared;
  const { page } = workbench;
  await expect.poll(labels).toContain('Accept 3 sure tests');
  await view().row('‘1’ became ‘4’').click();
  await page.locator('.editor-instance .monaco-diff-editor').waitFor();
  await workbench.screenshot('changes-place');
  await page.locator('.editor-actions').getByLabel('Accept').click();
  await workbench.message('regression.test did not pass').getByText('Undo Accept').waitFor();
  expect(read('regression.test')).toMatch(/CHECK-NOT: malloc\n; CHECK: sub r2, 4/);

  fs.writeFileSync(path.join(folder, 'calls.out'), 'sub r2, 4\n');
  await workbench.command('Checklight: Accept All Changes');
  await expect.poll(states).toEqual(['passed', 'passed', 'passed']);
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer().stateOf('checklight-test')).toBe('passed');
  await expect.poll(labels).toEqual([]);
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
  await expect.poll(labels).toEqual([expect.stringContaining('spill'), expect.stringContaining('no longer checked')]);
});

test('a change that needs a removal says so, and is then accepted together with it', async () => {
  const { workbench, folder } = shared;
  const checks = ['[[X:%.*]] = load i32', '[[A:%.*]] = shl i32 [[X]], 1', 'call void @f()', 'store i32 [[A]], ptr %q'];
  const text = `; RUN: cat %S/needs.out | FileCheck %s\n${checks.map((check) => `; CHECK: ${check}\n`).join('')}`;
  fs.writeFileSync(path.join(folder, 'needs.out'), '  %x = load i32\n  call void @f()\n  store i32 %x, ptr %q\n');
  fs.rmSync(path.join(folder, 'many.test'));
  fs.writeFileSync(path.join(folder, 'needs.test'), text);
  await (await workbench.open('needs.test')).clickRunIcon();
  await expect.poll(() => view().row('needs.test:5').innerText()).toContain('needs 1 other change');
  await (await view().acceptButton('needs.test:5')).click();
  const question = workbench.message('cannot be taken alone. It needs a removal on line 3');
  await question.waitFor();
  await workbench.screenshot('changes-needs', ['dark']);
  expect(read('needs.test')).toBe(text);
  await question.getByText('Accept Together').click();
  await expect.poll(() => read('needs.test')).toBe(text.replace(/.*shl.*\n/, '').replace('[[A]]', '[[X]]'));
  await expect.poll(() => explorer().stateOf('needs.test')).toBe('passed');
});
