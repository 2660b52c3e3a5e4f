import { expect, test } from 'vitest';
import { readSettings } from '../../server/src/lsp/settings';
import { startServer } from '../support/lsp';

test('a bad value costs only its own setting', () => {
  const { settings, problems } = readSettings({ jobs: -1, timeout: 5, params: { a: 1 }, rules: [] });
  expect(settings).toMatchObject({ jobs: 0, timeout: 5, params: {} });
  expect(problems).toEqual([
    'The setting checklight.params is ignored: it must be an object whose values are strings.',
    'The setting checklight.jobs is ignored: it must be a whole number, 0 or more.',
  ]);
});

test('the user is told of a bad setting', async () => {
  const server = await startServer({ settings: { fileCheck: 'fast' } });
  await expect
    .poll(() => server.received('window/showMessage'))
    .toEqual([{ type: 2, message: expect.stringContaining('checklight.fileCheck is ignored') }]);
});
