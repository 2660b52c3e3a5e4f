import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UserError } from '../../base/errors';
import { makeFolders } from '../../base/files';
import { readFile } from '../../filecheck/files';
import { LimitExceeded } from '../../filecheck/limits';
import { isExpectedToFail, missingFeatures, whyUnsupported } from '../../script/conditions';
import { pathsOf, type TestPaths } from '../../script/context';
import type { ScriptError } from '../../script/errors';
import { expandScript } from '../../script/expand-script';
import { parseScript } from '../../script/parse-script';
import type { Script } from '../../script/script';
import { MAX_STREAM_BYTES } from '../../shell/io/streams';
import { LaunchError } from '../../shell/process/run-tool';
import { isSystemError } from '../../shell/system-error';
import type { Test } from '../../suite/config';
import { type Bytes, fromBuffer } from '../../text/bytes';
import type { TestResult } from '../result';
import { ChunkRun } from './chunk';
import { divide, linesNeededBy } from './independence';
import { linesOf, type Plan, planFor, type RunOptions, type ScriptLine } from './plan';
import { type Outcome, runAttempt } from './run-attempt';

/**
 * Runs one test to its final verdict. It leaves this process's folder, variables and mask alone, so several may run
 * at once. A worker thread that calls it needs `trackUnmanagedFds: false`, because sockets close what we open.
 */
export async function runShTest(test: Test, options: RunOptions, signal?: AbortSignal): Promise<TestResult> {
  const start = performance.now();
  const outcome = await decide(test, options, signal).catch((error: unknown): Outcome => {
    if (!(error instanceof UserError || error instanceof LaunchError || isSystemError(error))) throw error;
    return { code: 'UNRESOLVED', output: `${pathsOf(test).source}: error: ${error.message}\n` };
  });
  return Object.assign(outcome, { seconds: (performance.now() - start) / 1000 });
}

async function decide(test: Test, options: RunOptions, signal?: AbortSignal): Promise<Outcome> {
  const { config } = test;
  const paths = pathsOf(test);
  if (options.expandedByLit) {
    const { lines } = options.expandedByLit;
    const outcome = await runLines(test, lines, 1, paths, options, signal);
    return options.forceXfail ? expectingFailure(outcome) : outcome;
  }
  if (config.unsupported) return { code: 'UNSUPPORTED', output: 'Test is unsupported' };
  const at = (line: number | undefined): Outcome['location'] => (line ? { file: paths.source, line } : undefined);
  const script = parseScript(readTest(paths.source), config.litVersion);
  if (options.ignoreUnsupported)
    script.conditions = script.conditions.filter(({ keyword }) => keyword !== 'UNSUPPORTED');
  const missing = missingFeatures(script, config);
  const error = firstErrorThatCounts(script, test, missing.length > 0);
  if (error) return refusal(error, error.message, at(error.line));

  const isXfail = !options.ignoreXfail && (options.forceXfail || isExpectedToFail(script, config));
  if (isXfail && options.excludeXfail) return { code: 'EXCLUDED', output: 'excluding XFAIL tests' };
  const unsupported = whyUnsupported(script, config);
  if (unsupported) {
    const { reason, condition } = unsupported;
    return {
      code: 'UNSUPPORTED',
      output: reason,
      location: at(condition?.line),
      missingFeatures: missing.map(({ text }) => text),
    };
  }

  const outcome: Outcome = options.noExecute
    ? { code: 'PASS', output: '' }
    : await execute(test, script, paths, isXfail ? { ...options, goOn: false } : options, signal);
  return isXfail ? expectingFailure(outcome) : outcome;
}

function refusal({ kind }: ScriptError, output: string, location: Outcome['location']): Outcome {
  return { code: 'UNRESOLVED', output, location, ...(kind === 'python-only-regex' && { needsPython: true }) };
}

function expectingFailure(outcome: Outcome): Outcome {
  // A part of a test may pass though the whole of it is expected to fail.
  if (outcome.code === 'PASS' && !outcome.part) outcome.code = 'XPASS';
  else if (outcome.code === 'FAIL') outcome.code = 'XFAIL';
  return outcome;
}

