import type { ClientCapabilities, Connection } from 'vscode-languageserver';
import { uriOf } from '../paths';
import { readSettings, type Settings } from '../settings';
import type { Workspace } from '../workspace';

/** In a workspace with several folders, each may name a lit, a Python and a build folder of its own. */
export async function readFolderSettings(
  connection: Connection,
  client: ClientCapabilities,
  { folders }: Workspace,
): Promise<Map<string, Settings>> {
  if (folders.length < 2 || !client.workspace?.configuration) return new Map();
  const items = folders.map((folder) => ({ scopeUri: uriOf(folder), section: 'checklight' }));
  const sections: unknown[] = (await connection.workspace.getConfiguration(items).catch(() => undefined)) ?? [];
  return new Map(
    folders.flatMap((folder, index) => (sections[index] ? [[folder, readSettings(sections[index]).settings]] : [])),
  );
}
