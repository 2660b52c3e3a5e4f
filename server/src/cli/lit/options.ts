import path from 'node:path';
import { STANDARD_CODES } from '../../runner/result';
import {
  flag,
  LIST,
  type LitOption,
  NON_NEGATIVE,
  oneOf,
  option,
  POSITIVE,
  REGEX,
  SECONDS,
  text,
} from './option-kinds';
import { type Level, LEVELS, type Settings } from './settings';

const PATH = text('PATH');

const GENERAL = [
  flag('-h --help', 'Show this help.', (s) => s.show.add('help')),
  flag('--version', 'Show the version.', (s) => s.show.add('version')),
  option('-j --threads --workers', POSITIVE, 'Run N tests at once.', (s, n) => (s.workers = n)),
  option('--config-prefix', text('NAME'), 'Read NAME.cfg, not lit.cfg.', (s, name) => (s.loader.configPrefix = name)),
  option('-D --param', text('NAME=VAL'), 'Set an entry of lit_config.params.', setParameter),
];

const OUTPUT = [
  option('--test-output', oneOf(LEVELS), 'Which tests have their trace printed (off).', setTestOutput),
  option('--print-result-after', oneOf(LEVELS), 'Which tests have their verdict printed (all).', setResultLines),
  option(
    '--diagnostic-level',
    oneOf(['error', 'warning', 'note']),
    'The least that is worth a message (note).',
    (s, level) => (s.loader.diagnosticLevel = level),
  ),
  flag('--terse-summary', 'Count only failures, and leave out the time.', (s) => (s.terseSummary = true)),
  flag('--no-terse-summary', 'Undo --terse-summary.', (s) => (s.terseSummary = false)),
  flag('-q --quiet', 'Print only failures and errors.', (s) => {
    Object.assign(s, { resultLines: 'failed', testOutput: 'off', terseSummary: true });
    s.loader.diagnosticLevel = 'error';
  }),
  flag('-s --succinct', 'Print only failures, under a progress bar.', (s) => {
    s.progressBar = true;
    setResultLines(s, 'failed');
  }),
  flag('-v --verbose', 'Print the trace of each test that fails.', (s) => setTestOutput(s, 'failed')),
  flag('-vv --echo-all-commands', 'The same as -v.', (s) => setTestOutput(s, 'failed')),
  flag('-a --show-all', 'Print the trace of every test.', (s) => setTestOutput(s, 'all')),
  flag('-r --relative-paths', 'List tests in the summary by their path from here.', (s) => (s.relativePaths = true)),
  flag('--progress-bar', 'Draw a progress bar.', (s) => (s.progressBar = true)),
  flag('--no-progress-bar', 'Undo --progress-bar.', (s) => (s.progressBar = false)),
  ...(['EXCLUDED', 'SKIPPED', 'UNSUPPORTED', 'PASS', 'FLAKYPASS', 'FIXED', 'XFAIL'] as const).map((code) =>
    flag(`--show-${code.toLowerCase()}`, `List "${STANDARD_CODES[code].label}" tests in the summary.`, (s) =>
      s.shownCodes.add(code),
    ),
  ),
  // Only Debian's lit has it. Here these tests are failures, and are always listed.
  flag('--show-xpass', undefined, (s) => s.shownCodes.add('XPASS')),
  option(
    '--min-output-interval',
    SECONDS,
    'Redraw the progress bar at most this often.',
    (s, seconds) => (s.redrawSeconds = seconds),
  ),
  {
    ...option('--time-tests', text('N|all'), 'Print the slowest tests (20) and a histogram.', setTimeTests),
    isValueOptional: true,
  },
];

const REPORTS = [
  option('-o --output', PATH, 'Write a JSON report.', (s, file) => (s.reports.json = file)),
  option('--xunit-xml-output', PATH, 'Write an xUnit report.', (s, file) => (s.reports.xunit = file)),
  option('--resultdb-output', PATH, 'Write a ResultDB report.', (s, file) => (s.reports.resultdb = file)),
  option('--time-trace-output', PATH, 'Write a Chrome trace.', (s, file) => (s.reports.timeTrace = file)),
  flag('--report-failures-only', 'Put only failures in reports.', (s) => (s.reportFailuresOnly = true)),
  flag(
    '--use-unique-output-file-name',
    'Give each report a name that is not taken.',
    (s) => (s.uniqueReportNames = true),
  ),
  flag('--skip-test-time-recording', 'Leave .lit_test_times.txt alone.', (s) => (s.skipTimeRecording = true)),
];

const EXECUTION = [
  flag(
    '--gtest-sharding',
    'Split each GoogleTest program into shards (on).',
    (s) => (s.loader.googleTestSharding = true),
  ),
  flag('--no-gtest-sharding', 'Run each GoogleTest program once.', (s) => (s.loader.googleTestSharding = false)),
  option('--path', PATH, "Put a folder before the others in tests' PATH.", (s, folder) =>
    s.loader.extraPath.push(path.resolve(folder)),
  ),
  option('--pass-env', text('NAME'), 'Let tests inherit this variable too.', (s, name) =>
    (s.loader.passEnv ??= []).push(name),
  ),
  flag('--vg', 'Run external shells and GoogleTest under valgrind.', (s) => (s.loader.valgrind.enabled = true)),
  flag('--vg-leak', 'With --vg, fail on leaks too.', (s) => (s.loader.valgrind.checkLeaks = true)),
  option('--vg-arg', text('ARG'), 'Pass an argument to valgrind.', (s, arg) => s.loader.valgrind.args.push(arg)),
  flag('--no-execute', 'Parse tests, and pass them without running them.', (s) => (s.loader.noExecute = true)),
  option(
    '--timeout',
    NON_NEGATIVE,
    'Stop each test after N seconds; 0 is never.',
    (s, n) => (s.shTest.timeoutSeconds = s.loader.timeoutSeconds = n),
  ),
  option(
    '--max-retries-per-test',
    POSITIVE,
    'Retry failures, where the test or config sets no number.',
    (s, n) => (s.loader.maxRetries = n),
  ),
  option('--max-failures', POSITIVE, 'Stop the run after N failures.', (s, n) => (s.maxFailures = n)),
  option('--max-time', POSITIVE, 'Stop the run after N seconds.', (s, n) => (s.maxSeconds = n)),
  flag(
    '--per-test-coverage',
    'Give each RUN line its own LLVM_PROFILE_FILE.',
    (s) => (s.loader.perTestCoverage = true),
  ),
  flag('--ignore-fail', 'Exit with 0 even if tests fail.', (s) => (s.ignoreFailures = true)),
  flag('--update-tests', 'Rewrite the expected output of tests that fail.', (s) => (s.loader.updateTests = true)),
];

