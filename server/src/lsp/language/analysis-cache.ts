import path from 'node:path';
import { Emitter, MessageType, ShowMessageNotification } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { type Analysis, lint } from '../../analysis/diagnose';
import { FOLLOWED_RELEASE } from '../../analysis/model/suite-info';
import { hasWideRunLine, HEAD_BYTES, MAX_TEST_BYTES, mayHaveChecks } from '../../analysis/recognize';
import { readRuleSettings, type RuleSettings } from '../../analysis/rules/table';
import { NearbyFiles, readHead } from '../../analysis/nearby-files';
import { TestDocuments } from '../../protocol';
import type { Test } from '../../suite/config';
import { FileCheckReleases } from '../../suite/filecheck-releases';
import { loneFileFolder, loneFileTest } from '../../suite/lone-file';
import { decodeUtf8 } from '../../text/bytes';
import { SourceText } from '../../text/source-text';
import type { ServerContext } from '../context';
import { pathOf } from '../paths';

/** What is remembered of an open document that may be a test. */
interface Entry {
  /** On the built-in defaults, until the suite's config has loaded. */
  test: Test;
  loading?: Promise<void>;
  /** The saved bytes, where the editor's text hides from us that lit cannot decode them. */
  saved?: { source: SourceText; version?: number };
  latest?: { version: number; analysis: Analysis };
}

/** Analyses each open document once for each version, with its suite's config as soon as that is there. */
export class AnalysisCache {
  private readonly entries = new Map<string, Entry>();
  /** The documents that have a model. */
  private readonly tests = new Set<string>();
  nearbyFiles = new NearbyFiles();
  private releases = new FileCheckReleases(FOLLOWED_RELEASE);
  private rules: RuleSettings = {};
  private ruleProblems = '';

  private readonly changed = new Emitter<TextDocument>();
  /** Fires when a document's results may differ though its text is the same. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly context: ServerContext) {
    const { documents, suites, workspace } = context;
    this.readRules();
    documents.onDidOpen(({ document }) => setImmediate(() => this.of(document.uri)));
    documents.onDidClose(({ document }) => {
      this.entries.delete(document.uri);
      this.announce(document.uri, false);
    });
    documents.onDidSave(() => this.reconsider());
    suites.onDidChange(() => {
      this.releases = new FileCheckReleases(FOLLOWED_RELEASE);
      this.reconsider();
    });
    workspace.onDidChange(() => {
      this.readRules();
      this.reconsider();
    });
  }

  /** Nothing for a document that is not open, or is plainly no test. */
  of(uri: string): Analysis | undefined {
    const analysis = this.upToDate(uri);
    this.announce(uri, analysis?.model !== undefined);
    return analysis;
  }

  private announce(uri: string, isTest: boolean): void {
    const { client, connection } = this.context;
    if (this.tests.has(uri) === isTest || !client.experimental?.testDocuments) return;
    if (isTest) this.tests.add(uri);
    else this.tests.delete(uri);
    void connection.sendNotification(TestDocuments, { uris: [...this.tests] });
  }

  private upToDate(uri: string): Analysis | undefined {
    const { documents, workspace } = this.context;
    const document = documents.get(uri);
    if (!document) return undefined;
    const { version } = document;
    const known = this.entries.get(uri)?.latest;
    if (known?.version === version) return known.analysis;
    if (!mayHaveChecks(document.getText(), uri)) return undefined;
    const entry = this.entries.get(uri) ?? this.add(document);
    const { saved, test } = entry;
    const source = saved && (saved.version ?? version) === version ? saved.source : this.sourceOf(document);
    const { extendedShell } = workspace.settings;
    const releaseOf = (program: string): number | undefined => this.releases.of(program, test.config);
    const options = {
      test,
      nearbyFiles: this.nearbyFiles,
      extendedShell,
      releaseOf,
      earlier: known?.analysis.model,
    };
    // Analysing changes the earlier model in place, so it must be forgotten even if that throws.
    entry.latest = undefined;
    entry.latest = { version, analysis: lint(source, options, this.rules) };
    void this.releases.settle().then((isNews) => isNews && this.reconsider());
    return entry.latest.analysis;
  }

  /** Resolves once it is known whether a document has a config. */
  async settled(uri: string): Promise<void> {
    this.of(uri);
    await this.entries.get(uri)?.loading;
  }

  private sourceOf(document: TextDocument): SourceText {
    const text = document.getText();
    // A text that is too large is not analysed, so converting it to UTF-8 would be wasted.
    return text.length > MAX_TEST_BYTES ? new SourceText(text) : this.context.documents.sourceOf(document);
  }

  private add(document: TextDocument): Entry {
    const entry: Entry = { test: defaultsFor(document) };
    this.entries.set(document.uri, entry);
    this.load(document, entry);
    return entry;
  }

  private load(document: TextDocument, entry: Entry): void {
    const file = pathOf(document.uri);
    if (!file) return;
    entry.saved = undecodable(file, document);
    const loading = this.context.suites.configured(file).then((test) => {
      if (entry.loading !== loading || (!test && !entry.test.suite.configFile)) return;
      entry.test = test ?? defaultsFor(document);
      entry.latest = undefined;
      this.changed.fire(document);
    });
    entry.loading = loading;
  }

  private reconsider(): void {
    this.nearbyFiles = new NearbyFiles();
    for (const [uri, entry] of this.entries) {
      const document = this.context.documents.get(uri)!;
      entry.latest = undefined;
      this.load(document, entry);
      this.changed.fire(document);
    }
  }

  private readRules(): void {
    const { connection, workspace } = this.context;
    const { settings, problems } = readRuleSettings(workspace.settings.rules);
    this.rules = settings;
    if (problems.length > 0 && problems.join() !== this.ruleProblems) {
      const message = `A part of the setting checklight.rules is ignored: ${problems.join('; ')}.`;
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    this.ruleProblems = problems.join();
  }
}

function defaultsFor({ uri }: TextDocument): Test {
  return loneFileTest(pathOf(uri) ?? path.join(loneFileFolder(), 'unsaved', 'untitled.test'));
}

/**
 * The saved bytes of a file that lit cannot decode, which the editor's decoded text does not show. UTF-16 holds for all
 * versions of the document. Invalid UTF-8 holds only until an edit, since saving then writes replacement characters.
 */
function undecodable(file: string, document: TextDocument): Entry['saved'] {
  const head = readHead(file, HEAD_BYTES);
  if (hasWideRunLine(head)) return { source: new SourceText(head) };
  const text = document.getText();
  if (!text.includes('\ufffd')) return undefined;
  const bytes = readHead(file, MAX_TEST_BYTES);
  const isUnchanged = decodeUtf8(bytes).replace(/^\ufeff/, '') === text;
  return isUnchanged ? { source: new SourceText(bytes), version: document.version } : undefined;
}
