// RUN lines that need one of LLVM's back ends, in a test that also runs in builds without it.
import path from 'node:path';
import { featuresIn } from '../../script/boolean-expression';
import { backEndOf, backEndsNamedIn } from '../../tools/back-ends';
import { argumentsFor } from '../../tools/table';
import { spanIn } from '../model/commands';
import { TARGET_SUFFIX } from '../model/conditions';
import type { ShellCommand, TestModel } from '../model/model';
import { configTextOf } from '../model/suite-info';
import { requirementFix } from './features';
import { type Finding, quote } from './finding';

/** Features under which a test runs only where its target is the build's own. */
const ABOUT_THE_TARGET = /^(?:native|target[=-].*)$/;
/** A config that may switch its tests off, with the lines that lead up to that. */
const SWITCHING_OFF = /^(?:.*\n){0,2}.*\.unsupported\b.*/gm;

export function missingTargets(model: TestModel): Finding[] {
  const { commands, context, configured, test } = model;
  if (!configured || test.config.unsupported || !context.features.some((name) => name.endsWith(TARGET_SUFFIX)))
    return [];
  const findings = new Map<string, Finding>();
  let guarded: Set<string> | undefined;
  for (const command of commands) {
    const target = targetOf(command);
    const backEnd = target && (backEndOf(target) ?? backEndOf(target.split('-')[0]!));
    if (!backEnd || findings.has(backEnd) || (guarded ??= guardedBackEnds(model)).has(backEnd)) continue;
    if (isGuardedByConditions(backEnd, command, model)) continue;
    const feature = backEnd + TARGET_SUFFIX;
    findings.set(backEnd, {
      code: 'needs-target',
      span: spanIn(command, command.args.findLast(({ text }) => text.endsWith(target)) ?? command.program),
      message: `This fails in a build without that back end, and the test does not require ${quote(feature)}.`,
      fixes: [requirementFix(feature, model)],
    });
  }
  return [...findings.values()];
}

/** Under `not`, the refusal of a target may be what is tested. */
function targetOf({ tool, texts, negated }: ShellCommand): string | undefined {
  return tool && !negated ? tool.backEndTarget?.(argumentsFor(tool, texts)) : undefined;
}

/** By LLVM's custom, a folder that is named after a back end holds the tests that need it. */
function guardedBackEnds(model: TestModel): Set<string> {
  const { nearbyFiles, paths, test } = model;
  const texts = [
    ...test.pathInSuite.slice(0, -1),
    nearbyFiles.localConfigText(path.dirname(paths.source)),
    ...(configTextOf(model).match(SWITCHING_OFF) ?? []),
  ];
  return backEndsNamedIn(texts.join('\n'));
}

function isGuardedByConditions(backEnd: string, { run }: ShellCommand, { script }: TestModel): boolean {
  const requirements = script.conditions.filter(({ keyword }) => keyword === 'REQUIRES');
  const namesIn = (conditions: typeof script.conditions): string[] =>
    conditions.flatMap(({ expression }) => (expression ? featuresIn(expression) : [])).map(({ text }) => text);
  const inBranches = run.command.conditions.flatMap(featuresIn).map(({ text }) => text);
  return (
    backEndsNamedIn([...namesIn(script.conditions), ...inBranches].join(' ')).has(backEnd) ||
    namesIn(requirements).some((name) => ABOUT_THE_TARGET.test(name))
  );
}