const SELECTION = [
  option(
    '--order',
    oneOf(['lexical', 'random', 'smart']),
    'smart: failed first, then slowest first.',
    (s, order) => (s.loader.order = order),
  ),
  flag('--shuffle', 'The same as --order=random.', (s) => (s.loader.order = 'random')),
  flag('-i --incremental', 'Does nothing: failed tests go first anyway.', (s) => (s.incremental = true)),
  option('--filter', REGEX, 'Run only tests whose name matches.', (s, matches) => (s.filter = matches)),
  option('--filter-out', REGEX, 'Leave out tests whose name matches.', (s, matches) => (s.filterOut = matches)),
  flag('--filter-failed', 'Run only tests that failed last time.', (s) => (s.filterFailed = true)),
  option('--max-tests', POSITIVE, 'Run only the first N tests.', (s, n) => (s.maxTests = n)),
  option('--num-shards', POSITIVE, 'Deal the tests into N shards.', (s, n) => (s.shardCount = n)),
  option('--run-shard', POSITIVE, 'Run the Nth shard, counting from 1.', (s, n) => (s.shard = n)),
  flag('--allow-empty-runs', 'Exit with 0 if the filters leave no test.', (s) => (s.allowEmptyRuns = true)),
  option('--xfail', LIST, 'Expect these tests to fail; ";" separates them.', (s, names) => (s.xfail = names)),
  option('--xfail-not', LIST, 'Do not expect these tests to fail.', (s, names) => (s.xfailNot = names)),
  option('--unsupported', LIST, 'Take these tests for unsupported.', (s, names) => (s.unsupported = names)),
  option('--unsupported-not', LIST, 'Run these tests despite UNSUPPORTED.', (s, names) => (s.unsupportedNot = names)),
  flag('--exclude-xfail', 'Leave out tests that are expected to fail.', (s) => (s.shTest.excludeXfail = true)),
];

const INSPECTION = [
  flag('--debug', 'Tell which configs are loaded.', (s) => (s.loader.debug = true)),
  flag('--show-suites', 'List the suites, and run nothing.', (s) => s.show.add('suites')),
  flag('--show-tests', 'List the tests, and run nothing.', (s) => s.show.add('tests')),
  flag('--show-used-features', 'List the features that tests name, and run nothing.', (s) => s.show.add('features')),
];

const OURS = [
  option(
    '--build-folder',
    PATH,
    'Load source configs through this build folder.',
    (s, folder) => (s.loader.buildFolder = folder),
  ),
  option(
    '--use-filecheck',
    oneOf(['auto', 'embedded', 'real']),
    'Which FileCheck gives the verdict (auto).',
    (s, choice) => (s.shTest.fileCheck = choice),
  ),
  flag('--extended-shell', 'Take $VAR, $(...) and more without bash.', (s) => (s.shTest.extendedShell = true)),
];

export const OPTION_GROUPS: Record<string, LitOption[]> = {
  General: GENERAL,
  Output: OUTPUT,
  Reports: REPORTS,
  Execution: EXECUTION,
  Selection: SELECTION,
  Inspection: INSPECTION,
  'Not in lit': OURS,
};

/** The variables that give an option its default. */
export const VARIABLES = {
  LIT_MAX_WORKERS: '--workers',
  LIT_FILTER: '--filter',
  LIT_FILTER_OUT: '--filter-out',
  LIT_XFAIL: '--xfail',
  LIT_XFAIL_NOT: '--xfail-not',
  LIT_UNSUPPORTED: '--unsupported',
  LIT_UNSUPPORTED_NOT: '--unsupported-not',
  LIT_NUM_SHARDS: '--num-shards',
  LIT_RUN_SHARD: '--run-shard',
};

function setParameter(settings: Settings, assignment: string): void {
  const [name, ...value] = assignment.split('=');
  settings.loader.params[name!] = value.join('=');
}

function setTimeTests(settings: Settings, attached: string): void {
  settings.timeTests = true;
  if (attached)
    settings.slowestListed = attached.toLowerCase() === '=all' ? Infinity : POSITIVE.parse(attached.slice(1));
}

// A trace is never printed without its result line.
function setTestOutput(settings: Settings, level: Level): void {
  settings.testOutput = level;
  if (LEVELS.indexOf(settings.resultLines) < LEVELS.indexOf(level)) settings.resultLines = level;
}

function setResultLines(settings: Settings, level: Level): void {
  settings.resultLines = level;
  if (LEVELS.indexOf(settings.testOutput) > LEVELS.indexOf(level)) settings.testOutput = level;
}
