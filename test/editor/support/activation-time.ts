// Prints the milliseconds that VS Code charges to our activation in a workspace with no tests. For the benchmark.
// It charges us for loading the built-in extensions that start at the same moment, which `--alone` leaves out.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { openWorkbench } from './launch';

async function main(isAlone: boolean) {
  const workspace = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-idle-'));
  fs.writeFileSync(path.join(workspace, 'notes.txt'), 'No tests here.\n');
  const noExtensions = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-builtins-'));
  const env = isAlone ? { VSCODE_OPTIONS: `builtin-extensions-dir=${noExtensions}` } : {};
  const workbench = await openWorkbench({ workspace, env });
  try {
    console.log(await workbench.activationTime());
  } finally {
    await workbench.close();
    for (const folder of [workspace, noExtensions]) fs.rmSync(folder, { recursive: true });
  }
}

void main(process.argv.includes('--alone'));
