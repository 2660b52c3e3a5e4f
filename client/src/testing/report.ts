import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { TestEvent, TestMessage, Verdict } from '../../../server/src/protocol';
import type { Problems } from '../annotations/problems';
import { asSentence } from '../text';
import type { TestTree } from './tree';

/** Draws one run's events. */
export class RunReport {
  /** The tests that have a verdict, and whether it is a failure. */
  readonly finished = new Map<vscode.TestItem, boolean>();
  private readonly unfinished = new Set<vscode.TestItem>();

  constructor(
    readonly run: vscode.TestRun,
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    private readonly problems: Problems,
  ) {}

  show(event: TestEvent): void {
    const item = this.tree.get(event.id);
    if ('output' in event && event.output) this.print(event.output, item);
    if (!item) return;
    switch (event.state) {
      case 'queued':
        this.unfinished.add(item);
        if (item.uri && this.tree.testOf(item.uri) === item) this.problems.set(item.uri.toString(), []);
        return this.run.enqueued(item);
      case 'started':
        return this.run.started(item);
      default:
        return this.finish(item, event);
    }
  }

  /** Ends the tests that still wait for a verdict; if none has been named yet, these. */
  abandon(reason: string, fallback: readonly vscode.TestItem[]): void {
    this.print(`${reason}\n`);
    const items = this.unfinished.size > 0 ? this.unfinished : fallback;
    for (const item of items) this.run.errored(item, new vscode.TestMessage(reason));
  }

  private finish(
    item: vscode.TestItem,
    { state, note = '', reason, causes, milliseconds, messages = [] }: Verdict,
  ): void {
    this.unfinished.delete(item);
    const { kind } = this.tree.nodeOf(item);
    if (kind === 'file' || kind === 'case') {
      this.tree.note(item, asSentence(reason ?? note));
      // The places of a test that was edited while it ran are those of its earlier text.
      const isEdited = vscode.workspace.textDocuments.some(
        ({ uri, isDirty }) => isDirty && uri.fsPath === item.uri?.fsPath,
      );
      if (causes && item.uri && !isEdited) this.problems.set(item.uri.toString(), causes);
      this.finished.set(item, state === 'failed' || state === 'errored');
    }
    const converted = messages.map((message) => this.convert(message));
    if (state === 'passed') this.run.passed(item, milliseconds);
    else if (state === 'skipped') this.run.skipped(item);
    else this.run[state](item, converted, milliseconds);
  }

  private print(text: string, item?: vscode.TestItem): void {
    this.run.appendOutput(text.replaceAll('\n', '\r\n'), undefined, item);
  }

  /** Always from a string: Markdown would let a tool's output hold links. */
  private convert({ text, location, expected, actual, stack }: TestMessage): vscode.TestMessage {
    const convert = this.server.protocol2CodeConverter;
    const shown = text.replace(/^.*/, asSentence);
    const message =
      expected === undefined ? new vscode.TestMessage(shown) : vscode.TestMessage.diff(shown, expected, actual ?? '');
    message.location = location && convert.asLocation(location);
    if (!stack) return message;
    message.contextValue = 'checklight.crash';
    message.stackTrace = stack.map((frame) => {
      const place = frame.location && convert.asLocation(frame.location);
      return new vscode.TestMessageStackFrame(frame.label, place?.uri, place?.range.start);
    });
    return message;
  }
}
