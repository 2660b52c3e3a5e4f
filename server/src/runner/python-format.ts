import { endGroup, killGroup, startTimer, tetherGroup } from '../base/processes';
import type { Bridge } from '../suite/bridge';
import type { PythonResult, PythonRunOptions, TestAddress } from '../suite/bridge-protocol';
import type { Test } from '../suite/config';
import type { LoadedSuite } from '../suite/loaded-suite';
import { STANDARD_CODES, type StandardCode, type TestResult, unresolved } from './result';

const DIED = 'The Python process that ran this test has died.\nRun it again. If this recurs, check the test format.\n';

let runsStarted = 0;

/** Runs a test through its format's own `execute`, in a child of the Python that holds its config. */
export async function runInPython(
  test: Test,
  loaded: LoadedSuite,
  options: PythonRunOptions,
  signal: AbortSignal,
): Promise<TestResult | undefined> {
  const address = await addressOf(test, loaded);
  if (signal.aborted) return undefined;
  if (!address) return unresolved("The suite's format no longer lists this test. Refresh the tests.\n");
  const { bridge, configFile } = loaded.source;
  const run = runsStarted++;
  const at = Date.now() / 1000;
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  signal.addEventListener('abort', abort);
  const ending = follow(bridge, run, stop.signal);
  let timer: NodeJS.Timeout | undefined;
  try {
    const { canTimeOut } = await bridge.request('start_test', { test: address, run, options }, configFile);
    // Without psutil lit cannot keep a time limit, so we do.
    if (options.timeoutSeconds && !canTimeOut) timer = startTimer(abort, options.timeoutSeconds);
    const { pid, result } = await ending;
    if (signal.aborted) return undefined;
    const timeout = {
      code: 'TIMEOUT',
      output: `Timeout: Reached timeout of ${options.timeoutSeconds} seconds\n`,
    } as const;
    const verdict = result ? resultOf(result) : stop.signal.aborted ? timeout : unresolved(DIED);
    return { ...verdict, seconds: Date.now() / 1000 - at, started: { at, pid } };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
    bridge.runListeners.delete(run);
  }
}

export async function addressOf({ origin, pathInSuite }: Test, loaded: LoadedSuite): Promise<TestAddress | undefined> {
  if (origin?.kind !== 'python') {
    return { scope: (await loaded.scopeOf(pathInSuite.slice(0, -1))).scope, path: pathInSuite };
  }
  const found = (await loaded.pythonTestsAt(origin.listedFrom, false)).get(origin.key);
  return found && { handle: found.handle };
}

function follow(
  bridge: Bridge,
  run: number,
  signal: AbortSignal,
): Promise<{ pid: number; result?: PythonResult | null }> {
  return new Promise((resolve) => {
    let pid = 0;
    const kill = (): void => killGroup(pid);
    signal.addEventListener('abort', kill);
    bridge.runListeners.set(run, (event) => {
      if (event && 'pid' in event) {
        tetherGroup((pid = event.pid));
        if (signal.aborted) kill();
        return;
      }
      signal.removeEventListener('abort', kill);
      const leftNothing = event?.result && event.result.code.name !== 'TIMEOUT';
      // On Windows, the id of a process that has ended may be another's by now.
      if (leftNothing || (event && process.platform === 'win32')) endGroup(pid);
      else kill();
      resolve({ pid, result: event?.result });
    });
  });
}

export function resultOf(described: PythonResult): TestResult {
  const { code, output, seconds, attempts, allowedAttempts, metrics, microResults, missingFeatures, cases } = described;
  const micro = Object.entries(microResults).map(([name, result]) => [name, resultOf(result)] as const);
  return {
    code: Object.hasOwn(STANDARD_CODES, code.name) ? (code.name as StandardCode) : code,
    output,
    seconds: seconds ?? 0,
    missingFeatures,
    ...(described.updates.some(Boolean) && { updates: described.updates }),
    cases: cases?.map(({ pathInSuite, result }) => ({ pathInSuite, result: resultOf(result) })),
    ...(allowedAttempts !== null && { attempts: { made: attempts, allowed: allowedAttempts } }),
    ...(Object.keys(metrics).length > 0 && { metrics }),
    ...(micro.length > 0 && { microResults: Object.fromEntries(micro) }),
  };
}
