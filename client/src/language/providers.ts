// Offers the language features in tests alone. A provider for all files would put Rename Symbol, Go to Definition and
// the like into the menus of every file.
import * as vscode from 'vscode';
import * as lsp from 'vscode-languageclient/node';
import { TestDocuments } from '../../../server/src/protocol';

/** Completion is not among them, because it offers the first RUN line. */
const ONLY_IN_TESTS = [
  lsp.HoverRequest.method,
  lsp.DefinitionRequest.method,
  lsp.ReferencesRequest.method,
  lsp.DocumentHighlightRequest.method,
  lsp.RenameRequest.method,
  lsp.CodeActionRequest.method,
  lsp.DocumentSymbolRequest.method,
  lsp.DocumentLinkRequest.method,
];

/** The library turns the server's "not mine" into an error, which would keep other providers from renaming. */
export const declineRename: lsp.Middleware['prepareRename'] = async (document, position, token, next) => {
  try {
    return await next(document, position, token);
  } catch {
    return undefined;
  }
};

/** Call it before the server starts. */
export function limitProvidersToTests(server: lsp.LanguageClient): void {
  let capabilities: lsp.ServerCapabilities = {};
  const offerIn = (uris: string[]): void => {
    const selector = uris.map((text) => {
      const { scheme, fsPath } = vscode.Uri.parse(text);
      // VS Code takes a pattern that equals the path as a match, whatever wildcards the path holds.
      return { scheme, pattern: fsPath };
    });
    for (const method of ONLY_IN_TESTS) {
      const feature = server.getFeature(method as typeof lsp.HoverRequest.method);
      feature.clear();
      if (selector.length > 0) feature.initialize(capabilities, selector);
    }
  };
  server.onNotification(TestDocuments, ({ uris }) => offerIn(uris));
  // Features start in the order of their registration, so this one can undo what the library's own have done.
  server.registerFeature({
    fillClientCapabilities(client) {
      client.experimental = { ...client.experimental, testDocuments: true };
    },
    initialize(ofServer) {
      capabilities = ofServer;
      offerIn([]);
    },
    getState: () => ({ kind: 'static' }),
    clear: () => undefined,
  });
}
