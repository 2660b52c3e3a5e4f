// Keeps each finished run, and each failure of a log, so that it can be drawn and repaired.
import { mayBeTest } from '../../analysis/recognize';
import { bundled } from '../../base/bundle';
import { messageOf } from '../../base/errors';
import { AnnotateLog, AnnotationsChanged, ClearAnnotations, type LoggedFailure, ProblemsChanged } from '../../protocol';
import type { ServerContext } from '../context';
import { forgetFailures } from '../history/restore';
import { pathOf, uriOf } from '../paths';
import { registerChanges } from './changes';
import { registerFixes } from './fixes';
import { keptRunOf } from './kept-runs';
import { KillableWorker } from './killable-worker';
import type { ExplainedLog, LogRequest } from './log.worker';
import { registerNavigation } from './navigation';
import { Results } from './results';
import type { Services } from './services';
import { problemOf } from './uris';

const LOG_TIMEOUT_MS = 120_000;

export function registerAnnotations(context: ServerContext): Results {
  const { connection, documents, workspace } = context;
  const results = new Results(context);
  const { runs, reviewer } = results;
  const services: Services = { ...context, results, runs, reviewer };

  // A run of thousands of tests tells the client only of those that it can be showing.
  results.onDidChangeRuns(({ test, files }) => {
    if (files.some((file) => documents.ofFile(file)))
      void connection.sendNotification(AnnotationsChanged, { test: uriOf(test) });
  });
  results.onDidChangeCauses(({ test, by }) => {
    const change = { test: uriOf(test), problems: results.causesOf(test).map(problemOf), isEdit: by === 'edit' };
    void connection.sendNotification(ProblemsChanged, change).catch(() => undefined);
  });
  connection.onNotification(ClearAnnotations, () => {
    results.clear();
    forgetFailures(context);
    void connection.sendNotification(AnnotationsChanged, {});
  });
  // A failed test's verdict waits for its explanation, which should not wait for a thread to start.
  documents.onDidOpen(({ document }) => workspace.trusted && mayBeTest(document.getText()) && reviewer.warm());

  registerChanges(services);
  registerNavigation(services);
  registerFixes(services);
  registerLogs(services);
  return results;
}

function registerLogs({ connection, documents, workspace, results }: Services): void {
  connection.onRequest(AnnotateLog, async ({ log, active }) => {
    const open = documents.keys().flatMap((uri) => pathOf(uri) ?? []);
    const fallback = active && documents.get(active) ? pathOf(active) : undefined;
    const request: LogRequest = { log, folders: workspace.folders, open, fallback };
    const worker = new KillableWorker<LogRequest>(bundled('log.worker.js'));
    try {
      const { failures: logged, gaps } = (await worker.ask(() => request, LOG_TIMEOUT_MS)) as ExplainedLog;
      const drawn = logged.filter(({ problem }) => !problem);
      await Promise.all(drawn.map(({ record, causes }) => results.add(keptRunOf(record), causes)));
      const failures = logged.map(({ record, file, problem, causes }): LoggedFailure => {
        const reason = causes[0]?.message ?? record.verdict;
        return { name: record.name, uri: file && uriOf(file), reason, causes: problem ? [] : causes.map(problemOf) };
      });
      const problems = [...gaps, ...new Set(logged.flatMap(({ problem }) => problem ?? []))];
      return { tests: drawn.map(({ record }) => uriOf(record.test)), problems, failures };
    } catch (error) {
      return { tests: [], problems: [messageOf(error)], failures: [] };
    } finally {
      worker.stop();
    }
  });
}
