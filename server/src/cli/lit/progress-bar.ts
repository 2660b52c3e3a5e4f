export interface ProgressBar {
  draw(fraction: number, testName: string, hasFailures: boolean): void;
  /** Makes room for other output. The next `draw` starts afresh. */
  clear(): void;
}

/** On a terminal it is redrawn at most once in `redrawSeconds`. */
export function createProgressBar(heading: string, redrawSeconds = 0): ProgressBar {
  const { TERM } = process.env;
  const isCapable = process.stdout.isTTY && (TERM ? TERM !== 'dumb' : process.platform === 'win32');
  if (isCapable) return new TerminalBar(heading, redrawSeconds);
  process.stdout.write(`${heading}\n`);
  return new PlainBar();
}

const PLAIN_BAR = Array.from({ length: 10 }, (_, tenth) => `${String(tenth * 10).padStart(2)}.. `).join('');

/** For logs: ` 0.. 10.. 20..`, written a little at a time. */
class PlainBar implements ProgressBar {
  private written: number | undefined;

  draw(fraction: number): void {
    const steps = Math.floor(fraction * PLAIN_BAR.length);
    // Each step is one character, except that a number is written whole.
    const end = Math.max(this.written ?? 0, steps % 5 === 1 ? steps + 1 : steps);
    const text = (this.written === undefined ? 'Testing: ' : '') + PLAIN_BAR.slice(this.written, end);
    if (text) process.stdout.write(text);
    this.written = end;
  }

  clear(): void {
    if (this.written !== undefined) process.stdout.write('\n');
    this.written = undefined;
  }
}

const [BOLD, RED, GREEN, CYAN, PLAIN] = [1, 31, 32, 36, 0].map((code) => `\x1b[${code}m`);
const ERASE_THREE_LINES = '\r\x1b[2A\x1b[J';

/** For terminals: a heading, a bar with the time that is left, and the test that ended last. */
class TerminalBar implements ProgressBar {
  private readonly startedAt = Date.now();
  private isDrawn = false;
  private drawnAt = 0;

  constructor(
    private readonly heading: string,
    private readonly redrawSeconds: number,
  ) {}

  draw(fraction: number, testName: string, hasFailures: boolean): void {
    if (this.isDrawn && Date.now() - this.drawnAt < this.redrawSeconds * 1000) return;
    this.drawnAt = Date.now();
    // The last column stays empty, because terminals differ on when they wrap.
    const width = Math.max(30, (process.stdout.columns || 76) - 1);
    const percent = `${String(Math.floor(fraction * 100)).padStart(3)}% `;
    const estimate = this.timeLeft(fraction);
    const length = width - percent.length - estimate.length - 2;
    const done = Math.floor(length * fraction);
    const colour = hasFailures ? RED : GREEN;
    const lines = [
      `${BOLD}${CYAN}${this.heading.padStart((width + this.heading.length) >> 1).slice(0, width)}${PLAIN}`,
      `${percent}${colour}[${BOLD}${'='.repeat(done)}${'-'.repeat(length - done)}${PLAIN}${colour}]${PLAIN}${estimate}`,
      testName.length > width ? `... ${testName.slice(4 - width)}` : testName,
    ];
    process.stdout.write((this.isDrawn ? ERASE_THREE_LINES : '') + lines.join('\n'));
    this.isDrawn = true;
  }

  clear(): void {
    if (this.isDrawn) process.stdout.write(ERASE_THREE_LINES);
    this.isDrawn = false;
  }

  private timeLeft(fraction: number): string {
    const elapsed = Date.now() - this.startedAt;
    if (elapsed < 1000 || fraction < 0.0001) return '';
    return ` ETA: ${new Date(elapsed / fraction - elapsed).toISOString().slice(11, 19)}`;
  }
}
