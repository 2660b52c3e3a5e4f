// Hover and completion.
import { CompletionItemKind, MarkupKind, type ServerCapabilities } from 'vscode-languageserver';
import { completeAt, completeFirstKeyword } from '../../analysis/features/completion';
import type { Proposal } from '../../analysis/features/descriptions';
import { hoverAt } from '../../analysis/features/hover';
import { toPlainText } from '../../analysis/features/markdown';
import type { ServerContext } from '../context';
import { pathOf } from '../paths';
import type { AnalysisCache } from './analysis-cache';

const ITEM_KINDS: Record<Proposal['kind'], CompletionItemKind> = {
  directive: CompletionItemKind.Keyword,
  prefix: CompletionItemKind.EnumMember,
  variable: CompletionItemKind.Variable,
  substitution: CompletionItemKind.Constant,
  feature: CompletionItemKind.Value,
  option: CompletionItemKind.Property,
};

/** A test's first keyword is offered only this near to the start of a file. */
const MAX_HEADER = 2000;

export function registerAssistance(
  { connection, client, documents }: ServerContext,
  cache: AnalysisCache,
): ServerCapabilities {
  const formats = client.textDocument?.hover?.contentFormat ?? [];
  const format = formats.find((each) => MarkupKind.is(each)) ?? MarkupKind.PlainText;
  // A client that lists its kinds also copes with those that it does not know.
  const hasAllKinds = client.textDocument?.completion?.completionItemKind?.valueSet !== undefined;
  const itemKindOf = (kind: Proposal['kind']): CompletionItemKind =>
    hasAllKinds || ITEM_KINDS[kind] <= CompletionItemKind.Reference ? ITEM_KINDS[kind] : CompletionItemKind.Value;

  connection.onHover(({ textDocument, position }) => {
    const model = cache.of(textDocument.uri)?.model;
    const hover = model && hoverAt(model, model.source.offsetAt(position));
    if (!hover) return null;
    const markdown = hover.paragraphs.join('\n\n');
    const contents = { kind: format, value: format === MarkupKind.Markdown ? markdown : toPlainText(markdown) };
    return { contents, range: model.source.rangeOf(hover.span) };
  });

  connection.onCompletion(({ textDocument, position }) => {
    const document = documents.get(textDocument.uri);
    if (!document) return null;
    const model = cache.of(document.uri)?.model;
    const hasScript = model && (model.script.keywordLines.length > 0 || model.calls.length > 0);
    if (!hasScript && document.offsetAt(position) > MAX_HEADER) return null;
    const source = model?.source ?? documents.sourceOf(document);
    const offset = source.offsetAt(position);
    const completion = hasScript
      ? completeAt(model, offset)
      : completeFirstKeyword(source, offset, pathOf(document.uri), cache.nearbyFiles);
    if (!completion) return null;
    const range = source.rangeOf(completion.span);
    return completion.proposals.map(({ kind, label, text = label, detail }, index) => ({
      label,
      kind: itemKindOf(kind),
      detail,
      sortText: String(index).padStart(5, '0'),
      textEdit: { range, newText: text },
    }));
  });

  // Editors do not complete in comments unless one of these is typed.
  return { hoverProvider: true, completionProvider: { triggerCharacters: ['-', '[', '%', '{', '=', ',', '@'] } };
}
