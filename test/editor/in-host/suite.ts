// Runs inside VS Code's extension host, on the files of prepare.ts. It needs no browser, so desktop VS Code can run it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';

const PATIENCE_MS = 60_000;

const uriOf = (name: string) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders![0]!.uri, name);
const read = (name: string) => fs.readFileSync(uriOf(name).fsPath, 'utf8');
const { executeCommand } = vscode.commands;

async function eventually(check: () => unknown) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Opens a test, and waits until it is in the tree. Returns its expanded command. */
async function openTest(name: string) {
  const editor = await vscode.window.showTextDocument(uriOf(name));
  await vscode.env.clipboard.writeText('');
  await eventually(async () => {
    await executeCommand('checklight.copyCommand');
    assert.notEqual(await vscode.env.clipboard.readText(), '');
  });
  return { editor, command: await vscode.env.clipboard.readText() };
}

const TESTS: Record<string, () => Promise<unknown>> = {
  async 'a misspelled directive is flagged'() {
    await vscode.window.showTextDocument(uriOf('typo.test'));
    const flaggedLines = () => vscode.languages.getDiagnostics(uriOf('typo.test')).map(({ range }) => range.start.line);
    await eventually(() => assert.deepEqual(flaggedLines(), [2]));
  },

  async 'a RUN line is expanded in its hover'() {
    const position = new vscode.Position(0, 4);
    const hovers = await executeCommand<vscode.Hover[]>('vscode.executeHoverProvider', uriOf('typo.test'), position);
    const [content] = hovers.flatMap(({ contents }) => contents as vscode.MarkdownString[]);
    assert.ok(content?.value.includes(uriOf('typo.test').fsPath));
    assert.ok(!content?.isTrusted);
  },

  async 'the expanded command is copied'() {
    assert.match((await openTest('fails.test')).command, /^echo actual words \| FileCheck .*fails\.test'?$/);
  },

  async 'a failed run opens the tool’s output'() {
    await openTest('fails.test');
    await executeCommand('testing.runCurrentFile');
    const output = () =>
      vscode.window.visibleTextEditors.find(({ document }) => document.uri.scheme === 'checklight-output');
    await eventually(() => assert.equal(output()?.document.getText(), 'actual words\n'));
  },

  async 'an unsaved test is saved and run'() {
    await executeCommand('workbench.action.closeAllEditors');
    const { editor } = await openTest('writes.test');
    await editor.edit((edit) => edit.insert(new vscode.Position(0, '# RUN: echo '.length), 'edited '));
    await executeCommand('testing.runCurrentFile');
    await eventually(() => assert.equal(read('written'), 'edited text\n'));
  },

  async 'running all tests reaches one that was never opened'() {
    await executeCommand('testing.runAll');
    await eventually(() => assert.equal(read('deep/reached'), 'yes\n'));
  },
};

export async function run() {
  const failures: string[] = [];
  for (const [name, test] of Object.entries(TESTS)) {
    await test().then(
      () => console.log(`passed: ${name}`),
      (error: Error) => failures.push(`${name}: ${error.stack}`),
    );
  }
  if (failures.length > 0) throw new Error(failures.join('\n\n'));
  console.log(`all ${Object.keys(TESTS).length} tests passed`);
}
