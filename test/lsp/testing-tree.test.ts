import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { config, explore } from './support/explorer';

const PASS = '# RUN: true\n';
const lines = (...text: string[]) => text.join('\n');

describe('with no config', () => {
  test('lone tests are found without being opened', async () => {
    const { expand, tree } = await explore({
      'a.test': PASS,
      'deep/er/b.ll': '; RUN: true\n',
      'tests/c.c': '// RUN: true\n',
      'data.test': 'no script\n',
      'src/main.c': 'puts("RUN: no");\n',
      'node_modules/d.test': PASS,
      'build/CMakeCache.txt': '',
      'build/copy.test': PASS,
    });
    await expand();
    expect(tree()).toBe(lines('.', '  a.test', '  deep', '    er', '      b.ll', '  tests', '    c.c'));
  });

  test('an open file has its RUN lines, which follow edits, and goes when it is closed', async () => {
    const { open, server, tree } = await explore({ 'x.hpp': '// title\n// RUN: a \\\n// RUN:   b\n// RUN: c\n' });
    const uri = await open('x.hpp');
    await expect.poll(tree).toBe(lines('.', '  x.hpp @1', '    RUN: a b @2', '    RUN: c @4'));
    await server.edit(uri, '\n\n// RUN: only\n');
    await expect.poll(tree).toBe(lines('.', '  x.hpp @3', '    RUN: only'));
    await server.connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
    await expect.poll(tree).toBe('');
  });

  test('prose and code that only mention RUN lines get no icon', async () => {
    const { server, at, open, tree } = await explore({
      'notes.md': 'A test starts so:\n\n    ; RUN: opt %s\n',
      'code.c': 'const char *s = "RUN: x"; // DRY_RUN: yes\n',
      'real.s': PASS,
    });
    for (const name of ['notes.md', 'code.c']) await server.open(at(name));
    await open('real.s');
    await expect.poll(tree).toBe(lines('.', '  real.s @1', '    RUN: true'));
  });

  test('lone tests follow files and folders', async () => {
    const { expand, tree, write, remove } = await explore({ 'a/one.test': PASS, 'later.test': '' });
    await expand();
    await write({ 'b/two.test': PASS, 'later.test': PASS });
    await remove('a');
    await expect.poll(tree).toBe(lines('.', '  b', '    two.test', '  later.test'));
  });

  test('workspace folders come and go', async () => {
    const { expand, tree, server, at } = await explore(
      { 'one/a.test': PASS, 'two/test/lit.cfg': config('Two'), 'three/c.test': PASS },
      { folders: ['one', 'two'], capabilities: { workspace: { workspaceFolders: true } } },
    );
    await expand();
    expect(tree()).toBe(lines('one', '  a.test', 'two/test'));
    const folder = (name: string) => [{ uri: uriOf(at(name)), name }];
    await server.connection.sendNotification('workspace/didChangeWorkspaceFolders', {
      event: { added: folder('three'), removed: folder('one') },
    });
    await expect.poll(tree).toBe(lines('three', '  c.test', 'two/test'));
  });
});

