import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { TestEvent, TestMessage } from '../../../server/src/protocol';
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
    const { kind } = this.tree.nodeOf(item);
    const isTest = kind === 'file' || kind === 'case';
    if (event.state === 'queued' || event.state === 'started') {
      this.unfinished.add(item);
      if (event.state === 'queued') this.run.enqueued(item);
      else this.run.started(item);
      return;
    }
    this.unfinished.delete(item);
    const { state, note, milliseconds, messages = [] } = event as Exclude<TestEvent, { state: 'queued' | 'started' }>;
    if (isTest) {
      item.description = asLabel(note ?? '');
      this.finished.set(item, state === 'failed' || state === 'errored');
    }
    if (state === 'passed') this.run.passed(item, milliseconds);
    else if (state === 'skipped') this.run.skipped(item);
    else
      this.run[state](
        item,
        messages.map((message) => this.convert(message)),
        milliseconds,
      );
  }

  /** Ends the tests that still wait for a verdict; if none has been named yet, these. */
  abandon(reason: string, fallback: readonly vscode.TestItem[]): void {
    this.print(`${reason}\n`);
    const items = this.unfinished.size > 0 ? this.unfinished : fallback;
    for (const item of items) this.run.errored(item, new vscode.TestMessage(reason));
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
