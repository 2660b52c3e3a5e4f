// Prints the milliseconds that VS Code charges to our activation in a workspace with no tests. For the benchmark.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { openWorkbench } from './launch';

async function main() {
  const workspace = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-idle-'));
  fs.writeFileSync(path.join(workspace, 'notes.txt'), 'No tests here.\n');
  const workbench = await openWorkbench({ workspace });
  try {
    console.log(await workbench.activationTime());
  } finally {
    await workbench.close();
    fs.rmSync(workspace, { recursive: true });
  }
}

void main();
