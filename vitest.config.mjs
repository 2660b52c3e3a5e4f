import path from 'node:path';
import { defineConfig } from 'vitest/config';
import manifest from './package.json' with { type: 'json' };

const define = {
  DIST_FOLDER: JSON.stringify(path.join(import.meta.dirname, 'dist')),
  PACKAGE_VERSION: JSON.stringify(manifest.version),
};

// Timeouts only catch hangs: no test asserts on time.
const limits = { testTimeout: 180_000, hookTimeout: 600_000, expect: { poll: { timeout: 45_000, interval: 50 } } };

// Tests never touch the user's own store. Those of the store name a folder for it.
const env = { CHECKLIGHT_STORE: 'off' };

/** These use most of VS Code's API. With all files on both releases, CI would take more than 25 minutes. */
const ON_OLDEST = process.env.CHECKLIGHT_ALL_ON_OLDEST ? '*' : '{in-host,annotations,changes,explorer}';

/** One window at a time, and only after the other tests, which would starve it. */
const editorTests = (release, groupOrder, files) => ({
  define,
  test: {
    name: release,
    include: [`test/editor/${files}.test.ts`],
    env: { ...env, CHECKLIGHT_VSCODE: release },
    globalSetup: 'test/editor/support/global-setup.ts',
    maxWorkers: 1,
    sequence: { groupOrder },
    ...limits,
  },
});

export default defineConfig({
  test: {
    projects: [
      {
        define,
        test: {
          name: 'core',
          include: ['test/**/*.test.ts'],
          exclude: ['test/editor/**'],
          env,
          maxWorkers: 2,
          ...limits,
        },
      },
      editorTests('newest', 1, '*'),
      editorTests('oldest', 2, ON_OLDEST),
    ],
  },
});
