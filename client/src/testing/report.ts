import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { TestEvent, TestMessage, Verdict } from '../../../server/src/protocol';
import { asLabel } from './text';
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
  ) {}

  show(event: TestEvent): void {
    const item = this.tree.get(event.id);
    if ('output' in event && event.output) this.print(event.output, item);
    if (!item) return;
    switch (event.state) {
      case 'queued':
        this.unfinished.add(item);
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

  private finish(item: vscode.TestItem, { state, note = '', milliseconds, messages = [] }: Verdict): void {
    this.unfinished.delete(item);
    const { kind } = this.tree.nodeOf(item);
    if (kind === 'file' || kind === 'case') {
      item.description = asLabel(note);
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
  private convert({ text, location, expected, actual }: TestMessage): vscode.TestMessage {
    const message =
      expected === undefined ? new vscode.TestMessage(text) : vscode.TestMessage.diff(text, expected, actual ?? '');
    message.location = location && this.server.protocol2CodeConverter.asLocation(location);
    return message;
  }
}
