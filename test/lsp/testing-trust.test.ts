import { expect, test } from 'vitest';
import { locate, needs } from '../support/needs';
import { config, explore } from './support/explorer';

needs('python3');

const FILES = {
  'lit.cfg': config('Main', 'open(__file__ + ".ran", "w")'),
  'a.test': '# RUN: touch %s.ran\n',
  python: `#!/bin/sh\ntouch "$0.ran"\nexec ${locate('python3')} "$@"\n`,
};
const MARKERS = ['lit.cfg.ran', 'a.test.ran', 'python.ran'];

test('a server that has not been told of trust executes nothing, whatever it is asked', async () => {
  const explorer = await explore(FILES, { trusted: undefined, settings: { pythonPath: './python' } });
  const { open, expand, run, request, exists, node, server, states } = explorer;
  await open('a.test');
  await expand('.');
  expect(node('.')?.error).toMatch(/Trust the workspace/);
  await expect(run(['a.test'])).rejects.toThrow(/not trusted/);
  for (const method of ['runStages', 'prepareLaunch', 'listTools', 'expandCommand']) {
    await expect(request(method, 'a.test')).rejects.toThrow(/not trusted/);
  }
  expect(await request('findBuildFolders', 'a.test')).toEqual({ candidates: [] });
  await server.connection.sendRequest('checklight/reloadTests');
  expect(MARKERS.filter(exists)).toEqual([]);

  await server.connection.sendNotification('checklight/trustGranted');
  await expect.poll(() => node('.')?.description).toBe('Main');
  expect(node('.')?.error).toBeUndefined();
  expect(await states(['a.test'])).toMatchObject({ 'a.test': 'passed' });
  expect(MARKERS.filter(exists)).toEqual(MARKERS);
});

test('nor does it run a lone file', async () => {
  const { open, run, request, exists } = await explore({ 'a.test': FILES['a.test'] }, { trusted: false });
  await open('a.test');
  await expect(run(['a.test'])).rejects.toThrow(/not trusted/);
  for (const method of ['runStages', 'prepareLaunch'])
    await expect(request(method, 'a.test')).rejects.toThrow(/not trusted/);
  expect(exists('a.test.ran')).toBe(false);
});
