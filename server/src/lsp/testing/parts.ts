import type { ServerContext } from '../context';
import type { Executor } from './executor';
import type { FileChanges } from './file-changes';
import type { Listings } from './listings';
import type { Roots } from './roots';
import type { TestTree } from './tree';

/** What the Test Explorer's requests share. */
export interface Testing extends ServerContext {
  tree: TestTree;
  roots: Roots;
  listings: Listings;
  executor: Executor;
  changes: FileChanges;
}
