import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { compilerFiles, crashing, inlining, LLVM, NO_INLINING } from '../support/compilers';
import { needs } from '../support/needs';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

needs(`${LLVM}/opt`, `${LLVM}/llvm-reduce`);

/** While `llc.slow` is there, it stalls on each candidate after one that has lost a function. */
const LLC = `#!/bin/sh
input=$(cat)
case $input in *RUN:*) ;; *) [ -e "$0.slow" ] && [ -e "$0.smaller" ] && touch "$0.stalled" && sleep 100 ;; esac
case $input in *'mul i32 %a, 3'*) ;; *'call i32'*) touch "$0.smaller" ;; esac
echo "$input" | ${LLVM}/llc "$@"\n`;

const shared = sharedWorkbench(
  compilerFiles(
    {
      'inline.ll': inlining("; RUN: opt -S -passes='default<O2>' %s | FileCheck %s"),
      'crash.ll': crashing('; RUN: llc -mtriple=x86_64 < %s'),
      'bin/opt': NO_INLINING.replace('exec', 'echo >> "$0.runs"\nexec'),
      '.vscode/settings.json': JSON.stringify({ 'checklight.baseline': LLVM }),
      'bin/llc': LLC,
      'bin/llvm-reduce': `#!/bin/sh\nexec ${LLVM}/llvm-reduce --delta-passes=function-bodies,functions,instructions "$@"\n`,
    },
    'config.environment["LLVM_DISABLE_SYMBOLIZATION"] = "1"',
  ),
  (folder) => ({ env: { CHECKLIGHT_STORE: `${folder}/.store` } }),
);

const at = (name: string) => path.join(shared.folder, name);
const rowsOf = (view: string) => {
  const { page } = shared.workbench;
  const pane = page.locator('.part.sidebar .pane', { has: page.locator('.pane-header', { hasText: view }) });
  return pane.locator('.monaco-list-row');
};
const sideOfDiff = async (side: 'original' | 'modified') => {
  const lines = shared.workbench.page.locator(`.monaco-diff-editor:visible .editor.${side} .view-lines`);
  return (await lines.allInnerTexts()).join().replaceAll('\u00a0', ' ');
};

test('a reload keeps the failure and its review, and runs nothing', async () => {
  const { workbench } = shared;
  const explorer = new TestExplorer(workbench);
  await workbench.open('inline.ll');
  await explorer.show();
  await explorer.expand('checklight-test');
  await explorer.press('inline.ll', 'Run Test');
  await expect.poll(() => explorer.stateOf('inline.ll')).toBe('failed');
  await workbench.command('Checklight: Review Changes');
  const review = () => rowsOf('Changes').locator('.label-name').allInnerTexts();
  await expect.poll(review).not.toEqual([]);
  const [before, runs] = [await review(), fs.readFileSync(at('bin/opt.runs'), 'utf8')];

  await workbench.page.reload();
  await workbench.page.locator('.monaco-workbench .part.sidebar').waitFor();
  const editor = await workbench.open('inline.ll');
  await expect.poll(() => editor.sentences()).toEqual([['; CHECK: mul', expect.stringContaining('mul')]]);
  await workbench.command('Checklight: Review Changes');
  await expect.poll(review).toEqual(before);
  await expect.poll(() => explorer.stateOf('checklight-test')).toBe('failed');
  await workbench.screenshot('history-reload');
  expect(fs.readFileSync(at('bin/opt.runs'), 'utf8')).toBe(runs);
});

test('the old and the new output open side by side', async () => {
  const { workbench } = shared;
  await workbench.command('View: Close All Editors');
  await workbench.open('inline.ll');
  await workbench.command('Checklight: Compare Old and New Output');
  await expect.poll(() => sideOfDiff('original')).toContain('%m.i = mul');
  expect(await sideOfDiff('modified')).toContain('call i32 @mix');
  await workbench.screenshot('history-outputs');
});

test('Show Passes opens the first difference, and lists the passes', async () => {
  const { workbench } = shared;
  await workbench.command('View: Close All Editors');
  await workbench.open('inline.ll');
  await workbench.command('Checklight: Show Passes');
  const rows = workbench.page.locator('.part.panel .monaco-list-row');
  await expect.poll(() => rows.first().innerText()).toContain('First difference: InlinerPass');
  await expect.poll(() => sideOfDiff('original')).toContain('%m.i = mul');
  await workbench.screenshot('history-passes');

  await rows.filter({ hasText: 'EarlyCSEPass' }).click();
  await expect.poll(() => sideOfDiff('original')).toContain('add i32 %a, 0');
  await rows.filter({ hasText: 'Both pipelines' }).click();
  await expect.poll(() => sideOfDiff('original')).toContain('== InlinerPass');
  expect(await sideOfDiff('modified')).not.toContain('InlinerPass');
  await workbench.screenshot('history-pipelines');
});

test('Reduce Crash shows its progress, and opens the best so far after a cancel', async () => {
  const { workbench } = shared;
  fs.writeFileSync(at('bin/llc.slow'), '');
  await workbench.command('View: Close All Editors');
  await workbench.open('crash.ll');
  await workbench.command('Checklight: Reduce Crash');
  await expect.poll(() => fs.existsSync(at('bin/llc.stalled'))).toBe(true);
  const toast = workbench.page.locator('.notification-toast', {
    hasText: /Reducing crash.ll: .* bytes.*, after \d+ tries/,
  });
  await toast.waitFor();
  await workbench.screenshot('history-reducing');
  await toast.getByRole('button', { name: 'Cancel' }).click();
  await workbench.page.locator('.notification-toast', { hasText: 'wrote the best so far' }).waitFor();
  await workbench.page.locator('.tab.active', { hasText: 'crash-reduced.ll' }).waitFor();
  expect(fs.readFileSync(at('crash-reduced.ll'), 'utf8')).not.toContain('mul i32 %a, 3');
});

test('left to its end, it writes a small test under a new name', async () => {
  const { workbench } = shared;
  fs.rmSync(at('bin/llc.slow'), { force: true });
  await workbench.open('crash.ll');
  await workbench.command('Checklight: Reduce Crash');
  await workbench.page.locator('.tab.active', { hasText: 'crash-reduced2.ll' }).waitFor({ timeout: 120_000 });
  const text = fs.readFileSync(at('crash-reduced2.ll'), 'utf8');
  expect(text).toMatch(/^; RUN: llc -mtriple=x86_64 < %s\n/);
  expect(text).not.toContain(' mul ');
  await workbench.screenshot('history-reduced');
});
