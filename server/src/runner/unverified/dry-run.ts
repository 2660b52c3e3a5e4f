// Asks a lit what it would run for a test, and puts the answer in our terms.
import { messageOf } from '../../base/errors';
import { parseCommandLine } from '../../shell/syntax/parse';
import type { SimpleCommand, Word } from '../../shell/syntax/tree';
import type { DryRun, ShellInput, ShellPipeline, ShellWord, TestMarks } from '../../suite/bridge-protocol';
import { fileOf, type Test } from '../../suite/config';
import type { LoadedSuite } from '../../suite/loaded-suite';
import { encodeUtf8 } from '../../text/bytes';
import { addressOf } from '../python-format';
import type { TestResult } from '../result';
import type { ExpandedByLit, RunOptions, ScriptLine } from '../shtest/plan';

/** The two places where a script can run: the suite's Python, and our workers. */
export interface Runners {
  loaded: LoadedSuite;
  pool: { run(test: Test, options: RunOptions, signal: AbortSignal): Promise<TestResult | undefined> };
  /** What the run adds to every test's variables. */
  environment: Record<string, string>;
  signal: AbortSignal;
}

const LABELLED_LINE = /^%dbg\((?:RUN: at line (\d+)|[^)]*)\) ?(\s*)([^]*)$/;

/** Has the suite's lit parse and expand a test, and run none of its commands. */
export async function dryRun(test: Test, loaded: LoadedSuite, options: TestMarks): Promise<DryRun> {
  const { bridge } = loaded.source;
  const address = (await addressOf(test, loaded))!;
  return bridge.request('dry_run', { test: address, options }, fileOf(test)).catch((error: unknown) => {
    // A lit whose shell we cannot intercept may still run the test itself.
    if (bridge.isAlive) return { obstacle: `we cannot watch that lit read it (${messageOf(error)})` };
    throw error;
  });
}

export function scriptLinesOf({ lines }: DryRun): ScriptLine[] | undefined {
  if (!lines?.length) return undefined;
  return lines.map((line) => {
    const [, runLine = 0, indent = '', command = line] = LABELLED_LINE.exec(line) ?? [];
    return { runLine: Number(runLine), indent, command };
  });
}

export function expansionOf(lines: ScriptLine[], { shell }: DryRun, { environment }: Runners): ExpandedByLit {
  if (!shell) return { lines };
  const { cwd, pipefail } = shell;
  return { lines, start: { cwd, pipefail, environment: { ...shell.environment, ...environment } } };
}

/** Whether our parser finds just the words, redirects and operators that lit's has found. */
export function parsesAlike(lines: ScriptLine[], theirs: ShellInput, { config: { litVersion } }: Test): boolean {
  const parsed = lines.map(({ command }) => parseCommandLine(encodeUtf8(command), { grammar: 'lit', litVersion }));
  if (parsed.some(({ errors }) => errors.length > 0)) return false;
  const wordOf = ({ text, isGlob }: Word): ShellWord => (isGlob ? { glob: text } : text);
  const pipelines = parsed.flatMap(({ list }) =>
    list.map((pipeline, index) => (index ? pipeline : { ...pipeline, after: '' })),
  );
  const ours = pipelines.map(({ after, commands }): ShellPipeline => ({
    after,
    commands: (commands as SimpleCommand[]).map(({ words, redirects }) => ({
      words: words.map(wordOf),
      redirects: redirects.map(({ descriptor, operator, target }) => [
        `${descriptor ?? ''}${operator}`,
        wordOf(target),
      ]),
    })),
  }));
  return JSON.stringify(ours) === JSON.stringify(theirs.pipelines);
}
