// Runs a ShTest whose lit we have not verified. That lit expands the script, our shell runs it, and any verdict other
// than a pass is confirmed by that lit's own runner.
import fs from 'node:fs';
import path from 'node:path';
import { entriesOf, statOf } from '../../base/files';
import { pathsOf } from '../../script/context';
import type { DryRun } from '../../suite/bridge-protocol';
import type { Test } from '../../suite/config';
import { resultOf, runInPython } from '../python-format';
import type { TestResult } from '../result';
import type { RouteLog } from '../route-log';
import { withStandIns } from '../shtest/bash-setup';
import { planFor, type RunOptions, type ScriptLine } from '../shtest/plan';
import { dryRun, expansionOf, parsesAlike, type Runners, scriptLinesOf } from './dry-run';
import { disagreeingFeature } from './probe';
import { featuresOf, unknownWordIn } from './shell-features';

/** A file's times come from a clock that may be this far behind. */
const CLOCK_TICK_MS = 10;

export async function runUnderUnverifiedLit(
  test: Test,
  options: RunOptions,
  runners: Runners,
  routes: RouteLog,
): Promise<TestResult | undefined> {
  const { loaded, pool, signal } = runners;
  const planned = await dryRun(test, loaded, options);
  const lines = scriptLinesOf(planned);
  if (signal.aborted) return undefined;

  // No lit runs a part of a test, other tools or the extended shell, so there is nothing to confirm.
  const isOursAlone =
    options.throughLine || options.stopAt || options.chunk !== undefined || options.extendedShell || options.oldTools;
  if (planned.result && !(isOursAlone && lines)) return withLocation(resultOf(planned.result), test, runners);
  if (isOursAlone) {
    const byLit = lines && {
      expandedByLit: expansionOf(lines, planned, runners),
      forceXfail: planned.isExpectedToFail,
    };
    return pool.run(test, { ...options, ...byLit }, signal);
  }

  const reason = await whyNotInOurShell(test, lines, planned, runners);
  if (reason) {
    routes.fallsBack(test, reason);
    return runInLit(test, lines, options, runners);
  }
  routes.runsInOurShell(test);
  const startedAt = Date.now();
  const ours = await pool.run(test, { ...options, expandedByLit: expansionOf(lines!, planned, runners) }, signal);
  if (!ours || ours.code === 'PASS') return ours;

  routes.isConfirmed(test);
  // What explains a failure may name the files of later lines, which lit's run would not make again.
  if (!options.goOn) removeNewTemporaries(test, startedAt);
  const theirs = await runInLit(test, lines, options, runners);
  // Our result knows more of a failure than a trace does, but only if it is the same failure.
  return theirs && theirs.code === ours.code && stopsAlike(theirs, ours) ? ours : theirs;
}

async function whyNotInOurShell(
  test: Test,
  lines: ScriptLine[] | undefined,
  { shell, obstacle }: DryRun,
  runners: Runners,
): Promise<string | undefined> {
  const lit = runners.loaded.lit.unverified!;
  if (test.suite.settings?.updateTests) return 'it is to be updated';
  if (!lines || !shell) return obstacle ?? 'we did not see that lit expand it';
  if (!parsesAlike(lines, shell, test)) return 'the two shells read it differently';
  const word = unknownWordIn(shell, lit);
  if (word) return `that shell may know '${word}'`;
  const features = featuresOf(shell);
  const feature = features.find((name) => name in lit.changedParts) ?? (await disagreeingFeature(features, runners));
  return feature && `the two shells may differ in '${feature}'`;
}

/** The suite may lack FileCheck and its kin, which our shell has built in. */
function runInLit(
  test: Test,
  lines: ScriptLine[] = [],
  options: RunOptions,
  { loaded, environment, signal }: Runners,
): Promise<TestResult | undefined> {
  const plan = planFor(test, lines, pathsOf(test), options);
  const { PATH } = withStandIns(plan, plan);
  const added = PATH && PATH !== plan.env.PATH ? { PATH } : undefined;
  return runInPython(test, loaded, { ...options, environment: { ...environment, ...added } }, signal);
}

/** lit does not say which line has ruled a test out. Where we come to the same verdict, we can. */
async function withLocation(result: TestResult, test: Test, { pool, signal }: Runners): Promise<TestResult> {
  if (test.config.unsupported || (result.code !== 'UNSUPPORTED' && result.code !== 'UNRESOLVED')) return result;
  const ours = await pool.run(test, { timeoutSeconds: 0, noExecute: true }, signal);
  return { ...result, started: ours?.started, location: ours?.code === result.code ? ours.location : undefined };
}

function stopsAlike({ output }: TestResult, { location }: TestResult): boolean {
  const last = [...output.matchAll(/^(?:# |\$ ":" ")RUN: at line (\d+)/gm)].at(-1);
  return !last || Number(last[1]) === location?.line;
}

/** A second run must not pass, or fail, because of what the first has left in `%t`. */
function removeNewTemporaries(test: Test, since: number): void {
  const { dir, base } = path.parse(`${pathsOf(test).tempBase}.tmp`);
  for (const { name } of entriesOf(dir).filter(({ name }) => name.startsWith(base))) {
    const file = path.join(dir, name);
    try {
      if (statOf(file)!.birthtimeMs >= since - CLOCK_TICK_MS) fs.rmSync(file, { recursive: true, force: true });
    } catch {
      // lit meets what is left as it would meet it on any second run.
    }
  }
}
