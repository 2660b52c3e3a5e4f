// The Changes view in the Testing side bar, and its commands.
import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { type ChangeGroup, ChangesOutdated, ListChanges, PreviewChanges } from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import { asNotification, asSentence, counted } from '../text';
import { Accepter } from './accept';
import { CommitReview } from './commit-review';
import { MAX_FILES_IN_A_DIFF, Previews } from './previews';
import { hasEdits, OPEN_CHANGE, placesOf, Row, Rows, type Selection } from './rows';

const VIEW = 'checklight.changes';
const ACCEPT_SURE = 'checklight.acceptSureChanges';

const idsOf = (selection: Pick<Selection, 'tests'>): string[] => placesOf(selection).map(({ id }) => id);
const sureTestsOf = (groups: ChangeGroup[]): Selection['tests'] =>
  groups.flatMap(({ tests }) => tests.filter(({ isSure }) => isSure));
const countOf = (tests: Selection['tests']): number => new Set(tests.map(({ uri }) => uri)).size;

/** `makeRoom` closes the output beside a test. */
export function registerChanges(context: ClientContext, makeRoom: () => Promise<void>): Commands {
  const accepter = new Accepter(context);
  const previews = new Previews(context, makeRoom);
  const commit = new CommitReview(context, previews, VIEW);
  const view = new ChangesView(context, accepter, previews, commit);
  return {
    ...commit.commands,
    'checklight.reviewChanges': (test?: unknown) => view.review(test instanceof vscode.Uri ? test : undefined),
    'checklight.acceptChanges': (what?: Row | { ids: string[] } | vscode.Uri) => view.accept(what),
    [ACCEPT_SURE]: () => view.acceptSure(),
    'checklight.acceptAllChanges': () => view.acceptAll(),
    'checklight.undoAccept': () => accepter.undo(),
  };
}

