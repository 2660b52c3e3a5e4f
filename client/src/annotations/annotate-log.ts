import * as vscode from 'vscode';
import { AnnotateLog, SelectCall } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { withoutIcons } from './captions';
import type { Navigator } from './navigator';

const MAX_PROBLEMS = 3;

type Log = { text: string } | { file: string };

/** Draws the failures in a CI log on the workspace's tests. */
export async function annotateLog({ server }: ClientContext, navigator: Navigator): Promise<void> {
  const log = await askForLog();
  if (!log) return;
  const active = vscode.window.activeTextEditor?.document.uri.toString();
  const { tests, problems } = await server.sendRequest(AnnotateLog, { log, active });
  if (problems.length > 0) {
    const subject = tests.length > 0 ? 'Some of the log' : 'The log';
    const causes = problems.slice(0, MAX_PROBLEMS).join('; ');
    void vscode.window.showWarningMessage(withoutLinks(`${subject} was not annotated: ${causes}.`));
  }
  const uri = await chooseTest(tests);
  const link = uri && (await server.sendRequest(SelectCall, { uri }));
  if (link) await navigator.goTo(link);
}

async function askForLog(): Promise<Log | undefined> {
  const sources = [
    { label: '$(clippy) From the clipboard', read: readClipboard },
    { label: '$(file) From a file...', read: chooseFile },
  ];
  return (await vscode.window.showQuickPick(sources, { title: 'Annotate a FileCheck log' }))?.read();
}

async function readClipboard(): Promise<Log | undefined> {
  return { text: await vscode.env.clipboard.readText() };
}

async function chooseFile(): Promise<Log | undefined> {
  const [file] = (await vscode.window.showOpenDialog({ title: 'Log to annotate', openLabel: 'Annotate' })) ?? [];
  return file && { file: file.fsPath };
}

async function chooseTest(tests: string[]): Promise<string | undefined> {
  if (tests.length <= 1) return tests[0];
  const items = tests.map((uri) => ({
    label: withoutIcons(vscode.workspace.asRelativePath(vscode.Uri.parse(uri))),
    uri,
  }));
  return (await vscode.window.showQuickPick(items, { title: 'Failed test to open' }))?.uri;
}

/** Notifications turn `[text](target)` into a link, even to a command, and this message quotes the log. */
function withoutLinks(message: string): string {
  return message.replaceAll('](', '] (');
}
