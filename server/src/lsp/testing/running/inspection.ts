// Requests that look into one test: its expanded commands, the stages of a pipeline, and a tool to debug.
import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { isFolder, readText } from '../../../base/files';
import { quoteWord } from '../../../base/words';
import { ExpandCommand, type Launch, ListTools, PrepareLaunch, RunStages, type Stage } from '../../../protocol';
import { codeName, type StageRecord, type TestResult } from '../../../runner/result';
import { type ExpandedLine, expandedLines, shellText } from '../../../runner/run-lines';
import { toolsIn } from '../../../runner/shtest/main-tool';
import type { ShTestOptions } from '../../../runner/shtest/options';
import type { GoogleTestOrigin, Test } from '../../../suite/config';
import { programCommand } from '../../../suite/googletest/program';
import { filterFor } from '../../../suite/googletest/report';
import { clip } from '../../../text/plain-text';
import { signalOf } from '../../context';
import type { TestingContext } from '../context';
import { partIndex } from '../tree/nodes';
import type { Job } from './executor';
import { Selection } from './selection';
import { problemText, summaryOf } from './verdicts';

const MAX_STAGE_BYTES = 4 * 2 ** 20;

/** What a RUN line expands to, and what each of its commands writes. */
export function registerInspection(testing: TestingContext): void {
  testing.connection.onRequest(ExpandCommand, async ({ id }, token) => {
    const { job, lines } = await targetOf(testing, id, signalOf(token));
    const { origin, config } = job.test;
    if (origin?.kind === 'googletest') {
      const filter = origin.part.kind === 'case' ? [filterFor([origin.part.name])] : [];
      return [...programCommand(origin.file, config), ...filter].map(quoteWord).join(' ');
    }
    const broken = lines.find(({ error }) => error);
    if (broken) throw refusal(`The RUN line at line ${broken.line} cannot be expanded: ${broken.error!.message}`);
    return lines.map((line) => shellText(line, job.test)).join('\n');
  });

  testing.connection.onRequest(RunStages, async ({ id }, token) => {
    const signal = signalOf(token);
    const target = await targetOf(testing, id, signal);
    const result = await runUnreported(testing, target, { keepStages: true }, signal);
    if (!result) return [];
    const stages = (result.stages ?? []).filter(({ runLine }) => target.lines.some(({ line }) => line === runLine));
    if (stages.length === 0) throw refusal(whyNoStages(target.job.test, result, target.lines[0]!.isForBash));
    return stages.map(stageOf);
  });
}

function whyNoStages(test: Test, result: TestResult, isForBash: boolean): string {
  if (isForBash && !result.stages?.length && codeName(result.code) !== 'UNSUPPORTED') {
    return 'This suite runs its tests in bash, which hides the stages of a pipeline. Try checklight.extendedShell.';
  }
  return `The line was not reached. ${summaryOf(test, result)}`;
}

function stageOf({ runLine, args, exitCode, stdout, stderr }: StageRecord): Stage {
  const command = clip(args.map(quoteWord).join(' '), 2000);
  return { line: runLine, command, exitCode, stdout: textOf(stdout), stderr: textOf(stderr) };
}

function textOf(data: Uint8Array = new Uint8Array()): string {
  const rest = data.length - MAX_STAGE_BYTES;
  const text = new TextDecoder().decode(data.subarray(0, MAX_STAGE_BYTES));
  return rest > 0 ? `${text}\n[... ${rest.toLocaleString('en')} more bytes are not shown ...]\n` : text;
}

/** What a debugger needs to start one tool just as the test would. */
export function registerDebugging(testing: TestingContext): void {
  testing.connection.onRequest(ListTools, async ({ id }, token) => {
    const { job, lines } = await targetOf(testing, id, signalOf(token));
    const tools = lines.flatMap(({ line, text, isForBash }) =>
      toolsIn(text, isForBash ? 'extended' : 'lit', job.test.config.litVersion).map((name) => ({ line, name })),
    );
    if (tools.length === 0) throw refusal('There is no tool to debug here: only FileCheck and builtins.');
    return tools;
  });

  testing.connection.onRequest(PrepareLaunch, async ({ id, tool }, token) => {
    const signal = signalOf(token);
    const target = await targetOf(testing, id, signal);
    const { test } = target.job;
    if (test.origin?.kind === 'googletest') return native(caseLaunch(test, test.origin));
    const stopAt = { runLine: tool?.line ?? target.lines[0]!.line, tool: tool?.name };
    const result = await runUnreported(testing, target, { stopAt }, signal);
    if (result && !result.launch) throw refusal(`The tool was not reached. ${summaryOf(test, result)}`);
    return result?.launch && native(result.launch);
  });
}

function caseLaunch({ suite, config }: Test, { file, part }: GoogleTestOrigin): Launch {
  const args = part.kind === 'case' ? [filterFor([part.name])] : [];
  const cwd = isFolder(suite.execRoot) ? suite.execRoot : suite.sourceRoot;
  return { program: file, args, cwd, env: config.environment };
}

function native(launch: Launch): Launch {
  if (readText(launch.program, 2) !== '#!') return launch;
  throw refusal(`${launch.program} is a script, which a native debugger cannot start.`);
}

/** The test that a command was invoked on. */
export interface Target {
  job: Job;
  /** Those of the file, or the one that was named. */
  lines: ExpandedLine[];
}

/** A request's failure, with a message for the user. */
export function refusal(message: string): ResponseError<void> {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}

export async function targetOf(testing: TestingContext, id: string, signal: AbortSignal): Promise<Target> {
  const node = testing.tree.get(id);
  if (node && !['file', 'case', 'runLine', 'chunk'].includes(node.kind))
    throw refusal('Choose one test, not a folder.');
  testing.suites.retryFailures([id]);
  const { jobs, problems } = await new Selection(testing, signal).add({ include: [id] });
  const [job] = jobs;
  if (!node || !job) throw refusal(problems.map(({ problem }) => problemText(problem)).join());
  if (job.test.origin?.kind === 'googletest') return { job, lines: [] };

  const all = expandedLines(job.test, testing.listings.sourceOf(job.node), testing.workspace.settings.extendedShell);
  const lines = node.kind === 'runLine' ? all.filter((_, index) => index === partIndex(node)) : all;
  if (lines.length === 0) throw refusal(`${job.node.label} has no RUN line.`);
  return { job, lines };
}

/** Runs a test to get its stages or its tool. The editor is told no verdict. Nothing if cancelled. */
export function runUnreported(
  { executor }: TestingContext,
  { job }: Target,
  options: Partial<ShTestOptions>,
  signal: AbortSignal,
): Promise<TestResult | undefined> {
  if (job.test.config.format.kind !== 'shtest') {
    throw refusal(`${job.node.label} is not run as a script by Checklight, so its commands cannot be taken apart.`);
  }
  return executor.inTurn(signal, async () => {
    let last: TestResult | undefined;
    await executor.execute([job], { signal, options, onResult: (_, result) => (last = result) });
    return last;
  });
}
