import { TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { SourceText } from '../text/source-text';

/** The documents that the client has open, also as bytes for the parsers. */
export class Documents extends TextDocuments<TextDocument> {
  private readonly sources = new WeakMap<TextDocument, { version: number; source: SourceText }>();

  constructor() {
    super(TextDocument);
  }

  sourceOf(document: TextDocument): SourceText {
    const known = this.sources.get(document);
    if (known?.version === document.version) return known.source;
    const source = SourceText.fromString(document.getText());
    this.sources.set(document, { version: document.version, source });
    return source;
  }
}
