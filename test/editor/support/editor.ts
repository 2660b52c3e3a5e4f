import type { Locator, Page } from 'playwright-core';

/** One text editor. Only its visible lines can be seen, as for a user. */
export class Editor {
  constructor(
    private readonly page: Page,
    readonly root: Locator,
  ) {}

  /** The visible lines from the top, each with its text and the text of its decorations. */
  lines() {
    // The lines are found and read in one step, because the editor replaces them as it draws.
    return this.root.evaluateAll(([root]) => {
      const elements = [...(root?.querySelectorAll<HTMLElement>('.view-lines > .view-line') ?? [])];
      const plain = (text: string) => text.replaceAll('\u00a0', ' ');
      const textsOf = (span: Element) =>
        ['::before', '::after']
          .map((pseudo) => getComputedStyle(span, pseudo).content)
          .filter((content) => content.startsWith('"') && content.length > 2)
          .map((content) => plain(content.slice(1, -1).replace(/\\(["\\])/g, '$1')).trim());
      const lenses = [...(root?.querySelectorAll<HTMLElement>('.codelens-decoration a:has(.codicon-error)') ?? [])];
      const lensAbove = (line: Element) =>
        lenses.find((lens) => Math.abs(lens.getBoundingClientRect().bottom - line.getBoundingClientRect().top) < 8);
      const spansIn = (line: Element) => [...line.querySelectorAll('span[class*="TextEditorDecorationType"]')];
      return elements
        .sort((a, b) => a.offsetTop - b.offsetTop)
        .map((line) => ({
          text: plain(line.textContent ?? ''),
          notes: spansIn(line).flatMap((span) => textsOf(span)),
          sentence: plain(lensAbove(line)?.textContent ?? '').trim(),
          tooltip: lensAbove(line)?.title,
        }));
    });
  }

  async text() {
    return (await this.lines()).map((line) => line.text).join('\n');
  }

  /** The decoration text on the first line that contains `text`. */
  async noteOn(text: string) {
    return (await this.lines()).find((line) => line.text.includes(text))?.notes.join(' ');
  }

  /** Each line that has a sentence above it, with that sentence. */
  async sentences() {
    return (await this.lines()).flatMap(({ text, sentence }) => (sentence ? [[text, sentence]] : []));
  }

  /** What is wrong with the sentences and VS Code's test messages in view: each that covers code, or does not fit. */
  layoutFaults() {
    return this.root.evaluate((root) => {
      const boxOfText = (element: Element) => {
        const range = new Range();
        range.selectNodeContents(element);
        return range.getBoundingClientRect();
      };
      const code = [...root.querySelectorAll('.view-lines > .view-line')].filter((line) => line.textContent!.trim());
      const edge = root.querySelector('.editor-scrollable')!.getBoundingClientRect().right;
      const banners = [...root.querySelectorAll('.codelens-decoration, .test-error-content-widget .inner')];
      return banners.flatMap((banner) => {
        const box = boxOfText(banner);
        const covers = (line: DOMRect) =>
          Math.min(box.bottom, line.bottom) - Math.max(box.top, line.top) > 2 &&
          Math.min(box.right, line.right) - Math.max(box.left, line.left) > 2;
        const covered = code.filter((line) => covers(boxOfText(line)));
        const isCut = banner.matches('.codelens-decoration') && box.right > edge;
        return [
          ...covered.map((line) => `${banner.textContent} covers ${line.textContent}`),
          ...(isCut ? [`${banner.textContent} does not fit`] : []),
        ];
      });
    });
  }

  /** Clicks the sentence above the line that contains `text`. */
  async clickSentence(text: string) {
    const { y } = await this.find(text);
    const links = await this.root
      .locator('.codelens-decoration a')
      .evaluateAll((all) => all.map((link) => link.getBoundingClientRect().toJSON()));
    const { x, top, height } = links.filter((link) => link.top < y).sort((a, b) => b.top - a.top)[0];
    await this.page.mouse.click(x + 20, top + height / 2);
  }

  /** Which of our theme colours are drawn behind the line that contains `text`. */
  async highlightsOn(text: string) {
    return this.root.evaluate(
      (root, y) => {
        const drawn = [...root.querySelectorAll('.view-overlays .cdr')]
          .filter((overlay) => overlay.getBoundingClientRect().top < y && y < overlay.getBoundingClientRect().bottom)
          .map((overlay) => getComputedStyle(overlay).backgroundColor);
        return ['matchBackground', 'searchRangeBackground', 'intendedMatchBackground', 'failureBackground'].filter(
          (name) => drawn.includes(getComputedStyle(root).getPropertyValue(`--vscode-checklight-${name}`)),
        );
      },
      (await this.find(text)).y,
    );
  }

  /** The colour in which the first occurrence of `text` starts. */
  async colourOf(text: string) {
    return (await this.find(text)).colour;
  }

  /** The text under each squiggle of one severity. */
  async squiggles(severity: 'error' | 'warning') {
    return this.root.evaluate((root, selector) => {
      const boxes = [...root.querySelectorAll(selector)].map((squiggle) => squiggle.getBoundingClientRect());
      const characters: { text: string; x: number; y: number }[] = [];
      const walker = document.createTreeWalker(root.querySelector('.view-lines')!, NodeFilter.SHOW_TEXT);
      for (let node = walker.nextNode(); node; node = walker.nextNode()) {
        node.textContent!.split('').forEach((text, index) => {
          const range = new Range();
          range.setStart(node, index);
          range.setEnd(node, index + 1);
          const { x, y, width, height } = range.getBoundingClientRect();
          characters.push({ text: text.replace('\u00a0', ' '), x: x + width / 2, y: y + height / 2 });
        });
      }
      return boxes
        .sort((a, b) => a.y - b.y || a.x - b.x)
        .map((box) => characters.filter(({ x, y }) => x > box.left && x < box.right && y > box.top && y < box.bottom))
        .map((covered) => covered.map(({ text }) => text).join(''));
    }, `.squiggly-${severity}`);
  }

  /** Puts the cursor just before `text`. */
  async clickAt(text: string): Promise<void> {
    await this.dismissHover();
    const { x, y } = await this.find(text);
    await this.page.mouse.click(x, y);
    if ((await this.find(text)).y === y) return;
    // A code lens has pushed the line down, and may have taken the click.
    await this.page.keyboard.press('Escape');
    await this.clickAt(text);
  }

  /** Returns the hover's text. */
  async hover(text: string) {
    const hover = await this.dismissHover();
    const { x, y } = await this.find(text);
    await this.page.mouse.move(x + 3, y, { steps: 3 });
    await hover.waitFor({ timeout: 5000 });
    return (await hover.innerText()).replaceAll('\u00a0', ' ');
  }

  /** Types over the first occurrence of `text`. */
  async replace(text: string, replacement: string) {
    await this.clickAt(text);
    for (let index = 0; index < text.length; index++) await this.page.keyboard.press('Shift+ArrowRight');
    await (replacement ? this.page.keyboard.insertText(replacement) : this.page.keyboard.press('Delete'));
  }

  /** The test icons in the gutter. */
  runIcons(state?: 'passed' | 'failed') {
    return this.root.locator(`.testing-run-glyph${state ? `.codicon-testing-${state}-icon` : ''}`);
  }

  /** Clicks the topmost test icon, or the one on the line that contains `text`. */
  async clickRunIcon(text?: string) {
    await this.runIcons().first().waitFor();
    const boxes = await this.root.evaluate((root) =>
      [...root.querySelectorAll('.testing-run-glyph')].map((icon) => icon.getBoundingClientRect().toJSON()),
    );
    const { x, y, width, height } = boxes.sort((a, b) => a.y - b.y)[0];
    await this.page.mouse.click(x + width / 2, text ? (await this.find(text)).y : y + height / 2);
  }

  private async dismissHover() {
    const hover = this.page.locator('.monaco-hover:not(.hidden):visible').first();
    await this.page.mouse.move(0, 0);
    await hover.waitFor({ state: 'hidden' });
    return hover;
  }

  private async find(text: string) {
    await this.root.locator('.view-line', { hasText: text }).first().waitFor();
    return this.root.evaluate((root, wanted) => {
      const lines = [...root.querySelectorAll<HTMLElement>('.view-lines > .view-line')].sort(
        (a, b) => a.offsetTop - b.offsetTop,
      );
      for (const line of lines) {
        let offset = line.textContent!.replaceAll('\u00a0', ' ').indexOf(wanted);
        const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
        for (let node = walker.nextNode(); node && offset >= 0; node = walker.nextNode()) {
          if (offset < node.textContent!.length) {
            const range = new Range();
            range.setStart(node, offset);
            range.setEnd(node, offset + 1);
            const { x, y, height } = range.getBoundingClientRect();
            return { x: x + 1, y: y + height / 2, colour: getComputedStyle(node.parentElement!).color };
          }
          offset -= node.textContent!.length;
        }
      }
      throw new Error(`not visible: ${wanted}`);
    }, text);
  }
}
