// Answers the requests that lead from a failure back to its origin.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { reasonOf, UserError } from '../../base/errors';
import { exists } from '../../base/files';
import { isFailedCall } from '../../diagnosis/record/record';
import {
  CompareWithBaseline,
  ListPasses,
  ReduceCrash,
  type ReducedTest,
  ReduceProgress,
  RestoreFailures,
} from '../../protocol';
import { findPasses } from '../../runner/passes/passes';
import { progressText, reduceCrash, type Reduction } from '../../runner/reduce/reduce';
import type { Rerun } from '../../runner/rerun';
import { decodeUtf8, toBuffer } from '../../text/bytes';
import { unpack } from '../annotations/kept-runs';
import { signalOf } from '../context';
import { pathOf, uriOf } from '../paths';
import type { TestingContext } from '../testing/context';
import { refusal, runUnreported, type Target, targetOf } from '../testing/running/inspection';
import { oldToolsOf } from './history';
import { describePasses } from './passes';
import { restoreFailures } from './restore';

const NO_BASELINE =
  'The output from before the change is not known. It is kept from a passing run of the same test, ' +
  'or made by the tools that the setting checklight.baseline names.';

export function registerHistory(testing: TestingContext): void {
  const { connection, tree, results, closing } = testing;
  connection.onRequest(RestoreFailures, () => restoreFailures(testing));

  connection.onRequest(CompareWithBaseline, ({ id }) => {
    const node = tree.get(id);
    const run = node && results.runs.allOf(pathOf(node.uri)!).at(-1);
    if (!run?.hasFailed) throw refusal('This test has no failed run to compare. Run it first.');
    const { calls, baseline } = unpack(run.content);
    if (baseline?.hasFailed) throw refusal('This test fails with the baseline too, so this change has not broken it.');
    const changes = calls.filter(isFailedCall).flatMap(({ runLine, baselineInput, input }) => {
      const isKnown = baselineInput !== undefined && input !== undefined;
      return isKnown ? { runLine, before: decodeUtf8(baselineInput), after: decodeUtf8(input) } : [];
    });
    if (changes.length > 0) return changes;
    throw refusal(calls.some(isFailedCall) ? NO_BASELINE : 'No FileCheck call of this test has failed.');
  });

  connection.onRequest(ListPasses, async ({ id, line }, token) => {
    const signal = signalOf(token);
    const target = await targetOf(testing, id, signal);
    const runLine = tree.get(id)?.kind === 'runLine' ? target.lines[0]!.line : undefined;
    const find = async (): ReturnType<typeof findPasses> =>
      findPasses(rerunOf(testing, target, signal), { runLine, line }, oldToolsOf(testing));
    const report = await find().catch(refuse);
    return report && describePasses(report);
  });

  connection.onRequest(ReduceCrash, async ({ id }, token) => {
    const signal = AbortSignal.any([signalOf(token), closing]);
    const target = await targetOf(testing, id, signal);
    const reduction = await reduceCrash(rerunOf(testing, target, signal), signal, (progress) => {
      void connection.sendNotification(ReduceProgress, { id, message: progressText(progress) }).catch(() => undefined);
    }).catch(refuse);
    return reduction && writeBeside(pathOf(target.job.node.uri)!, reduction, signal.aborted);
  });
}

/** Always of the whole test: a part may lack what an earlier RUN line has made. */
function rerunOf(testing: TestingContext, target: Target, signal: AbortSignal): Rerun {
  const whole = { ...target, job: { ...target.job, part: undefined } };
  return { test: target.job.test, run: (options) => runUnreported(testing, whole, options, signal) };
}

/** The command line's errors are clauses, and the editor's are sentences. */
function refuse(error: unknown): never {
  if (!(error instanceof UserError)) throw error;
  const sentence = error.message.replace(/^(?:the|there|this|no) /, (word) => word[0]!.toUpperCase() + word.slice(1));
  throw refusal(sentence.replace(/\.?$/, '.'));
}

/** Under a name that no file has yet. */
function writeBeside(test: string, reduction: Reduction, isCancelled: boolean): ReducedTest {
  const { dir, name } = path.parse(test);
  const fileOf = (count: number): string =>
    path.join(dir, `${name}-reduced${count > 1 ? count : ''}.${reduction.language}`);
  let count = 1;
  while (exists(fileOf(count))) count++;
  const how = isCancelled ? 'Stopped, and wrote the best so far' : 'Wrote the test';
  const message = `${how}: ${progressText(reduction)}.${reduction.problem ? ` ${reduction.problem}` : ''}`;
  const text = toBuffer(reduction.text);
  try {
    fs.writeFileSync(fileOf(count), text, { flag: 'wx' });
    return { uri: uriOf(fileOf(count)), message };
  } catch (error) {
    // An hour's work must not be lost for a folder that is read-only.
    const elsewhere = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-')), path.basename(fileOf(1)));
    fs.writeFileSync(elsewhere, text);
    return {
      uri: uriOf(elsewhere),
      message: `${message} It is in a temporary folder, since ${dir} gave ${reasonOf(error)}.`,
    };
  }
}
