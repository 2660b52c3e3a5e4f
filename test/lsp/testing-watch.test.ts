import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { config, explore } from './support/explorer';

const PASS = '# RUN: true\n';

/** `check` makes a change, and expects exactly these tests to be named for a rerun. */
async function watching(files: Files, include?: string[], exclude?: string[]) {
  const explorer = await explore(files);
  const { server, at, relative, expand, write } = explorer;
  await expand('.');
  const selection = { watch: 1, include: include?.map(at), exclude: exclude?.map(at) };
  server.connection.sendRequest('checklight/watchTests', selection).catch(() => undefined);
  const reruns = () =>
    server
      .received<{ include?: string[] }>('checklight/testsAffected')
      .map((ids) => ids.include?.map(relative) ?? 'all');
  let seen = 0;
  async function check(change: Files | (() => unknown), expected: string[] | 'all') {
    await (typeof change === 'function' ? change() : write(change));
    await expect.poll(() => reruns().slice(seen)).toEqual([expected]);
    seen++;
  }
  return { ...explorer, check };
}

test('an edit of a test, or of a file that it names, reruns that test alone', async () => {
  const { check } = await watching({ 'a.test': '# RUN: cat %S/Inputs/data\n', 'b.test': PASS, 'Inputs/data': '' });
  await check({ 'b.test': '# RUN: sort < %S/Inputs/data\n' }, ['b.test']);
  await check({ 'Inputs/data': 'new' }, ['a.test', 'b.test']);
  await check({ 'c.test': PASS }, ['c.test']);
});

test('a tool outside the workspace is watched too', async () => {
  const tool = `${project({ tool: '#!/bin/sh\n' })}/tool`;
  const { check } = await watching({ 'a.test': `# RUN: not env X=1 ${tool}\n`, 'b.test': PASS });
  await check({ 'b.test': PASS }, ['b.test']);
  await check(() => fs.appendFileSync(tool, 'exit 1\n'), ['a.test']);
});

test('only what was chosen is rerun', async () => {
  const files = { 'in/a.test': PASS, 'in/hidden.test': PASS, 'out/b.test': PASS };
  const { check } = await watching(files, ['in'], ['in/hidden.test']);
  await check(files, ['in/a.test']);
});

test('what a test writes does not rerun it', async () => {
  const { check, run, server, at } = await watching({
    'a.test': '# RUN: touch %S/written %S/Output/x.test\n',
    'b.test': PASS,
    'Output/x.test': PASS,
  });
  await check({ 'b.test': PASS }, ['b.test']);
  await run(['a.test']);
  const changes = ['written', 'Output/x.test'].map((name) => ({ uri: `file://${at(name)}`, type: 1 }));
  await server.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  await check({ 'b.test': PASS }, ['b.test']);
});

describe('in a suite', () => {
  needs('python3');

  test('a changed config reruns everything', async () => {
    const { check } = await watching({ 'lit.cfg': config('Main'), 'sub/a.test': PASS });
    await check({ 'sub/a.test': PASS }, ['sub/a.test']);
    await check({ 'sub/lit.local.cfg': 'config.unsupported = True' }, 'all');
  });
});
