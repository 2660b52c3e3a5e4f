// What `explain` and `update` share: lit's options, and a run whose records are handed over as the tests end.
import { UserError } from '../../base/errors';
import { isFolder } from '../../base/files';
import type { RunRecord } from '../../diagnosis/record/record';
import type { TextStyle } from '../../diagnosis/render/text-style';
import { History } from '../../runner/baseline/history';
import { oldToolsIn } from '../../runner/baseline/old-tools';
import { recordOf } from '../../runner/record';
import { isFailure } from '../../runner/result';
import { TestRunner } from '../../runner/runner';
import type { Test } from '../../suite/config';
import { SuiteLoader } from '../../suite/loader';
import { withoutControls } from '../../text/plain-text';
import { ArgumentError } from '../lit/argument-parser';
import { readCommandLine } from '../lit/command-line';
import { withCasesForShards } from '../lit/outcome';
import { runTests } from '../lit/run';
import { inRunOrder, selectTests } from '../lit/selection';
import { Diagnostics, discoverInputs, Interrupts, type Session } from '../lit/session';
import { PreviousTimes } from '../lit/test-times';

export const SHARED_OPTIONS = `  -D NAME=VALUE        pass a parameter to lit configs
  -j N                 run N tests at once
  --filter REGEX       only tests whose name matches; also --filter-out and --filter-failed
  --timeout N          stop each test after N seconds
  --baseline DIR       the tools from before the change; by default, the last passing run is compared with
  --in-order           never run a test's independent RUN lines at the same time
  --build-folder DIR   use the site configs of this build folder
`;

export const textStyle = (): TextStyle => ({
  cwd: process.cwd(),
  colour: process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb',
});

/** Takes a command's own options out, and leaves the rest to be read as lit's. A flag's value is empty. */
export function takeOptions(
  args: string[],
  kinds: Record<string, 'flag' | 'value'>,
): { own: Map<string, string[]>; rest: string[] } {
  const own = new Map<string, string[]>();
  const rest: string[] = [];
  for (let at = 0; at < args.length; at++) {
    if (args[at] === '--') return { own, rest: [...rest, ...args.slice(at)] };
    const [, name = '', attached] = /^(--?[\w-]+)(?:=(.*))?$/s.exec(args[at]!) ?? [];
    if (!Object.hasOwn(kinds, name)) {
      rest.push(args[at]!);
      continue;
    }
    if (kinds[name] === 'flag' && attached !== undefined) throw new UserError(`${name} takes no value`);
    const value = kinds[name] === 'flag' ? '' : (attached ?? args[++at]);
    if (value === undefined) throw new UserError(`${name} needs a value`);
    own.set(name, [...(own.get(name) ?? []), value]);
  }
  return { own, rest };
}

export function formatOf<const Format extends string>(own: Map<string, string[]>, formats: Format[]): Format {
  const format = (own.get('--format')?.at(-1) ?? 'text') as Format;
  if (formats.includes(format)) return format;
  throw new UserError(`--format must be ${formats.slice(0, -1).join(', ')} or ${formats.at(-1)}, not '${format}'`);
}

/** Finds the tests, and gives them to `work`. Returns the exit status. */
export async function withTests(
  args: string[],
  usage: string,
  work: (tests: Test[], session: Session) => Promise<number>,
): Promise<number> {
  const { own, rest } = takeOptions(args, { '--baseline': 'value' });
  const settings = readSettings(rest, usage);
  const folder = own.get('--baseline')?.at(-1);
  const note = (text: string): unknown => process.stderr.write(`checklight: note: ${withoutControls(text)}\n`);
  const history = new History(note, folder === undefined ? undefined : oldToolsIn(folder));
  const diagnostics = new Diagnostics(settings);
  const loader = new SuiteLoader({
    ...settings.loader,
    onDiagnostic: (level, message) => diagnostics.say(level, message),
  });
  const runner = new TestRunner({ jobs: settings.workers });
  const session = { settings, diagnostics, loader, runner, history, interrupts: new Interrupts() };
  try {
    setImmediate(() => runner.warm(settings.paths.some(isFolder) ? 4 : settings.paths.length));
    const { tests, problem } = await discoverInputs(session);
    if (problem) return Math.max(2, diagnostics.fail(problem));
    if (loader.countDiagnostics().errors > 0) throw new UserError('a config has reported errors, so no test was run');
    if (tests.length === 0) throw new UserError('there is no test in the given paths');
    const previous = new PreviousTimes();
    const selected = selectTests(inRunOrder(tests, settings, previous), settings, previous, diagnostics);
    const status = typeof selected === 'number' ? selected : await work(selected, session);
    return session.interrupts.exitStatus ?? status;
  } finally {
    runner.dispose();
    loader.dispose();
  }
}

export interface Finished {
  test: Test;
  hasFailed: boolean;
  /** Only while the result is being handed over: the outputs of a whole suite are not kept. */
  record(): RunRecord;
  /** Fires when the run is stopped. */
  signal: AbortSignal;
}

/** Returns how many tests got no verdict, because the run was stopped. A test's slot waits for `onResult`. */
export async function runAndRecord(
  tests: Test[],
  session: Session,
  onResult: (finished: Finished) => unknown,
): Promise<number> {
  let [done, failed] = [0, 0];
  const show = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  show(`0 of ${tests.length} tests`);
  const { results } = await runTests(
    tests,
    {
      report(outcome, signal) {
        const work: unknown[] = [];
        for (const { test, result } of withCasesForShards([outcome])) {
          const hasFailed = isFailure(result.code);
          failed += Number(hasFailed);
          work.push(onResult({ test, hasFailed, signal, record: () => recordOf(test, result) }));
        }
        Object.assign(outcome.result, {
          output: '',
          text: undefined,
          baseline: undefined,
          fileCheckCalls: undefined,
          recordedCommands: undefined,
        });
        show(`${++done} of ${tests.length} tests, ${failed} failed`);
        return Promise.all(work);
      },
      end: () => void show(''),
    },
    session,
  );
  return tests.length - results.size;
}

function readSettings(args: string[], usage: string): Session['settings'] {
  try {
    const { own, rest } = takeOptions(args, { '--in-order': 'flag' });
    const settings = readCommandLine(rest, process.env);
    if (settings.show.size > 0 || settings.loader.updateTests)
      throw new ArgumentError('that option is for `checklight lit` alone');
    Object.assign(settings.shTest, {
      keepFileCheckCalls: true,
      goOn: true,
      tellsFailureOnCancel: true,
      sideBySide: !own.has('--in-order'),
    });
    return settings;
  } catch (error) {
    if (error instanceof ArgumentError) throw new UserError(`${error.message}\n${usage.split('\n', 1)[0]}`);
    throw error;
  }
}
