import { endGroup, killGroupAndStrays, tetherGroup } from '../base/process-group';
import type { Bridge } from '../suite/bridge';
import type { PythonResult, PythonRunOptions } from '../suite/bridge-protocol';
import { fileOf, type PythonOrigin, type Test } from '../suite/config';
import type { SuiteLoader } from '../suite/loader';
import { STANDARD_CODES, type StandardCode, type TestResult, unresolved } from './result';

let runsStarted = 0;

/** Runs a test through its format's own `execute`, in a fork of the Python that holds its config. */
export async function runPythonTest(
  test: Test,
  loader: SuiteLoader,
  options: PythonRunOptions,
  signal: AbortSignal,
): Promise<TestResult | undefined> {
  const { listedFrom, key } = test.origin as PythonOrigin;
  const loaded = await loader.loadedSuiteOf(test.suite);
  const found = (await loaded.pythonTestsAt(listedFrom, false)).get(key);
  if (signal.aborted) return undefined;
  if (!found) return unresolved("The suite's format no longer lists this test. Refresh the tests.\n");
  const { bridge, configFile } = loaded.source;
  const run = runsStarted++;
  const at = Date.now() / 1000;
  const ending = follow(bridge, run, signal);
  try {
    await bridge.request('start_test', { handle: found.handle, run, options }, configFile);
    const { pid, result } = await ending;
    if (signal.aborted) return undefined;
    const died =
      'The Python process that ran this test has died.\nRun it again. If this recurs, check the test format.\n';
    const seconds = Date.now() / 1000 - at;
    return { ...(result ? resultOf(result) : unresolved(died)), seconds, started: { at, pid } };
  } finally {
    bridge.runListeners.delete(run);
  }
}

/** A ShTest as the suite's own lit finds it, if the suite has one. */
export async function asPythonTest(test: Test, loader: SuiteLoader): Promise<Test | undefined> {
  if (!test.suite.configFile) return undefined;
  const loaded = await loader.loadedSuiteOf(test.suite);
  if (loaded.lit.isStandIn) return undefined;
  const listedFrom = { pathInSuite: test.pathInSuite, isFolder: false };
  const [key] = (await loaded.pythonTestsAt(listedFrom, false)).keys();
  return key === undefined ? undefined : { ...test, origin: { kind: 'python', file: fileOf(test), key, listedFrom } };
}

function follow(
  bridge: Bridge,
  run: number,
  signal: AbortSignal,
): Promise<{ pid: number; result?: PythonResult | null }> {
  return new Promise((resolve) => {
    let pid = 0;
    const kill = (): void => killGroupAndStrays(pid);
    signal.addEventListener('abort', kill);
    bridge.runListeners.set(run, (event) => {
      if (event && 'pid' in event) {
        tetherGroup((pid = event.pid));
        if (signal.aborted) kill();
        return;
      }
      signal.removeEventListener('abort', kill);
      if (event?.result && event.result.code.name !== 'TIMEOUT') endGroup(pid);
      else kill();
      resolve({ pid, result: event?.result });
    });
  });
}

function resultOf(described: PythonResult): TestResult {
  const { code, output, seconds, attempts, allowedAttempts, metrics, microResults, missingFeatures, cases } = described;
  const micro = Object.entries(microResults).map(([name, result]) => [name, resultOf(result)] as const);
  return {
    code: Object.hasOwn(STANDARD_CODES, code.name) ? (code.name as StandardCode) : code,
    output,
    seconds: seconds ?? 0,
    missingFeatures,
    cases: cases?.map(({ pathInSuite, result }) => ({ pathInSuite, result: resultOf(result) })),
    ...(allowedAttempts !== null && { attempts: { made: attempts, allowed: allowedAttempts } }),
    ...(Object.keys(metrics).length > 0 && { metrics }),
    ...(micro.length > 0 && { microResults: Object.fromEntries(micro) }),
  };
}
