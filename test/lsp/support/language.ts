import path from 'node:path';
import { expect } from 'vitest';
import type {
  ClientCapabilities,
  Position,
  PublishDiagnosticsParams,
  Range,
  TextEdit,
  WorkspaceEdit,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { type Files, project } from '../../support/files';
import { type ServerOptions, startServer } from '../../support/lsp';

export const LIT_CONFIG = `import lit.formats
config.name = 'demo'
config.suffixes = ['.ll']
config.test_format = lit.formats.ShTest()
config.available_features.add('fast-disk')
config.substitutions.append(('%compile', 'cc -c'))
open(__file__ + '.evaluated', 'w').close()
`;

const CAPABILITIES: ClientCapabilities = {
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } }, isPreferredSupport: true },
  },
};

/** A server on a new folder, in which documents are opened with `^` marking the cursor. */
export async function languageServer(files: Files = {}, options: ServerOptions = {}) {
  const folder = project(files);
  const server = await startServer({ folders: [folder], capabilities: CAPABILITIES, ...options });
  let count = 0;

  async function open(marked: string, name = `test${++count}.ll`) {
    const text = marked.replace('^', '');
    const uri = await server.open(path.join(folder, name), text);
    const document = TextDocument.create(uri, '', 0, text);
    const position: Position = document.positionAt(marked.indexOf('^'));
    const published = () =>
      server.received<PublishDiagnosticsParams>('textDocument/publishDiagnostics').filter((each) => each.uri === uri);
    return {
      uri,
      position,
      published,
      ask: <Result>(method: string, params: object = {}) =>
        server.connection.sendRequest<Result>(`textDocument/${method}`, { textDocument: { uri }, position, ...params }),
      /** As `line:text`. */
      show: (range: Range) => `${range.start.line + 1}:${document.getText(range)}`,
      apply: (edit: WorkspaceEdit | TextEdit[]) =>
        TextDocument.applyEdits(document, Array.isArray(edit) ? edit : edit.changes![uri]),
      /** Waits until the latest diagnostics have these codes, and returns them. */
      async expectCodes(codes: string[]) {
        await expect
          .poll(() =>
            published()
              .at(-1)
              ?.diagnostics.map(({ code }) => code),
          )
          .toEqual(codes);
        return published().at(-1)!.diagnostics;
      },
    };
  }
  return { server, folder, open };
}
