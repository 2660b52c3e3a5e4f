import type { Workbench } from './workbench';

/** Opens and runs tests in the left column, whichever has the focus. */
export function leftColumn(shared: { workbench: Workbench }) {
  async function open(file: string) {
    await shared.workbench.page.keyboard.press('Control+1');
    return shared.workbench.open(file);
  }

  async function run(file: string) {
    const editor = await open(file);
    await editor.clickRunIcon();
    return editor;
  }

  return { open, run };
}