describe('with a config', () => {
  needs('python3');

  test('one level is listed at a time, by the rules of the config', async () => {
    const { expand, tree } = await explore({
      'test/lit.cfg': config('Main', 'config.excludes = ["Inputs"]'),
      'test/a.test': PASS,
      'test/a.txt': PASS,
      'test/Inputs/b.test': PASS,
      'test/sub/lit.local.cfg': 'config.suffixes = [".ll"]',
      'test/sub/c.ll': '; RUN: one\n; RUN: two\n',
      'test/unit/lit.cfg': config('Unit'),
    });
    await expand();
    expect(tree()).toBe('test');
    await expand('test');
    expect(tree()).toBe(lines('test (Main)', '  a.test', '  sub', '  unit'));
    await expand('test/sub', 'test/sub/c.ll', 'test/unit');
    expect(tree()).toBe(
      lines('test (Main)', '  a.test', '  sub', '    c.ll', '      RUN: one @1', '      RUN: two @2', '  unit (Unit)'),
    );
  });

  test('the gutter icon waits neither for Python nor for a search of the workspace', async () => {
    const { open, tree } = await explore({
      'test/lit.cfg': 'import time\ntime.sleep(600)',
      'test/sub/a.test': PASS,
      'test/sub/b.test': PASS,
      'other/c.test': PASS,
    });
    await open('test/sub/a.test');
    await expect.poll(tree).toBe(lines('test', '  sub', '    a.test @1', '      RUN: true'));
  });

  test('listings follow files, folders and configs', async () => {
    const { expand, tree, write, remove } = await explore({
      'test/lit.cfg': config('Main'),
      'test/a.test': PASS,
      'test/b.ll': PASS,
      'test/sub/c.test': PASS,
    });
    await expand('test', 'test/sub');
    await write({ 'test/new.test': PASS, 'more/lit.cfg': config('More') });
    await remove('test/sub');
    await expect.poll(tree).toBe(lines('more', 'test (Main)', '  a.test', '  new.test'));
    await write({ 'test/lit.cfg': config('Renamed', 'config.suffixes = [".ll"]') });
    await remove('more/lit.cfg');
    await expect.poll(tree).toBe(lines('test (Renamed)', '  b.ll'));
  });

  test('a config error is on its node, with what to do, until it is mended', async () => {
    const { expand, node, tree, write } = await explore({
      'test/lit.cfg': config('Main', 'raise ValueError("no such tool")'),
      'test/sub/lit.local.cfg': '1 / 0',
    });
    await expand('test');
    expect(node('test')?.error).toMatch(/lit\.cfg, line 5: .*no such tool.* Correct the config/);
    await write({ 'test/lit.cfg': config('Main') });
    await expect.poll(tree).toBe(lines('test (Main)', '  sub'));
    await expand('test/sub');
    expect(node('test/sub')?.error).toMatch(/lit\.local\.cfg, line 1: ZeroDivisionError/);
  });

  test('a site config does not show its sources twice', async () => {
    const { expand, tree } = await explore({
      'test/lit.cfg.py': config('Main', 'config.tools'),
      'build/test/lit.site.cfg.py': 'lit_config.load_config(config, "../../test/lit.cfg.py")',
    });
    await expand();
    expect(tree()).toBe('test');
  });

  test('a workspace folder inside a suite shows its own part', async () => {
    const files = { 'lit.cfg': config('Main'), 'a.test': PASS, 'part/b.test': PASS };
    const { expand, tree, states } = await explore(files, { folders: ['part'] });
    await expand('part');
    expect(tree()).toBe(lines('part (Main)', '  b.test'));
    expect(await states()).toEqual({ 'part/b.test': 'passed' });
  });

  test('tests in a sub-folder of their config are in the tree once', async () => {
    const { expand, open, tree, states } = await explore({
      'lit.cfg': config('Main', 'import os\nconfig.test_source_root = os.path.dirname(__file__) + "/src/cases"'),
      'src/cases/a.test': PASS,
    });
    await open('src/cases/a.test');
    await expand('.', 'src', 'src/cases');
    expect(tree()).toBe(lines('. (Main)', '  src', '    cases', '      a.test @1', '        RUN: true'));
    expect(await states()).toMatchObject({ 'src/cases/a.test': 'passed' });
  });

  test('a suite that is opened through a symlink keeps the paths that the editor knows', async () => {
    const { expand, at, node, states } = await explore(
      { 'real/lit.cfg': config('Main'), 'real/sub/a.test': PASS },
      { folders: ['link'] },
    );
    fs.symlinkSync('real', at('link'));
    fs.symlinkSync('..', at('real/sub/loop'));
    await expand('link', 'link/sub');
    expect(node('link/sub/a.test')?.uri).toBe(uriOf(at('link/sub/a.test')));
    expect(await states()).toEqual({ 'link/sub/a.test': 'passed' });
  });
});
