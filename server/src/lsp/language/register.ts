import type { ServerCapabilities } from 'vscode-languageserver';
import type { ServerContext } from '../context';

export function registerLanguageFeatures(_context: ServerContext): ServerCapabilities {
  return {};
}
