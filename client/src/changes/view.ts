// The Changes view in the Testing side bar: groups, their tests, and their places.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import {
  type ChangeGroup,
  type ChangePlace,
  ChangesOutdated,
  ListChanges,
  PreviewChanges,
} from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import { DIFF_SCHEME } from '../diffs';
import { asLabel, asSentence, counted } from '../text';
import { accept } from './accept';

const VIEW = 'checklight.changes';
const OPEN = 'checklight.openChange';
const MAX_FILES_IN_A_DIFF = 100;
/** More rows of one kind are folded, or they would push the large groups out of sight. */
const MAX_LOOSE_ROWS = 8;

interface Node {
  level: 'section' | 'group' | 'test' | 'place';
  key: string;
  group: ChangeGroup;
  tests: ChangeGroup['tests'];
  /** Of a section. */
  members?: Node[];
}

const LOOKS: Record<ChangeGroup['status'], { icon: string; colour?: string; says?: string; section?: string }> = {
  regression: { icon: 'bug', colour: 'testing.iconFailed', says: 'likely a regression' },
  removal: { icon: 'trash', colour: 'list.warningForeground', says: 'checks less', section: 'removals' },
  unrepaired: { icon: 'error', colour: 'testing.iconFailed', says: 'not repaired', section: 'failures that need you' },
  repair: { icon: 'layers' },
};

const placesOf = ({ tests }: Pick<Node, 'tests'>): ChangePlace[] => tests.flatMap(({ places }) => places);
const idsOf = (node: Pick<Node, 'tests'>): string[] => placesOf(node).map(({ id }) => id);
const hasEdits = ({ status }: ChangeGroup): boolean => status === 'repair' || status === 'removal';
const nameOf = (uri: string): string => path.posix.basename(vscode.Uri.parse(uri).path);

/** `makeRoom` closes the output beside a test, which is of no use beside a diff of other tests. */
export function registerChanges(context: ClientContext, makeRoom: () => Promise<void>): Commands {
  const view = new ChangesView(context, makeRoom);
  return {
    'checklight.reviewChanges': (test?: unknown) => view.review(test instanceof vscode.Uri ? test : undefined),
    'checklight.acceptChanges': (what?: Node | { ids: string[] } | vscode.Uri) => view.accept(what),
    'checklight.acceptAllChanges': () => view.acceptAll(),
  };
}

function inSections(groups: ChangeGroup[]): Node[] {
  const sections = new Map<string, Node[]>();
  for (const group of groups) {
    const isOnce = group.status === 'repair' && placesOf(group).length === 1;
    const name = isOnce ? 'changes seen only once' : (LOOKS[group.status].section ?? group.status);
    sections.set(name, [...(sections.get(name) ?? []), { level: 'group', key: group.id, group, tests: group.tests }]);
  }
  return [...sections].flatMap(([name, members]): Node[] => {
    if (name in LOOKS || members.length <= MAX_LOOSE_ROWS) return members;
    const tests = members.flatMap((member) => member.tests);
    const group = { ...members[0]!.group, title: `${placesOf({ tests }).length} ${name}` };
    return [{ level: 'section', key: name, group, tests, members }];
  });
}

