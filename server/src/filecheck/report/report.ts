import type { Bytes } from '../../text/bytes';
import type { RunResult } from '../match/run';
import type { ReportOptions } from '../options';
import type { CheckFile } from '../syntax/tree';
import { DumpWriter } from './dump';
import { marksOf } from './marks';
import { MessageWriter, renderError } from './messages';
import type { Source } from './source';
import type { Style } from './style';

export interface Checked {
  file: CheckFile;
  checks: Source;
  /** The check file's name as it was given, where messages call `-` `<stdin>`. */
  checkName: Bytes;
  input: Source;
  result: RunResult;
}

/** All that FileCheck writes to stderr about a run. */
export function renderReport(checked: Checked, options: ReportOptions, style: Style): Bytes {
  const { file, checks, checkName, input, result } = checked;
  const messages = new MessageWriter(checks, input, file.end, options, style).write(result.events);
  if (result.refusal) return messages + renderError(result.refusal, checks, style);
  if (options.dump === 'never' || (options.dump === 'fail' && result.passed)) return messages;
  const marks = marksOf(result.events, file.implicitNots, input, options.verbosity);
  return `${messages}
Input file: ${input.name}
Check file: ${checkName}

-dump-input=help explains the following input dump.

Input was:
${new DumpWriter(input, marks, options, style).write()}`;
}
