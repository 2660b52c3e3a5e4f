import type { ServerCapabilities } from 'vscode-languageserver';
import type { ServerContext } from '../context';
import { registerAssistance } from './assistance';
import { registerCodeActions } from './code-actions';
import { registerDiagnostics } from './diagnostics';
import { Examinations } from './examinations';
import { registerNavigation } from './navigation';
import { registerStructure } from './structure';

export function registerLanguageFeatures(context: ServerContext): ServerCapabilities {
  const examinations = new Examinations(context);
  return {
    ...registerCodeActions(context, examinations),
    ...registerDiagnostics(context, examinations),
    ...registerAssistance(context, examinations),
    ...registerNavigation(context, examinations),
    ...registerStructure(context, examinations),
  };
}
