import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { type Problem, ProblemsChanged } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asSentence } from '../text';

/** The causes that the server knows, in the Problems view. */
export class Problems {
  private readonly collection = vscode.languages.createDiagnosticCollection('checklight-failures');
  /** By the URI of the file that they are in, and then of their test. */
  private readonly byFile = new Map<string, Map<string, vscode.Diagnostic[]>>();
  private readonly edited = new vscode.EventEmitter<{ test: vscode.Uri; problems: Problem[] }>();
  /** An edit has moved or answered some causes of a test. */
  readonly onDidEdit = this.edited.event;

  constructor(private readonly context: ClientContext) {
    const { extension, server } = context;
    extension.subscriptions.push(
      this.collection,
      this.edited,
      server.onNotification(ProblemsChanged, ({ test, problems, isEdit }) => {
        this.set(test, problems);
        if (isEdit) this.edited.fire({ test: vscode.Uri.parse(test), problems });
      }),
      server.onDidChangeState(({ newState }) => {
        if (newState !== State.Stopped) return;
        this.byFile.clear();
        this.collection.clear();
      }),
    );
  }

  private set(test: string, causes: Problem[]): void {
    const touched = new Set([...this.byFile].flatMap(([file, tests]) => (tests.delete(test) ? file : [])));
    for (const { kind, location, message } of causes) {
      const { uri, range } = this.context.server.protocol2CodeConverter.asLocation(location);
      const diagnostic = Object.assign(new vscode.Diagnostic(range, asSentence(message)), {
        source: 'lit',
        code: kind,
      });
      const tests = this.byFile.get(uri.toString()) ?? new Map<string, vscode.Diagnostic[]>();
      this.byFile.set(uri.toString(), tests.set(test, [...(tests.get(test) ?? []), diagnostic]));
      touched.add(uri.toString());
    }
    for (const file of touched) {
      const diagnostics = [...this.byFile.get(file)!.values()].flat();
      if (diagnostics.length === 0) this.byFile.delete(file);
      this.collection.set(vscode.Uri.parse(file), diagnostics);
    }
  }
}
