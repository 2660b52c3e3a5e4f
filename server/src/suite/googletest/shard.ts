import type { GoogleTestOrigin, Test } from '../config';
import { caseNames } from './listing';
import { type GoogleTestOptions, programCommand, type ProgramRun, runTestProgram } from './program';
import { caseResult, caseScript, type GoogleTestResult, parseReport, printedCases, type Report } from './report';

type Verdict = Pick<GoogleTestResult, 'code' | 'output'>;

/** Runs a share of a program's cases in one process, and reports it as lit does. */
export async function runShard(test: Test, options: GoogleTestOptions, signal: AbortSignal): Promise<GoogleTestResult> {
  const { file, part } = test.origin as GoogleTestOrigin;
  if (part.kind === 'unlisted') return { code: 'FAIL', output: `${part.reason}\n`, seconds: 0 };
  if (options.noExecute) return { code: 'PASS', output: '', seconds: 0 };

  const numbers = part.kind === 'shard' ? [part.index, part.count] : [];
  const reportFile = `${[file, test.suite.name.replace(/[/\\]/g, '_'), process.pid, ...numbers].join('-')}.json`;
  const variables: Record<string, string> = {
    GTEST_OUTPUT: `json:${reportFile}`,
    GTEST_SHUFFLE: options.shuffle ? '1' : '0',
  };
  if (part.kind === 'shard') {
    variables.GTEST_TOTAL_SHARDS = process.env.GTEST_TOTAL_SHARDS ?? String(part.count);
    variables.GTEST_SHARD_INDEX = process.env.GTEST_SHARD_INDEX ?? String(part.index);
  }
  const command = [...(options.valgrind ?? []), ...programCommand(file, test.config)];
  const started = { at: Date.now() / 1000, pid: process.pid };
  const environment = { ...test.config.environment, ...variables };
  const run = await runTestProgram(command, {
    environment,
    timeoutSeconds: options.timeoutSeconds,
    signal,
    reportFile,
  });
  const report = parseReport(run.report);

  if (options.shuffle && report) variables.GTEST_RANDOM_SEED = String(report.randomSeed);
  const assignments = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  const heading = `Script(shard):\n--\n${[...assignments, ...command].join(' ')}\n--\n`;
  let verdict: Verdict = { code: 'PASS', output: '' };
  if (run.timedOut) {
    verdict = {
      code: 'TIMEOUT',
      output: `${heading}${transcript(run)}Reached timeout of ${options.timeoutSeconds} seconds`,
    };
  } else if (!report) {
    const fault = run.report ? 'is malformed' : 'does not exist';
    verdict = { code: 'FAIL', output: `${heading}${transcript(run)}shard JSON output ${fault}: ${reportFile}` };
  } else if (run.exitCode !== 0) {
    verdict = { code: 'FAIL', output: `${heading}\n${describeFailures(report, run, command)}` };
  }
  const cases = report && casesOf(test, report, started);
  const result = { ...verdict, seconds: Date.now() / 1000 - started.at, started, cases };
  return options.forceXfail && !options.ignoreXfail ? expectingFailure(result) : result;
}

function transcript({ output, exitCode }: ProgramRun): string {
  return `\n${output}\n--\nexit: ${exitCode}\n--\n`;
}

function describeFailures({ cases }: Report, run: ProgramRun, command: string[]): string {
  const printed = printedCases(run.output);
  const ran = cases.filter(({ result }) => result !== 'SUPPRESSED' && result !== 'SKIPPED');
  const sections = ran.map(({ name, result, failures }) => {
    if (!failures) return result === 'COMPLETED' ? '' : `${caseScript(command, name)}unresolved test result\n`;
    const text = printed.get(name)?.text;
    const messages = failures.map(({ failure }) => `${failure}\n`).join('');
    return `${caseScript(command, name)}${text ? `${text}\n\n` : ''}${messages}\n`;
  });
  // A sanitizer can fail a program whose cases have all passed.
  return sections.join('') + (ran.some(({ failures }) => failures) ? '' : transcript(run));
}

function casesOf(test: Test, report: Report, { at, pid }: { at: number; pid: number }): GoogleTestResult['cases'] {
  let clock = at;
  return report.cases
    .filter(({ result }) => result !== 'SUPPRESSED')
    .map((reported) => {
      const result = { ...caseResult(reported, test.origin!.file), started: { at: clock, pid } };
      clock += result.seconds;
      return { pathInSuite: [...test.pathInSuite.slice(0, -2), ...caseNames(reported.name)], result };
    });
}

function expectingFailure(shard: GoogleTestResult): GoogleTestResult {
  const excuse = (result: GoogleTestResult): GoogleTestResult =>
    result.code === 'FAIL' ? { ...result, code: 'XFAIL' } : result;
  const cases = shard.cases?.map((entry) => ({ ...entry, result: excuse(entry.result) }));
  return shard.code === 'PASS' ? { ...shard, code: 'XPASS', cases } : { ...excuse(shard), cases };
}
