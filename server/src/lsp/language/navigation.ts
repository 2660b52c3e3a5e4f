// Definition, references, highlights and rename. Outside a directive they answer null, to leave the word to its host.
import {
  type Location,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver';
import { rename } from '../../analysis/features/rename';
import { symbolAt, type TestSymbol } from '../../analysis/features/symbols';
import type { TestModel } from '../../analysis/model/model';
import { UserError } from '../../base/errors';
import type { Span } from '../../text/span';
import type { ServerContext } from '../context';
import { uriOf } from '../paths';
import { workspaceEdit } from './code-actions';
import type { AnalysisCache } from './analysis-cache';

interface Found {
  model: TestModel;
  symbol: TestSymbol;
  locate(span: Span): Location;
}

function elsewhere(symbol: TestSymbol, wants: (isDefinition: boolean) => boolean): Location[] {
  return symbol.elsewhere
    .filter(({ isDefinition }) => wants(isDefinition))
    .map(({ file, span }) => ({ uri: uriOf(file.path), range: file.source.rangeOf(span) }));
}

export function registerNavigation({ connection, client }: ServerContext, cache: AnalysisCache): ServerCapabilities {
  const withSymbol =
    <Params extends TextDocumentPositionParams, Result>(answer: (found: Found, params: Params) => Result) =>
    (params: Params): Result | null => {
      const { uri } = params.textDocument;
      const model = cache.of(uri)?.model;
      const symbol = model && symbolAt(model, model.source.offsetAt(params.position));
      if (!symbol) return null;
      return answer({ model, symbol, locate: (span) => ({ uri, range: model.source.rangeOf(span) }) }, params);
    };

  connection.onDefinition(
    withSymbol(({ symbol, locate }) => [
      ...symbol.definitions.map(locate),
      ...elsewhere(symbol, (isDefinition) => isDefinition),
    ]),
  );
  connection.onReferences(
    withSymbol(({ symbol, locate }, { context }) => {
      const { occurrences, definitions } = symbol;
      const hidden = new Set(context.includeDeclaration ? [] : definitions.map(({ start }) => start));
      const here = occurrences.filter(({ start }) => !hidden.has(start)).map(locate);
      return [...here, ...elsewhere(symbol, (isDefinition) => context.includeDeclaration || !isDefinition)];
    }),
  );
  connection.onDocumentHighlight(
    withSymbol(({ symbol, locate }) =>
      // A prefix is on every line: highlighting it would only flicker.
      symbol.kind === 'prefix' ? null : symbol.occurrences.map((span) => ({ range: locate(span).range })),
    ),
  );
  connection.onPrepareRename(
    withSymbol(({ symbol, locate }) => ({ range: locate(symbol.span).range, placeholder: symbol.name })),
  );
  connection.onRenameRequest(
    withSymbol(({ model, symbol }, { textDocument, newName }) => {
      try {
        return workspaceEdit(textDocument.uri, model.source, rename(model, symbol, newName));
      } catch (error) {
        throw error instanceof UserError ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
      }
    }),
  );

  return {
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: client.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
  };
}
