import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { type LanguageClient, State } from 'vscode-languageclient/node';
import {
  ReloadTests,
  ResolveTests,
  type TestNode,
  TestTreeChanged,
  type TreeChange,
} from '../../../server/src/protocol';
import { asLabel } from '../text';

export const DEBUGGABLE = new vscode.TestTag('debuggable');

const DISCOVERY_PATIENCE_MS = 15_000;
const SORT_GROUP = { suite: 0, folder: 0, program: 1, file: 1, case: 1, runLine: 2, chunk: 3 };

/** Shows the server's tree in the Test Explorer. */
export class TestTree {
  private readonly items = new Map<string, vscode.TestItem>();
  private readonly byFile = new Map<string, vscode.TestItem>();
  private readonly nodes = new WeakMap<vscode.TestItem, TestNode>();
  /** What has been asked for, in order, to ask a restarted server again. `undefined` stands for the roots. */
  private readonly resolved = new Set<string | undefined>();
  private readonly verdictNotes = new WeakMap<vscode.TestItem, string>();
  private readonly suitesChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeSuites = this.suitesChanged.event;
  private readonly removed = new vscode.EventEmitter<vscode.TestItem>();
  readonly onDidRemove = this.removed.event;
  /** Settles when a restarted server has the tree again. */
  restored: Promise<void> = Promise.resolve();

  constructor(
    readonly controller: vscode.TestController,
    private readonly server: LanguageClient,
  ) {
    server.onNotification(TestTreeChanged, (change) => this.apply(change));
    controller.resolveHandler = (item) => this.resolve(item?.id);
    controller.refreshHandler = (token) => server.sendRequest(ReloadTests, token);
    server.onDidChangeState(({ newState }) => {
      if (newState === State.Running && this.items.size > 0) this.restored = this.rebuild();
    });
  }

  get(id: string): vscode.TestItem | undefined {
    return this.items.get(id);
  }

  nodeOf(item: vscode.TestItem): TestNode {
    return this.nodes.get(item)!;
  }

  isPart(item: vscode.TestItem): boolean {
    const kind = this.nodes.get(item)?.kind;
    return kind === 'runLine' || kind === 'chunk';
  }

  clearNotes(): void {
    for (const item of this.items.values()) if (this.verdictNotes.get(item)) this.note(item, '');
  }

  /** Shows why a test failed, or what else its verdict leaves unsaid, until its next run. */
  note(item: vscode.TestItem, text: string): void {
    this.verdictNotes.set(item, text);
    item.description = asLabel(text);
  }

  /** The test that a document is. */
  testOf(uri: vscode.Uri): vscode.TestItem | undefined {
    const item = this.byFile.get(uri.fsPath);
    return item && this.items.get(item.id) === item ? item : undefined;
  }

  /** The server finds the test of any document that is opened, also in a folder that nobody has listed. */
  async testsOf(files: vscode.Uri[]): Promise<vscode.TestItem[]> {
    const unknown = (): vscode.Uri[] => files.filter((file) => !this.testOf(file));
    await Promise.allSettled(unknown().map((file) => vscode.workspace.openTextDocument(file)));
    for (const deadline = Date.now() + DISCOVERY_PATIENCE_MS; unknown().length > 0 && Date.now() < deadline;)
      await sleep(50);
    return files.flatMap((file) => this.testOf(file) ?? []);
  }

  async resolve(id: string | undefined): Promise<void> {
    this.resolved.add(id);
    // If the server has died, `rebuild` asks again.
    await this.server.sendRequest(ResolveTests, { id }).catch(() => undefined);
  }

  private async rebuild(): Promise<void> {
    for (const item of this.items.values()) this.removed.fire(item);
    this.items.clear();
    this.controller.items.replace([]);
    for (const id of [undefined, ...this.resolved]) await this.resolve(id);
  }

  private apply({ removed, changed }: TreeChange): void {
    for (const id of removed) this.remove(id);
    for (const node of changed) {
      const item = this.itemFor(node);
      if (!item) continue;
      this.nodes.set(item, node);
      const isDocument =
        node.kind === 'file' || (node.kind === 'case' && item.uri?.fsPath === vscode.Uri.file(node.id).fsPath);
      if (isDocument) this.byFile.set(item.uri!.fsPath, item);
      item.label = asLabel(node.label);
      // VS Code keeps the old value where the new one is undefined.
      item.description = asLabel(node.description ?? this.verdictNotes.get(item) ?? '');
      item.range = this.server.protocol2CodeConverter.asRange(node.range);
      item.error = node.error;
      item.tags = ['file', 'case', 'runLine', 'chunk'].includes(node.kind) ? [DEBUGGABLE] : [];
      item.canResolveChildren = node.isLazy;
      item.sortText = `${SORT_GROUP[node.kind]}${sortKeyOf(node)}`;
    }
    if (changed.some(({ kind }) => kind === 'suite')) this.suitesChanged.fire();
  }

  private itemFor(node: TestNode): vscode.TestItem | undefined {
    const known = this.items.get(node.id);
    if (known && canBecome(this.nodeOf(known), node)) return known;
    const children = known ? descendantsOf(known).map((child) => this.nodeOf(child)) : [];
    this.remove(node.id);
    const siblings = node.parent === undefined ? this.controller.items : this.items.get(node.parent)?.children;
    if (!siblings) return undefined;
    // A click on an item opens its URI, which is no use for an executable.
    const uri = node.kind === 'program' ? undefined : vscode.Uri.parse(node.uri);
    const item = this.controller.createTestItem(node.id, node.label, uri);
    siblings.add(item);
    this.items.set(node.id, item);
    this.apply({ removed: [], changed: children });
    return item;
  }

  private remove(id: string): void {
    const item = this.items.get(id);
    if (!item) return;
    for (const gone of [item, ...descendantsOf(item)]) {
      this.removed.fire(gone);
      this.items.delete(gone.id);
      this.resolved.delete(gone.id);
    }
    (item.parent?.children ?? this.controller.items).delete(id);
  }
}

/** An item's parent and URI are fixed, and its gutter icon cannot be taken away. Otherwise it is made anew. */
function canBecome(old: TestNode, node: TestNode): boolean {
  const losesIcon = node.kind === 'runLine' && old.range && !node.range;
  return old.parent === node.parent && old.uri === node.uri && !losesIcon;
}

function descendantsOf(item: vscode.TestItem): vscode.TestItem[] {
  return [...item.children].flatMap(([, child]) => [child, ...descendantsOf(child)]);
}

function sortKeyOf({ kind, label, range }: TestNode): string {
  return kind === 'runLine' || kind === 'chunk' ? String(range?.start.line).padStart(9, '0') : label;
}
