import type { ServerContext } from '../context';
import type { KeptRuns } from './kept-runs';
import type { Results } from './results';
import type { Reviewer } from './reviewer';

/** What the features of kept runs share. */
export interface Services extends ServerContext {
  results: Results;
  runs: KeptRuns;
  reviewer: Reviewer;
}
