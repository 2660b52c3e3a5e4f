import type { ConfigProblem } from '../../suite/problem';
import type { Settings } from './settings';

/** Our own notes and warnings, which go to standard error beside those of the configs. */
export class Diagnostics {
  warnings = 0;

  constructor(private readonly settings: Settings) {}

  say(level: 'debug' | 'note' | 'warning', message: string): void {
    const { debug, diagnosticLevel } = this.settings.loader;
    const isShown = { debug, note: diagnosticLevel === 'note', warning: diagnosticLevel !== 'error' }[level];
    if (level === 'warning') this.warnings++;
    if (isShown) process.stderr.write(`lit: ${level}: ${message}\n`);
  }

  /** Returns the status to exit with. */
  fail({ file, message, advice, detail, exitStatus }: ConfigProblem): number {
    const printed = detail ? `${detail.trimEnd()}\n` : '';
    process.stderr.write(`${printed}checklight: error: cannot load ${file}\n  ${message}\n  ${advice}\n`);
    // A config that exits with 0 has still kept its tests from running.
    return exitStatus || 2;
  }
}
