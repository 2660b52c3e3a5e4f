import { isDeepStrictEqual } from 'node:util';
import { evaluate, type Expression } from '../../script/boolean-expression';
import { expandScript } from '../../script/expand-script';
import { parseScript } from '../../script/parse-script';
import type { SourceText } from '../../text/source-text';
import { CallFinder } from './calls';
import { withinTime } from './conditions';
import type { TestModel } from './model';
import { readChecks } from './readings';
import { readRunLines } from './run-lines';
import { type AnalysisOptions, settingOf } from './setting';

/** Works out what a test means. It executes nothing and never throws. */
export function analyze(source: SourceText, options: AnalysisOptions): TestModel {
  const script = parseScript(source.bytes, options.test.config.litVersion);
  const setting = settingOf(script, options);
  const { context, paths, plainPaths } = setting;
  const decide = (condition: Expression): boolean =>
    withinTime(condition, () => evaluate(condition, context.features)) ?? false;
  const expanded = expandScript(script, context, paths, decide);
  const plain = isDeepStrictEqual(paths, plainPaths) ? expanded : expandScript(script, context, plainPaths, decide);
  const runs = readRunLines(expanded, plain, setting);
  const finder = new CallFinder(source.bytes, setting);
  for (const run of runs) finder.visit(run);
  const { calls } = finder;
  // After a mistake in a command, a FileCheck call may be missing from what was made out of it.
  const opaque = finder.opaque || runs.some(({ variants }) => variants[0]!.problems.length > 0);
  const readings = readChecks(source, calls, options.earlier);
  return { ...setting, source, script, expanded, runs, calls, readings, opaque };
}
