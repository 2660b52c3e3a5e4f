// VS Code's own providers for CSS stand beside ours, in a test and in a file that is none.
import { describe, expect, test } from 'vitest';
import { sharedWorkbench } from './support/shared-workbench';

const STYLES = ':root { --main: red; }\n\nh1 { color: var(--main ); }\n';
const TEST = `/*\nRUN: tool %s | FileCheck %s\nCHECK: [[TONE:.*]]\nCHECK: again [[TONE]]\nCHECK-LABLE: end\n*/\n${STYLES}`;

const shared = sharedWorkbench({ 'test[1].test.css': TEST, 'plain.css': STYLES, 'notes.txt': 'some words\n' });

async function rename(name: string) {
  const { page } = shared.workbench;
  await page.keyboard.press('F2');
  await page.locator('.rename-box input:visible').fill(name);
  await page.keyboard.press('Enter');
}

async function menuAt(file: string, text: string) {
  const { page } = shared.workbench;
  await (await shared.workbench.open(file)).clickAt(text);
  await page.keyboard.press('Shift+F10');
  const menu = page.locator('.monaco-menu:visible').first();
  await menu.getByText('Command Palette').waitFor();
  const items = await menu.innerText();
  await page.keyboard.press('Escape');
  return items;
}

const status = () => shared.workbench.page.locator('[id="status.editor.selection"]').innerText();

test('in a test, a directive is ours', async () => {
  const editor = await shared.workbench.open('test[1].test.css');
  await expect.poll(() => editor.squiggles('warning')).toEqual(['CHECK-LABLE:']);
  await expect.poll(() => editor.hover('TONE]]')).toContain('Captured on line 3');
  await editor.clickAt('ONE]]');
  await shared.workbench.page.keyboard.press('F12');
  await expect.poll(status).toContain('Ln 3,');
  await rename('HUE');
  await expect.poll(() => editor.text()).toMatch(/\[\[HUE:.*\[\[HUE\]\]/s);
});

describe.each([
  ['test[1].test.css', 7],
  ['plain.css', 1],
])('in %s, the host language keeps', (file, line) => {
  test('hover, definition, highlights and references', async () => {
    const { page } = shared.workbench;
    const editor = await shared.workbench.open(file);
    await expect.poll(() => editor.hover('color').catch(() => '')).toMatch(/color of an element/i);
    await editor.clickAt('main )');
    await expect.poll(() => editor.root.locator('.wordHighlightStrong').count()).toBe(1);
    await page.keyboard.press('F12');
    await expect.poll(status).toContain(`Ln ${line},`);
    await page.keyboard.press('Shift+F12');
    await expect.poll(() => page.locator('.peekview-title').innerText()).toContain('References (2)');
    await page.keyboard.press('Escape');
  });

  test('its outline', async () => {
    const { page } = shared.workbench;
    await (await shared.workbench.open(file)).clickAt('color');
    await page.keyboard.press('Control+Shift+O');
    const rows = page.locator('.quick-input-list .monaco-list-row:visible');
    await expect.poll(async () => (await rows.allInnerTexts()).join()).toContain('h1');
    expect((await rows.allInnerTexts()).join().includes('RUN: tool')).toBe(line > 1);
    await page.keyboard.press('Escape');
  });

  test('rename, quick fixes and completion', async () => {
    const { page } = shared.workbench;
    const editor = await shared.workbench.open(file);
    await editor.clickAt('main )');
    await rename('--accent');
    await expect.poll(() => editor.text()).toMatch(/--accent: +red.*var\(--accent/s);
    await editor.replace('color', 'colr');
    await shared.workbench.openQuickFixes("Rename to 'color'");
    await page.keyboard.press('Escape');
    await editor.replace('colr', 'backg');
    await page.keyboard.press('Control+Space');
    const rows = page.locator('.suggest-widget.visible .monaco-list-row .label-name');
    await expect.poll(() => rows.allInnerTexts()).toContain('background');
    await page.keyboard.press('Escape');
  });
});

test('a file that no provider serves has none of our entries in its menu', async () => {
  expect(await menuAt('plain.css', 'red')).toContain('Rename Symbol');
  expect(await menuAt('notes.txt', 'words')).not.toMatch(
    /Rename Symbol|Go to Definition|Go to References|Source Action/,
  );
});
