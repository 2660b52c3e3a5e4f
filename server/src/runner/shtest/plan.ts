import { UserError } from '../../base/errors';
import type { TestPaths } from '../../script/context';
import { litHas } from '../../script/dialect';
import type { ExpandedCommand } from '../../script/expand-script';
import type { Environment } from '../../shell/platform';
import type { SessionSettings } from '../../shell/session';
import type { ShellInput } from '../../suite/bridge-protocol';
import { fullNameOf, type Test } from '../../suite/config';
import type { ShTestOptions } from './options';

/** One expanded command of a script. */
export interface ScriptLine {
  /** One-based line where its RUN line starts; 0 in a preamble. */
  runLine: number;
  indent: string;
  command: string;
}

/** A script as the suite's own lit has expanded it, with the state in which its shell would start. */
export interface ExpandedByLit {
  lines: ScriptLine[];
  start?: Pick<ShellInput, 'cwd' | 'environment' | 'pipefail'>;
}

export interface RunOptions extends ShTestOptions {
  /** lit's --unsupported. */
  forceUnsupported?: boolean;
  /** lit's --unsupported-not: as if the test had no UNSUPPORTED line. */
  ignoreUnsupported?: boolean;
  /** Run this, and leave the test unread. */
  expandedByLit?: ExpandedByLit;
}

/** All that a shell needs to run a test. */
export interface Plan {
  lines: ScriptLine[];
  paths: TestPaths;
  env: Environment;
  /** Whether the suite asks for an external shell. */
  wantsBash: boolean;
  options: ShTestOptions;
  settings: SessionSettings;
}

export function planFor(test: Test, lines: ScriptLine[], paths: TestPaths, options: RunOptions): Plan {
  const { format, litVersion, litPackageFolder } = test.config;
  const start = options.expandedByLit?.start;
  const { environment, pipefail } = start ?? test.config;
  const lastLine = options.stopAt?.runLine ?? options.throughLine ?? Infinity;
  const { keepFileCheckCalls, keepStages, piece } = options;
  const timeoutSeconds = options.timeoutSeconds && Math.max(0.001, options.timeoutSeconds - (piece?.spentSeconds ?? 0));
  const fileCheck = fileCheckChoice(options);
  const name =
    !start && litHas(litVersion, 'testCaseVariable') ? { LIT_CURRENT_TESTCASE: fullNameOf(test) } : undefined;
  return {
    lines: lines.filter(({ runLine }) => runLine <= lastLine),
    paths: start ? { ...paths, execFolder: start.cwd } : paths,
    env: name ? Object.assign({}, environment, name) : environment,
    wantsBash: format.kind === 'shtest' && format.externalShell,
    options,
    settings: {
      litVersion,
      litPackageFolder,
      pipefail,
      environment,
      timeoutSeconds,
      outputLimit: keepFileCheckCalls ? undefined : options.outputLimit,
      fileCheck,
      keepFileCheckCalls,
      keepStages,
    },
  };
}

/** How the trace names a line. */
export function labelOf({ runLine }: ScriptLine): string {
  return runLine > 0 ? `RUN: at line ${runLine}` : 'preamble command line';
}

export function linesOf(commands: ExpandedCommand[], test: Test, options: ShTestOptions): ScriptLine[] {
  const stem = options.perTestCoverage && profileStemOf(test);
  return commands.map(({ run, indent, text }, index) => {
    const profile = options.perTestCoverage ? `export LLVM_PROFILE_FILE=${stem}${index}.profraw; ${indent}` : '';
    return { runLine: run?.lines[0]!.line ?? 0, indent, command: profile + text.toString() };
  });
}

function profileStemOf({ pathInSuite, config }: Test): string {
  if (litHas(config.litVersion, 'uniqueProfileNames')) return `${pathInSuite.join('_')}-%p-%m`;
  return pathInSuite.at(-1)!.replace(/\.[^.]*$/, '');
}

function fileCheckChoice(options: ShTestOptions): SessionSettings['fileCheck'] {
  const choice = options.fileCheck ?? (process.env.CHECKLIGHT_FILECHECK || 'auto');
  if (choice === 'auto' || choice === 'embedded' || choice === 'real') return choice;
  throw new UserError(`CHECKLIGHT_FILECHECK must be auto, embedded or real, not '${choice}'`);
}
