import type { Workbench } from './workbench';

/** The Testing view. */
export class TestExplorer {
  constructor(private readonly workbench: Workbench) {}

  private get all() {
    return this.workbench.page.locator('.test-explorer .monaco-list-row');
  }

  async show() {
    await this.workbench.command('Testing: Focus on Test Explorer View');
    await this.all.first().waitFor();
  }

  row(label: string) {
    const start = new RegExp(`^\\s*${label.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')}`);
    return this.all.filter({ has: this.workbench.page.locator('.label', { hasText: start }) }).first();
  }

  /** The text of the visible rows, error rows included. */
  async rows() {
    return (await this.all.allInnerTexts()).map((text) => text.trim());
  }

  /** The name of a row's icon: unset, queued, passed, failed, error or skipped, or else running. */
  async stateOf(label: string) {
    const classes = await this.row(label).locator('.computed-state').getAttribute('class');
    return /codicon-testing-(\w+)-icon/.exec(classes ?? '')?.[1] ?? 'running';
  }

  /** Whether a row's verdict is faded, as it is after an edit. */
  async isStale(label: string) {
    return (await this.row(label).locator('.computed-state.retired').count()) > 0;
  }

  /** As in "1/3": the tests that passed in the last run, of those that passed or failed. */
  async count() {
    return /\d+\/\d+/.exec(await this.workbench.page.locator('.result-summary').innerText())?.[0];
  }

  async expand(label: string) {
    const row = this.row(label);
    if ((await row.getAttribute('aria-expanded')) !== 'true') await row.locator('.monaco-tl-twistie').click();
  }

  /** Clicks one of the buttons that a row shows under the mouse. */
  async press(label: string, button: string | RegExp) {
    await this.row(label).hover();
    await this.row(label).getByLabel(button).first().click();
  }

  async cancel() {
    // With a second view in the side bar, the buttons show only under the mouse.
    await this.all.first().hover();
    await this.workbench.page.locator('.part.sidebar').getByLabel('Cancel Test Run').first().click();
  }

  /** Chooses from the open context menu. */
  async choose(entry: string) {
    const item = this.workbench.page.getByRole('menuitem', { name: entry });
    // A menu ignores the mouse for a moment after it opens.
    await item.hover();
    await this.workbench.page.keyboard.press('Enter');
  }
}
