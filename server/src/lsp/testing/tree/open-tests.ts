import path from 'node:path';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { messageOf } from '../../../base/errors';
import { exists } from '../../../base/files';
import { isWithin } from '../../../base/paths';
import type { TestNode } from '../../../protocol';
import { looksLikeTest } from '../../loading/workspace-search';
import { pathOf, uriOf } from '../../paths';
import type { TestingContext } from '../context';
import { chainTo, fileNode, runDirectivesIn } from './nodes';

const TYPING_PAUSE_MS = 150;

/** Gives open tests their gutter icons: at once from their text, and corrected when their config has been evaluated. */
export class OpenTests {
  private readonly timers = new Map<string, NodeJS.Timeout>();
  /** What the config has said of each open document. */
  private readonly facts = new Map<string, { isDiscovered: boolean; isScript: boolean }>();
  /** A test whose file is deleted leaves the tree, though its tab stays open. */
  private readonly deleted = new WeakSet<TextDocument>();

  constructor(private readonly testing: TestingContext) {
    const { connection, documents, tree, changes } = testing;
    changes.onDidChange((files) => {
      for (const document of documents.all()) {
        const own = pathOf(document.uri);
        if (!own || !files.some(({ file, isCreatedOrDeleted }) => isCreatedOrDeleted && isWithin(file, own))) continue;
        this.deleted[exists(own) ? 'delete' : 'add'](document);
        this.show(document);
      }
    });
    documents.onDidOpen(({ document }) =>
      this.examine(document).catch((error) => connection.console.error(messageOf(error))),
    );
    documents.onDidChangeContent(({ document }) => {
      clearTimeout(this.timers.get(document.uri));
      this.timers.set(
        document.uri,
        setTimeout(() => this.show(document), TYPING_PAUSE_MS),
      );
    });
    documents.onDidSave(({ document }) => this.show(document));
    documents.onDidClose(({ document: { uri } }) => {
      clearTimeout(this.timers.get(uri));
      this.timers.delete(uri);
      this.facts.delete(uri);
      tree.claim(uri, []);
    });
  }

  async refresh(): Promise<void> {
    await Promise.all(this.testing.documents.all().map((document) => this.examine(document)));
  }

  private async examine(document: TextDocument): Promise<void> {
    const { documents, suites, tree, roots, listings, changes, executor } = this.testing;
    const file = pathOf(document.uri);
    if (!file) return;
    this.show(document);
    // The icon is sent before Python is started.
    await new Promise(setImmediate);
    const found = await suites.testAt(file);
    if (documents.get(document.uri) !== document) return;
    if (found.kind === 'test') {
      const { kind } = found.test.config.format;
      this.facts.set(document.uri, {
        isDiscovered: found.isDiscovered,
        isScript: kind === 'shtest' || kind === 'none',
      });
    } else {
      this.facts.delete(document.uri);
    }
    const chain = this.show(document);
    if (chain.length === 0) return;
    changes.watch();
    executor.warm();
    if (found.kind === 'no-suite') await roots.findDistantConfigs();
    const suite = chain.findLast((node) => node.kind === 'suite');
    if (suite && !tree.isListed(suite.id)) await listings.list(suite);
  }

  /** Returns the nodes from the root to the test, if it is one. */
  private show(document: TextDocument): TestNode[] {
    const { documents, workspace, suites, tree, listings } = this.testing;
    const file = pathOf(document.uri);
    const { isDiscovered = false, isScript = true } = this.facts.get(document.uri) ?? {};
    const mayBeScript = isScript && document.getText().includes('RUN:');
    const isTest = file && (isDiscovered || (mayBeScript && looksLikeTest(file, documents.sourceOf(document).bytes)));
    if (!isTest || this.deleted.has(document)) {
      tree.claim(document.uri, []);
      return [];
    }
    const source = documents.sourceOf(document);
    const runs = runDirectivesIn(source);
    const line = runs.length === 1 ? source.lineAt(runs[0]!.lines[0]!.keywordSpan.start) : 0;
    const range = { start: { line, character: 0 }, end: { line: document.lineCount, character: 0 } };
    const address = suites.addressOf(file);
    const node: TestNode = {
      ...fileNode(address),
      uri: uriOf(file),
      range,
      ...(isScript ? {} : { kind: 'case', isLazy: false }),
    };
    const chain = [...chainTo(path.dirname(address), workspace.folders), node];
    tree.claim(document.uri, chain);
    if (isScript) void listings.list(node);
    else tree.claim(node.id, []);
    return chain;
  }
}
