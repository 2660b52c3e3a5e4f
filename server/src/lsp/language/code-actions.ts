import { type CodeAction, CodeActionKind, type CodeActionParams, type WorkspaceEdit } from 'vscode-languageserver';
import type { Examination } from '../../analysis/diagnose';
import { safeEdits } from '../../analysis/fixes';
import type { Edit } from '../../analysis/rules/finding';
import { suppressionFor } from '../../analysis/suppression';
import { decodeUtf8 } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import { toProtocol } from './diagnostics';

const FIX_ALL = `${CodeActionKind.SourceFixAll}.checklight`;
const MAX_DIAGNOSTICS = 50;

export const CODE_ACTION_KINDS = [CodeActionKind.QuickFix, FIX_ALL];

export function codeActionsFor(params: CodeActionParams, examination: Examination): CodeAction[] {
  const { only } = params.context;
  const wants = (kind: string): boolean =>
    only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? kind !== FIX_ALL;
  return [
    ...(wants(CodeActionKind.QuickFix) ? quickFixes(params, examination) : []),
    ...(wants(FIX_ALL) ? fixAll(params, examination) : []),
  ];
}

/** For the diagnostics on the lines of the range: the cursor need not be on the squiggle. */
function quickFixes(
  { textDocument: { uri }, range }: CodeActionParams,
  { source, diagnostics }: Examination,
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
    diagnostics: [toProtocol(diagnostic, source)],
    isPreferred: fix.safe,
    edit: workspaceEdit(uri, source, fix.edits),
  }));
}

function fixAll({ textDocument: { uri } }: CodeActionParams, { source, diagnostics }: Examination): CodeAction[] {
  const { edits } = safeEdits(diagnostics);
  const title = 'Apply all safe Checklight fixes';
  return edits.length > 0 ? [{ title, kind: FIX_ALL, edit: workspaceEdit(uri, source, edits) }] : [];
}

export function workspaceEdit(uri: string, source: SourceText, edits: Edit[]): WorkspaceEdit {
  return { changes: { [uri]: edits.map((edit) => ({ range: source.rangeOf(edit), newText: decodeUtf8(edit.text) })) } };
}