class ChangesView implements vscode.TreeDataProvider<Node> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly tree = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  /** What the view shows is what is accepted, whatever has happened since. */
  private shown: ChangeGroup[] | undefined;
  private drawn: ChangeGroup[] | undefined;
  /** Count the requests for the list, whose answers can overtake each other. */
  private asked = 0;
  private answered = 0;
  /** The places in each diff that is open, by the URI of its right side. */
  private readonly previewed = new Map<string, string[]>();

  constructor(
    private readonly context: ClientContext,
    private readonly makeRoom: () => Promise<void>,
  ) {
    context.extension.subscriptions.push(
      this.changed,
      this.tree,
      vscode.commands.registerCommand(OPEN, (node: Node) => this.open(node)),
      context.server.onNotification(ChangesOutdated, async ({ failedTests }) => {
        await vscode.commands.executeCommand('setContext', 'checklight.hasFailures', failedTests > 0);
        await this.refresh();
      }),
    );
  }

  /** VS Code refuses a click on a row during a refresh. So the list is fetched first, and drawn only if it is new. */
  private async refresh(): Promise<void> {
    if (!this.tree.visible) {
      this.shown = undefined;
      this.answered = ++this.asked;
    } else if (isDeepStrictEqual(await this.list(), this.drawn)) return;
    this.changed.fire();
  }

  async getChildren(node?: Node): Promise<Node[]> {
    if (!node) return inSections((this.drawn = this.shown ?? (await this.list())));
    if (node.members) return node.members;
    const { level, key, group, tests } = node;
    if (level === 'group')
      return tests.map((test) => ({ level: 'test', key: `${key} ${test.uri}`, group, tests: [test] }));
    return placesOf(node).map((place) => ({
      level: 'place',
      key: `${key} ${place.id}`,
      group,
      tests: [{ ...tests[0]!, places: [place] }],
    }));
  }

  getTreeItem(node: Node): vscode.TreeItem {
    const { level, key, group, tests } = node;
    const places = placesOf(node);
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    const item = new vscode.TreeItem('', places.length > 1 ? Collapsed : None);
    const [first] = places as [ChangePlace];
    const line = first.location.range.start.line + 1;
    const only = places.length === 1 ? asSentence(first.sentence) : undefined;
    const { icon, colour, says } = LOOKS[group.status];
    if (level === 'section') {
      item.label = group.title;
      item.description = `in ${counted(new Set(tests.map(({ uri }) => uri)).size, 'test')}`;
      item.iconPath = new vscode.ThemeIcon(colour ? icon : 'eye', colour ? new vscode.ThemeColor(colour) : undefined);
    } else if (level === 'group') {
      item.label = asLabel(only ?? `${places.length}× ${asSentence(group.title)}`);
      item.description = [says, only && `${nameOf(first.location.uri)}:${line}`, group.description]
        .filter(Boolean)
        .join(', ');
      item.iconPath = new vscode.ThemeIcon(
        only && !colour ? 'eye' : icon,
        colour ? new vscode.ThemeColor(colour) : undefined,
      );
    } else if (level === 'test') {
      item.label = asLabel(nameOf(tests[0]!.uri));
      item.description = only ? `${line}: ${only}` : counted(places.length, 'place');
      item.iconPath = new vscode.ThemeIcon('file');
    } else {
      item.label = asLabel(only!);
      item.description = `line ${line}`;
    }
    // A string, since Markdown would let a tool's output hold links.
    item.tooltip = `${item.label}\n${item.description}`;
    item.id = key;
    item.contextValue = hasEdits(group) ? 'acceptable' : undefined;
    if (level !== 'section') item.command = { title: 'Open', command: OPEN, arguments: [node] };
    return item;
  }

  /** With a test, also opens all that would change in it. */
  async review(test: vscode.Uri | undefined): Promise<void> {
    const groups = await this.list();
    if (groups.length === 0)
      return void vscode.window.showInformationMessage('No test has failed, so there is nothing to review.');
    await vscode.commands.executeCommand(`${VIEW}.focus`);
    const isIt = ({ uri }: { uri: string }): boolean => vscode.Uri.parse(uri).toString() === test?.toString();
    const tests = groups.filter(({ status }) => status === 'repair').flatMap((group) => group.tests.filter(isIt));
    if (tests.length > 0) await this.preview({ tests }, 'changes');
  }

  /** To accept a removal by its own row, diff or quick fix is the user's word for it. */
  async accept(what: Node | { ids: string[] } | vscode.Uri | undefined): Promise<void> {
    const target = what ?? vscode.window.activeTextEditor?.document.uri;
    const ids =
      target instanceof vscode.Uri
        ? this.previewed.get(target.toString())
        : target && ('ids' in target ? target.ids : idsOf(target));
    if (!ids) return void vscode.window.showInformationMessage('Choose a change in the Changes view first.');
    const hasRemovals = (this.shown ?? []).some(
      (group) => group.status === 'removal' && idsOf(group).some((id) => ids.includes(id)),
    );
    await this.closePreviews();
    await accept(this.context, ids, hasRemovals || (target !== undefined && 'ids' in target));
  }

  async acceptAll(): Promise<void> {
    const groups = this.shown ?? (await this.list());
    const ids = groups.filter(({ status }) => status === 'repair').flatMap(idsOf);
    const removals = groups.filter(({ status }) => status === 'removal').flatMap(idsOf).length;
    if (removals > 0)
      void vscode.window.showInformationMessage(
        `${counted(removals, 'removal')} would check less, and must be accepted in the Changes view.`,
      );
    else if (ids.length === 0) void vscode.window.showInformationMessage('There is no change to accept.');
    await this.closePreviews();
    await accept(this.context, ids, false);
  }

  private async list(): Promise<ChangeGroup[]> {
    const request = ++this.asked;
    const groups = await this.context.server.sendRequest(ListChanges);
    if (request < this.answered) return this.shown ?? groups;
    this.answered = request;
    const tests = new Set(groups.flatMap((group) => group.tests.map(({ uri }) => uri)));
    this.tree.description =
      groups.length > 0 ? `${counted(groups.length, 'group')} in ${counted(tests.size, 'test')}` : undefined;
    this.tree.message = groups.length > 0 ? undefined : 'Nothing is left to change. Run the tests again.';
    return (this.shown = groups);
  }

  private async open(node: Node): Promise<void> {
    if (hasEdits(node.group)) return this.preview(node, asSentence(node.group.title));
    const { uri, range } = this.context.server.protocol2CodeConverter.asLocation(placesOf(node)[0]!.location);
    await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.One });
    await vscode.commands.executeCommand('checklight.showOutput', uri);
  }

  private async preview(node: Pick<Node, 'tests'>, title: string): Promise<void> {
    const { server, diffs } = this.context;
    const tests = node.tests.slice(0, MAX_FILES_IN_A_DIFF);
    const files = await server.sendRequest(PreviewChanges, { ids: idsOf({ tests }) });
    await Promise.all([this.closePreviews(), this.makeRoom()]);
    const pairs = files.map(({ uri, before, after }) => {
      const sides = diffs.urisOf('change', { path: vscode.Uri.parse(uri).path, before, after });
      const own = placesOf({ tests }).filter(({ location }) => location.uri === uri);
      this.previewed.set(
        sides[1].toString(),
        own.map(({ id }) => id),
      );
      return { uri, sides, line: Math.min(...own.map(({ location }) => location.range.start.line)) };
    });
    const [first, second] = pairs;
    if (!first)
      return void vscode.window.showInformationMessage('This change is no longer offered. Run the test again.');
    if (second) {
      await vscode.commands.executeCommand(
        'vscode.changes',
        title,
        pairs.map(({ uri, sides }) => [vscode.Uri.parse(uri), ...sides]),
      );
      return;
    }
    const options = { selection: new vscode.Range(first.line, 0, first.line, 0), preserveFocus: true };
    await vscode.commands.executeCommand('vscode.diff', ...first.sides, `${nameOf(first.uri)} (${title})`, options);
  }

  /** A diff of several files has a kind of tab that the API does not name, but its input lists them. */
  private async closePreviews(): Promise<void> {
    const isOurs = (input: unknown): boolean => {
      const { modified, textDiffs } = (input ?? {}) as { modified?: vscode.Uri; textDiffs?: unknown[] };
      return textDiffs ? textDiffs.some(isOurs) : modified?.scheme === DIFF_SCHEME && modified.authority === 'change';
    };
    this.previewed.clear();
    const tabs = vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(({ input }) => isOurs(input));
    if (tabs.length > 0) await vscode.window.tabGroups.close(tabs, true);
  }
}
