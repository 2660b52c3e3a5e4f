import { bundled } from '../../base/bundle';
import { messageOf } from '../../base/errors';
import { AnnotateLog } from '../../protocol';
import { pathOf, uriOf } from '../paths';
import { KillableWorker } from './killable-worker';
import type { LogReading, LogRequest } from './log.worker';
import type { Services } from './services';

const TIMEOUT_MS = 60_000;

export function registerLogs({ connection, documents, workspace, publish }: Services): void {
  connection.onRequest(AnnotateLog, async ({ log, active }) => {
    const open = documents.keys().flatMap((uri) => pathOf(uri) ?? []);
    const fallback = active && documents.get(active) ? pathOf(active) : undefined;
    const request: LogRequest = { log, places: { folders: workspace.folders, open }, fallback };
    const worker = new KillableWorker<LogRequest>(bundled('log.worker.js'));
    try {
      const { entries, problems } = (await worker.ask(() => request, TIMEOUT_MS)) as LogReading;
      entries.forEach(publish);
      return { tests: entries.map(({ test }) => uriOf(test)), problems };
    } catch (error) {
      return { tests: [], problems: [messageOf(error)] };
    } finally {
      worker.stop();
    }
  });
}
