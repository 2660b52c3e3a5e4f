// What is shown of a whole document: its outline, its links and its keywords.
import { type ServerCapabilities, SymbolKind } from 'vscode-languageserver';
import { keywordsIn } from '../../analysis/features/colours';
import { linksIn } from '../../analysis/features/links';
import { outlineOf } from '../../analysis/features/outline';
import { DirectiveKeywords } from '../../protocol';
import type { ServerContext } from '../context';
import { uriOf } from '../paths';
import type { AnalysisCache } from './analysis-cache';

export function registerStructure({ connection, client }: ServerContext, cache: AnalysisCache): ServerCapabilities {
  // A client that lists no kinds knows only those of LSP's first version.
  const kinds = client.textDocument?.documentSymbol?.symbolKind?.valueSet
    ? { run: SymbolKind.Event, label: SymbolKind.Key }
    : { run: SymbolKind.Function, label: SymbolKind.String };
  connection.onDocumentSymbol(({ textDocument: { uri } }) => {
    const model = cache.of(uri)?.model;
    if (!model) return null;
    const symbols = outlineOf(model).map(({ kind, name, detail, span, heading }) => ({
      name,
      detail,
      kind: kinds[kind],
      range: model.source.rangeOf(span),
      selectionRange: model.source.rangeOf(heading),
    }));
    if (client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) return symbols;
    return symbols.map(({ name, kind, range }) => ({ name, kind, location: { uri, range } }));
  });

  connection.onDocumentLinks(({ textDocument: { uri } }) => {
    const model = cache.of(uri)?.model;
    if (!model) return null;
    return linksIn(model).map((link) => ({
      range: model.source.rangeOf(link.span),
      target: 'file' in link ? uriOf(link.file) : link.url,
    }));
  });

  connection.onRequest(DirectiveKeywords, ({ uri, range }) => {
    const model = cache.of(uri)?.model;
    if (!model) return [];
    const { source } = model;
    const within = { start: source.offsetAt(range.start), end: source.offsetAt(range.end) };
    return keywordsIn(model, within).map(({ span, customPrefix, parts }) => ({
      range: source.rangeOf(span),
      customPrefix,
      parts: parts.map(({ span, kind }) => ({ range: source.rangeOf(span), kind })),
    }));
  });

  return { documentSymbolProvider: { label: 'Checklight' }, documentLinkProvider: {} };
}
