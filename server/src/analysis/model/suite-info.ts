import path from 'node:path';
import { featuresIn } from '../../script/boolean-expression';
import { type ConfigSubstitution, pathsOf, type ScriptContext, type TestPaths } from '../../script/context';
import type { Script } from '../../script/script';
import type { Test, TestConfig } from '../../suite/config';
import type { NearbyFiles } from '../nearby-files';
import { memoized, type SuiteInfo, type TestModel } from './model';

export interface AnalysisOptions {
  /** With its suite's config, or else with the defaults for a lone file. */
  test: Test;
  nearbyFiles: NearbyFiles;
  /** Whether the user runs tests in the extended shell. */
  extendedShell?: boolean;
  /** Without it, the suite's FileCheck is taken for the release that we follow. */
  releaseOf?: SuiteInfo['releaseOf'];
  /** The model of the text before an edit. It saves time, and must not be used again. */
  earlier?: TestModel;
}

/** The release of FileCheck whose rules our parser has. */
export const FOLLOWED_RELEASE = 22;

/** Keeps a suite's `%python` or `%target-cpu` from being read as the built-in `%p` or `%t` and some letters. */
export const SHIELD: ConfigSubstitution = ['%(?=[sSpT][A-Za-z]|t(?:arget|est|ool|riple))', '%%'];

/** Substitutions of suites that are known to use bash: Swift's, the sanitizers' and OpenMP's. */
const OF_BASH_SUITES = /%(?:target-|swift|empty-directory|run\b|env_|libomp|clang(?:xx)?_\w*san\b)/;
const ASKS_FOR_BASH =
  /ShTest\(\s*(?:execute_external\s*=\s*)?(?:True|execute_external\s*\)|not llvm_config\.use_lit_shell)/;

const shielded = memoized((config: TestConfig): ScriptContext => ({
  ...config,
  substitutions: [...config.substitutions, SHIELD],
}));

export function suiteInfoOf(script: Script, options: AnalysisOptions): SuiteInfo {
  const { test, nearbyFiles, releaseOf = () => FOLLOWED_RELEASE } = options;
  // A format that is written in Python may add substitutions of its own.
  const configured = test.suite.configFile !== undefined && test.config.format.kind === 'shtest';
  const context = configured ? test.config : shielded(test.config);
  const paths = pathsOf(test);
  const info: SuiteInfo = {
    test,
    paths,
    plainPaths: withoutShellSyntax(paths),
    context,
    configured,
    shell: 'bash',
    nearbyFiles,
    releaseOf,
  };
  return options.extendedShell ? info : { ...info, shell: shellOf(script, info) };
}

function withoutShellSyntax({ source, execFolder, tempBase }: TestPaths): TestPaths {
  const plain = (file: string): string => file.replace(/[^\w./\\:+-]/g, '_');
  return { source: plain(source), execFolder: plain(execFolder), tempBase: plain(tempBase) };
}

/** The text of the configs. It tells what they may define in another build. */
export function configTextOf({ nearbyFiles, paths }: SuiteInfo): string {
  return nearbyFiles.configText(path.dirname(paths.source));
}

/** What the configs say, for when they have not been evaluated. */
export function unevaluatedConfigs(info: SuiteInfo): string {
  return info.configured ? '' : configTextOf(info);
}

function shellOf(script: Script, info: SuiteInfo): SuiteInfo['shell'] {
  const { format, features } = info.test.config;
  if (format.kind === 'shtest' && format.externalShell) return 'bash';
  const requiresShell = script.conditions.some(
    ({ keyword, expression }) =>
      keyword === 'REQUIRES' && expression && featuresIn(expression).some(({ text }) => text === 'shell'),
  );
  if (requiresShell && !features.includes('shell')) return 'unknown';
  if (info.configured) return 'internal';
  const mayUseBash =
    script.steps.some(({ text }) => OF_BASH_SUITES.test(text.bytes)) || ASKS_FOR_BASH.test(unevaluatedConfigs(info));
  return mayUseBash ? 'unknown' : 'internal';
}
