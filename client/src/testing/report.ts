import { setImmediate as nextTurn } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { RecallFailures, type TestEvent, type TestMessage, type Verdict } from '../../../server/src/protocol';
import { asSentence } from '../text';
import { PartsReport, type Twins } from './parts';
import type { TestTree } from './tree';

/**
 * Draws one run's events. VS Code counts every item of the run that ended last, so RUN lines and chunks are drawn in a
 * run of their own, which ends first. That one takes the user's request, since VS Code has already listed it.
 */
export class RunReport {
  readonly run: vscode.TestRun;
  /** The tests that have a verdict. */
  readonly finished = new Map<vscode.TestItem, Verdict['state']>();
  private readonly unfinished = new Set<vscode.TestItem>();
  private readonly parts: PartsReport;

  constructor(
    request: vscode.TestRunRequest,
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    twins: Twins,
    name?: string,
  ) {
    const { include, exclude, profile, continuous, preserveFocus } = twins.resolveRequest(request);
    this.parts = new PartsReport(request, tree, twins);
    const own = new vscode.TestRunRequest(include, exclude, profile, continuous, preserveFocus);
    this.run = tree.controller.createTestRun(own, name);
  }

  onCancellationRequested(listener: () => void): void {
    for (const { token } of [this.run, this.parts.run]) token.onCancellationRequested(listener);
  }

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
        return this.tree.isPart(item) ? this.parts.show(item, event) : this.finish(item, event);
    }
  }

  /** Ends the tests that still wait for a verdict; if none has been named yet, these. */
  abandon(reason: string, fallback: readonly vscode.TestItem[]): void {
    this.print(`${reason}\n`);
    const items = this.unfinished.size > 0 ? this.unfinished : fallback;
    for (const item of items) this.run.errored(item, new vscode.TestMessage(reason));
    this.unfinished.clear();
  }

  /** VS Code calls a test skipped that gets no verdict. So those that wait for one are given their known failures. */
  async recallFailures(): Promise<void> {
    const ids = [...this.unfinished].map(({ id }) => id);
    const events = ids.length > 0 ? await this.server.sendRequest(RecallFailures, { ids }).catch(() => []) : [];
    for (const event of events) this.show(event);
  }

  /** VS Code takes the parts' run as ended once the request's handler has returned, so that must not wait for this. */
  async end(): Promise<void> {
    this.parts.end(this.finished);
    await nextTurn();
    // Any answer from the window shows that it has heard of that return.
    await vscode.languages.getLanguages();
    this.run.end();
  }

  private finish(item: vscode.TestItem, verdict: Verdict): void {
    const { state, note = '', reason, causes, milliseconds, messages = [] } = verdict;
    this.unfinished.delete(item);
    const { kind } = this.tree.nodeOf(item);
    if (kind === 'file' || kind === 'case') {
      this.tree.note(item, asSentence(reason ?? note));
      this.finished.set(item, state);
    }
    const converted = messages.map((message) => this.convert(message, causes !== undefined));
    if (state === 'passed') this.run.passed(item, milliseconds);
    else if (state === 'skipped') this.run.skipped(item);
    else this.run[state](item, converted, milliseconds);
  }

  private print(text: string, item?: vscode.TestItem): void {
    this.run.appendOutput(text.replaceAll('\n', '\r\n'), undefined, item);
  }

  /** Always from a string: Markdown would let a tool's output hold links. */
  private convert({ text, location, expected, actual, stack }: TestMessage, isCause: boolean): vscode.TestMessage {
    const convert = this.server.protocol2CodeConverter;
    const sentence = text.replace(/^.*/, asSentence);
    // VS Code draws a message's first line after the code. A cause has its sentence there already, so this is a button.
    const button = `${stack?.length ? 'Stack' : 'Details'}, line ${(location?.range.start.line ?? 0) + 1}`;
    const shown = isCause ? `${button}\n${sentence}` : sentence;
    const message =
      expected === undefined
        ? new vscode.TestMessage(shown)
        : vscode.TestMessage.diff(sentence, expected, actual ?? '');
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