function readTest(file: string): Bytes {
  try {
    return fromBuffer(readFile(file, MAX_STREAM_BYTES));
  } catch (error) {
    if (error instanceof LimitExceeded) throw new UserError(`a test may be at most ${MAX_STREAM_BYTES / 2 ** 20} MB`);
    throw error;
  }
}

function firstErrorThatCounts(
  { errors, conditions }: Script,
  { config }: Test,
  lacksFeatures: boolean,
): ScriptError | undefined {
  const hasPreamble = config.format.kind === 'shtest' && config.format.preamble.length > 0;
  // lit never gets to UNSUPPORTED where REQUIRES has already ruled the test out.
  const seesStar = !lacksFeatures || conditions.some(({ keyword, text }) => keyword === 'REQUIRES' && text === '*');
  return errors.find(({ kind }) => (kind === 'no-run-line' ? !hasPreamble : kind !== 'misplaced-star' || seesStar));
}

async function execute(
  test: Test,
  script: Script,
  paths: TestPaths,
  options: RunOptions,
  signal?: AbortSignal,
): Promise<Outcome> {
  const { config } = test;
  const { commands, errors } = expandScript(script, config, paths);
  if (errors[0]) {
    // The second line is the one that ends lit's traceback, which people search for.
    const { line, message } = errors[0];
    const output = `${paths.source}:${line}: error: cannot expand the substitutions\nValueError: ${message}\n`;
    return refusal(errors[0], output, { file: paths.source, line });
  }
  const allowed = options.stopAt ? 1 : (script.allowedRetries ?? config.retryAttempts) + 1;
  if (allowed < 1) throw new UserError('ALLOW_RETRIES must not be negative');
  return runLines(test, linesOf(commands, test, options), allowed, paths, options, signal);
}

async function runLines(
  test: Test,
  lines: ScriptLine[],
  allowed: number,
  paths: TestPaths,
  options: RunOptions,
  signal?: AbortSignal,
): Promise<Outcome> {
  const plan = planFor(test, lines, paths, options);
  if (plan.lines.length === 0) throw new UserError(`no RUN line starts on or before line ${options.throughLine}`);
  makeFolders(path.dirname(paths.tempBase));
  if (options.wantedLines) plan.lines = linesNeededBy(options.wantedLines, plan);
  const runLines = plan.lines.map(({ runLine }) => runLine);
  let part: Outcome['part'] = plan.lines.length < lines.length ? { runLines } : undefined;
  if (options.chunk !== undefined) {
    const chunk = new ChunkRun(plan, readTest(paths.source), options.chunk);
    part = { runLines, chunk: { index: options.chunk, file: chunk.file } };
    // A debugger needs no verdict.
    if (chunk.obstacle && !options.stopAt)
      return { code: 'SKIPPED', output: `cannot run alone: ${chunk.obstacle}`, part };
    chunk.writeCopy();
    plan.lines = chunk.lines;
  }

  // A test that may be retried, or is expected to fail, does not go on. A chunk is over too soon to gain.
  const mayDivide = options.mayDivide && options.goOn && allowed === 1 && !options.forceXfail && !part?.chunk;
  const pieces = mayDivide && !options.valgrind?.length ? divide(plan) : undefined;
  const outcome: Outcome = pieces ? { code: 'SKIPPED', output: '', pieces } : await attempt(plan, allowed, signal);
  return part ? { ...outcome, part } : outcome;
}

async function attempt(plan: Plan, allowed: number, signal?: AbortSignal): Promise<Outcome> {
  const { options } = plan;
  for (let made = options.onlyAttempt ?? 1; ; made++) {
    // Going on could leave something behind that a retry then finds.
    const mayRetry = made < allowed && options.goOn;
    const outcome = await runAttempt(mayRetry ? { ...plan, options: { ...options, goOn: false } } : plan, signal);
    if (outcome.code === 'PASS' && made > 1) outcome.code = 'FLAKYPASS';
    if (outcome.code !== 'FAIL' || made === allowed || options.onlyAttempt)
      return Object.assign(outcome, { attempts: { made, allowed } });
    // A script of builtins would otherwise never let a cancellation in.
    await nextTurn();
  }
}
