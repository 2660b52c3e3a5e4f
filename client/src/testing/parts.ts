// VS Code draws an item as passed as soon as one child has passed and none has failed. That must not happen to a file
// of which only a part has run. So such a pass is drawn on a twin of the part, which is outside the file in the tree
// and shares the part's gutter icon. VS Code drops a click on an icon whose items have just changed, so a twin stays
// for as long as its pass does.
import * as vscode from 'vscode';
import type { Verdict } from '../../../server/src/protocol';
import { asNotification, asSentence } from '../text';
import type { TestTree } from './tree';

const ROOT_ID = 'passed alone';

export class Twins {
  private readonly root: vscode.TestItem;
  private readonly parts = new WeakMap<vscode.TestItem, vscode.TestItem>();

  constructor(private readonly tree: TestTree) {
    this.root = tree.controller.createTestItem(ROOT_ID, 'Passed alone');
    this.root.description = 'parts of tests';
    this.root.sortText = '9';
    tree.onDidRemove((item) => this.removeBelow(item));
  }

  add(part: vscode.TestItem): vscode.TestItem {
    const { controller } = this.tree;
    const file = part.parent!;
    const twin = controller.createTestItem(`${ROOT_ID} ${part.id}`, part.label, part.uri);
    twin.description = file.label;
    twin.tags = part.tags;
    // The icon on the file's line must stay the file's.
    if (part.range?.start.line !== file.range?.start.line) twin.range = part.range;
    this.parts.set(twin, part);
    if (this.root.children.size === 0) controller.items.add(this.root);
    const known = this.root.children.get(twin.id);
    if (!known) this.root.children.add(twin);
    return known ?? twin;
  }

  has(part: vscode.TestItem): boolean {
    return this.root.children.get(`${ROOT_ID} ${part.id}`) !== undefined;
  }

  /** Those of a part, or of all the parts below a file or folder. */
  removeBelow(item: vscode.TestItem): void {
    const { children } = this.root;
    if (children.size === 0) return;
    for (const [id, twin] of [...children]) {
      for (let above = this.parts.get(twin); above; above = above.parent) if (above === item) children.delete(id);
    }
    if (children.size === 0) this.tree.controller.items.delete(ROOT_ID);
  }

  clear(): void {
    this.root.children.replace([]);
    this.tree.controller.items.delete(ROOT_ID);
  }

  /** With each twin replaced by its part. */
  resolve(items: readonly vscode.TestItem[]): vscode.TestItem[] {
    const leaves = items.flatMap((item) => (item === this.root ? [...item.children].map(([, twin]) => twin) : item));
    return [...new Set(leaves.map((item) => this.parts.get(item) ?? item))];
  }

  resolveRequest(request: vscode.TestRunRequest): vscode.TestRunRequest {
    const { include, exclude, profile, continuous, preserveFocus } = request;
    if (!include?.some((item) => item === this.root || this.parts.has(item))) return request;
    return new vscode.TestRunRequest(this.resolve(include), exclude, profile, continuous, preserveFocus);
  }
}

/** Draws one run's verdicts of RUN lines and chunks. */
export class PartsReport {
  readonly run: vscode.TestRun;
  /** The parts that the user has asked for, without their file. */
  private readonly alone: vscode.TestItem[];
  /** The parts that are drawn as passed. */
  private readonly passed = new Set<vscode.TestItem>();

  constructor(
    request: vscode.TestRunRequest,
    private readonly tree: TestTree,
    private readonly twins: Twins,
  ) {
    const asked = twins.resolve(request.include ?? []);
    this.alone = asked.filter((item) => tree.isPart(item) && !asked.includes(item.parent!));
    this.run = tree.controller.createTestRun(request, 'RUN lines and chunks');
  }

  show(item: vscode.TestItem, { state, isPartial, reason, note = '', milliseconds }: Verdict): void {
    const { run, tree, twins, alone } = this;
    const isBystander = !alone.includes(item) && alone.some(({ parent }) => parent === item.parent);
    if (isBystander && state === 'skipped' && twins.has(item)) return run.skipped(item);
    tree.note(item, isPartial ? 'passed alone' : asSentence(reason ?? note));
    if (note.startsWith('cannot run alone'))
      void vscode.window.showInformationMessage(asNotification(asSentence(`This chunk ${note}.`)));
    if (isPartial) {
      run.skipped(item);
      return run.passed(twins.add(item), milliseconds);
    }
    twins.removeBelow(item);
    if (state === 'passed') this.passed.add(item);
    if (state === 'passed') run.passed(item, milliseconds);
    else if (state === 'skipped') run.skipped(item);
    else run[state](item, [], milliseconds);
  }

  /** A run that was cancelled leaves files without a verdict, whose first lines may have passed. */
  end(finished: ReadonlyMap<vscode.TestItem, unknown>): void {
    for (const item of this.passed) if (!finished.has(item.parent!)) this.run.skipped(item);
    this.run.end();
  }
}
