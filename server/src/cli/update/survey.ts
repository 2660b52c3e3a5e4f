// Runs the tests, and plans the repairs of those that fail.
import { isFile } from '../../base/files';
import { originOf } from '../../diagnosis/record/check-source';
import type { RunRecord } from '../../diagnosis/record/record';
import { comparedFilesOf, isTemporary } from '../../diagnosis/record/shared-files';
import { failedPlan, isRepairable } from '../../diagnosis/review/plan';
import type { ScriptResult } from '../../diagnosis/review/plan-script';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { RunReview } from '../../diagnosis/run-review';
import { tally } from '../../diagnosis/wording';
import { type Planned, type PlanRequest, planTest } from '../../runner/planning.worker';
import { runUpdateScript, updateScriptOf } from '../../runner/update-script';
import type { Test } from '../../suite/config';
import { clip, withoutControls } from '../../text/plain-text';
import { type Finished, runAndRecord } from '../diagnosis/session';
import type { Session } from '../lit/session';
import { type Outcome, outcomeOf } from './outcome';
import { Readers } from './readers';
import { holdsAgain, mayVary, planForVarying } from './varying';

const MAX_WARNING = 600;

export interface Survey {
  /** Of the tests that were asked for, and failed. */
  failed: Set<Test>;
  plans: Map<Test, TestPlan>;
  /** Of all that were run: those asked for, and others that share a file with them. */
  outcomes: Map<Test, Outcome>;
  readers: Readers;
  /** How many failed for want of any checks, and got none. */
  bareTests: number;
  /** No run was stopped before its end. */
  isWhole: boolean;
}

/** A failure whose plan waits for the run's end, since other tests may use its files. */
interface Waiting {
  test: Test;
  record: RunRecord;
  /** The files, other than the test, that its repairs may change. */
  files: string[];
}

/** With `generates`, checks are also planned where a test lacks some, even if it passes. */
export function survey(tests: Test[], session: Session, generates: boolean): Promise<Survey> {
  return new Surveyor(session, generates).survey(tests);
}

class Surveyor {
  private readonly found: Survey = {
    failed: new Set(),
    plans: new Map(),
    outcomes: new Map(),
    readers: new Readers(),
    bareTests: 0,
    isWhole: true,
  };
  private readonly waiting: Waiting[] = [];
  private readonly suspects: Test[] = [];

  constructor(
    private readonly session: Session,
    private readonly generates: boolean,
  ) {}

  async survey(tests: Test[]): Promise<Survey> {
    const { found, waiting, session } = this;
    await this.run(tests, (finished) => this.take(finished));
    const neighbours = found.isWhole ? await found.readers.unrunNeighbours(waiting, session) : [];
    if (neighbours.length > 0)
      tell('note', `also running ${tally(neighbours.length, 'test')} that may share a file with these`);
    await this.run(neighbours, (finished) => this.note(finished));
    if (found.isWhole) await Promise.all(Array.from({ length: session.settings.workers }, () => this.planWaiting()));
    await this.run(this.suspects, ({ test, hasFailed, record }) => {
      const plan = found.plans.get(test)!;
      if (!holdsAgain(plan, found.outcomes.get(test)!, record(), hasFailed))
        found.plans.set(test, planForVarying(plan));
    });
    return found;
  }

  private async run(tests: Test[], onResult: (finished: Finished) => unknown): Promise<void> {
    if (!this.found.isWhole || tests.length === 0) return;
    const unrun = await runAndRecord(tests, this.session, onResult);
    this.found.isWhole &&= unrun === 0 && this.session.interrupts.exitStatus === undefined;
  }

  private note({ test, hasFailed, record: recordOf }: Finished): RunRecord {
    const record = recordOf();
    this.found.outcomes.set(test, outcomeOf(record, hasFailed));
    this.found.readers.note(test, record);
    return record;
  }

  private async take(finished: Finished): Promise<void> {
    const { test, hasFailed, signal } = finished;
    const { found, generates } = this;
    const record = this.note(finished);
    if (hasFailed) found.failed.add(test);
    else if (!generates) return;
    const used = [...record.calls.map((call) => originOf(record, call).file), ...comparedFilesOf(record)];
    const files = used.filter((file) => file !== record.test && !isTemporary(record, file) && isFile(file));
    if (hasFailed && files.length > 0) return void this.waiting.push({ test, record, files });

    const request = { record, hasFailed, generates };
    // For a test that passes, the script is worth running only if some checks are missing.
    const own = hasFailed ? undefined : await this.planInWorker(request, signal);
    const scripted = hasFailed || own?.plan ? await this.runScript(test, record, signal) : undefined;
    this.keep(test, record, own && !scripted ? own : await this.planInWorker({ ...request, scripted }, signal));
  }

  private async planInWorker(request: PlanRequest, signal: AbortSignal): Promise<Planned> {
    const answer = await this.session.runner.plan(request, signal);
    if (answer) return 'planned' in answer ? answer.planned : { plan: failedPlan(request.record, answer.problem) };
    this.found.isWhole = false;
    return {};
  }

  /** In this process, where the tests that share a file can share the work of holding it against all their calls. */
  private async planWaiting(): Promise<void> {
    const { found, generates } = this;
    for (let next = this.waiting.pop(); next; next = this.waiting.pop()) {
      const { test, record, files } = next;
      const options = { scripted: await this.runScript(test, record), ...found.readers.otherUses(test, files) };
      this.keep(test, record, planTest({ record, hasFailed: true, generates, ...options }));
    }
  }

  private async runScript(test: Test, record: RunRecord, signal?: AbortSignal): Promise<ScriptResult | undefined> {
    if (!updateScriptOf(record.text) || !isRepairable(new RunReview(record))) return undefined;
    const { loader, settings } = this.session;
    const { python } = test.suite.configFile
      ? (await loader.loadedSuiteOf(test.suite)).source.bridge.lit
      : settings.loader;
    return runUpdateScript(test, record.text, { python, signal });
  }

  private keep(test: Test, record: RunRecord, { plan, checks }: Planned): void {
    if (!plan) return;
    this.found.plans.set(test, plan);
    if (checks === 'lacking') this.found.bareTests++;
    // New checks pin every line, so they last only if every line does.
    if (checks === 'generated' || mayVary(record, plan)) this.suspects.push(test);
    if (plan.scriptProblem)
      tell('warning', `${plan.name}: the update script is not used. ${clip(plan.scriptProblem, MAX_WARNING)}`);
  }
}

function tell(level: 'note' | 'warning', message: string): void {
  process.stderr.write(`checklight: ${level}: ${withoutControls(message)}\n`);
}
