// The Passes view: the passes that changed the failing function. A click opens what one did.
import * as vscode from 'vscode';
import type { Passes, PassRow, TextChange } from '../../../server/src/protocol';
import type { Diffs } from '../diffs';
import { asLabel } from '../text';

const VIEW = 'checklight.passes';
const OPEN = 'checklight.passes.open';
const DIFFERENCE_ICON = new vscode.ThemeIcon('arrow-right', new vscode.ThemeColor('list.errorForeground'));

interface Row extends vscode.TreeItem {
  shows?: { title: string; suffix: string; change: TextChange };
}

export class PassesView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  private readonly command = vscode.commands.registerCommand(OPEN, (row: Row) => this.open(row));
  private rows: Row[] = [];

  constructor(private readonly diffs: Diffs) {}

  dispose(): void {
    for (const each of [this.view, this.command, this.changed]) each.dispose();
  }

  getChildren(parent?: Row): Row[] {
    return parent ? [] : this.rows;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    return { ...row, command: row.shows && { command: OPEN, title: 'Open', arguments: [row] } };
  }

  /** Opens the first difference from the baseline, or else the first pass. */
  async show(test: string, passes: Passes): Promise<void> {
    const { headline, notes, baseline } = passes;
    this.rows = [...baselineRows(passes), ...passes.rows.map((row) => passRow(row, passes))];
    this.view.message = [`${test}:`, headline, ...notes.map((note) => `Note: ${note}.`)].join(' ');
    this.changed.fire();
    await vscode.commands.executeCommand('setContext', 'checklight.hasPasses', true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
    const first = baseline?.firstDifference ? this.rows[0] : this.rows[baseline ? 1 : 0];
    if (first) await this.open(first);
  }

  private async open({ shows }: Row): Promise<void> {
    if (!shows) return;
    const uris = this.diffs.urisOf('history', { path: `/pass.${shows.suffix}`, ...shows.change });
    await vscode.commands.executeCommand('vscode.diff', ...uris, shows.title, { preview: true, preserveFocus: true });
  }
}

function baselineRows({ baseline, suffix }: Passes): Row[] {
  if (!baseline) return [];
  const { pipelines, firstDifference: change } = baseline;
  const both: Row = {
    label: 'Both pipelines',
    description: 'side by side',
    iconPath: new vscode.ThemeIcon('split-horizontal'),
    shows: { title: 'Passes: baseline ↔ now', suffix: 'diff', change: pipelines },
  };
  if (!change) return [both];
  const first: Row = {
    label: asLabel(`First difference: ${change.name}`),
    iconPath: DIFFERENCE_ICON,
    shows: { title: `${change.name}: baseline ↔ now`, suffix, change },
  };
  return [first, both];
}

function passRow({ name, tool, now, old, isFirstDifference }: PassRow, { rows, baseline, suffix }: Passes): Row {
  const change = now ?? old;
  const side = !baseline || (now && old) ? '' : now ? 'no change in the baseline' : old ? 'no change now' : '';
  const hasSeveralTools = rows.some((row) => row.tool !== tool);
  return {
    label: asLabel(name),
    description: [hasSeveralTools ? tool : '', side].filter(Boolean).join(', '),
    iconPath: isFirstDifference ? DIFFERENCE_ICON : new vscode.ThemeIcon(now ? 'circle-small-filled' : 'circle-small'),
    shows: change && { title: `${name}${now ? '' : ' in the baseline'}: before ↔ after`, suffix, change },
  };
}
