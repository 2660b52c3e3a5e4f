import { messageOf } from '../base/errors';
import { fileOf, type Test, type TestConfig } from '../suite/config';
import { releaseOnPath } from '../suite/filecheck-releases';
import { caseNameOf, runCases } from '../suite/googletest/cases';
import { runShard } from '../suite/googletest/shard';
import type { SuiteLoader } from '../suite/loader';
import { makeLoneFileFolder } from '../suite/lone-file';
import { SuiteError } from '../suite/problem';
import type { History } from './baseline/history';
import { runInPython } from './python-format';
import { readSource } from './record';
import { isFailure, type TestResult, unresolved } from './result';
import { RouteLog } from './route-log';
import type { RunOptions } from './shtest/plan';
import { type ProgressListener, runSideBySide, type Workers } from './side-by-side';
import { runUnderUnverifiedLit } from './unverified/run';
import { updateTest } from './update-tests';
import type { WorkerPool } from './worker-pool';

export interface RunRequest {
  /** The loader that found the tests. Python formats run in its Python. */
  loader: SuiteLoader;
  signal?: AbortSignal;
  /** These go before what the suite's config has set. */
  options?: Partial<RunOptions>;
  /** Options that differ from test to test. */
  optionsFor?(test: Test): Partial<RunOptions>;
  /** Variables to add to every test's environment. */
  environment?: Record<string, string>;
  /** Runs the cases of a GoogleTest shard in random order. */
  shuffle?: boolean;
  /** Compares each failure with its baseline, and stores each run. Only for runs that keep their FileCheck calls. */
  history?: History;
  onStart?(test: Test): void;
  onProgress?: ProgressListener;
  /** If it gives a promise, the test keeps its slot until that is settled. */
  onResult(test: Test, result: TestResult): unknown;
}

const NO_FORMAT = "The suite's config has no test format that takes this file. Set config.test_format.\n";
const MARKED = 'Test does not support the following features and/or targets: lit-unsupported-marker';

/** Hands each test of one run to its format. */
export class Execution {
  private readonly configs = new Map<TestConfig, TestConfig>();
  private readonly pool: Pick<WorkerPool, 'run'>;
  private readonly routes: RouteLog;

  constructor(
    private readonly request: RunRequest,
    workers: Workers,
    private readonly signal: AbortSignal,
  ) {
    this.routes = new RouteLog(request.loader.options.onDiagnostic);
    this.pool = { run: (test, options, stop) => runSideBySide(test, options, stop, workers, request.onProgress) };
  }

  /** A batch is one test, or cases of one GoogleTest program. */
  async run(batch: Test[]): Promise<void> {
    const { request, signal } = this;
    const first = batch[0]!;
    for (const test of batch) request.onStart?.(test);
    const options = this.optionsFor(first);
    if (caseNameOf(first)) {
      const prepared = batch.map((test) => this.withEnvironment(test));
      const report = (test: Test, result: TestResult): void =>
        void request.onResult(batch[prepared.indexOf(test)]!, result);
      return runCases(prepared, options, signal, report);
    }
    const text = options.keepFileCheckCalls && !first.origin ? readSource(fileOf(first)) : undefined;
    const run = (changes = {}): Promise<TestResult | undefined> =>
      this.runOne(first, { ...options, ...changes }).catch(resultOfError);
    const startedAt = Date.now();
    const result = await run();
    if (result && text !== undefined) result.text = text;
    if (result && options.keepFileCheckCalls && isFailure(result.code)) {
      result.fileCheckRelease = await releaseOnPath(first.config);
    }
    if (result && !signal.aborted) await request.history?.add({ test: first, run }, result, startedAt);
    const isTold = !signal.aborted || (options.tellsFailureOnCancel && result?.code === 'FAIL');
    if (result && isTold) await request.onResult(first, result);
  }

