// `npm run test:quick`: the core tests, without those that take longest.
import path from 'node:path';
import config from '../vitest.config.mjs';

const SLOW = [
  'analysis/{fuzz,planted}',
  'cli/{explain,lit-corpus,lit-faults,lit-llvm,lit-options,lit-trunk,passes,reduce}',
  'diagnosis/{drawing-properties,repair-property}',
  'filecheck/{command,fuzz,oracle}',
  'platform/*',
  'project/{guides,install,troubleshooting}',
  'runner/{googletest,side-by-side,unverified-lit}',
  'shell/{against-lit,faults}',
].map((files) => `test/${files}.test.ts`);

const core = config.test.projects.find(({ test }) => test.name === 'core');

export default {
  ...core,
  root: path.dirname(import.meta.dirname),
  test: { ...core.test, exclude: [...core.test.exclude, ...SLOW] },
};
