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

/** One window at a time, and only after the other tests, which would starve it. */
const editorTests = (release, groupOrder) => ({
  define,
  test: {
    name: release,
    include: ['test/editor/**/*.test.ts'],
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
      editorTests('newest', 1),
      editorTests('oldest', 2),
    ],
  },
});
