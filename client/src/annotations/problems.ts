import * as vscode from 'vscode';
import type { Problem } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asSentence } from '../text';

/** The causes of failed tests, in the Problems view. Those of a test go when it is edited or run again. */
export class Problems {
  private readonly collection = vscode.languages.createDiagnosticCollection('checklight-failures');
  /** By the URI of the file that they are in, and then of their test. */
  private readonly byFile = new Map<string, Map<string, vscode.Diagnostic[]>>();

  constructor(private readonly context: ClientContext) {
    context.extension.subscriptions.push(
      this.collection,
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const uri = document.uri.toString();
        if (contentChanges.length > 0) for (const test of [...(this.byFile.get(uri)?.keys() ?? [])]) this.set(test, []);
      }),
    );
  }

  set(test: string, causes: Problem[]): void {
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

  clear(): void {
    this.byFile.clear();
    this.collection.clear();
  }
}
