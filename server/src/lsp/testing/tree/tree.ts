import type { TestNode, TreeChange } from '../../../protocol';

type Status = Pick<TestNode, 'description' | 'error'>;

/**
 * The tree that the client shows. A node may be claimed by several sources (its parent's listing, an open document,
 * the search of the workspace), and stays while one of them claims it. A node's own listing has the node's id as source.
 */
export class TestTree {
  private readonly bySource = new Map<string, string[]>();
  private readonly claims = new Map<string, Map<string, TestNode>>();
  private readonly statuses = new Map<string, Status>();
  private readonly nodes = new Map<string, TestNode>();
  private readonly children = new Map<string | undefined, Set<string>>();

  constructor(private readonly send: (change: TreeChange) => void) {}

  get(id: string): TestNode | undefined {
    return this.nodes.get(id);
  }

  /** Without an id, the roots. */
  childrenOf(id?: string): TestNode[] {
    return [...(this.children.get(id) ?? [])].map((child) => this.nodes.get(child)!);
  }

  /** A node and all those above it, nearest first. */
  lineageOf(id: string | undefined): TestNode[] {
    const node = id === undefined ? undefined : this.nodes.get(id);
    return node ? [node, ...this.lineageOf(node.parent)] : [];
  }

  /** The nodes whose children have been listed, each after its parent. */
  listed(): TestNode[] {
    return [...this.bySource.keys()].sort((a, b) => a.length - b.length).flatMap((id) => this.nodes.get(id) ?? []);
  }

  isListed(id: string): boolean {
    return this.bySource.has(id);
  }

  /** Replaces what a source claims. Parents go before their children. */
  claim(source: string, nodes: TestNode[]): void {
    const change: TreeChange = { removed: [], changed: [] };
    this.replaceClaims(source, nodes, change);
    if (change.removed.length + change.changed.length > 0) this.send(change);
  }

  setStatus(id: string, status: Status): void {
    if (!this.nodes.has(id)) return;
    this.statuses.set(id, status);
    const change: TreeChange = { removed: [], changed: [] };
    this.update(id, change);
    if (change.changed.length > 0) this.send(change);
  }

  private replaceClaims(source: string, nodes: TestNode[], change: TreeChange): void {
    const before = this.bySource.get(source) ?? [];
    const now = new Set(nodes.map(({ id }) => id));
    if (now.size > 0 || this.claims.has(source)) this.bySource.set(source, [...now]);
    else this.bySource.delete(source);

    for (const id of before.filter((id) => !now.has(id))) {
      this.claims.get(id)?.delete(source);
      this.update(id, change);
    }
    for (const node of nodes) {
      this.claims.set(node.id, (this.claims.get(node.id) ?? new Map()).set(source, node));
      this.update(node.id, change);
    }
  }

  private update(id: string, change: TreeChange): void {
    const old = this.nodes.get(id);
    const claims = [...(this.claims.get(id)?.values() ?? [])];
    if (claims.length === 0) return this.remove(id, change);
    const node: TestNode = Object.assign({}, ...claims, this.statuses.get(id));
    if (JSON.stringify(node) === JSON.stringify(old)) return;
    if (old) this.children.get(old.parent)?.delete(id);
    this.children.set(node.parent, (this.children.get(node.parent) ?? new Set<string>()).add(id));
    this.nodes.set(id, node);
    change.changed.push(node);
  }

  private remove(id: string, change: TreeChange): void {
    const old = this.nodes.get(id);
    if (!old) return;
    for (const map of [this.claims, this.statuses, this.nodes]) map.delete(id);
    this.children.get(old.parent)?.delete(id);
    this.replaceClaims(id, [], change);
    change.removed.push(id);
  }
}
