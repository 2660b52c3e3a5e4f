import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { config } from '../lsp/support/explorer';
import { writeFiles } from '../support/files';
import { needs } from '../support/needs';
import { ChangesView } from './support/changes-view';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const TOOLS = '/usr/lib/llvm-22/bin';
needs(`${TOOLS}/mlir-opt`);

const chunk = (name: string, result: number) => `// CHECK-LABEL: func @${name}(
// CHECK: arith.constant ${result}
func.func @${name}() -> i32 {
  %0 = arith.constant 3 : i32
  %1 = arith.${name}i %0, %0 : i32
  return %1 : i32
}
`;

const shared = sharedWorkbench(
  {
    'lit.cfg': config('Folding', `config.suffixes = [".mlir"]\nconfig.environment["PATH"] = "${TOOLS}:/usr/bin:/bin"`),
    'fold.mlir': `// RUN: mlir-opt %s -split-input-file -canonicalize | tee -a %S/runs | FileCheck %s

${chunk('add', 6)}
// -----

${chunk('mul', 8)}`,
  },
  () => ({ settings: { 'testing.automaticallyOpenTestResults': 'neverOpen', 'checklight.showOutput': 'never' } }),
);

const explorer = () => new TestExplorer(shared.workbench);
const stateOf = (label: string) => () => explorer().stateOf(label);
const at = (name: string) => path.join(shared.folder, name);
const timesRun = () => fs.readFileSync(at('runs'), 'utf8').split('module {').length - 1;

test('a chunk runs alone from its icon, and its pass does not turn the file green', async () => {
  const editor = await shared.workbench.open('fold.mlir');
  await expect.poll(() => editor.runIcons().count()).toBe(3);
  await editor.clickRunIcon('CHECK-LABEL: func @add');
  await expect.poll(() => editor.runIcons('passed').count()).toBe(1);
  await explorer().show();
  await explorer().row('Passed alone').waitFor();
  await explorer().expand('Passed alone');
  await explorer().expand('checklight-test');
  await explorer().expand('fold.mlir');
  await expect.poll(() => explorer().row('fold.mlir').innerText()).toContain('no failure in chunk 1');
  expect(await explorer().stateOf('fold.mlir')).toBe('skipped');
  await shared.workbench.screenshot('parts-chunk-alone');

  await editor.clickRunIcon('CHECK-LABEL: func @mul');
  await expect.poll(stateOf('@mul')).toBe('failed');
  await editor.clickRunIcon('CHECK-LABEL: func @add');
  await expect.poll(timesRun).toBe(3);
  await expect.poll(() => explorer().count()).toBe('0/1');
  await expect.poll(stateOf('fold.mlir')).toBe('failed');
  await expect.poll(() => editor.runIcons('passed').count()).toBe(1);
  await expect.poll(() => editor.sentences()).toEqual([['// CHECK: arith.constant 8', '‘8’ became ‘9’']]);
  expect([await explorer().stateOf('@mul'), await shared.workbench.errorCount()]).toEqual(['failed', 1]);
});

test('a run of the file gives each chunk its own verdict', async () => {
  const editor = await shared.workbench.open('fold.mlir');
  await editor.clickRunIcon();
  await expect.poll(stateOf('@add')).toBe('passed');
  await expect.poll(stateOf('@mul')).toBe('failed');
  await expect.poll(() => explorer().rows()).not.toContainEqual(expect.stringContaining('Passed alone'));
  await shared.workbench.screenshot('parts-chunk-verdicts');
});

const GATED = `// RUN: sh %S/gate
// RUN: mlir-opt %s -split-input-file -canonicalize | FileCheck %s

${chunk('add', 5)}
// -----

${chunk('mul', 8)}`;
const GATE = 'echo >> $0.reached; while [ -f $0.closed ]; do sleep 0.05; done\n';

