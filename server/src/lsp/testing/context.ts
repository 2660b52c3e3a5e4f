import type { Results } from '../annotations/results';
import type { ServerContext } from '../context';
import type { Executor } from './running/executor';
import type { FileChanges } from './tree/file-changes';
import type { Listings } from './tree/listings';
import type { Roots } from './tree/roots';
import type { TestTree } from './tree/tree';

/** What the Test Explorer's requests share. */
export interface TestingContext extends ServerContext {
  results: Results;
  tree: TestTree;
  roots: Roots;
  listings: Listings;
  executor: Executor;
  changes: FileChanges;
}
