import path from 'node:path';
import type { ShTestOptions } from '../../../server/src/runner/shtest/options';
import { runShTest } from '../../../server/src/runner/shtest/run-shtest';
import type { Test, TestConfig } from '../../../server/src/suite/config';
import { type Files, project } from '../../support/files';

export const LLVM_BIN = '/usr/lib/llvm-22/bin';
export const SYSTEM_PATH = '/bin:/usr/bin';

export interface Setup extends Partial<ShTestOptions> {
  files?: Files;
  config?: Partial<TestConfig>;
  /** The suite asks for an external shell. */
  bash?: boolean;
  /** Folders before the system's on PATH; relative ones are in the test's folder. */
  tools?: string[];
  signal?: AbortSignal;
}

export function testIn(folder: string, name: string, { config, bash = false, tools = [] }: Setup): Test {
  return {
    suite: { name: 'suite', sourceRoot: folder, execRoot: folder },
    pathInSuite: [name],
    config: {
      format: { kind: 'shtest', externalShell: bash, preamble: [], extraSubstitutions: [] },
      suffixes: [],
      excludes: [],
      environment: { PATH: [...tools.map((tool) => path.resolve(folder, tool)), SYSTEM_PATH].join(':') },
      substitutions: [],
      features: ['on'],
      limitToFeatures: [],
      unsupported: false,
      pipefail: true,
      retryAttempts: 0,
      litVersion: 22,
      ...config,
    },
  };
}

export function runIn(folder: string, name: string, setup: Setup = {}) {
  const signal = setup.signal ?? new AbortController().signal;
  return runShTest(testIn(folder, name, setup), { timeoutSeconds: 0, ...setup }, signal);
}

/** Runs a test in a new folder, which is also where its commands start. */
export async function runScript(text: string | Uint8Array, setup: Setup = {}) {
  const folder = project({ 'a.test': text, ...setup.files });
  return { ...(await runIn(folder, 'a.test', setup)), folder };
}

export const runLines = (...commands: string[]) => commands.map((command) => `RUN: ${command}\n`).join('');

export const textOf = (data: Uint8Array | undefined) => data && Buffer.from(data).toString();
