import type { ServerContext } from '../context';
import type { Entry } from './entry';
import type { KeptRuns } from './kept-runs';
import type { Reviewer } from './reviewer';

/** What the annotation features share. */
export interface Services extends ServerContext {
  runs: KeptRuns;
  reviewer: Reviewer;
  /** Keeps a run in place of its test's last one, and tells the client. */
  publish(entry: Entry): void;
}
