// The Changes view: the repairs of all failed tests, by group, and the edits for those that the user accepts.
import { isUtf8 } from 'node:buffer';
import path from 'node:path';
import { isWithin, realPath } from '../../base/paths';
import { restoreBytes } from '../../diagnosis/record/edits';
import { localEditOf } from '../../diagnosis/repair/fixes';
import { describeGroup, type Group, groupsOf } from '../../diagnosis/review/group';
import { editsFor, type FileEdit } from '../../diagnosis/review/select';
import { failedPlan, type PlanOptions } from '../../diagnosis/review/plan';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { applyReplacements } from '../../diagnosis/repair/repair';
import {
  AcceptChanges,
  type AcceptedChanges,
  type ChangeGroup,
  ChangesOutdated,
  ListChanges,
  PreviewChanges,
} from '../../protocol';
import { readSource } from '../../runner/record';
import { runUpdateScript } from '../../runner/update-script';
import { whyChanged, writeEdit } from '../../runner/write-edit';
import { fileOf, type Test } from '../../suite/config';
import { type Bytes, decodeUtf8, toBuffer } from '../../text/bytes';
import { loaderOptions } from '../loading/loaders';
import { lineRange, pathOf, uriOf } from '../paths';
import type { KeptRun } from './kept-runs';
import { otherRunsOf } from './other-runs';
import type { Services } from './reviewer';
import { editOf } from './uris';

/** Long enough to take the failures of a run, or a burst of typing, together. */
const OUTDATED_MS = 300;

/** Returns the function that tells the client to ask again. */
export function registerChanges(services: Services): () => void {
  const { connection, documents, runs } = services;
  const changes = new Changes(services);
  let timer: NodeJS.Timeout | undefined;
  const outdate = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      void connection.sendNotification(ChangesOutdated, { failedTests: runs.failed().length }).catch(() => undefined);
    }, OUTDATED_MS).unref();
  };
  const follow = ({ document }: { document: { uri: string } }): void => {
    const file = pathOf(document.uri);
    if (file && runs.failed().some(({ files }) => files.includes(file))) outdate();
  };
  documents.onDidChangeContent(follow);
  documents.onDidClose(follow);

  connection.onRequest(ListChanges, async () => groupsOf(await changes.plans()).map(describe));
  connection.onRequest(PreviewChanges, async ({ ids }) => {
    const chosen = new Set(ids);
    return editsFor(await changes.plans(), ({ id }) => chosen.has(id), true).map(({ file, before, replacements }) => ({
      uri: uriOf(file),
      before: decodeUtf8(before),
      after: decodeUtf8(applyReplacements(before, replacements)),
    }));
  });
  connection.onRequest(AcceptChanges, ({ ids, allowRemovals = false }) => changes.accept(new Set(ids), allowRemovals));
  return outdate;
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
    const plans: TestPlan[] = [];
    for (const run of this.services.runs.failed()) {
      const { documents, workspace, runs } = this.services;
      const versions = run.files.map((file) => documents.ofFile(file)?.version);
      const state = [...versions, workspace.trusted, otherRunsOf(runs, run).key].join();
      if (this.known.get(run)?.state !== state) this.known.set(run, { state, plan: this.plan(run) });
      plans.push(await this.known.get(run)!.plan);
    }
    return plans;
  }

  async accept(ids: Set<string>, allowRemovals: boolean): Promise<AcceptedChanges> {
    const { workspace, runs } = this.services;
    const accepted: AcceptedChanges = { edits: [], tests: [], problems: [] };
    if (!workspace.trusted)
      return { ...accepted, problems: ['Nothing is written in Restricted Mode. Trust the workspace.'] };
    const plans = await this.plans();
    const offered = new Set(plans.flatMap(({ proposals }) => proposals.map(({ id }) => id)));
    const gone = [...ids].filter((id) => !offered.has(id)).length;
    if (gone > 0)
      accepted.problems.push(
        `${gone === 1 ? 'A change collides' : `${gone} changes collide`} with an edit that was made since. Run the test again.`,
      );

    const tests = new Set<string>();
    for (const edit of editsFor(plans, ({ id }) => ids.has(id), allowRemovals)) {
      const problem = this.apply(edit, accepted);
      if (problem) accepted.problems.push(problem);
      else
        for (const run of [
          ...runs.reading(edit.file),
          ...runs.sharing([realPath(edit.file)]),
          ...edit.proposals.flatMap(({ test }) => runs.ofTest(test) ?? []),
        ])
          tests.add(uriOf(run.test));
    }
    return { ...accepted, tests: [...tests] };
  }

  /** Says why, if the file is refused. */
  private apply(edit: FileEdit, { edits }: AcceptedChanges): string | undefined {
    const { documents } = this.services;
    const { file, before } = edit;
    const document = documents.ofFile(file);
    const shown = document && restoreBytes(documents.sourceOf(document).bytes, before);
    if (shown !== undefined && shown !== before)
      return `${file} has edits that collide with this change. Save it, and run the test again.`;
    // An editor would save these with other bytes than they have.
    const isMixed = /\r(?!\n)/.test(before) || (before.includes('\r\n') && /(?<!\r)\n/.test(before));
    if (isMixed || !isUtf8(toBuffer(before))) return writeEdit(edit);
    const problem = document ? undefined : whyChanged(edit);
    if (!problem) edits.push({ ...editOf(localEditOf(edit)), version: document?.version });
    return problem;
  }

  private async plan(run: KeptRun): Promise<TestPlan> {
    const { reviewer, runs } = this.services;
    try {
      if (!this.scripted.has(run) && run.updateScript && this.services.workspace.trusted)
        this.scripted.set(run, this.script(run));
      return await reviewer.ask(run, 'plan', { scripted: await this.scripted.get(run), ...otherRunsOf(runs, run) });
    } catch (error) {
      this.known.delete(run);
      return failedPlan({ test: run.test, name: run.test }, error);
    }
  }

  private async script(run: KeptRun): Promise<PlanOptions['scripted']> {
    const { services } = this;
    const text = run.origin && (await services.reviewer.ask(run, 'isRepairable')) ? readSource(run.test) : undefined;
    return text === undefined ? undefined : runScript(services, run.origin!, text, services.closing);
  }
}

function describe(group: Group): ChangeGroup {
  const { id, title, status, proposals } = group;
  const tests = new Map<string, ChangeGroup['tests'][number]>();
  for (const { id, test, file, line, sentence } of proposals) {
    if (!tests.has(test)) tests.set(test, { uri: uriOf(test), places: [] });
    tests.get(test)!.places.push({ id, location: { uri: uriOf(file), range: lineRange(line) }, sentence });
  }
  return { id, title, status, description: describeGroup(group), tests: [...tests.values()] };
}
