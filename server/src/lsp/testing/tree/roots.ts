import path from 'node:path';
import { isWithin } from '../../../base/paths';
import type { TestNode } from '../../../protocol';
import { loadDistantConfigs, WorkspaceSearch } from '../../loading/workspace-search';
import { CONFIG_FILES, type Suites } from '../../suites';
import type { Workspace } from '../../workspace';
import { chainTo, fileNode } from './nodes';
import type { TestTree } from './tree';

/** Keeps the workspace's suites and lone tests in the tree, from the first time that they are asked for. */
export class Roots {
  private found = new WorkspaceSearch();
  /** Searches take turns. */
  private searching: Promise<void> | undefined;

  constructor(
    private readonly tree: TestTree,
    private readonly workspace: Workspace,
    private readonly suites: Suites,
  ) {
    let { folders } = workspace;
    workspace.onDidChange(() => {
      if (folders !== workspace.folders && this.searching) void this.searchAgain();
      folders = workspace.folders;
    });
    suites.onDidChange(() => this.searching && this.publish());
  }

  /** After this, a file that seems to have no config has none. */
  async findDistantConfigs(): Promise<void> {
    await this.ready();
    await loadDistantConfigs(this.found, this.suites);
  }

  ready(): Promise<void> {
    return this.searching ?? this.searchAgain();
  }

  searchAgain(): Promise<void> {
    return this.inTurn(async () => {
      const found = new WorkspaceSearch();
      for (const folder of this.workspace.folders) {
        if (!CONFIG_FILES.suiteFolderOf(folder)) await found.search(folder, folder);
      }
      this.found = found;
      this.publish();
    });
  }

  /** These files or folders have been created, changed or deleted. */
  async update(paths: string[]): Promise<void> {
    if (!this.searching) return;
    await this.inTurn(async () => {
      let matters = false;
      for (const start of paths) {
        const home = this.workspace.folders.toSorted().find((folder) => isWithin(folder, start));
        if (home && (await this.found.search(start, home))) matters = true;
      }
      if (matters) this.publish();
    });
  }

  private inTurn(search: () => Promise<void>): Promise<void> {
    return (this.searching = (this.searching ?? Promise.resolve()).then(search, search));
  }

  private publish(): void {
    const { folders } = this.workspace;
    const tests = [...this.found.loneTests].filter((file) => this.suites.addressOf(file) === file);
    const wanted = new Set([
      ...folders.filter((folder) => CONFIG_FILES.suiteFolderOf(folder)),
      ...this.suites.distantConfigFolders(),
      ...[...this.found.suiteConfigs(), ...tests].map((file) => path.dirname(file)),
    ]);
    const nodes: TestNode[] = [...wanted].flatMap((folder) => chainTo(folder, folders));
    this.tree.claim('workspace', [...nodes, ...tests.map(fileNode)]);
  }
}