  private async runOne(found: Test, options: RunOptions): Promise<TestResult | undefined> {
    const test = this.withEnvironment(found);
    const { loader, environment = {}, shuffle } = this.request;
    if (test.origin?.kind === 'googletest') return runShard(test, { ...options, shuffle }, this.signal);
    if (options.forceUnsupported && !options.ignoreUnsupported)
      return { code: 'UNSUPPORTED', output: MARKED, seconds: 0 };
    const { signal, pool } = this;
    const { format } = test.config;
    const { kind } = format;
    const isWhole = !options.throughLine && !options.stopAt && options.chunk === undefined && !options.oldTools;
    if (kind === 'shtest' && test.config.unverifiedLit && !test.origin) {
      const loaded = await loader.loadedSuiteOf(test.suite);
      return runUnderUnverifiedLit(test, options, { loaded, pool, environment, signal }, this.routes);
    }
    if (!test.origin) {
      const result = kind === 'shtest' ? await this.runInWorker(test, options) : unresolved(NO_FORMAT);
      // The format has turned into a Python one if a local config has patched lit since the test was found.
      const needsPython = isWhole && test.suite.configFile && (kind === 'python' || result?.needsPython);
      if (!needsPython || (await loader.loadedSuiteOf(test.suite)).lit.isStandIn) return result;
      if (result?.needsPython) this.routes.fallsBack(test, 'it needs a regex that only Python can match');
    }
    if (format.kind === 'python' && format.fallback) this.routes.fallsBack(test, format.fallback);
    return runInPython(test, await loader.loadedSuiteOf(test.suite), { ...options, environment }, signal);
  }

  private runInWorker(test: Test, options: RunOptions): Promise<TestResult | undefined> {
    if (!test.suite.configFile) makeLoneFileFolder();
    if (test.suite.settings?.updateTests) return this.runAndUpdate(test, options);
    return this.pool.run(test, options, this.signal);
  }

  /** Each retry sees what the updaters have made of the attempt before it. */
  private async runAndUpdate(test: Test, options: RunOptions): Promise<TestResult | undefined> {
    const updates: string[] = [];
    for (let onlyAttempt = 1; ; onlyAttempt++) {
      const attempt = await this.pool.run(
        test,
        { ...options, keepStages: true, sideBySide: false, onlyAttempt },
        this.signal,
      );
      if (!attempt) return undefined;
      const result = await updateTest(test, attempt, this.request.loader);
      const hasFailed = result.code === 'FAIL' || result.code === 'XFAIL';
      updates.push(result.updates?.[0] ?? '');
      if (hasFailed && onlyAttempt < (result.attempts?.allowed ?? 1)) continue;
      if (!updates.some(Boolean)) return result;
      return { ...result, updates, code: result.code === 'FLAKYPASS' ? 'FIXED' : result.code };
    }
  }

  private optionsFor(test: Test): RunOptions {
    const { settings } = test.suite;
    const { noExecute, perTestCoverage, valgrind, bashPath, outputLimit } = settings ?? {};
    const timeoutSeconds = test.config.timeoutSeconds ?? settings?.timeoutSeconds ?? 0;
    const options: RunOptions = { timeoutSeconds, noExecute, perTestCoverage, valgrind, bashPath, outputLimit };
    return override(override(options, this.request.options), this.request.optionsFor?.(test));
  }

  private withEnvironment(test: Test): Test {
    const { environment } = this.request;
    if (!environment) return test;
    let config = this.configs.get(test.config);
    if (!config) {
      config = { ...test.config, environment: { ...test.config.environment, ...environment } };
      this.configs.set(test.config, config);
    }
    return { ...test, config };
  }
}

function override(options: RunOptions, changes: Partial<RunOptions> = {}): RunOptions {
  for (const key of Object.keys(changes) as (keyof RunOptions)[]) {
    if (changes[key] !== undefined) (options[key] as unknown) = changes[key];
  }
  return options;
}

function resultOfError(error: unknown): TestResult {
  return unresolved(`${messageOf(error)}\n${error instanceof SuiteError ? `${error.problem.advice}\n` : ''}`);
}
