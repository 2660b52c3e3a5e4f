// `npm run screenshots`: breaks one check of a real LLVM test, runs it in VS Code, and takes the README's picture.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT } from '../../support/locate';
import { openWorkbench } from './launch';
import { copyLlvmProject } from './llvm-project';

const TEST = 'Transforms/InstCombine/add-shift.ll';

const SETTINGS = {
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'breadcrumbs.enabled': false,
  'editor.occurrencesHighlight': 'off',
};

async function main() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-readme-'));
  const workspace = path.join(scratch, 'llvm');
  copyLlvmProject(workspace, TEST, (text) => text.replace('sub i8 [[X]], [[TMP1]]', 'sub i8 [[V]], [[TMP1]]'));
  const settings = { ...SETTINGS, 'checklight.params': { out: path.join(scratch, 'out') } };
  const workbench = await openWorkbench({ workspace, settings });
  try {
    const { page } = workbench;
    const editor = await workbench.open(`test/${TEST}`);
    await workbench.command('View: Toggle Primary Side Bar Visibility');
    await page.setViewportSize({ width: 1560, height: 420 });
    await editor.clickRunIcon();
    await editor.root.locator('.codelens-decoration').first().waitFor();
    await workbench.output().root.locator('.codelens-decoration').first().waitFor();
    await page.mouse.move(0, 0);
    await page.waitForTimeout(2000);
    await page.screenshot({ path: path.join(ROOT, 'docs/images/failure.png') });
  } finally {
    await workbench.close();
    fs.rmSync(scratch, { recursive: true });
  }
}

void main();
