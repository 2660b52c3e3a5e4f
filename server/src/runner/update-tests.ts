import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomically } from '../base/atomic-write';
import { messageOf, reasonOf, UserError } from '../base/errors';
import { resolvedPath } from '../base/paths';
import { chooseAsLit, type Operand, splitParts } from '../diagnosis/repair/expected-file-choice';
import { litHas } from '../script/dialect';
import { fileOf, type Test } from '../suite/config';
import type { SuiteLoader } from '../suite/loader';
import { SuiteError } from '../suite/problem';
import { fromBuffer, toBuffer } from '../text/bytes';
import type { StageRecord, TestResult } from './result';

const TRACE_START = 'Command Output (stdout):\n--\n';
const TRACE_END = '\n--\n';

/**
 * --update-tests: offers each command that failed to our updater for `diff`, and then to those of the config.
 * The verdict stands. What the updaters say is added to the trace, or under a newer lit is kept apart.
 */
export async function updateTest(test: Test, full: TestResult, loader: SuiteLoader): Promise<TestResult> {
  const { stages = [], commands = [], ...result } = full;
  const start = result.output.indexOf(TRACE_START);
  if (result.code !== 'FAIL' || start < 0 || !result.output.endsWith(TRACE_END)) return result;
  let trace = result.output.slice(start + TRACE_START.length, -TRACE_END.length);
  const isApart = litHas(test.config.litVersion, 'updatesApart');
  for (const failed of stages.filter(({ exitCode }) => exitCode !== 0)) {
    try {
      const message = updateFromDiff(failed, stages, test) ?? (await askConfig(test, failed, commands, loader));
      // There, only the last command's message counts.
      if (isApart) result.updates = [message ?? ''];
      else if (message) trace += `${message.replace(/\n$/, '').replace(/^/gm, '# ')}\n`;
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

/** If a failed command is `diff` of two files, makes the expected one equal to the other, and says what it did. */
function updateFromDiff(failed: StageRecord, stages: StageRecord[], test: Test): string | undefined {
  const testFile = fileOf(test);
  const [command, ...names] = operandsOf(failed);
  if (command !== 'diff' || names.length !== 2) return undefined;
  const text = fromBuffer(fs.readFileSync(testFile));
  const parts = splitParts(text, stages, testFile, resolvedPath);
  const sides = names.map((name): Operand => {
    const file = resolvedPath(path.resolve(failed.cwd, name));
    return { name, file, part: parts.get(file) };
  });
  const expected = chooseAsLit(sides);
  if (!expected) return `update-diff-test: could not deduce source and target from ${names[0]} and ${names[1]}`;

  const actual = sides.find((side) => side !== expected)!;
  const content = fs.readFileSync(actual.file);
  if (!expected.part) {
    rewrite(expected.file, content);
    return `update-diff-test: copied ${actual.name} to ${expected.name}`;
  }
  const [before, after] = [text.slice(0, expected.part.start), text.slice(expected.part.end)];
  // A heading must keep a line to itself.
  const ended = (lines: string): string => (lines === '' || lines.endsWith('\n') ? lines : `${lines}\n`);
  const updated = ended(before) + (after ? ended(fromBuffer(content)) : fromBuffer(content)) + after;
  rewrite(testFile, toBuffer(updated));
  const name = /--- +(.*?)\s*$/.exec(before)?.[1];
  const slice = litHas(test.config.litVersion, 'updatesApart') ? `slice ${name}` : 'slice';
  return `update-diff-test: copied ${actual.name} to ${slice} in ${testFile}`;
}

function rewrite(file: string, content: Uint8Array): void {
  try {
    writeFileAtomically(file, content);
  } catch (error) {
    throw new UserError(`cannot write ${file}, which is left as it was: ${reasonOf(error)}`);
  }
}

function operandsOf({ args }: StageRecord): string[] {
  return args.filter((arg) => !arg.startsWith('-'));
}
