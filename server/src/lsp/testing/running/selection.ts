import { exists } from '../../../base/files';
import { resolvedPath } from '../../../base/paths';
import type { TestNode, TestSelection } from '../../../protocol';
import { sourcePathOf, type Test } from '../../../suite/config';
import { loneFileTest } from '../../../suite/lone-file';
import type { ConfigProblem } from '../../../suite/problem';
import { readTest } from '../../loading/workspace-search';
import { pathOf } from '../../paths';
import type { TestingContext } from '../context';
import type { Listing } from '../tree/listings';
import { partIndex, runDirectivesIn } from '../tree/nodes';
import type { Job } from './executor';

const GONE = 'This test is no longer there.';

/** Turns the nodes that the user chose into tests, as they are on disk now. */
export class Selection {
  readonly problems: { id: string; problem: ConfigProblem }[] = [];
  private readonly chosen = new Map<string, Job>();
  private readonly listed = new Map<string, Promise<Listing>>();
  private configsKnown: Promise<void> | undefined;
  private excluded = new Set<string>();

  constructor(
    private readonly testing: TestingContext,
    private readonly signal: AbortSignal,
  ) {}

  get jobs(): Job[] {
    return [...this.chosen.values()];
  }

  async add({ include, exclude }: TestSelection): Promise<this> {
    const { tree, roots } = this.testing;
    if (!include) await roots.findDistantConfigs();
    this.excluded = new Set(exclude);
    for (const id of include ?? tree.childrenOf().map((root) => root.id)) {
      const lineage = tree.lineageOf(id);
      if (!lineage[0]) this.report(id, GONE);
      else if (!lineage.some((node) => this.excluded.has(node.id))) await this.visit(lineage[0], []);
    }
    return this;
  }

  /** `inside` has the real paths of the folders above, to which a symlink may lead back. */
  private async visit(node: TestNode, inside: string[]): Promise<void> {
    if (node.kind === 'runLine' || node.kind === 'chunk') return this.addPart(node);
    if (node.kind === 'file' || node.kind === 'case') {
      const test = await this.testOf(node);
      if (test) this.chosen.set(node.id, { node, test });
      return;
    }
    const folder = resolvedPath(pathOf(node.uri)!);
    if (this.signal.aborted || inside.includes(folder)) return;
    const { children, problem } = await this.listOnce(node);
    if (problem) this.problems.push({ id: node.id, problem });
    for (const child of children.filter((child) => !this.excluded.has(child.node.id))) {
      if (child.test) this.chosen.set(child.node.id, { node: child.node, test: child.test });
      else await this.visit(child.node, [...inside, folder]);
    }
  }

  /** Several RUN lines add up. A chunk with any other part means the whole test. */
  private async addPart(chosen: TestNode): Promise<void> {
    const node = this.testing.tree.get(chosen.parent!)!;
    const test = await this.testOf(node);
    if (!test) return;
    const index = partIndex(chosen);
    const known = this.chosen.get(node.id);
    let part: Job['part'];
    if (chosen.kind === 'chunk') {
      if (!known || known.part?.chunk === index) part = { chunk: index };
    } else if (!known || known.part?.wantedLines) {
      const lines = runDirectivesIn(readTest(sourcePathOf(test))).map((run) => run.lines[0]!.line);
      const wantedLines = lines.filter((line, at) => at === index || known?.part?.wantedLines?.includes(line));
      const last = wantedLines.at(-1);
      if (index < lines.length) part = { wantedLines, throughLine: last === lines.at(-1) ? undefined : last };
    }
    this.chosen.set(node.id, { node, test, part, partIds: part && [...(known?.partIds ?? []), chosen.id] });
  }

  private async testOf(node: TestNode): Promise<Test | undefined> {
    const { tree, suites, roots } = this.testing;
    const { id } = node;
    const file = pathOf(node.uri)!;
    const parent = tree.get(node.parent!);
    // Some tests are known only to the listing that they came from.
    if (parent?.isLazy && (suites.addressOf(file) !== id || !exists(file))) return this.testIn(parent, id);
    if (!parent?.isLazy) await (this.configsKnown ??= roots.findDistantConfigs());

    const found = await suites.testAt(file);
    if (found.kind === 'no-suite') return loneFileTest(file);
    if (found.kind === 'problem') this.problems.push({ id, problem: found.problem });
    else if (found.test.origin || found.test.config.format.kind !== 'python') return found.test;
    else this.report(id, `The suite ${found.test.suite.name} does not take this file as a test.`);
    return undefined;
  }

  private async testIn(parent: TestNode, id: string): Promise<Test | undefined> {
    const { children, problem } = await this.listOnce(parent);
    const test = children.find((child) => child.node.id === id)?.test;
    if (problem) this.problems.push({ id, problem });
    else if (!test) this.report(id, GONE);
    return test;
  }

  private listOnce(node: TestNode): Promise<Listing> {
    if (!this.listed.has(node.id)) this.listed.set(node.id, this.testing.listings.list(node));
    return this.listed.get(node.id)!;
  }

  private report(id: string, message: string): void {
    this.problems.push({ id, problem: { file: id, message, advice: 'Refresh the tests.' } });
  }
}
