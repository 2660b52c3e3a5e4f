// Hover and completion.
import { CompletionItemKind, MarkupKind, type ServerCapabilities } from 'vscode-languageserver';
import { completeAt, type Proposal } from '../../analysis/features/completion';
import { hoverAt } from '../../analysis/features/hover';
import type { ServerContext } from '../context';
import type { Examinations } from './examinations';

const ITEM_KINDS: Record<Proposal['kind'], CompletionItemKind> = {
  directive: CompletionItemKind.Keyword,
  prefix: CompletionItemKind.EnumMember,
  variable: CompletionItemKind.Variable,
  substitution: CompletionItemKind.Constant,
  feature: CompletionItemKind.Value,
  option: CompletionItemKind.Property,
};

export function registerAssistance({ connection }: ServerContext, examinations: Examinations): ServerCapabilities {
  connection.onHover(({ textDocument, position }) => {
    const model = examinations.of(textDocument.uri)?.model;
    const hover = model && hoverAt(model, model.source.offsetAt(position));
    if (!hover) return null;
    const contents = { kind: MarkupKind.Markdown, value: hover.paragraphs.join('\n\n') };
    return { contents, range: model.source.rangeOf(hover.span) };
  });

  connection.onCompletion(({ textDocument, position }) => {
    const model = examinations.of(textDocument.uri)?.model;
    const completion = model && completeAt(model, model.source.offsetAt(position));
    if (!completion) return null;
    const range = model.source.rangeOf(completion.span);
    return completion.proposals.map(({ kind, label, text = label, detail }, index) => ({
      label,
      kind: ITEM_KINDS[kind],
      detail,
      sortText: String(index).padStart(5, '0'),
      textEdit: { range, newText: text },
    }));
  });

  // Editors do not complete in comments unless one of these is typed.
  return { hoverProvider: true, completionProvider: { triggerCharacters: ['-', '[', '%', '{', '=', ','] } };
}
