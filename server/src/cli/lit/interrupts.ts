import os from 'node:os';
import { killEveryGroup } from '../../base/processes';

/** Ctrl-C and its kin. Our children are in groups of their own, so the terminal does not signal them. */
export class Interrupts {
  /** What to exit with, once there has been one. */
  exitStatus: number | undefined;
  /** Set while there are results worth reporting. At other times an interrupt ends us at once. */
  stopGently: (() => void) | undefined;

  constructor() {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => this.handle(signal));
  }

  private handle(signal: NodeJS.Signals): void {
    const isRepeated = this.exitStatus !== undefined;
    this.exitStatus = 128 + os.constants.signals[signal];
    if (this.stopGently && !isRepeated) return this.stopGently();
    killEveryGroup();
    process.exit(this.exitStatus);
  }
}
