import { parseArgs } from 'node:util';
import { readRuleSettings, type RuleSettings } from '../../analysis/rules/table';
import { messageOf, UserError } from '../../base/errors';
import { type Format, FORMATS } from './reports';

export const USAGE = `usage: checklight lint PATHS [--format text|json|sarif] [--fix] [--no-config]

Reports mistakes in lit tests. A folder stands for all the tests below it.

  --format FORMAT       text (the default), json or sarif
  --fix                 apply the safe fixes, and report what is left
  --no-config           evaluate no lit config, and so run no Python
  --rule CODE=LEVEL     set a rule to error, warning, information, hint or off
  -D, --param NAME=VAL  pass a parameter to lit configs
  --build-folder DIR    use the site configs of this build folder
  --extended-shell      accept the syntax of the extended shell

Exits with 1 if there is an error or a warning, and with 2 if a file could not be read or written.
`;

export interface LintOptions {
  help: boolean;
  paths: string[];
  format: Format;
  fix: boolean;
  useConfig: boolean;
  rules: RuleSettings;
  params: Record<string, string>;
  buildFolder?: string;
  extendedShell: boolean;
}

const OPTIONS = {
  help: { type: 'boolean', short: 'h', default: false },
  format: { type: 'string', default: 'text' },
  fix: { type: 'boolean', default: false },
  'no-config': { type: 'boolean', default: false },
  rule: { type: 'string', multiple: true },
  param: { type: 'string', short: 'D', multiple: true },
  'build-folder': { type: 'string' },
  'extended-shell': { type: 'boolean', default: false },
} as const;

export function readOptions(args: string[]): LintOptions {
  const { values, positionals: paths } = parse(args);
  const { help, format, fix } = values;
  if (!Object.hasOwn(FORMATS, format)) throw new UserError(`--format must be text, json or sarif, not '${format}'`);
  if (paths.length === 0 && !help) throw new UserError(`no file or folder given\n${USAGE.split('\n')[0]}`);
  const { settings: rules, problems } = readRuleSettings(pairsOf(values.rule));
  if (problems[0]) throw new UserError(problems[0]);
  return {
    help,
    paths,
    format: format as Format,
    fix,
    useConfig: !values['no-config'],
    rules,
    params: pairsOf(values.param),
    buildFolder: values['build-folder'],
    extendedShell: values['extended-shell'],
  };
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UserError(`${messageOf(error).replace(/\. To specify.*/s, '')}\n${USAGE.split('\n')[0]}`);
  }
}

function pairsOf(assignments: string[] = []): Record<string, string> {
  return Object.fromEntries(assignments.map((assignment) => /^([^=]*)=?(.*)/s.exec(assignment)!.slice(1)));
}
