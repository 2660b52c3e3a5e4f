import { messageOf } from '../base/errors';
import { fileOf, type Test } from '../suite/config';
import type { SuiteLoader } from '../suite/loader';
import { SuiteError } from '../suite/problem';
import { updateFromDiff } from './diff-updater';
import type { StageRecord, TestResult } from './result';

const TRACE_START = 'Command Output (stdout):\n--\n';
const TRACE_END = '\n--\n';

/**
 * --update-tests: offers each command that failed to our updater for `diff`, and then to those of the config.
 * The verdict stands, and what the updaters say is added to the trace.
 */
export async function updateTest(test: Test, full: TestResult, loader: SuiteLoader): Promise<TestResult> {
  const { stages = [], commands = [], ...result } = full;
  const start = result.output.indexOf(TRACE_START);
  if (result.code !== 'FAIL' || start < 0 || !result.output.endsWith(TRACE_END)) return result;
  let trace = result.output.slice(start + TRACE_START.length, -TRACE_END.length);
  for (const failed of stages.filter(({ exitCode }) => exitCode !== 0)) {
    try {
      const message = updateFromDiff(failed, stages, fileOf(test)) ?? (await askConfig(test, failed, commands, loader));
      if (message) trace += `${message.replace(/\n$/, '').replace(/^/gm, '# ')}\n`;
    } catch (error) {
      const cause = (error instanceof SuiteError && error.problem.detail) || `${messageOf(error)}\n`;
      return { ...result, code: 'UNRESOLVED', output: `${trace}Exception occurred in test updater:\n${cause}` };
    }
  }
  return { ...result, output: result.output.slice(0, start) + TRACE_START + trace + TRACE_END };
}

async function askConfig(
  test: Test,
  stage: StageRecord,
  commands: string[],
  loader: SuiteLoader,
): Promise<string | null> {
  if (!test.suite.configFile) return null;
  const loaded = await loader.loadedSuiteOf(test.suite);
  if (loaded.lit.isStandIn) return null;
  const { scope } = await loaded.scopeOf(test.pathInSuite.slice(0, -1));
  const text = (data?: Uint8Array): string => new TextDecoder().decode(data);
  const failed = { args: stage.args, exitCode: stage.exitCode, stdout: text(stage.stdout), stderr: text(stage.stderr) };
  return loaded.source.bridge.request('update_test', { scope, path: test.pathInSuite, failed, commands }, fileOf(test));
}
