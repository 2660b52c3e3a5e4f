import * as vscode from 'vscode';
import { AnnotationsChanged, ClearAnnotations } from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import { annotateLog } from './annotate-log';
import { Captions } from './captions';
import { Fixes } from './fixes';
import { Navigator } from './navigator';
import { OutputPane, visibleEditorOf } from './output-pane';
import { Painter } from './painter';
import { Problems } from './problems';
import { Styles } from './styles';

export interface Annotations {
  commands: Commands;
  onDidEdit: Problems['onDidEdit'];
  onDidClear: vscode.Event<void>;
  /** Forgets all that is known of any test. */
  clear(): Promise<void>;
  /** Closes the output until the user comes back to a test that has one. */
  putOutputAway(): Promise<void>;
  /** Opens a finished test's output beside it, where `checklight.showOutput` asks for that. */
  afterRun(test: vscode.Uri, failed: boolean): Promise<void>;
}

export function registerAnnotations(context: ClientContext): Annotations {
  const { extension, server } = context;
  const styles = new Styles(extension);
  const painter = new Painter(context, styles, new Captions(context));
  const problems = new Problems(context);
  const pane = new OutputPane(context);
  const navigator = new Navigator(context, pane, styles);
  const fixes = new Fixes(context, (document) =>
    vscode.window.visibleTextEditors.some((editor) => editor.document === document && painter.isPainted(editor)),
  );

  const follow = async (editor: vscode.TextEditor | undefined): Promise<void> => {
    if (editor && editor === vscode.window.activeTextEditor && painter.isPainted(editor))
      await navigator.followCursor(editor);
  };

  const cleared = new vscode.EventEmitter<void>();
  const clear = async (): Promise<void> => {
    cleared.fire();
    await Promise.all([navigator.clear(), server.sendNotification(ClearAnnotations)]);
  };

  extension.subscriptions.push(
    cleared,
    styles,
    server.onNotification(AnnotationsChanged, async ({ test }) => {
      void painter.redraw();
      if (test && pane.isShowing(test) && !(await navigator.reveal(test))) await pane.close();
    }),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => follow(textEditor)),
    vscode.window.onDidChangeActiveTextEditor(async (editor) => {
      if (editor) await navigator.followTest(editor);
      await follow(editor);
    }),
  );

  return {
    onDidEdit: problems.onDidEdit,
    onDidClear: cleared.event,
    clear,
    putOutputAway: () => navigator.putAway(),
    commands: {
      'checklight.showOutput': (item) => navigator.showOutput(item),
      'checklight.nextFailure': () => navigator.goToFailure(1),
      'checklight.previousFailure': () => navigator.goToFailure(-1),
      'checklight.pickFileCheckCall': () => navigator.pickCall(),
      'checklight.addChecks': () => fixes.addChecks(pane.editor),
      'checklight.annotateLog': () => annotateLog(context, navigator),
      'checklight.generateChecks': () => fixes.generateChecks(),
      'checklight.compare': () => navigator.compare(),
      'checklight.clearAnnotations': clear,
    },
    async afterRun(test, failed) {
      const when = vscode.workspace.getConfiguration('checklight', test).get('showOutput');
      const isWanted = when === 'always' || (failed && when !== 'never') || pane.column !== undefined;
      if (isWanted && visibleEditorOf(test.toString())) await navigator.reveal(test.toString());
    },
  };
}