test('a folder’s run counts tests, and gives icons to the chunks of a test that is opened later', async () => {
  const { workbench, folder } = shared;
  const passing = '// RUN: true\n// RUN: true\n';
  writeFiles(folder, { gate: GATE, 'gated1.mlir': GATED, 'gated2.mlir': GATED, 'good.mlir': passing });
  await explorer().row('good.mlir').waitFor();
  await workbench.command('Test: Run All Tests');
  await expect.poll(() => explorer().count()).toBe('1/4');
  await expect.poll(() => workbench.errorCount()).toBe(5);
  const editor = await workbench.open('gated1.mlir');
  // The file, its second RUN line and both chunks.
  await expect.poll(() => editor.runIcons('failed').count()).toBeGreaterThanOrEqual(3);
  await expect.poll(() => editor.sentences()).toHaveLength(2);
  await workbench.screenshot('results-folder');
});

test('a cancelled run leaves the failures that it did not get to, and they can be run again', async () => {
  const { workbench, folder } = shared;
  const reached = () => fs.statSync(at('gate.reached')).size;
  writeFiles(folder, { 'gate.closed': '', 'gate.reached': '' });
  await workbench.command('Test: Run All Tests');
  await expect.poll(reached).toBeGreaterThan(0);
  await explorer().cancel();
  await expect.poll(() => explorer().count()).toMatch(/^(0\/3|1\/4)$/);
  await expect.poll(stateOf('gated2.mlir')).toBe('failed');
  expect(await workbench.errorCount()).toBe(5);

  fs.rmSync(at('gate.closed'));
  writeFiles(folder, { 'gate.reached': '' });
  await workbench.command('Test: Rerun Failed Tests');
  await expect.poll(reached).toBe(2);
  await expect.poll(stateOf('checklight-test')).toBe('failed');
  await expect.poll(() => explorer().count()).toBe('0/3');
});

test('an edit, a mend on disk and a deletion each answer only their own failures', async () => {
  const { workbench, folder } = shared;
  const changes = new ChangesView(workbench);
  const editor = await workbench.open('gated1.mlir');
  await editor.replace('constant 5', 'constant 6');
  await expect.poll(() => workbench.errorCount()).toBe(4);
  await expect.poll(() => editor.sentences()).toHaveLength(1);
  await expect.poll(() => explorer().row('gated1.mlir').innerText()).toContain('‘8’ became ‘9’');
  await workbench.page.keyboard.press('Control+s');

  writeFiles(folder, { 'gated2.mlir': GATED.replace('constant 5', 'constant 6').replace('constant 8', 'constant 9') });
  await expect.poll(() => workbench.errorCount()).toBe(2);
  await expect.poll(() => explorer().isStale('gated2.mlir')).toBe(true);
  fs.rmSync(at('fold.mlir'));
  await expect.poll(() => workbench.errorCount()).toBe(1);
  await expect.poll(() => changes.pane.locator('.pane-header').innerText()).toContain('1 group in 1 test');
});

test('Clear All Results clears every view, and a reload leaves no empty group', async () => {
  const { workbench } = shared;
  const groups = workbench.page.locator('.editor-group-container');
  const editor = await workbench.open('gated1.mlir');
  await workbench.command('Checklight: Show Annotated Output');
  await expect.poll(() => groups.count()).toBe(2);
  await workbench.command('Test: Clear All Results');
  await expect.poll(() => editor.sentences()).toEqual([]);
  await expect.poll(() => workbench.errorCount()).toBe(0);
  await expect.poll(() => new ChangesView(workbench).pane.count()).toBe(0);
  await expect.poll(() => groups.count()).toBe(1);
  await expect.poll(() => explorer().row('gated1.mlir').innerText()).not.toContain('became');

  await editor.clickRunIcon();
  await expect.poll(() => editor.sentences()).toHaveLength(1);
  await workbench.command('Checklight: Show Annotated Output');
  await expect.poll(() => workbench.output().text()).toContain('func.func');
  const reloaded = workbench.page.waitForEvent('load');
  await workbench.command('Developer: Reload Window');
  await reloaded;
  await editor.runIcons().first().waitFor();
  await expect.poll(() => groups.count()).toBe(1);
});
