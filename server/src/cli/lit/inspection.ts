// The options that describe tests and run none.
import fs from 'node:fs';
import { statOf } from '../../base/files';
import { featuresIn } from '../../script/boolean-expression';
import { parseScript } from '../../script/parse-script';
import { fullNameOf, sourcePathOf, type Suite, type Test } from '../../suite/config';
import type { SuiteLoader } from '../../suite/loader';
import { fromBuffer } from '../../text/bytes';
import { groupBySuite, sortedByText } from './selection';

export async function describeSuites(tests: Test[], loader: SuiteLoader): Promise<string> {
  const sections = groupBySuite(tests, (test) => test).map(([suite, members]) => describeSuite(suite, members, loader));
  return `-- Test Suites --\n${(await Promise.all(sections)).join('')}`;
}

async function describeSuite(suite: Suite, tests: Test[], loader: SuiteLoader): Promise<string> {
  const root = suite.configFile ? (await loader.loadedSuiteOf(suite)).root : undefined;
  const heading = '    Available Substitutions: ';
  const substitutions = (root?.listedSubstitutions ?? []).map((pair) => pair.join(' => '));
  return `  ${suite.name} - ${tests.length} tests
    Source Root: ${suite.sourceRoot}
    Exec Root  : ${suite.execRoot}
    Available Features: ${(root ?? tests[0]!).config.features.join(' ')}
${heading}${substitutions.join(`\n${' '.repeat(heading.length)}`)}
`;
}

export function describeTests(tests: Test[]): string {
  const sections = groupBySuite(tests, (test) => test).map(([, members]) => members.map(fullNameOf).join('\n  '));
  return `-- Available Tests --\n  ${sections.join('\n  ')}\n`;
}

export function describeUsedFeatures(tests: Test[]): string {
  const features = new Set<string>();
  for (const test of tests) {
    const file = sourcePathOf(test);
    if (test.origin?.kind === 'googletest' || !statOf(file)?.isFile()) continue;
    for (const { expression } of parseScript(fromBuffer(fs.readFileSync(file)), test.config.litVersion).conditions) {
      for (const { text } of expression ? featuresIn(expression) : []) features.add(text);
    }
  }
  return `${sortedByText([...features], (name) => name).join(' ')}\n`;
}
