import { fullNameOf, type Test } from '../suite/config';
import type { LoaderOptions } from '../suite/options';

/** Tells which tests of a run are left to their suite's own lit, and why. Each reason gets one note. */
export class RouteLog {
  private readonly told = new Set<string>();

  constructor(private readonly say: LoaderOptions['onDiagnostic']) {}

  runsInOurShell(test: Test): void {
    this.say?.('debug', `${fullNameOf(test)} runs in our shell`);
  }

  fallsBack(test: Test, reason: string): void {
    this.tell(test, `runs in its own lit: ${reason}`);
  }

  isConfirmed(test: Test): void {
    this.tell(test, 'runs again in its own lit: we have not verified that lit, so it confirms each failure');
  }

  private tell(test: Test, route: string): void {
    this.say?.(this.told.has(route) ? 'debug' : 'note', `${fullNameOf(test)} ${route}`);
    this.told.add(route);
  }
}
