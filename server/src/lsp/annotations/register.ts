// Keeps each finished run, and each failure of a log, so that it can be drawn and repaired.
import { mayBeTest } from '../../analysis/recognize';
import { bundled } from '../../base/bundle';
import { messageOf } from '../../base/errors';
import type { Cause } from '../../diagnosis/causes/cause';
import type { RunRecord } from '../../diagnosis/record/record';
import type { Place } from '../../diagnosis/render/places';
import { AnnotateLog, AnnotationsChanged, ClearAnnotations, type LoggedFailure, type Problem } from '../../protocol';
import { comparedFiles, invocationOf } from '../../tools/invocation';
import type { ServerContext } from '../context';
import { pathOf, uriOf } from '../paths';
import { registerChanges } from './changes';
import { registerFixes } from './fixes';
import { type KeptRun, keptRunOf, KeptRuns } from './kept-runs';
import { KillableWorker } from './killable-worker';
import type { ExplainedLog, LogRequest } from './log.worker';
import { registerNavigation } from './navigation';
import { Reviewer, type Services } from './reviewer';
import { locationOf } from './uris';

const LOG_TIMEOUT_MS = 120_000;
const MAX_CAUSES = 200;

export type PlacedCause = Cause & Place;

/** Told of each finished test before the client is. */
export interface ResultKeeper {
  /** Gives the causes, if the test has failed. Never rejects. */
  keep(record: RunRecord, origin: KeptRun['origin']): Promise<PlacedCause[]>;
  /** Draws the RUN lines that have ended, while others still run. */
  show(record: RunRecord, origin: KeptRun['origin']): void;
  /** The one-based lines that failed or went unchecked in a test's last run. Nothing if any may have. Never rejects. */
  doubtfulLines(test: string): Promise<number[] | undefined>;
}

export function problemOf(cause: PlacedCause): Problem {
  return { kind: cause.kind, location: locationOf(cause), message: cause.message };
}

export function registerAnnotations(context: ServerContext): ResultKeeper {
  const { connection, documents, workspace, closing } = context;
  const isOpen = (file: string): boolean => documents.ofFile(file) !== undefined;
  // A run of thousands of tests tells the client only of those that it can be showing.
  const announce = ({ test, files, hasFailed }: KeptRun): void => {
    if (files.some(isOpen)) void connection.sendNotification(AnnotationsChanged, { test: uriOf(test) });
    if (hasFailed) outdateChanges();
  };
  const runs = new KeptRuns(isOpen, announce);
  const reviewer = new Reviewer(documents);
  const services: Services = { ...context, runs, reviewer };
  const outdateChanges = registerChanges(services);
  const publish = (run: KeptRun): void => {
    if (runs.ofTest(run.test)?.hasFailed) outdateChanges();
    runs.add(run);
    announce(run);
  };

  registerNavigation(services);
  registerFixes(services);
  registerLogs(services, publish);
  connection.onNotification(ClearAnnotations, () => {
    runs.clear();
    reviewer.stop();
    outdateChanges();
    void connection.sendNotification(AnnotationsChanged, {});
  });
  // A failed test's verdict waits for its explanation, which should not wait for a thread to start.
  documents.onDidOpen(({ document }) => workspace.trusted && mayBeTest(document.getText()) && reviewer.warm());
  closing.addEventListener('abort', () => reviewer.stop());

  // A run keeps to the output that was in view before its first lines were drawn.
  const replaced = new WeakMap<KeptRun, KeptRun>();
  const lastFinished = (test: string): KeptRun | undefined => {
    const run = runs.ofTest(test);
    return run && (replaced.get(run) ?? run);
  };

  return {
    show(record, origin) {
      const run = { ...keptRunOf(record), origin };
      replaced.set(run, lastFinished(record.test) ?? run);
      publish(run);
    },
    async doubtfulLines(test) {
      const run = runs.ofTest(test);
      return run && reviewer.askAsRun(run, 'doubtfulLines').catch(() => undefined);
    },
    async keep(record, origin) {
      const previous = lastFinished(record.test);
      // A pass that compares with a file has a say in that file's repair.
      const compares = record.commands.some(({ args }) => comparedFiles(invocationOf(args)));
      if (record.calls.length === 0 && !record.message && !compares) {
        runs.remove(record.test);
        if (previous) announce(previous);
        return [];
      }
      const run = { ...keptRunOf(record), origin };
      if (previous?.outputs.length === run.outputs.length && !run.hasFailed) run.selected = previous.selected;
      publish(run);
      if (!run.hasFailed) return [];
      return reviewer.askAsRun(run, 'describe', MAX_CAUSES).catch((error: unknown) => {
        connection.console.warn(`The failure of ${run.test} was not explained: ${messageOf(error)}.`);
        return [];
      });
    },
  };
}

function registerLogs({ connection, documents, workspace }: Services, publish: (run: KeptRun) => void): void {
  connection.onRequest(AnnotateLog, async ({ log, active }) => {
    const open = documents.keys().flatMap((uri) => pathOf(uri) ?? []);
    const fallback = active && documents.get(active) ? pathOf(active) : undefined;
    const request: LogRequest = { log, folders: workspace.folders, open, fallback };
    const worker = new KillableWorker<LogRequest>(bundled('log.worker.js'));
    try {
      const { failures: logged, gaps } = (await worker.ask(() => request, LOG_TIMEOUT_MS)) as ExplainedLog;
      const drawn = logged.filter(({ problem }) => !problem);
      for (const { record } of drawn) publish(keptRunOf(record));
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
