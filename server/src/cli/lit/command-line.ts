import { messageOf } from '../../base/errors';
import { splitWords } from '../../base/words';
import { applyOption, ArgumentError, parseArguments } from './argument-parser';
import type { LitOption } from './option-kinds';
import { OPTION_GROUPS, VARIABLES } from './options';
import { defaultSettings, type Settings } from './settings';

export const USAGE = 'usage: lit [-h] [OPTION ...] [@FILE] TEST_PATH [TEST_PATH ...]\n';

const HELP_COLUMN = 32;

/** Throws an ArgumentError. */
export function readCommandLine(args: string[], environment: NodeJS.ProcessEnv): Settings {
  const settings = defaultSettings();
  const given = new Set<LitOption>();
  const options = Object.values(OPTION_GROUPS).flat();
  const recording = options.map((option): LitOption => {
    return { ...option, apply: (state, value) => given.add(option) && option.apply(state, value) };
  });
  // LIT_OPTS comes last, so that it can override what a build system passes.
  settings.paths = parseArguments([...args, ...wordsOf(environment.LIT_OPTS ?? '')], recording, settings);
  if (settings.show.has('help') || settings.show.has('version')) return settings;
  for (const [variable, name] of Object.entries(VARIABLES)) {
    const option = options.find(({ names }) => names.includes(name))!;
    const value = environment[variable];
    if (value === undefined || given.has(option)) continue;
    applyOption(option, settings, () => value);
    settings.fromVariables.add(name);
  }
  validate(settings);
  return settings;
}

export function helpText(): string {
  const groups = Object.entries(OPTION_GROUPS).map(([title, options]) => {
    const lines = options.flatMap(({ names, value, isValueOptional, help }) => {
      const spelling = `  ${names.join(', ')}${isValueOptional ? `[=${value}]` : value ? ` ${value}` : ''}`;
      const gap =
        spelling.length < HELP_COLUMN - 1 ? ' '.repeat(HELP_COLUMN - spelling.length) : `\n${' '.repeat(HELP_COLUMN)}`;
      return help ? [`${spelling}${gap}${help}\n`] : [];
    });
    return `\n${title}:\n${lines.join('')}`;
  });
  const variables = `\nLIT_OPTS holds more options. These hold the value of one:\n${Object.entries(VARIABLES)
    .map(([variable, name]) => `  ${variable.padEnd(HELP_COLUMN - 2)}${name}\n`)
    .join('')}`;
  return `${USAGE}\nRuns the lit tests in files and folders.\n${groups.join('')}${variables}`;
}

function wordsOf(litOptions: string): string[] {
  try {
    return splitWords(litOptions);
  } catch (error) {
    throw new ArgumentError(`cannot read LIT_OPTS: ${messageOf(error)}`);
  }
}

function validate({ paths, shard, shardCount, timeTests, skipTimeRecording }: Settings): void {
  if (timeTests && skipTimeRecording) {
    throw new ArgumentError('argument --time-tests: not allowed with argument --skip-test-time-recording');
  }
  if (paths.length === 0) throw new ArgumentError('the following arguments are required: TEST_PATH');
  if (!shard !== !shardCount) throw new ArgumentError('--num-shards and --run-shard must be used together');
  if (shard && shard > shardCount!)
    throw new ArgumentError('--run-shard must be between 1 and --num-shards (inclusive)');
}
