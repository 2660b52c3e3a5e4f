import {
  type ClientCapabilities,
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  Command,
  ErrorCodes,
  ResponseError,
  type ServerCapabilities,
  WorkspaceEdit,
} from 'vscode-languageserver';
import type { Analysis } from '../../analysis/diagnose';
import { safeEdits, suppressionFor } from '../../analysis/fixes';
import type { Edit } from '../../analysis/rules/finding';
import { decodeUtf8 } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { ServerContext } from '../context';
import { toProtocol } from './diagnostics';
import type { AnalysisCache } from './analysis-cache';

const FIX_ALL = `${CodeActionKind.SourceFixAll}.checklight`;
const MAX_DIAGNOSTICS = 50;

/** Applies the edit that is its argument. */
const APPLY_EDIT = 'checklight.applyEdit';

/** A client without code action literals gets commands instead, if it lets us edit. */
export function registerCodeActions({ connection, client }: ServerContext, cache: AnalysisCache): ServerCapabilities {
  const actionsFor = (params: CodeActionParams): CodeAction[] | null => {
    const analysis = cache.of(params.textDocument.uri);
    return analysis?.model ? codeActionsFor(params, analysis, client) : null;
  };
  if (client.textDocument?.codeAction?.codeActionLiteralSupport) {
    connection.onCodeAction(actionsFor);
    return { codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, FIX_ALL] } };
  }
  const canEdit = client.workspace?.applyEdit === true;
  connection.onCodeAction((params) =>
    canEdit ? actionsFor(params)?.map(({ title, edit }) => Command.create(title, APPLY_EDIT, edit)) : null,
  );
  if (!canEdit) return {};
  connection.onExecuteCommand(async ({ command, arguments: [edit] = [] }) => {
    if (command !== APPLY_EDIT || !WorkspaceEdit.is(edit))
      throw new ResponseError(ErrorCodes.InvalidParams, `The only command is ${APPLY_EDIT}, with an edit.`);
    await connection.workspace.applyEdit({ edit });
  });
  return { codeActionProvider: true, executeCommandProvider: { commands: [APPLY_EDIT] } };
}

function codeActionsFor(params: CodeActionParams, analysis: Analysis, client: ClientCapabilities): CodeAction[] {
  const { only } = params.context;
  const wants = (kind: string): boolean =>
    only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? kind !== FIX_ALL;
  return [
    ...(wants(CodeActionKind.QuickFix) ? quickFixes(params, analysis, client) : []),
    ...(wants(FIX_ALL) ? fixAll(params, analysis) : []),
  ];
}

/** For the diagnostics on the lines of the range: the cursor need not be on the squiggle. */
function quickFixes(
  { textDocument: { uri }, range }: CodeActionParams,
  { source, diagnostics }: Analysis,
  client: ClientCapabilities,
): CodeAction[] {
  const [start, end] = [source.lineSpan(range.start.line).start, source.lineSpan(range.end.line).end];
  const near = diagnostics.filter(({ span }) => span.start <= end && span.end >= start).slice(0, MAX_DIAGNOSTICS);
  const fixes = near.flatMap((diagnostic) => (diagnostic.fixes ?? []).map((fix) => ({ diagnostic, fix })));
  const suppressions = near
    .filter(({ severity }) => severity === 'warning')
    .map((diagnostic) => ({ diagnostic, fix: suppressionFor(diagnostic, source) }));
  return [...fixes, ...suppressions].map(({ diagnostic, fix }) => ({
    title: fix.title,
    kind: CodeActionKind.QuickFix,
    diagnostics: [toProtocol(diagnostic, source, client)],
    isPreferred: client.textDocument?.codeAction?.isPreferredSupport ? fix.certain : undefined,
    edit: workspaceEdit(uri, source, fix.edits),
  }));
}

function fixAll({ textDocument: { uri } }: CodeActionParams, { source, diagnostics }: Analysis): CodeAction[] {
  const { edits } = safeEdits(diagnostics, source.bytes);
  const title = 'Apply all safe Checklight fixes';
  return edits.length > 0 ? [{ title, kind: FIX_ALL, edit: workspaceEdit(uri, source, edits) }] : [];
}

export function workspaceEdit(uri: string, source: SourceText, edits: Edit[]): WorkspaceEdit {
  return { changes: { [uri]: edits.map((edit) => ({ range: source.rangeOf(edit), newText: decodeUtf8(edit.text) })) } };
}
