import type { Workbench } from './workbench';

/** The Changes view. */
export class ChangesView {
  constructor(private readonly workbench: Workbench) {}

  get pane() {
    const { page } = this.workbench;
    return page.locator('.part.sidebar .pane', { has: page.locator('.pane-header', { hasText: 'Changes' }) });
  }

  /** Drags its top up to a height in the window. It opens with room for five rows. */
  async enlarge(top = 340) {
    const { mouse } = this.workbench.page;
    await this.pane.locator('.monaco-list-row').first().waitFor();
    const { x, y } = (await this.pane.locator('.pane-header').boundingBox())!;
    await mouse.move(x + 100, y);
    await mouse.down();
    await mouse.move(x + 100, top, { steps: 5 });
    await mouse.up();
  }

  row(text: string | RegExp) {
    return this.pane.locator('.monaco-list-row', { hasText: text }).first();
  }

  labels() {
    return this.pane.locator('.monaco-list-row .label-name').allInnerTexts();
  }

  /** The Accept button that a row shows under the mouse. */
  async acceptButton(text: string | RegExp) {
    await this.row(text).hover();
    return this.row(text).getByLabel('Accept', { exact: true });
  }

  /** Clicks a button in the view's title. */
  async press(button: string) {
    await this.pane.locator('.pane-header').hover();
    await this.pane.locator('.pane-header').getByLabel(button).click();
  }
}
