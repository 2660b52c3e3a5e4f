import { NotificationType0 } from 'vscode-languageserver-protocol';

export interface InitializationOptions {
  /** Allows lit configs to be evaluated and tests to be run. Off unless a client opts in. */
  trusted?: boolean;
  /** The `checklight` section. `workspace/didChangeConfiguration` replaces it. */
  settings?: unknown;
}

export const TrustGranted = new NotificationType0('checklight/trustGranted');
