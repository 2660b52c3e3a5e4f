import { TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { pathKey } from '../base/paths';
import { SourceText } from '../text/source-text';
import { pathOf, uriOf } from './paths';

/** The documents that the client has open, also as bytes for the parsers. */
export class Documents extends TextDocuments<TextDocument> {
  private readonly sources = new WeakMap<TextDocument, { version: number; source: SourceText }>();

  constructor() {
    super(TextDocument);
  }

  /** Clients differ in how they spell the URI of one file. */
  ofFile(file: string): TextDocument | undefined {
    const isIt = ({ uri }: TextDocument): boolean => uri.startsWith('file:') && pathKey(pathOf(uri)!) === pathKey(file);
    return this.get(uriOf(file)) ?? this.all().find(isIt);
  }

  sourceOf(document: TextDocument): SourceText {
    const known = this.sources.get(document);
    if (known?.version === document.version) return known.source;
    const source = SourceText.fromString(document.getText());
    this.sources.set(document, { version: document.version, source });
    return source;
  }
}
