// `npm run screenshots`: runs real LLVM tests with an older release's tools in VS Code, and takes the README's pictures.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { CORPUS, ROOT } from '../../support/locate';
import { openWorkbench } from './launch';
import { TestExplorer } from './test-explorer';

const TESTS = [
  'llvm/Transforms/InstCombine/RISCV/memcmp.ll',
  'llvm/CodeGen/X86/no-non-zero-debug-loc-prologue.ll',
  'llvm/CodeGen/X86/inline-asm-function-call-pic.ll',
  'llvm/CodeGen/X86/ghc-cc64.ll',
  'llvm/Transforms/AggressiveInstCombine/masked-cmp.ll',
  'llvm/Transforms/FunctionSpecialization/function-specialization2.ll',
  'llvm/Transforms/InstCombine/memset2.ll',
  'llvm/Transforms/InstCombine/or-concat.ll',
  'llvm/Transforms/SLPVectorizer/X86/gep.ll',
  'llvm/Transforms/SLPVectorizer/X86/opt.ll',
  'clang/CodeGen/blocks-seq.c',
  'clang/CodeGen/vla.c',
];

const SETTINGS = {
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'breadcrumbs.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'diffEditor.renderSideBySide': false,
};

async function main() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-readme-'));
  const workspace = path.join(scratch, 'test');
  for (const name of ['lit.cfg.py', ...TESTS]) {
    fs.mkdirSync(path.dirname(path.join(workspace, name)), { recursive: true });
    fs.writeFileSync(path.join(workspace, name), fs.readFileSync(path.join(CORPUS, 'drift', name)));
  }
  const settings = { ...SETTINGS, 'checklight.params': { out: path.join(scratch, 'out') } };
  const workbench = await openWorkbench({ workspace, settings });
  const { page } = workbench;
  const take = async (name: string) => {
    await page.mouse.move(0, 0);
    await page.waitForTimeout(3000);
    await page.screenshot({ path: path.join(ROOT, 'docs/images', name) });
  };
  const drag = async (from: [number, number], to: [number, number]) => {
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(...to, { steps: 5 });
    await page.mouse.up();
  };
  try {
    const editor = await workbench.open('llvm/Transforms/AggressiveInstCombine/masked-cmp.ll');
    await workbench.command('View: Toggle Primary Side Bar Visibility');
    await page.setViewportSize({ width: 1440, height: 440 });
    await editor.clickRunIcon();
    await workbench.output().root.locator('.codelens-decoration').first().waitFor();
    await take('failure.png');

    await page.setViewportSize({ width: 1440, height: 620 });
    await new TestExplorer(workbench).show();
    await workbench.command('Test: Run All Tests');
    const header = page.locator('.part.sidebar .pane-header', { hasText: `in ${TESTS.length} tests` });
    const [pane, sidebar] = [(await header.boundingBox())!, (await page.locator('.part.sidebar').boundingBox())!];
    await drag([pane.x + 100, pane.y], [pane.x + 100, 220]);
    await drag([sidebar.x + sidebar.width + 1, 300], [560, 300]);
    await page.locator('.part.sidebar .monaco-list-row', { hasText: /× .nuw/ }).click();
    await page.locator('.multiDiffEntry .line-insert').first().waitFor({ state: 'attached' });
    await take('changes.png');
  } finally {
    await workbench.close();
    fs.rmSync(scratch, { recursive: true });
  }
}

void main();
