import type { ServerCapabilities } from 'vscode-languageserver';
import type { ServerContext } from '../context';
import { registerAssistance } from './assistance';
import { CODE_ACTION_KINDS, codeActionsFor } from './code-actions';
import { registerDiagnostics } from './diagnostics';
import { Examinations } from './examinations';
import { registerNavigation } from './navigation';
import { registerStructure } from './structure';

export function registerLanguageFeatures(context: ServerContext): ServerCapabilities {
  const examinations = new Examinations(context);
  context.connection.onCodeAction((params) => {
    const examination = examinations.of(params.textDocument.uri);
    return examination?.model ? codeActionsFor(params, examination) : null;
  });
  return {
    codeActionProvider: { codeActionKinds: CODE_ACTION_KINDS },
    ...registerDiagnostics(context, examinations),
    ...registerAssistance(context, examinations),
    ...registerNavigation(context, examinations),
    ...registerStructure(context, examinations),
  };
}
