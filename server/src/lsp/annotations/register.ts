import { mayBeTest } from '../../analysis/recognize';
import { messageOf } from '../../base/errors';
import { AnnotationsChanged, type CheckFailure, ClearAnnotations } from '../../protocol';
import type { TestResult } from '../../runner/result';
import type { ServerContext } from '../context';
import { uriOf } from '../paths';
import { registerDrawing } from './drawing';
import { type Entry, entryOfRun } from './entry';
import { registerFixes } from './fixes';
import { hasFailed, KeptRuns } from './kept-runs';
import { registerLogs } from './logs';
import { registerNavigation } from './navigation';
import { Reviewer } from './reviewer';
import type { Services } from './services';
import { locationOf } from './subjects';

/** Told of each finished test before the client is, so that its FileCheck calls can be kept and drawn. */
export interface ResultKeeper {
  /** Says why, if the test ended in a FileCheck call that failed. Never rejects. */
  keep(testFile: string, result: TestResult): Promise<CheckFailure | undefined>;
}

export function registerAnnotations(context: ServerContext): ResultKeeper {
  const { connection, documents, workspace, closing } = context;
  const isOpen = (file: string): boolean => documents.get(uriOf(file)) !== undefined;
  // A run of thousands of tests tells the client only of those that it can be showing.
  const announce = ({ test, files }: Entry): void => {
    if (files.some(isOpen)) void connection.sendNotification(AnnotationsChanged, { test: uriOf(test) });
  };
  const runs = new KeptRuns(isOpen, announce);
  const reviewer = new Reviewer(documents);
  const publish = (entry: Entry): void => {
    runs.add(entry);
    announce(entry);
  };
  const services: Services = { ...context, runs, reviewer, publish };

  registerDrawing(services);
  registerNavigation(services);
  registerFixes(services);
  registerLogs(services);
  connection.onNotification(ClearAnnotations, () => {
    runs.clear();
    reviewer.stop();
    void connection.sendNotification(AnnotationsChanged, {});
  });
  // A failed test's verdict waits for its explanation, which should not wait for a thread to start.
  documents.onDidOpen(({ document }) => workspace.trusted && mayBeTest(document.getText()) && reviewer.warm());
  closing.addEventListener('abort', () => reviewer.stop());

  return {
    async keep(test, { code, fileCheckCalls = [] }) {
      const previous = runs.ofTest(test);
      if (fileCheckCalls.length === 0) {
        runs.remove(test);
        if (previous) announce(previous);
        return undefined;
      }
      const entry = entryOfRun(test, fileCheckCalls);
      const { calls } = entry;
      if (previous?.calls.length === calls.length && !hasFailed(entry)) entry.selected = previous.selected;
      publish(entry);
      return code === 'FAIL' && calls.at(-1)!.failed ? describeFailure(services, entry) : undefined;
    },
  };
}

async function describeFailure({ connection, reviewer }: Services, entry: Entry): Promise<CheckFailure | undefined> {
  try {
    const described = await reviewer.ask(entry, 'describeFailure', entry.selected);
    if (!described) return undefined;
    const { place, ...failure } = described;
    return { ...failure, location: locationOf(place) };
  } catch (error) {
    connection.console.warn(`The failure of ${entry.test} was not explained: ${messageOf(error)}.`);
    return undefined;
  }
}
