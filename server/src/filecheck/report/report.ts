import type { Bytes } from '../../text/bytes';
import type { RunResult } from '../match/run';
import type { ReportOptions } from '../options';
import type { CheckFile } from '../syntax/tree';
import { DumpWriter } from './dump';
import { renderErrors } from './errors';
import { marksOf } from './marks';
import { MessageWriter } from './messages';
import type { Source } from './source';
import type { Style } from './style';

interface Checked {
  file: CheckFile;
  checks: Source;
  /** The check file's name as it was given, where messages call `-` `<stdin>`. */
  checkName: Bytes;
  input: Source;
  run: RunResult;
}

/** All that FileCheck writes to stderr about a run. */
export function renderReport(checked: Checked, options: ReportOptions, style: Style): Bytes {
  try {
    return render(checked, options, style);
  } catch (error) {
    // A string holds about 512 MiB.
    if (!(error instanceof RangeError)) throw error;
    return 'error: the report is too large to print; ask for less with -dump-input-filter or -dump-input=never\n';
  }
}

function render(checked: Checked, options: ReportOptions, style: Style): Bytes {
  const { file, checks, checkName, input, run } = checked;
  const messages = new MessageWriter(checks, input, file.end, options, style).write(run.events);
  if (run.refusal) return messages + renderErrors([run.refusal], checks, style);
  if (options.dump === 'never' || (options.dump === 'fail' && run.passed)) return messages;
  const marks = marksOf(run.events, file, input, options.verbosity);
  return `${messages}
Input file: ${input.name}
Check file: ${checkName}

-dump-input=help explains the following input dump.

Input was:
${new DumpWriter(input, marks, options, style).write()}`;
}
