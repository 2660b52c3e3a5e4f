import { createHash } from 'node:crypto';
import os from 'node:os';
import path from 'node:path';
import type { Test, TestConfig } from './config';
import { defaultEnvironment } from './environment';

const SYSTEM_NAMES: Partial<Record<NodeJS.Platform, string>> = { win32: 'windows', sunos: 'solaris' };

let defaults: TestConfig | undefined;

/** Where the `%t` of lone files goes. The runner makes sure that it is private before it uses it. */
export function loneFileFolder(): string {
  return path.join(os.tmpdir(), `checklight-${process.getuid?.() ?? 'tests'}`);
}

/** The test that a file with no config is. It needs no Python, and touches no file. */
export function loneFileTest(file: string): Test {
  const sourceRoot = path.dirname(path.resolve(file));
  const name = path.basename(sourceRoot) || 'tests';
  const digest = createHash('sha256').update(sourceRoot).digest('hex').slice(0, 12);
  defaults ??= {
    format: { kind: 'shtest', externalShell: false, preamble: [], extraSubstitutions: [] },
    suffixes: [],
    excludes: [],
    environment: defaultEnvironment(),
    substitutions: [],
    features: [`system-${SYSTEM_NAMES[process.platform] ?? process.platform}`],
    limitToFeatures: [],
    unsupported: false,
    pipefail: true,
    retryAttempts: 0,
    litVersion: 22,
  };
  return {
    suite: { name, sourceRoot, execRoot: path.join(loneFileFolder(), digest) },
    config: defaults,
    pathInSuite: [path.basename(file)],
  };
}
