import { describe, expect, test } from 'vitest';
import type { Editor } from './support/editor';
import { sharedWorkbench } from './support/shared-workbench';

const testIn = (comment: string, code: string) =>
  [
    `${comment} RUN: tool -O2 %s | FileCheck %s --check-prefixes=CHECK,ARM`,
    `${comment} CHECK-LABLE: sum`,
    `${comment} CHECK: [[RESULT:%.*]] = add`,
    `${comment} ARM-NEXT: ret [[RESULT]]`,
    `${comment} MIPS-NEXT: jr $ra`,
    `${comment} MIPS-NEXT: nop`,
    `${comment} LAST`,
    code,
    '',
  ].join('\n');

const shared = sharedWorkbench({
  'sum.cpp': testIn('//', 'int sum(int left, int right) { return left + right; }'),
  'sum.ll': testIn(';', 'define i32 @sum(i32 %left, i32 %right)'),
  'new.ll': '',
  'verify.c':
    '// RUN: %clang_cc1 -verify=expected,c99 %s\n// Prose\n// expected-warning@+1 {{unused}}\nint a; // c99-note {{here}}\n',
  'verify.mlir': [
    '// RUN: mlir-opt -verify-diagnostics %s | FileCheck %s',
    '// CHECK: plain [[SUM:%.*]] = {{add|sub}}',
    '// expected-error @below {{unknown}}',
    'func.func @f()',
  ].join('\n'),
});

/** The first hover can come before the server has started. */
const hoverOn = (editor: Editor, text: string) => expect.poll(() => editor.hover(text).catch(() => ''));

describe.each(['sum.cpp', 'sum.ll'])('in %s', (file) => {
  test('mistakes are marked, and live directives are coloured', async () => {
    const editor = await shared.workbench.open(file);
    await expect.poll(() => editor.squiggles('warning')).toEqual(['CHECK-LABLE:', 'MIPS-NEXT: jr $ra']);
    const comment = await editor.colourOf('LAST');
    await expect.poll(() => editor.colourOf('ARM-NEXT')).not.toBe(comment);
    await expect.poll(() => editor.colourOf('RUN:')).not.toBe(comment);
    await expect.poll(() => editor.colourOf('MIPS-NEXT')).toBe(comment);
  });

  test('hover', async () => {
    const editor = await shared.workbench.open(file);
    await hoverOn(editor, 'tool -O2').toContain(`tool -O2 ${shared.folder}/${file} | FileCheck`);
    await hoverOn(editor, 'ARM-NEXT').toMatch(/next line.*line 1: tool -O2/s);
    await shared.workbench.screenshot(`language-hover-${file}`);
  });

  test('a quick fix', async () => {
    const { page } = shared.workbench;
    const editor = await shared.workbench.open(file);
    await editor.clickAt('LABLE');
    await shared.workbench.openQuickFixes("Change to 'CHECK-LABEL:'");
    await page.keyboard.press('Enter');
    await expect.poll(() => editor.squiggles('warning')).toEqual(['MIPS-NEXT: jr $ra']);
    await expect.poll(() => editor.text()).toContain('CHECK-LABEL: sum');
  });

  test('completion opens by itself in a comment', async () => {
    const { page } = shared.workbench;
    const editor = await shared.workbench.open(file);
    const accept = async (label: string) => {
      await page.locator('.suggest-widget.visible .monaco-list-row.focused', { hasText: label }).waitFor();
      await page.keyboard.press('Tab');
    };
    await editor.replace('LAST', '');
    await page.keyboard.type('ARM-SA');
    await accept('ARM-SAME:');
    await page.keyboard.type('[[');
    await accept('RESULT');
    await expect.poll(() => editor.text()).toContain('ARM-SAME: [[RESULT');
  });
});

test("C++ code keeps the editor's own completion", async () => {
  const { page } = shared.workbench;
  const editor = await shared.workbench.open('sum.cpp');
  await editor.replace('right;', 'lef');
  await page.keyboard.press('Control+Space');
  const rows = page.locator('.suggest-widget.visible .monaco-list-row .label-name');
  await expect.poll(() => rows.allInnerTexts()).toContain('left');
});

test.each([
  ['verify.c', 'Prose', ['expected-warning', '@+1', '{{unused', 'c99-note', '{{here']],
  ['verify.mlir', 'plain', ['[[SUM', '{{add', 'expected-error', '@below', '{{unknown']],
])('in %s, patterns and expected-* comments are coloured, with a grammar or without', async (file, plain, words) => {
  const editor = await shared.workbench.open(file);
  for (const word of words)
    await expect.poll(async () => (await editor.colourOf(word)) === (await editor.colourOf(plain))).toBe(false);
  await hoverOn(editor, 'expected-').toContain('The compiler must report');
  await shared.workbench.screenshot(`language-${file}`);
});

test('RUN: completes in an empty file', async () => {
  const { page } = shared.workbench;
  const editor = await shared.workbench.open('new.ll');
  await page.keyboard.type('RU');
  await page.locator('.suggest-widget.visible .monaco-list-row.focused', { hasText: 'RUN:' }).waitFor();
  await page.keyboard.press('Tab');
  await expect.poll(() => editor.text()).toBe('; RUN: ');
});
