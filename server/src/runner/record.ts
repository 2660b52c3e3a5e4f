// The record of a finished test, from our shell's own or from the trace of the suite's lit.
import path from 'node:path';
import { peekFile, statOf } from '../base/files';
import { completeRecord, type FileReader } from '../diagnosis/record/assemble';
import type { Call, RunRecord } from '../diagnosis/record/record';
import { readTrace } from '../diagnosis/record/trace';
import { pathsOf } from '../script/context';
import type { FileCheckCall } from '../shell/filecheck-call';
import { fileOf, fullNameOf, type Test } from '../suite/config';
import { type Bytes, encodeUtf8, fromBuffer } from '../text/bytes';
import { type Baseline, codeName, isFailure, type TestResult } from './result';

const MAX_FILE_BYTES = 64 * 2 ** 20;
const MAX_MESSAGE = 20_000;

export const readSource: FileReader = (file) => {
  const stats = statOf(file);
  return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? fromBuffer(peekFile(file, MAX_FILE_BYTES)) : undefined;
};

/** `file` is the test's path as the user knows it, which may lead through a symlink. */
export function recordOf(test: Test, result: TestResult, file = fileOf(test)): RunRecord {
  return withBaseline(ownRecordOf(test, result, file), result.baseline);
}

export function withBaseline(record: RunRecord, baseline: Baseline | undefined): RunRecord {
  if (!baseline) return record;
  const { verdict, hasFailed, inputs } = baseline;
  const calls = record.calls.map((call, index) => ({ ...call, baselineInput: inputs[index] }));
  return { ...record, calls, baseline: verdict === undefined ? undefined : { verdict, hasFailed } };
}

function ownRecordOf(test: Test, result: TestResult, file: string): RunRecord {
  const { source, execFolder, tempBase } = pathsOf(test);
  const { fileCheckCalls = [], recordedCommands, location, output, part } = result;
  const ran = test.origin ? fileOf(test) : path.normalize(source);
  const own = fileCheckCalls.find(({ checkFile }) => checkFile === ran);
  const text =
    result.text ?? (own ? fromBuffer(own.checks) : test.origin?.kind === 'googletest' ? '' : (readSource(ran) ?? ''));
  const hasFailed = isFailure(result.code);
  const folders = [tempBase, execFolder, path.dirname(source), test.suite.sourceRoot, test.suite.execRoot];
  const seen = fileCheckCalls.map((call) => callOf(call, text));
  const record = completeRecord(
    {
      test: ran,
      name: fullNameOf(test),
      verdict: codeName(result.code),
      text,
      commands: recordedCommands ?? (hasFailed ? readTrace(encodeUtf8(output), execFolder) : []),
      calls: seen,
      message: hasFailed ? { text: output.slice(0, MAX_MESSAGE), line: location?.line } : undefined,
      paths: [...new Set([source, file, ...folders])].sort((one, other) => other.length - one.length),
      sourceRoot: test.suite.sourceRoot,
      timeoutSeconds: result.code === 'TIMEOUT' ? Math.round(result.seconds) : undefined,
      ignoresPipeFailures: !test.config.pipefail,
      isPartial: part && true,
      isCutShort: result.isCutShort,
    },
    readSource,
  );
  for (const call of record.calls) if (!seen.includes(call)) call.release = result.fileCheckRelease ?? call.release;
  if (part?.chunk) return { ...record, test: file, alias: part.chunk.file, chunk: part.chunk.index };
  return file === ran ? record : { ...record, test: file, alias: ran };
}

function callOf({ runLine, args, checkFile, input, exitCode, negated, ...call }: FileCheckCall, text: Bytes): Call {
  const checks = fromBuffer(call.checks);
  return {
    runLine,
    args,
    checkFile,
    // One string for all calls that read the test.
    checks: checks === text ? text : checks,
    input: input && fromBuffer(input),
    spilled: call.spilled,
    report: call.decidedBy === 'real' || !(input ?? call.spilled) ? fromBuffer(call.report) : undefined,
    passed: exitCode === 0,
    negated,
    release: call.release,
  };
}
