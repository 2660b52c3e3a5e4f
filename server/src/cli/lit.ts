import { VERSION } from '../base/bundle';
import { isFolder } from '../base/files';
import { TestRunner } from '../runner/runner';
import type { Test } from '../suite/config';
import { SuiteLoader } from '../suite/loader';
import { ArgumentError } from './lit/argument-parser';
import { helpText, readCommandLine, USAGE } from './lit/command-line';
import { ConsoleReporter } from './lit/console-reporter';
import { handOver } from './lit/hand-over';
import { describeSuites, describeTests, describeUsedFeatures } from './lit/inspection';
import { hasFailed, type Outcome, withCasesForShards, withoutRunning } from './lit/outcome';
import { writeReports } from './lit/reports/write-reports';
import { type Run, runTests } from './lit/run';
import { inRunOrder, selectTests } from './lit/selection';
import { Diagnostics, discoverInputs, Interrupts, type Session } from './lit/session';
import { LIT_VERSION, type Settings } from './lit/settings';
import { describeSummary, describeTimes } from './lit/summary';
import { PreviousTimes, recordTimes } from './lit/test-times';

export async function main(args: string[]): Promise<number> {
  let settings: Settings;
  try {
    settings = readCommandLine(args, process.env);
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    const status = error.unknown.length > 0 ? await handOver(args, error.unknown) : undefined;
    if (status !== undefined) return status;
    process.stderr.write(`${USAGE}lit: error: ${error.message}\n`);
    return 2;
  }
  if (settings.show.has('help') || settings.show.has('version')) {
    process.stdout.write(
      settings.show.has('help') ? helpText() : `lit ${LIT_VERSION.join('.')} (checklight ${VERSION})\n`,
    );
    return 0;
  }
  if (settings.incremental)
    process.stdout.write('WARNING: --incremental is deprecated. Failing tests now always run first.\n');

  const diagnostics = new Diagnostics(settings);
  const loader = new SuiteLoader({
    ...settings.loader,
    onDiagnostic: (level, message) => diagnostics.say(level, message),
  });
  const runner = new TestRunner({ jobs: settings.workers, inheritsErrors: true });
  try {
    return await runSession({ settings, diagnostics, loader, runner, interrupts: new Interrupts() });
  } finally {
    runner.dispose();
    loader.dispose();
  }
}

/** More are started only once it is known that there are tests for them. */
const EARLY_WORKERS = 4;

/** Discovers, selects, runs and reports. Returns the exit status. */
async function runSession(session: Session): Promise<number> {
  const { settings, diagnostics, loader, runner } = session;
  const discovery = discoverInputs(session);
  // Workers start up while Python evaluates the config.
  const expected = settings.paths.some(isFolder) ? Infinity : settings.paths.length;
  if (settings.show.size === 0) setImmediate(() => runner.warm(Math.min(expected, EARLY_WORKERS)));
  const { tests, problem } = await discovery;
  if (problem) return diagnostics.fail(problem);
  const { errors } = loader.countDiagnostics();
  if (errors > 0) return complain(`${errors} errors, exiting.`);
  if (tests.length === 0) return complain('error: did not discover any tests for provided path(s)');
  if (settings.show.size > 0) return inspect(tests, session);

  noteForcedTimeout(tests, session);
  const previous = new PreviousTimes();
  const discovered = inRunOrder(tests, settings, previous);
  const selected = selectTests(discovered, settings, previous, diagnostics);
  if (typeof selected === 'number') return selected;
  const run = await runTests(selected, new ConsoleReporter(selected, discovered.length, settings, previous), session);
  // The workers end while the reports are written.
  runner.dispose();
  return conclude(discovered, new Set(selected), run, session);
}

async function inspect(tests: Test[], { settings: { show }, loader }: Session): Promise<number> {
  if (show.has('suites')) process.stdout.write(await describeSuites(tests, loader));
  if (show.has('tests')) process.stdout.write(describeTests(tests));
  if (!show.has('suites') && !show.has('tests')) process.stdout.write(describeUsedFeatures(tests));
  return 0;
}

function noteForcedTimeout(tests: Test[], { settings, diagnostics }: Session): void {
  const forced = settings.shTest.timeoutSeconds;
  // A newer lit has shown it to the configs, and has said this itself.
  const configured = tests.at(-1)!.suite.settings?.timeoutSeconds ?? 0;
  if (forced === undefined || forced === configured) return;
  diagnostics.say(
    'note',
    `The test suite configuration requested an individual test timeout of ${configured} seconds but a timeout of ` +
      `${forced} seconds was requested on the command line. Forcing timeout to be ${forced} seconds.`,
  );
}

function conclude(discovered: Test[], selected: Set<Test>, run: Run, session: Session): number {
  const { settings, diagnostics, loader } = session;
  const outcomeOf = (test: Test): Outcome => {
    const result = run.results.get(test);
    return result ? { test, result } : withoutRunning(test, selected.has(test) ? 'SKIPPED' : 'EXCLUDED');
  };
  if (!settings.skipTimeRecording)
    recordTimes(discovered.filter((test) => run.results.has(test)).map(outcomeOf), diagnostics);
  const outcomes = withCasesForShards(discovered.map(outcomeOf), settings.filterOut);
  if (settings.timeTests) process.stdout.write(describeTimes(outcomes, settings.slowestListed));
  process.stdout.write(describeSummary(outcomes, run.seconds, settings));
  // The reports of all shards together name each test once.
  const reported = settings.shard ? withCasesForShards([...selected].map(outcomeOf), settings.filterOut) : outcomes;
  const allWritten = writeReports(reported, run.seconds, settings);

  const { errors, warnings } = loader.countDiagnostics();
  if (errors > 0) return complain(`\n${errors} error(s) in tests`);
  if (warnings + diagnostics.warnings > 0)
    process.stderr.write(`\n${warnings + diagnostics.warnings} warning(s) in tests\n`);
  if (!allWritten) return 2;
  if (session.interrupts.exitStatus) return session.interrupts.exitStatus;
  if (!outcomes.some(hasFailed)) return 0;
  if (!settings.ignoreFailures) return 1;
  process.stderr.write("\nExiting with status 0 instead of 1 because '--ignore-fail' was specified.\n");
  return 0;
}

function complain(message: string): number {
  process.stderr.write(`${message}\n`);
  return 2;
}
