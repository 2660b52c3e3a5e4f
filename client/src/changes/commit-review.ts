// "Review Test Changes": one row of the Changes view, with the groups of a commit or of the working tree below it.
import * as vscode from 'vscode';
import { CommitTexts, ListBranches, ReviewCommit, type ReviewedCommit } from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import { asLabel, asNotification, asSentence, counted } from '../text';
import { pickRevisions } from './pick-revisions';
import { MAX_FILES_IN_A_DIFF, type Previews } from './previews';
import { Row, Rows, type Selection } from './rows';

const OPEN = 'checklight.openTestChange';
const ROW_ID = 'commit';

interface Request {
  /** Its URI. */
  folder: string;
  revisions: string[];
}

export class CommitReview {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private shown: (Request & ReviewedCommit) | undefined;
  /** Counts the requests, so that a review which was closed meanwhile does not come back. */
  private asked = 0;

  readonly commands: Commands = {
    'checklight.reviewTestChanges': () => reportingErrors(this.start()),
    'checklight.refreshTestChanges': () => this.shown && reportingErrors(this.load(this.shown)),
    'checklight.closeTestChanges': () => this.close(),
  };

  constructor(
    private readonly context: ClientContext,
    private readonly previews: Previews,
    private readonly view: string,
  ) {
    context.extension.subscriptions.push(
      this.changed,
      vscode.commands.registerCommand(OPEN, (selection: Selection) => this.open(selection)),
      vscode.workspace.onDidSaveTextDocument(() => {
        if (this.shown?.revisions.length === 0) void reportingErrors(this.load(this.shown));
      }),
    );
  }

  /** None while no review is open. */
  rows(): Row[] {
    if (!this.shown) return [];
    const { revisions, summary, groups } = this.shown;
    const doubtful = groups.filter(({ doubts }) => doubts.length > 0).length;
    const row = new Row(asLabel(revisions.join(' ') || 'Working tree'), vscode.TreeItemCollapsibleState.Expanded);
    row.id = `${ROW_ID} ${revisions.join(' ')}`;
    row.description =
      groups.length > 0
        ? `${counted(groups.length, 'group')}, ${doubtful || 'none'} with doubts`
        : 'no test has changed';
    row.tooltip = summary.map(asSentence).join('\n');
    row.iconPath = new vscode.ThemeIcon('git-compare');
    row.contextValue = ROW_ID;
    row.children = () => [summaryRow(summary), ...new Rows(groups, false).top().map(adopted)];
    return [row];
  }

  private async start(): Promise<void> {
    const folder = (await chooseFolder())?.toString();
    if (!folder) return;
    const revisions = await pickRevisions(await this.context.server.sendRequest(ListBranches, { folder }));
    if (!revisions) return;
    await this.previews.close();
    await this.load({ folder, revisions });
    await vscode.commands.executeCommand(`${this.view}.focus`);
  }

  private async load({ folder, revisions }: Request): Promise<void> {
    const request = ++this.asked;
    const progress = { location: vscode.ProgressLocation.Window, title: 'Reviewing test changes' };
    const review = await vscode.window.withProgress(progress, () =>
      this.context.server.sendRequest(ReviewCommit, { folder, revisions }),
    );
    if (request === this.asked) await this.show({ folder, revisions, ...review });
  }

  private async close(): Promise<void> {
    this.asked++;
    await this.previews.close();
    await this.show(undefined);
  }

  private async show(review: CommitReview['shown']): Promise<void> {
    this.shown = review;
    await vscode.commands.executeCommand('setContext', 'checklight.isReviewingCommit', review !== undefined);
    this.changed.fire();
  }

  private async open({ title, tests }: Selection): Promise<void> {
    const lines = new Map(
      tests.slice(0, MAX_FILES_IN_A_DIFF).map(({ uri, places }) => [uri, places[0]!.location.range.start.line]),
    );
    const files = await this.context.server.sendRequest(CommitTexts, { uris: [...lines.keys()] });
    if (files.length === 0)
      return void vscode.window.showInformationMessage('This review is no longer kept. Refresh it.');
    const cut = lines.size < tests.length ? `, the first ${lines.size} tests` : '';
    const previewed = files.map((file) => ({ ...file, line: lines.get(file.uri)! }));
    await this.previews.show(asSentence(title) + cut, previewed, []);
  }
}

/** Gives a row and those below it our command, and ids that no row of a failed test has. */
function adopted(row: Row): Row {
  const { children } = row;
  row.id = `${ROW_ID} ${row.id}`;
  row.command &&= { ...row.command, command: OPEN };
  row.children = () => children().map(adopted);
  return row;
}

function summaryRow(summary: string[]): Row {
  const row = new Row('Summary', vscode.TreeItemCollapsibleState.Collapsed);
  row.id = `${ROW_ID} summary`;
  row.description = asLabel(asSentence(summary.join('. ')));
  row.iconPath = new vscode.ThemeIcon('info');
  row.children = () => summary.map((line) => new Row(asLabel(asSentence(line))));
  return row;
}

/** That of the open file, which may be in a repository of its own, or else a folder of the workspace. */
async function chooseFolder(): Promise<vscode.Uri | undefined> {
  const file = vscode.window.activeTextEditor?.document.uri;
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (file?.scheme === 'file' && (folders.length === 0 || vscode.workspace.getWorkspaceFolder(file)))
    return vscode.Uri.joinPath(file, '..');
  if (folders.length === 0) throw new Error('no folder is open');
  return (folders.length === 1 ? folders[0] : await vscode.window.showWorkspaceFolderPick())?.uri;
}

async function reportingErrors(work: Promise<void>): Promise<void> {
  try {
    await work;
  } catch (error) {
    void vscode.window.showErrorMessage(asNotification(asSentence(`Cannot review: ${(error as Error).message}`)));
  }
}
