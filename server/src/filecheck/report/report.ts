import type { Bytes } from '../../text/bytes';
import type { RunResult } from '../match/run';
import type { ReportOptions } from '../options';
import { type CheckError, isFatal } from '../syntax/errors';
import type { CheckFile } from '../syntax/tree';
import { DumpWriter } from './dump';
import { marksOf } from './marks';
import { MessageWriter } from './messages';
import { Source, sourceOf, type Style } from './source';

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

/** The errors that FileCheck gets to: all those about -D, or else up to the first that is fatal. */
export function renderErrors(errors: CheckError[], checks: Source, style: Style): Bytes {
  const aboutDefines = errors.filter(
    ({ kind, origin }) => kind === 'invalid-define' || origin?.name === 'Global defines',
  );
  const shown =
    aboutDefines.length > 0 ? aboutDefines : errors.slice(0, errors.findIndex(isFatal) + 1 || errors.length);
  return shown
    .flatMap((error) =>
      [error, ...(error.also ?? [])].map((each) => renderError(each, sourceOf(error.origin, checks), style)),
    )
    .join('');
}

function renderError({ kind, message, span, caret, spaced }: CheckError, source: Source, style: Style): Bytes {
  if (!span) return `${kind === 'invalid-define' ? '' : 'error: '}${message}\n`;
  const start = caret ?? span.start;
  return source.message('error', message, { start, end: start }, style) + (spaced ? '\n' : '');
}
