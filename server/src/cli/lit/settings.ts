import os from 'node:os';
import type { ShTestOptions } from '../../runner/shtest/options';
import type { LoaderOptions } from '../../suite/options';

/** The release of lit whose command line and reports these are. */
export const LIT_VERSION = [22, 1, 0];

export const LEVELS = ['off', 'failed', 'failed-or-flaky', 'all'] as const;
export type Level = (typeof LEVELS)[number];
export type ReportKind = 'json' | 'xunit' | 'resultdb' | 'timeTrace';

/** What the command line asks for. */
export interface Settings {
  paths: string[];
  loader: LoaderOptions &
    Required<Pick<LoaderOptions, 'params' | 'extraPath' | 'valgrind' | 'order' | 'diagnosticLevel'>>;
  shTest: Partial<ShTestOptions>;
  workers: number;

  /** Which tests have their result line printed, and which their output too. */
  resultLines: Level;
  testOutput: Level;
  progressBar?: boolean;
  redrawSeconds?: number;
  terseSummary?: boolean;
  relativePaths?: boolean;
  /** Result codes whose tests the summary lists although they are not failures. */
  shownCodes: Set<string>;
  timeTests?: boolean;
  slowestListed?: number;
  skipTimeRecording?: boolean;

  reports: Partial<Record<ReportKind, string>>;
  reportFailuresOnly?: boolean;
  uniqueReportNames?: boolean;

  filter?: (name: string) => boolean;
  filterOut?: (name: string) => boolean;
  filterFailed?: boolean;
  xfail: Set<string>;
  xfailNot: Set<string>;
  unsupported: Set<string>;
  unsupportedNot: Set<string>;
  /** The options that a variable has set, and not the command line. */
  fromVariables: Set<string>;
  shardCount?: number;
  shard?: number;
  maxTests?: number;
  maxSeconds?: number;
  maxFailures?: number;
  allowEmptyRuns?: boolean;
  ignoreFailures?: boolean;
  incremental?: boolean;

  /** These print something in place of a run. */
  show: Set<'help' | 'version' | 'suites' | 'tests' | 'features'>;
}

export function defaultSettings(): Settings {
  const valgrind = { enabled: false, checkLeaks: false, args: [] };
  return {
    paths: [],
    loader: { likeLit: true, params: {}, extraPath: [], valgrind, order: 'smart', diagnosticLevel: 'note' },
    shTest: {},
    workers: os.availableParallelism(),
    resultLines: 'all',
    testOutput: 'off',
    shownCodes: new Set(),
    reports: {},
    xfail: new Set(),
    xfailNot: new Set(),
    unsupported: new Set(),
    unsupportedNot: new Set(),
    fromVariables: new Set(),
    show: new Set(),
  };
}
