// Asks a lit what it would run for a test, and puts the answer in our terms.
import { parseCommandLine } from '../../shell/syntax/parse';
import type { SimpleCommand, Word } from '../../shell/syntax/tree';
import type { Rehearsal, ShellInput, ShellPipeline, ShellWord, TestMarks } from '../../suite/bridge-protocol';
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

/** Python takes a test at far less cost if it has just taken another, with no tool run in between. */
const TESTS_PER_REQUEST = 32;

export async function rehearse(
  tests: Test[],
  loaded: LoadedSuite,
  marksOf: (test: Test) => TestMarks,
): Promise<Rehearsal[]> {
  const { bridge } = loaded.source;
  const asked = await Promise.all(
    tests.map(async (test) => ({ test: (await addressOf(test, loaded))!, options: marksOf(test) })),
  );
  return bridge.request('rehearse', { tests: asked }, fileOf(tests[0]!)).catch((error: unknown) => {
    // A lit that does not let itself be watched may still run the tests.
    if (bridge.isAlive) return tests.map(() => ({}));
    throw error;
  });
}

interface Batch {
  batch: Test[];
  answers: Promise<Rehearsal[]>;
}

/** Rehearses the tests of one run, a few at a time, as their turn comes near. */
export class Rehearsals {
  private readonly waiting: Set<Test>;
  private readonly asked = new Map<Test, Batch>();

  constructor(
    tests: Test[],
    private readonly marksOf: (test: Test) => TestMarks,
  ) {
    this.waiting = new Set(tests.filter(({ config, origin }) => config.unverifiedLit && !origin));
  }

  async of(test: Test, loaded: LoadedSuite): Promise<Rehearsal> {
    const { batch, answers } = this.asked.get(test) ?? this.ask(test, loaded);
    this.asked.delete(test);
    return (await answers)[batch.indexOf(test)]!;
  }

  private ask(first: Test, loaded: LoadedSuite): Batch {
    const batch = [first];
    this.waiting.delete(first);
    for (const test of this.waiting) {
      if (test.suite !== first.suite || batch.length === TESTS_PER_REQUEST) break;
      this.waiting.delete(test);
      batch.push(test);
    }
    const asked = { batch, answers: rehearse(batch, loaded, this.marksOf) };
    for (const test of batch) this.asked.set(test, asked);
    return asked;
  }
}

export function scriptLinesOf({ lines }: Rehearsal): ScriptLine[] | undefined {
  if (!lines?.length) return undefined;
  return lines.map((line) => {
    const [, runLine = 0, indent = '', command = line] = LABELLED_LINE.exec(line) ?? [];
    return { runLine: Number(runLine), indent, command };
  });
}

export function expansionOf(lines: ScriptLine[], { shell }: Rehearsal, { environment }: Runners): ExpandedByLit {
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
