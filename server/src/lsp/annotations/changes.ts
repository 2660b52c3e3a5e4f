// The Changes view: the repairs of all failed tests, by group.
import path from 'node:path';
import { isWithin } from '../../base/paths';
import { sentenceOfDoubt } from '../../diagnosis/render/doubts';
import { applyReplacements } from '../../diagnosis/repair/repair';
import { sentenceOfChange } from '../../diagnosis/render/summary';
import { describeGroup, groupsOf } from '../../diagnosis/review/group';
import { failedPlan, type PlanOptions } from '../../diagnosis/review/plan';
import { PlanBuilder, type TestPlan } from '../../diagnosis/review/proposal';
import { editsFor, isSure } from '../../diagnosis/review/select';
import {
  AcceptChanges,
  type ChangeGroup,
  ChangesOutdated,
  ListChanges,
  PreviewChanges,
  UndoAccept,
} from '../../protocol';
import { readSource } from '../../runner/record';
import { storeScriptResult } from '../../runner/store/runs';
import { runUpdateScript } from '../../runner/update-script';
import { fileOf, type Test } from '../../suite/config';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { storedHistory } from '../history/history';
import { loaderOptions } from '../loading/loaders';
import { lineRange, uriOf } from '../paths';
import { Acceptances } from './accept';
import type { KeptRun } from './kept-runs';
import { otherRunsOf } from './other-runs';
import type { Services } from './services';

/** Long enough to take the failures of a run, or a burst of typing, together. */
const OUTDATED_MS = 200;

export function registerChanges(services: Services): void {
  const { connection, results } = services;
  const changes = new Changes(services);
  const acceptances = new Acceptances(services);
  let timer: NodeJS.Timeout | undefined;
  const outdate = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      const state = { failedTests: results.failing().length, canUndo: acceptances.canUndo };
      void connection.sendNotification(ChangesOutdated, state).catch(() => undefined);
    }, OUTDATED_MS).unref();
  };
  results.onDidChangeCauses(outdate);
  results.onDidChangeRuns(({ hasFailed }) => hasFailed && outdate());

  connection.onRequest(ListChanges, async () => describeGroups(await changes.plans()));
  connection.onRequest(PreviewChanges, async ({ ids }) => {
    const chosen = new Set(ids);
    return editsFor(await changes.plans(), ({ id }) => chosen.has(id), true).map(({ file, before, replacements }) => ({
      uri: uriOf(file),
      before: decodeUtf8(before),
      after: decodeUtf8(applyReplacements(before, replacements)),
    }));
  });
  connection.onRequest(AcceptChanges, async (acceptance) => {
    const accepted = acceptances.accept(await changes.plans(), acceptance);
    outdate();
    return accepted;
  });
  connection.onRequest(UndoAccept, () => {
    outdate();
    return acceptances.undo();
  });
}

/** With the Python that the settings choose for the test's folder. */
export function runScript(
  { workspace }: Services,
  test: Test,
  text: Bytes,
  signal: AbortSignal,
): ReturnType<typeof runUpdateScript> {
  const { settings, folders } = workspace;
  const folder = folders.find((each) => isWithin(each, fileOf(test))) ?? folders[0] ?? path.dirname(fileOf(test));
  return runUpdateScript(test, text, { python: loaderOptions(settings, folder, folders).python, folders, signal });
}

class Changes {
  private readonly known = new WeakMap<KeptRun, { state: string; plan: Promise<TestPlan> }>();
  /** A script rewrites all the checks, whatever has been done to them since the run. */
  private readonly scripted = new WeakMap<KeptRun, Promise<PlanOptions['scripted']>>();

  constructor(private readonly services: Services) {}

  /** One test at a time, so that the drawing gets its turns in between. */
  async plans(): Promise<TestPlan[]> {
    const { results } = this.services;
    const plans: TestPlan[] = [];
    for (const test of results.failing()) {
      const run = await results.repairableRun(test).catch(() => undefined);
      const plan = run && (await this.planOf(run));
      plans.push(plan?.proposals.length ? plan : this.withoutRepairs(test));
    }
    return plans;
  }

  private planOf(run: KeptRun): Promise<TestPlan> {
    const { workspace, runs, reviewer } = this.services;
    const state = [reviewer.stampOf(run), workspace.trusted, otherRunsOf(runs, run).key].join();
    if (this.known.get(run)?.state !== state) this.known.set(run, { state, plan: this.plan(run) });
    return this.known.get(run)!.plan;
  }

  /** Every test that has a cause is listed. */
  private withoutRepairs(test: string): TestPlan {
    const plan = new PlanBuilder({ test, name: test }, () => '');
    plan.leave(this.services.results.causesOf(test), '; run the whole test for a repair');
    return plan.finish();
  }

  private async plan(run: KeptRun): Promise<TestPlan> {
    const { connection, reviewer, runs } = this.services;
    try {
      if (!this.scripted.has(run) && run.updateScript && this.services.workspace.trusted)
        this.scripted.set(run, this.script(run));
      const plan = await reviewer.ask(run, 'plan', {
        scripted: await this.scripted.get(run),
        ...otherRunsOf(runs, run),
      });
      if (plan.scriptProblem)
        connection.console.warn(`${run.test}: the update script is not used. ${plan.scriptProblem}`);
      return plan;
    } catch (error) {
      this.known.delete(run);
      return failedPlan({ test: run.test, name: run.test }, error);
    }
  }

  private async script(run: KeptRun): Promise<PlanOptions['scripted']> {
    const { services } = this;
    if (run.scripted) return run.scripted;
    const text = run.origin && (await services.reviewer.ask(run, 'isRepairable')) ? readSource(run.test) : undefined;
    const scripted = text === undefined ? undefined : await runScript(services, run.origin!, text, services.closing);
    const { store } = storedHistory(services);
    // The next run of the test, or the end of the server, may have come first.
    const isCurrent = services.runs.allOf(run.test).includes(run) && !services.closing.aborted;
    if (store && scripted && isCurrent) storeScriptResult(store, run.origin!, scripted);
    return scripted;
  }
}

export function describeGroups(plans: TestPlan[]): ChangeGroup[] {
  const sure = new Set(plans.filter(isSure).map(({ test }) => test));
  return groupsOf(plans).map((group) => {
    const { id, title, status, doubts, equivalent, effect, changes } = group;
    const tests = new Map<string, ChangeGroup['tests'][number]>();
    for (const change of changes) {
      const compared = change.function && {
        name: decodeUtf8(change.function.name),
        sentence: sentenceOfChange(change),
      };
      for (const { id, test, file, line, sentence, doubts, needs } of change.proposals) {
        if (!tests.has(test)) tests.set(test, { uri: uriOf(test), isSure: sure.has(test), places: [] });
        const location = { uri: uriOf(file), range: lineRange(line) };
        tests
          .get(test)!
          .places.push({ id, location, sentence, doubts: doubts.map(sentenceOfDoubt), needs, function: compared });
      }
    }
    return {
      id,
      title,
      status,
      doubts,
      equivalent,
      effect,
      description: describeGroup(group),
      tests: [...tests.values()],
    };
  });
}
