// The whole path, as a new user meets it. The tests follow each other in one window.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { run } from '../support/run';
import type { Editor } from './support/editor';
import { copyLlvmProject } from './support/llvm-project';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const shared = sharedWorkbench(
  { 'notes.txt': 'No tests here.\n', 'host.cpp': '// Prose.\n// later\nint main() {}\n' },
  (folder) => ({
    settings: { 'editor.autoClosingBrackets': 'never', 'checklight.params': { out: path.join(folder, 'out') } },
  }),
);

/** The command lines of what the extension host has started, but for VS Code's own JSON server. */
function extensionProcesses() {
  const rows = [...run('ps', ['-eww', '-o', 'pid=,ppid=,pgid=,args=']).stdout.matchAll(/(\d+) +(\d+) +(\d+) (.*)/g)];
  const [, host] = rows.find(([, , , group, args]) => +group === shared.workbench.pid && /extensionHost/.test(args))!;
  return rows
    .filter(([, , parent, , args]) => parent === host && !args.includes('jsonServerMain'))
    .map((row) => row[4]);
}

async function expectFailureDrawn(editor: Editor, lines: { check: string; matched: string; intended: string }) {
  const output = shared.workbench.output();
  await editor.clickRunIcon();
  await editor.runIcons('failed').first().waitFor();
  await expect.poll(() => editor.sentences()).toEqual([[expect.stringContaining(lines.check), expect.any(String)]]);
  await expect.poll(() => output.noteOn(lines.intended)).toContain('changed (line');
  await expect.poll(() => output.noteOn(lines.matched)).toMatch(/line \d+/);
  await expect.poll(() => output.highlightsOn(lines.matched)).toContain('matchBackground');
  await expect.poll(() => output.highlightsOn(lines.intended)).toContain('intendedMatchBackground');
}

async function expectHelpWhileTyping(editor: Editor, { command, lastCheck }: { command: string; lastCheck: string }) {
  await expect.poll(() => editor.hover('RUN:')).toContain(command);
  await expect.poll(() => editor.hover('CHECK-NEXT:')).toMatch(/next line/);
  await expect.poll(() => editor.colourOf('CHECK-NEXT:')).not.toBe(await editor.colourOf(lastCheck));

  const { keyboard } = shared.workbench.page;
  await editor.clickAt(lastCheck);
  await keyboard.press('End');
  await keyboard.insertText('\n; CHECK-LABLE: a\n; CHECK: {{b\n; DEFINE: c');
  await expect.poll(() => editor.squiggles('warning')).toEqual([expect.stringContaining('CHECK-LABLE')]);
  await expect.poll(() => editor.squiggles('error')).toEqual(['{{b', 'c']);
}

test('in a workspace with no tests, the extension starts no process', async () => {
  await shared.workbench.open('notes.txt');
  await shared.workbench.activationTime();
  expect(extensionProcesses()).toEqual([]);
});

test('a first RUN line starts the server, and is coloured inside the comment', async () => {
  const editor = await shared.workbench.open('host.cpp');
  await editor.replace('later', 'RUN: echo %s');
  await editor.runIcons().first().waitFor();
  expect(extensionProcesses()).toEqual([expect.stringMatching(/cli\.js lsp/)]);
  const colours = async () =>
    new Set([await editor.colourOf('Prose'), await editor.colourOf('RUN'), await editor.colourOf('%s')]);
  await expect.poll(async () => (await colours()).size).toBe(3);
  await shared.workbench.command('File: Revert File');
});

test('an example, with no config', async () => {
  const { workbench, folder } = shared;
  fs.cpSync(path.join(ROOT, 'examples'), path.join(folder, 'examples'), { recursive: true });
  const editor = await workbench.open('examples/failing/volume.test');
  await expectFailureDrawn(editor, { check: '= add', matched: 'define', intended: '= add' });

  const explorer = new TestExplorer(workbench);
  await explorer.show();
  for (const parent of [path.basename(folder), 'examples', 'failing']) await explorer.expand(parent);
  await expect.poll(() => explorer.stateOf('volume.test')).toBe('failed');
  await workbench.screenshot('first-run-example');
  await expectHelpWhileTyping(editor, {
    command: `${folder}/examples/failing/volume.test`,
    lastCheck: 'ret [[VOLUME]]',
  });
  await workbench.screenshot('first-run-typing');
  await workbench.command('File: Revert File');
});

describe('a real LLVM test with one check broken', () => {
  needs('lit-22', CORPUS);

  test('in a suite with a source and a build folder', async () => {
    const { workbench, folder } = shared;
    const name = 'Transforms/InstCombine/add-shift.ll';
    copyLlvmProject(path.join(folder, 'llvm'), name, (text) => text.replace('= sub i8 [[X', '= sub i16 [[X'));
    const editor = await workbench.open(`llvm/test/${name}`);
    await expectFailureDrawn(editor, { check: 'sub i16', matched: '= shl', intended: '= sub' });
    await workbench.screenshot('first-run-llvm');
    await expectHelpWhileTyping(editor, { command: '/usr/lib/llvm-22/bin/opt', lastCheck: 'ret i8 [[' });
  });
});
