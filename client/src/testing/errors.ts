import * as vscode from 'vscode';
import { ErrorCodes, ResponseError } from 'vscode-languageclient/node';
import { asNotification } from '../text';

const SERVER_DIED =
  'The Checklight server stopped during the run. Run again: the server restarts by itself. ' +
  'If it does not, reload the window. "Checklight: Show Log" may have the cause.';

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(asNotification(explain(error)));
}

export function explain(error: unknown): string {
  const isLost = [ErrorCodes.PendingResponseRejected, ErrorCodes.ConnectionInactive, ErrorCodes.MessageWriteError];
  if (error instanceof ResponseError && isLost.some((code) => code === error.code)) return SERVER_DIED;
  return error instanceof Error ? error.message : String(error);
}
