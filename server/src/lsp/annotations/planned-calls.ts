// The FileCheck calls of a test that no record has: those that a run did not get to, or that a log does not show.
import { prefixesOf, type RunRecord } from '../../diagnosis/record/record';
import { analyze } from '../../analysis/model/analyze';
import { NearbyFiles } from '../../analysis/nearby-files';
import { loneFileTest } from '../../suite/lone-file';
import type { Bytes } from '../../text/bytes';
import { SourceText } from '../../text/source-text';

/** Reading the checks once more on each keystroke would slow a larger test down. */
const MAX_BYTES_FOR_UNRUN = 256 * 1024;

/** The FileCheck calls that a test's RUN lines would make, as far as they can be told without its config. */
export function plannedCalls(test: string, text: Bytes): { runLine: number; args: string[] }[] {
  const { calls } = analyze(new SourceText(text), { test: loneFileTest(test), nearbyFiles: new NearbyFiles() });
  return calls.map(({ run, words }) => ({
    runLine: run.run.lines[0]!.line,
    args: words.flatMap((word) => word?.text ?? []),
  }));
}

/** The prefixes of only those calls that a run did not get to. */
export function unrunPrefixes({ test, text, calls, commands }: RunRecord): Bytes[] {
  const lastLine = (commands.at(-1)?.isInFailure ? commands.at(-1)!.runLine : calls.at(-1)?.runLine) || Infinity;
  if (
    text.length > MAX_BYTES_FOR_UNRUN ||
    !text
      .split('\n')
      .slice(lastLine)
      .some((line) => line.includes('RUN:'))
  )
    return [];
  const seen = new Set(calls.flatMap(prefixesOf));
  const later = plannedCalls(test, text).filter(({ runLine }) => runLine > lastLine);
  return [...new Set(later.flatMap(prefixesOf))].filter((prefix) => !seen.has(prefix));
}
