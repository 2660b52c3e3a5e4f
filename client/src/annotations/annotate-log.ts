import * as vscode from 'vscode';
import { AnnotateLog, type LoggedFailure, SelectCall } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asLabel, asNotification, asSentence, counted } from '../text';
import type { Navigator } from './navigator';

const MAX_PROBLEMS = 3;
const RUN_HERE = 'Run Here';

type Log = { text: string } | { file: string };

/** Lists the failures in a CI log, and draws them on the workspace's tests. */
export async function annotateLog(context: ClientContext, navigator: Navigator): Promise<void> {
  const { server } = context;
  const log = await askForLog();
  if (!log) return;
  const active = vscode.window.activeTextEditor?.document.uri.toString();
  const { tests, problems, failures } = await server.sendRequest(AnnotateLog, { log, active });
  void context.showFailures(
    tests.map((uri) => vscode.Uri.parse(uri)),
    'CI log',
  );
  if (problems.length > 0) {
    const subject = tests.length > 0 ? 'Some of the log' : 'The log';
    const more = problems.length > MAX_PROBLEMS ? `; and ${problems.length - MAX_PROBLEMS} more` : '';
    const causes = problems.slice(0, MAX_PROBLEMS).join('; ') + more;
    void vscode.window.showWarningMessage(asNotification(`${subject} was not annotated: ${causes}.`));
  }

  const here = failures.flatMap(({ uri }) => (uri ? vscode.Uri.parse(uri) : []));
  const chosen = failures.length > 1 ? await choose(failures, here.length) : failures[0];
  if (chosen === RUN_HERE) return void (await context.runTests(here));
  if (!chosen?.uri) return;
  await navigator.goTo((await server.sendRequest(SelectCall, { uri: chosen.uri })) ?? { test: chosen.uri });
  const offer = vscode.window.showInformationMessage(`${counted(here.length, 'test')} failed in the log.`, RUN_HERE);
  void offer.then((answer) => answer && context.runTests(here));
}

async function askForLog(): Promise<Log | undefined> {
  const sources = [
    { label: '$(clippy) From the clipboard', read: readClipboard },
    { label: '$(file) From a file...', read: chooseFile },
  ];
  return (await vscode.window.showQuickPick(sources, { title: 'Annotate a CI log' }))?.read();
}

async function readClipboard(): Promise<Log | undefined> {
  return { text: await vscode.env.clipboard.readText() };
}

async function chooseFile(): Promise<Log | undefined> {
  const [file] = (await vscode.window.showOpenDialog({ title: 'Log to annotate', openLabel: 'Annotate' })) ?? [];
  return file && { file: file.fsPath };
}

async function choose(
  failures: LoggedFailure[],
  runnable: number,
): Promise<LoggedFailure | typeof RUN_HERE | undefined> {
  const rows = failures.map((failure) => ({
    label: asLabel(failure.uri ? vscode.workspace.asRelativePath(vscode.Uri.parse(failure.uri)) : failure.name),
    description: failure.uri ? undefined : 'not in the workspace',
    detail: asLabel(asSentence(failure.reason)),
    chosen: failure as LoggedFailure | typeof RUN_HERE,
  }));
  const run = {
    label: `$(run-all) Run ${runnable === 1 ? 'this test' : `these ${runnable} tests`} here`,
    chosen: RUN_HERE,
  } as const;
  const options = { title: `${failures.length} tests failed in the log`, matchOnDetail: true, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick([...(runnable > 0 ? [run] : []), ...rows], options))?.chosen;
}