class ChangesView implements vscode.TreeDataProvider<Row> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly tree = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  /** What the view shows is what is accepted, whatever has happened since. */
  private shown: Rows | undefined;
  private drawn: ChangeGroup[] | undefined;
  /** Count the requests for the list, whose answers can overtake each other. */
  private asked = 0;
  private answered = 0;
  /** What each row last stood for, by its command. */
  private readonly selections = new Map<string, Selection>();

  constructor(
    private readonly context: ClientContext,
    private readonly accepter: Accepter,
    private readonly previews: Previews,
    private readonly commit: CommitReview,
  ) {
    const { extension, server } = context;
    extension.subscriptions.push(
      this.changed,
      this.tree,
      commit.onDidChange(() => this.changed.fire()),
      server.onNotification(ChangesOutdated, async ({ failedTests, canUndo }) => {
        await setContext(failedTests > 0, canUndo);
        await this.refresh();
      }),
      server.onDidChangeState(({ newState }) => newState === State.Stopped && setContext(false, false)),
    );
  }

  /** VS Code refuses a click on a row during a refresh. So the list is fetched first, and drawn only if it is new. */
  private async refresh(): Promise<void> {
    if (!this.tree.visible) {
      this.shown = undefined;
      this.answered = ++this.asked;
    } else {
      const { groups } = await this.list();
      if (isDeepStrictEqual(groups, this.drawn)) return;
      // VS Code asks for the rows only later, and the same list must not be announced twice meanwhile.
      this.drawn = groups;
    }
    this.changed.fire();
  }

  async getChildren(row?: Row): Promise<Row[]> {
    if (row) return row.children();
    const rows = this.shown ?? (await this.list());
    this.drawn = rows.groups;
    const sure = sureTestsOf(rows.groups);
    const top = [...this.commit.rows(), ...(sure.length > 0 ? [acceptSureRow(sure)] : []), ...rows.top()];
    this.tree.message = top.length > 0 ? undefined : 'Nothing is left to change.';
    return top;
  }

  /** VS Code forgets a command's arguments at each refresh, which loses a click. So each row gets a command without any. */
  getTreeItem(row: Row): vscode.TreeItem {
    if (row.command?.command !== OPEN_CHANGE) return row;
    const command = `${OPEN_CHANGE} ${row.id}`;
    if (!this.selections.has(command)) {
      const open = (): Promise<void> => this.open(this.selections.get(command)!);
      this.context.extension.subscriptions.push(vscode.commands.registerCommand(command, open));
    }
    this.selections.set(command, row.command.arguments![0]);
    return { ...row, command: { title: row.command.title, command } };
  }

  /** With a test, also opens all that would change in it. */
  async review(test: vscode.Uri | undefined): Promise<void> {
    const { groups } = await this.list();
    if (groups.length === 0)
      return void vscode.window.showInformationMessage('No test has failed, so there is nothing to review.');
    // The server tells of new failures only after a pause, and a view that is hidden takes no focus.
    await vscode.commands.executeCommand('setContext', 'checklight.hasFailures', true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
    const isIt = ({ uri }: { uri: string }): boolean => vscode.Uri.parse(uri).toString() === test?.toString();
    const tests = groups.filter(({ status }) => status === 'repair').flatMap((group) => group.tests.filter(isIt));
    if (tests.length > 0) await this.preview({ title: 'changes', status: 'repair', tests });
  }

  /** To accept a doubtful change or a removal by its own row, diff or quick fix is the user's word for it. */
  async accept(what: Row | { ids: string[] } | vscode.Uri | undefined): Promise<void> {
    const ids = what instanceof Row ? idsOf(what.selection!) : what && 'ids' in what ? what.ids : this.previews.ids;
    // The second click of a double click on a diff's button finds the diff closed.
    if (!ids) return void (what ?? vscode.window.showInformationMessage('Choose a change in the Changes view first.'));
    const needed = (this.shown ?? (await this.list())).neededBy(ids);
    const unsure = needed.filter(({ status, doubts }) => status !== 'repair' || doubts.length > 0);
    const [first] = unsure;
    if (first) {
      const line = first.location.range.start.line + 1;
      const others = unsure.length > 1 ? `, and ${unsure.length - 1} more` : '';
      const what = first.status === 'removal' ? 'a removal' : 'a doubtful change';
      const reason = `This cannot be taken alone. It needs ${what} on line ${line}${others}: ${first.sentence}.`;
      const message = asNotification(asSentence([reason, ...first.doubts.map((doubt) => `${doubt}.`)].join(' ')));
      if (!(await vscode.window.showWarningMessage(message, 'Accept Together'))) return;
    }
    await this.previews.close();
    await this.accepter.accept(
      ids,
      true,
      needed.length > 0 ? `That includes ${needed.length} that had to come along.` : '',
    );
  }

  async acceptSure(): Promise<void> {
    const { groups } = this.shown ?? (await this.list());
    const tests = sureTestsOf(groups);
    if (tests.length === 0)
      return void vscode.window.showInformationMessage('No test is sure. Accept each change by its own row.');
    const left = countOf(groups.flatMap((group) => group.tests)) - countOf(tests);
    await this.previews.close();
    await this.accepter.accept(
      idsOf({ tests }),
      false,
      left > 0 ? `Left for your review: ${counted(left, 'test')}.` : '',
    );
  }

  async acceptAll(): Promise<void> {
    const { groups } = this.shown ?? (await this.list());
    const places = groups.filter(({ status }) => status === 'repair').flatMap(placesOf);
    const removals = groups.filter(({ status }) => status === 'removal').flatMap(placesOf).length;
    if (removals > 0)
      void vscode.window.showInformationMessage(
        `${counted(removals, 'removal')} would check less, and must be accepted in the Changes view.`,
      );
    else if (places.length === 0) void vscode.window.showInformationMessage('There is no change to accept.');
    const doubtful = places.filter(({ doubts }) => doubts.length > 0).length;
    await this.previews.close();
    const ids = places.map(({ id }) => id);
    await this.accepter.accept(ids, false, doubtful > 0 ? `Doubtful among them: ${doubtful}.` : '');
  }

  private async list(): Promise<Rows> {
    const request = ++this.asked;
    const groups = await this.context.server.sendRequest(ListChanges);
    if (request < this.answered) return this.shown ?? new Rows(groups);
    this.answered = request;
    const tests = countOf(groups.flatMap((group) => group.tests));
    this.tree.description =
      groups.length > 0 ? `${counted(groups.length, 'group')} in ${counted(tests, 'test')}` : undefined;
    return (this.shown = new Rows(groups));
  }

  private async open(selection: Selection): Promise<void> {
    if (hasEdits(selection)) return this.preview(selection);
    const { uri, range } = this.context.server.protocol2CodeConverter.asLocation(placesOf(selection)[0]!.location);
    await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.One });
    await vscode.commands.executeCommand('checklight.showOutput', uri);
  }

  /** Its Accept button takes the places that it shows, and no others. */
  private async preview(selection: Selection): Promise<void> {
    const tests = selection.tests.slice(0, MAX_FILES_IN_A_DIFF);
    const ids = idsOf({ tests });
    const files = await this.context.server.sendRequest(PreviewChanges, { ids });
    if (files.length === 0)
      return void vscode.window.showInformationMessage('This change is no longer offered. Run the test again.');
    const lineIn = (uri: string): number =>
      placesOf({ tests }).find(({ location }) => location.uri === uri)?.location.range.start.line ?? 0;
    const cut = tests.length < selection.tests.length ? `, the first ${tests.length} tests` : '';
    const previewed = files.map((file) => ({ ...file, line: lineIn(file.uri) }));
    await this.previews.show(asSentence(selection.title) + cut, previewed, ids);
  }
}

/** The main button is a row, since a button in a view's title cannot say how many. */
function acceptSureRow(tests: Selection['tests']): Row {
  const row = new Row(`Accept ${counted(countOf(tests), 'sure test')}`);
  row.id = ACCEPT_SURE;
  row.description = counted(idsOf({ tests }).length, 'change');
  row.tooltip = 'Writes the tests in which no change has a doubt, and runs them again.';
  row.iconPath = new vscode.ThemeIcon('check-all', new vscode.ThemeColor('testing.iconPassed'));
  row.command = { title: 'Accept', command: ACCEPT_SURE };
  return row;
}

async function setContext(hasFailures: boolean, canUndo: boolean): Promise<void> {
  await vscode.commands.executeCommand('setContext', 'checklight.canUndoAccept', canUndo);
  await vscode.commands.executeCommand('setContext', 'checklight.hasFailures', hasFailures);
}
