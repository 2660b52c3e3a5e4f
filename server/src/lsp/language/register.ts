import type { ServerCapabilities } from 'vscode-languageserver';
import type { ServerContext } from '../context';
import { registerAssistance } from './assistance';
import { registerCodeActions } from './code-actions';
import { registerDiagnostics } from './diagnostics';
import { AnalysisCache } from './analysis-cache';
import { registerNavigation } from './navigation';
import { registerStructure } from './structure';

export function registerLanguageFeatures(context: ServerContext): ServerCapabilities {
  const cache = new AnalysisCache(context);
  return {
    ...registerCodeActions(context, cache),
    ...registerDiagnostics(context, cache),
    ...registerAssistance(context, cache),
    ...registerNavigation(context, cache),
    ...registerStructure(context, cache),
  };
}
