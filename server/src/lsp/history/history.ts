// The store and the baseline, as the workspace's settings have them.
import { MessageType, ShowMessageNotification } from 'vscode-languageserver';
import { messageOf } from '../../base/errors';
import { History } from '../../runner/baseline/history';
import { oldToolsIn } from '../../runner/baseline/old-tools';
import type { ServerContext } from '../context';
import { pathInSettings } from '../loading/loaders';

/** Throws if the setting names no folder of tools. */
export function oldToolsOf({ workspace: { settings, folders } }: ServerContext): string | undefined {
  if (!settings.baseline) return undefined;
  return oldToolsIn(pathInSettings(settings.baseline, folders[0] ?? process.cwd(), folders));
}

/** With the stored runs alone. */
export function storedHistory({ connection }: ServerContext, oldTools?: string): History {
  return new History((note) => connection.console.warn(note), oldTools);
}

/** For one run. A wrong setting costs the baseline, and never the run. */
export function historyFor(context: ServerContext): History {
  try {
    return storedHistory(context, oldToolsOf(context));
  } catch (error) {
    const message = `The setting checklight.baseline is ignored: ${messageOf(error)}.`;
    void context.connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    return storedHistory(context);
  }
}
