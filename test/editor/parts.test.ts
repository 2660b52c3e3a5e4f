import { expect, test } from 'vitest';
import { config } from '../lsp/support/explorer';
import { needs } from '../support/needs';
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
    'lit.cfg': config('Folding', `config.suffixes = [".mlir"]\nconfig.environment["PATH"] = "${TOOLS}"`),
    'fold.mlir': `// RUN: mlir-opt %s -split-input-file -canonicalize | FileCheck %s

${chunk('add', 6)}
// -----

${chunk('mul', 8)}`,
  },
  () => ({ settings: { 'testing.automaticallyOpenTestResults': 'neverOpen', 'checklight.showOutput': 'never' } }),
);

const explorer = () => new TestExplorer(shared.workbench);
const stateOf = (label: string) => () => explorer().stateOf(label);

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
  await expect.poll(() => explorer().row('fold.mlir').innerText()).toContain('no failure in chunk 1');
  await expect.poll(() => editor.runIcons('passed').count()).toBe(1);
  expect(await explorer().stateOf('@mul')).toBe('failed');
});

test('a run of the file gives each chunk its own verdict', async () => {
  const editor = await shared.workbench.open('fold.mlir');
  await editor.clickRunIcon();
  await expect.poll(stateOf('@add')).toBe('passed');
  await expect.poll(stateOf('@mul')).toBe('failed');
  await expect.poll(() => explorer().rows()).not.toContainEqual(expect.stringContaining('Passed alone'));
  await shared.workbench.screenshot('parts-chunk-verdicts');
});
