import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { samePath } from '../../base/paths';
import { evaluate, type Expression } from '../../script/boolean-expression';
import { pathsOf } from '../../script/context';
import { expandScript } from '../../script/expand-script';
import { parseScript } from '../../script/parse-script';
import type { Script } from '../../script/script';
import type { Test } from '../../suite/config';
import { SourceText } from '../../text/source-text';
import type { OtherFile } from '../nearby-files';
import { findCalls } from './calls';
import { readChecks } from './check-sets';
import { listCommands } from './commands';
import { scriptForRustTest } from './compiletest';
import { mustFail, withinTime } from './conditions';
import { type CheckSet, type FileCheckCall, memoized, type SuiteInfo, type TestModel } from './model';
import { readRunLines } from './run-lines';
import { type AnalysisOptions, suiteInfoOf } from './suite-info';

const MAX_READERS = 50;

/** Works out what a test means. It executes nothing and never throws. */
export function analyze(source: SourceText, options: AnalysisOptions): TestModel {
  const model = analyzeScript(source, options);
  return { ...model, checkSets: readChecks(source, model.calls, options.earlier) };
}

function analyzeScript(source: SourceText, options: AnalysisOptions): Omit<TestModel, 'checkSets'> {
  const parsed = parseScript(source.bytes, options.test.config.litVersion);
  const info = suiteInfoOf(parsed, options);
  const { script, expanded, runs, commands } = hasSameScript(options.earlier, source, parsed, info)
    ? options.earlier
    : expand(parsed, info);
  const found = findCalls(commands, source.bytes, info);
  // After a mistake in a command, a FileCheck call may be missing from what was made out of it.
  const opaque = found.opaque || runs.some(({ variants }) => variants[0]!.problems.length > 0);
  return { ...info, source, script, expanded, runs, commands, calls: found.calls, opaque };
}

function expand(script: Script, info: SuiteInfo): Pick<TestModel, 'script' | 'expanded' | 'runs' | 'commands'> {
  const { context, paths, plainPaths } = info;
  const decide = (condition: Expression): boolean =>
    withinTime(condition, () => evaluate(condition, context.features)) ?? false;
  const expanded = expandScript(script, context, paths, decide);
  const plain = isDeepStrictEqual(paths, plainPaths) ? expanded : expandScript(script, context, plainPaths, decide);
  const runs = readRunLines(expanded, plain, info);
  return { script, expanded, runs, commands: listCommands(runs, info) };
}

/** Most keystrokes are below the last RUN line, and so leave the commands as they were. */
function hasSameScript(
  earlier: TestModel | undefined,
  { bytes }: SourceText,
  { keywordLines }: Script,
  info: SuiteInfo,
): earlier is TestModel {
  const end = keywordLines.at(-1)?.body.end;
  if (earlier?.test !== info.test || earlier.shell !== info.shell || end === undefined) return false;
  return (
    earlier.script.keywordLines.length === keywordLines.length &&
    earlier.source.bytes.slice(0, end + 2) === bytes.slice(0, end + 2)
  );
}

/** For a file of checks alone: a model with no script, and with the calls of the tests nearby that read it, if any do. */
export function analyzeCheckFile(source: SourceText, options: AnalysisOptions): TestModel | undefined {
  const file = path.resolve(pathsOf(options.test).source);
  const readers = options.nearbyFiles.testsThatName(file);
  const region = { start: 0, end: source.bytes.length };
  let opaque = readers.length > MAX_READERS;
  const calls = readers.slice(0, MAX_READERS).flatMap((test): FileCheckCall[] => {
    const model = analyzeScript(test.source, { ...options, test: movedTo(test.path, options.test) });
    const own = model.calls.filter(({ checkFile }) => checkFile && samePath(checkFile, file));
    // It may read a copy, or hand the file to a script.
    opaque ||= model.opaque || own.length === 0;
    return own.map((call) => ({ ...call, test, region, mayFail: call.mayFail || mustFail(model.script) }));
  });
  if (calls.length === 0) return undefined;
  const checkSets = readChecks(source, calls, options.earlier);
  return { ...analyzeScript(new SourceText(''), options), source, calls, opaque, checkSets };
}

/** For one of Rust's tests: a model with no script, and with the calls that its runner makes. */
export function analyzeRustTest(source: SourceText, options: AnalysisOptions): TestModel | undefined {
  const file = path.resolve(pathsOf(options.test).source);
  const script = scriptForRustTest(file, source.bytes);
  if (!script) return undefined;
  const test: OtherFile = { path: file, source: new SourceText(script) };
  const region = { start: 0, end: source.bytes.length };
  const calls = analyzeScript(test.source, options).calls.map((call) => ({ ...call, test, region }));
  const checkSets = readChecks(source, calls, options.earlier);
  return { ...analyzeScript(new SourceText(''), options), source, calls, checkSets, isRustTest: true };
}

/** A neighbour is taken to have the same config. */
function movedTo(file: string, { suite, config }: Test): Test {
  return { suite: { ...suite, sourceRoot: path.dirname(file) }, config, pathInSuite: [path.basename(file)] };
}

/** The other files that a test reads checks from, as they are saved. The spans of their calls index the test. */
export const checkFilesOf = memoized(
  ({ calls, nearbyFiles }: TestModel): { file: OtherFile; checkSets: CheckSet[] }[] => {
    const outward = calls.filter(({ checkFile, test }) => checkFile && !test);
    return [...new Set(outward.map(({ checkFile }) => checkFile!))].flatMap((name) => {
      const file = nearbyFiles.read(name);
      if (!file) return [];
      const region = { start: 0, end: file.source.bytes.length };
      const own = outward.filter(({ checkFile }) => checkFile === name).map((call) => ({ ...call, region }));
      return { file, checkSets: readChecks(file.source, own) };
    });
  },
);
