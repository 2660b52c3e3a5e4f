import path from 'node:path';
import { isWithin, resolvedPath } from '../../../base/paths';
import type { TestNode } from '../../../protocol';
import { type Place, sourcePathOf, type Test } from '../../../suite/config';
import type { Entry } from '../../../suite/listing';
import type { ConfigProblem } from '../../../suite/problem';
import type { SourceText } from '../../../text/source-text';
import type { ServerContext } from '../../context';
import { readTest } from '../../loading/workspace-search';
import { pathOf } from '../../paths';
import { problemText } from '../running/verdicts';
import { chunkNodes, entryNode, runLineNodes } from './nodes';
import type { TestTree } from './tree';

export interface Listing {
  children: { node: TestNode; test?: Test }[];
  problem?: ConfigProblem;
}

/** Puts the children of lazy nodes into the tree. */
export class Listings {
  /** Where a listing has said that a node leads. lit can reach suites that no path in the sources names. */
  private readonly places = new Map<string, Place>();

  constructor(
    private readonly context: ServerContext,
    private readonly tree: TestTree,
  ) {}

  /** Reads a node's children afresh. */
  async list(node: TestNode): Promise<Listing> {
    if (node.kind === 'file') return this.listParts(node);
    if (!node.isLazy) return { children: this.tree.childrenOf(node.id).map((child) => ({ node: child })) };
    const { children, problem, name } = await this.read(node);
    if (!this.tree.get(node.id)) return { children: [] };
    const description = problem ? 'not loaded' : node.kind === 'suite' && name !== node.label ? name : undefined;
    this.tree.setStatus(node.id, { description, error: problem && problemText(problem) });
    this.tree.claim(
      node.id,
      children.map((child) => child.node),
    );
    return { children, problem };
  }

  /** Lists again those of the listed nodes whose files are at one of these paths; without any, all. */
  async refresh(paths?: Set<string>): Promise<void> {
    if (!paths) this.places.clear();
    for (const { id, uri } of this.tree.listed()) {
      const node = this.tree.get(id);
      if (node && (!paths || paths.has(pathOf(uri)!))) await this.list(node);
    }
  }

  /** A test's text as the user sees it. */
  sourceOf(file: TestNode): SourceText {
    const { documents } = this.context;
    const document = documents.all().find(({ uri }) => pathOf(uri) === pathOf(file.uri));
    return document ? documents.sourceOf(document) : readTest(pathOf(file.uri)!);
  }

  private listParts(file: TestNode): Listing {
    const source = this.sourceOf(file);
    const nodes = [...runLineNodes(file, source), ...chunkNodes(file, source)];
    this.tree.claim(file.id, nodes);
    return { children: nodes.map((node) => ({ node })) };
  }

  private async read({ id }: TestNode): Promise<Listing & { name?: string }> {
    const { suites } = this.context;
    const found = await suites.locate(id);
    if (found.kind === 'no-suite') return { children: [] };
    if (found.kind === 'problem') return { children: [], problem: found.problem };
    const place = this.places.get(id) ?? found.place;
    const folder = resolvedPath(id);
    const entries = wayToSources(folder, place) ?? (await suites.list(id, place));
    const [first] = entries;
    // A problem that is not a nested suite's is named after the file at fault.
    if (first?.kind === 'problem' && entries.length === 1 && first.name === path.basename(first.problem.file)) {
      return { children: [], problem: first.problem };
    }
    const isMirror = isWithin(folder, resolvedPath(sourcePathOf(place)));
    const children = entries.map((entry) => {
      const node = entryNode(entry, id, isMirror);
      if ('place' in entry) this.places.set(node.id, entry.place);
      return { node, test: entry.kind === 'test' ? entry.test : undefined };
    });
    return { children, name: place.suite.name };
  }
}

/** Where a config keeps its tests in a sub-folder, the tree shows the folders in between, as an open file does. */
function wayToSources(folder: string, { suite }: Place): Entry[] | undefined {
  const isBetween = isWithin(resolvedPath(suite.foundIn ?? folder), folder) && isWithin(folder, suite.sourceRoot);
  if (!isBetween || folder === suite.sourceRoot) return undefined;
  const name = path.relative(folder, suite.sourceRoot).split(path.sep)[0]!;
  return [{ kind: 'folder', name, place: { suite, pathInSuite: [] } }];
}
