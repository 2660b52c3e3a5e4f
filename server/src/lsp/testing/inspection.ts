// Looking into a RUN line: what it expands to, and what each of its commands writes.
import { quoteWord } from '../../base/words';
import { ExpandCommand, RunStages, type Stage } from '../../protocol';
import { codeName, type StageRecord, type TestResult } from '../../runner/result';
import type { Test } from '../../suite/config';
import { programCommand } from '../../suite/googletest/program';
import { filterFor } from '../../suite/googletest/report';
import { clip } from '../../text/plain-text';
import { signalOf } from '../context';
import type { Testing } from './parts';
import { shellText } from './shell-text';
import { refusal, runAside, targetOf } from './target';
import { summaryOf } from './verdicts';

const MAX_STAGE_BYTES = 4 * 2 ** 20;

export function registerInspection(testing: Testing): void {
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
    const result = await runAside(testing, target, { keepStages: true }, signal);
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
