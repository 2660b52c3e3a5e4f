import path from 'node:path';
import type { Page } from 'playwright-core';
import { ROOT } from '../../support/locate';
import { Editor } from './editor';

/** VS Code follows the browser's appearance. */
const THEMES = {
  dark: { colorScheme: 'dark', forcedColors: 'none', className: 'vs-dark' },
  light: { colorScheme: 'light', forcedColors: 'none', className: 'vs' },
  contrast: { colorScheme: 'dark', forcedColors: 'active', className: 'hc-black' },
} as const;

export type Theme = keyof typeof THEMES;

interface Window {
  page: Page;
  /** Of code-server, from which the extension host descends. */
  pid: number;
  close(): Promise<void>;
}

/** A VS Code window, driven as a user would. */
export class Workbench {
  readonly page: Page;
  readonly pid: number;

  constructor(private readonly window: Window) {
    this.page = window.page;
    this.pid = window.pid;
  }

  close() {
    return this.window.close();
  }

  /** Runs a command by its title in the palette. */
  async command(title: string) {
    await this.quickOpen(`>${title}`, title);
  }

  /** Opens a file by its path in the workspace. */
  async open(file: string) {
    const name = path.basename(file);
    await this.quickOpen(file, name);
    await this.page.locator('.editor-group-container.active .tab.active', { hasText: name }).waitFor();
    const editor = new Editor(
      this.page,
      this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${encodeURI(name)}"]`).first(),
    );
    await editor.root.locator('.view-line').first().waitFor();
    return editor;
  }

  /** The editor that shows the tool's output. */
  output() {
    return new Editor(this.page, this.page.locator('.editor-instance .monaco-editor[data-uri^="checklight-output:"]'));
  }

  /** Opens the menu of quick fixes, again if need be: the request that a move of the cursor starts can cancel it. */
  async openQuickFixes(expected: string) {
    const fix = this.page.locator('.action-widget .monaco-list-row', { hasText: expected });
    await this.untilItOpens(async () => {
      await this.page.keyboard.press('Control+.');
      await fix.waitFor({ timeout: 3000 });
    });
  }

  /** The number of errors in the Problems view. */
  async errorCount() {
    return Number(/\d+/.exec(await this.page.locator('[id="status.problems"]').innerText())![0]);
  }

  /** The message that contains `text`. */
  message(text: string | RegExp) {
    return this.page.locator('.notification-toast', { hasText: text });
  }

  /** Chooses a row of the open quick pick. */
  async pick(label: string | RegExp) {
    await this.page.locator('.quick-input-list .monaco-list-row:visible', { hasText: label }).first().click();
  }

  /** Waits until the extension is active, and returns the milliseconds that VS Code says it took. */
  async activationTime() {
    // The list has rows only for what fits in the window.
    const size = this.page.viewportSize()!;
    await this.page.setViewportSize({ ...size, height: 2400 });
    await this.command('Show Running Extensions');
    const row = this.page.locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'Checklight' });
    const text = await row.locator('.activation-time', { hasText: /\d+ms/ }).innerText();
    await this.command('View: Close All Editors');
    await this.page.setViewportSize(size);
    return Number(/(\d+)ms/.exec(text)![1]);
  }

  async useTheme(theme: Theme) {
    const { className, ...media } = THEMES[theme];
    await this.page.emulateMedia(media);
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  /** Writes screenshots/NAME-THEME.png, to be looked at, and returns to the dark theme. */
  async screenshot(name: string, themes: Theme[] = ['dark', 'light']) {
    for (const theme of themes) {
      await this.useTheme(theme);
      // Tokens are coloured again some frames after the theme changes.
      await this.page.waitForTimeout(400);
      await this.page.screenshot({ path: path.join(ROOT, 'screenshots', `${name}-${theme}.png`) });
    }
    await this.useTheme('dark');
  }

  /** The list is fixed when it opens, so it is opened again until the row, perhaps of a late extension, is there. */
  private async quickOpen(query: string, label: string) {
    const row = this.page.locator('.quick-input-list .monaco-list-row:visible', { hasText: label }).first();
    await this.untilItOpens(async () => {
      await this.page.keyboard.press('F1');
      await this.page.locator('.quick-input-box input').fill(query, { timeout: 5000 });
      await row.click({ timeout: 5000 });
      // A click is lost if the list is drawn again between press and release, and the query then stays.
      const isTaken = (typed: string) => {
        const input = document.querySelector<HTMLInputElement>('.quick-input-box input');
        return !input?.checkVisibility() || input.value !== typed;
      };
      await this.page.waitForFunction(isTaken, query, { timeout: 5000 });
    });
  }

  private async untilItOpens(open: () => Promise<void>) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await open();
      } catch (error) {
        if (attempt === 10) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }
}
