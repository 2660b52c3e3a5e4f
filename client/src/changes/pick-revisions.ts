// Asks what to review: the working tree, the last commit, a branch, or any revisions that the user types.
import * as vscode from 'vscode';
import { asLabel } from '../text';

interface Choice extends vscode.QuickPickItem {
  revisions?: string[];
}

const choice = (label: string, ...revisions: string[]): Choice => ({
  label: asLabel(label),
  description: asLabel(revisions.join(' ')),
  revisions,
});
const heading = (label: string): Choice => ({ label, kind: vscode.QuickPickItemKind.Separator });

export function pickRevisions(branches: { name: string; isMerged: boolean }[]): Promise<string[] | undefined> {
  const choices = [
    { ...choice('Working tree'), description: 'what is saved, against HEAD' },
    choice('Last commit', 'HEAD^!'),
    heading('This branch'),
    ...branches.map(({ name }) => choice(`Since ${name}`, `${name}...HEAD`)),
    heading('Another branch'),
    ...branches.flatMap(({ name, isMerged }) => (isMerged ? [] : choice(`Branch ${name}`, `HEAD...${name}`))),
  ];
  const pick = vscode.window.createQuickPick<Choice>();
  pick.title = 'Review Test Changes';
  pick.placeholder = 'Choose, or type revisions such as main...topic';
  pick.items = choices;
  pick.onDidChangeValue((value) => {
    const words = value.split(/\s+/).filter(Boolean);
    const typed = { ...choice('These revisions', ...words), alwaysShow: true };
    pick.items = words.length > 0 ? [...choices, typed] : choices;
  });
  return new Promise<string[] | undefined>((resolve) => {
    pick.onDidAccept(() => resolve(pick.selectedItems[0]?.revisions));
    pick.onDidHide(() => resolve(undefined));
    pick.show();
  }).finally(() => pick.dispose());
}
