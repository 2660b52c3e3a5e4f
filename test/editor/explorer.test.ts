import fs from 'node:fs';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { config } from '../lsp/support/explorer';
import { makeFolder, removeFolder, writeFiles } from '../support/files';
import { locate, needs } from '../support/needs';
import { run } from '../support/run';
import { ancestorOf, isAlive, SLEEPER, sleeperAt } from '../support/sleeper';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

/** Writes down how it was started, and then stops in the debugger. */
const REPORTER = String.raw`
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
  char text[4096];
  FILE *report = fopen("report", "w");
  for (int i = 1; i < argc; i++) fprintf(report, "[%s]", argv[i]);
  fprintf(report, " MODE=%s in %s", getenv("MODE"), getcwd(text, sizeof text));
  fprintf(report, " read %s", fgets(text, sizeof text, stdin));
  fclose(report);
  __builtin_trap();
}`;

const FILES = {
  'lone/two.test': '# A title.\n# RUN: echo one | rev > %t\n# RUN: FileCheck %s < %t\n# CHECK: eno\n',
  'lone/slow.test': '# RUN: %S/sleeper %S/pids\n',
  'lone/sleeper': SLEEPER,
  'lone/markup.test': '# RUN: echo "[x](command:workbench.action.closeFolder) $(zap)" | false\n',
  'lone/debug.test':
    '# RUN: mkdir -p %S/work && cd %S/work\n' +
    '# RUN: echo piped | env MODE=${env:HOME} %S/reporter "two words" ${command:undo} $(id) | FileCheck %s\n',
  'lone/reporter.c': REPORTER,
  'broken/lit.cfg': config('Broken', 'raise ValueError("no compiler")'),
  'broken/first.test': '# RUN: true\n',
  'project/test/lit.cfg.py': config('Project', 'config.substitutions.append(("%tool", config.tool))'),
  'project/test/built.test': '# RUN: %tool\n',
  '.vscode/tasks.json': JSON.stringify({
    version: '2.0.0',
    // Where the failing `rm` is the terminal's own process, VS Code now and then reports success.
    tasks: [{ label: 'build', type: 'shell', command: 'rm buildable || exit 1', problemMatcher: [] }],
  }),
};

const extras = makeFolder();
afterAll(() => removeFolder(extras));

// LLVM's own extension is not in a package registry. This one offers the same adapter under the same type.
beforeAll(async () => {
  const debuggers = [{ type: 'lldb-dap', label: 'LLDB DAP', program: locate('lldb-dap-22') }];
  const manifest = {
    name: 'adapter',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.100.0' },
    files: ['package.json'],
  };
  writeFiles(extras, { 'adapter/package.json': JSON.stringify({ ...manifest, contributes: { debuggers } }) });
  const lenient = { dependencies: false, allowMissingRepository: true, skipLicense: true };
  await createVSIX({ cwd: `${extras}/adapter`, packagePath: `${extras}/adapter.vsix`, ...lenient });
});

const tool = `${extras}/tool`;
const shared = sharedWorkbench(FILES, (folder) => {
  const site = (command: string) =>
    `config.tool = "${command}"\nlit_config.load_config(config, "${folder}/project/test/lit.cfg.py")`;
  writeFiles(extras, { tool: '#!/bin/sh\n' });
  writeFiles(folder, {
    'lone/watched.test': `# RUN: ${tool}\n`,
    'project/build-a/test/lit.site.cfg.py': site('true'),
    'project/build-b/test/lit.site.cfg.py': site('false'),
  });
  return { extensions: [`${extras}/adapter.vsix`], settings: { 'testing.automaticallyOpenTestResults': 'neverOpen' } };
});

const at = (name: string) => path.join(shared.folder, name);
const explorer = () => new TestExplorer(shared.workbench);
const stateOf = (label: string) => () => explorer().stateOf(label);
const clipboard = () => shared.workbench.page.evaluate(() => navigator.clipboard.readText());
const screenText = async () => (await shared.workbench.page.locator('body').innerText()).replaceAll('\u00a0', ' ');
/** The settings file is read a moment after it is written, which the window's title shows. */
async function useSettings(settings: object) {
  const title = `${Date.now()}`;
  writeFiles(shared.folder, { '.vscode/settings.json': JSON.stringify({ ...settings, 'window.title': title }) });
  await expect.poll(() => shared.workbench.page.title()).toContain(title);
}

afterEach(() => shared.workbench?.page.keyboard.press('Escape'));

test('tests with no config are in the tree before they are opened', async () => {
  await explorer().show();
  await explorer().expand(path.basename(shared.folder));
  await explorer().expand('lone');
  await expect.poll(() => explorer().rows()).toEqual(expect.arrayContaining(['two.test', 'slow.test', 'project/test']));
});

test('a RUN line’s icon never turns the file green, and the file’s icon does', async () => {
  const editor = await shared.workbench.open('lone/two.test');
  await expect.poll(() => editor.runIcons().count()).toBe(3);
  await editor.clickRunIcon('echo one');
  await expect.poll(stateOf('two.test')).toBe('skipped');
  await expect.poll(() => explorer().row('two.test').innerText()).toContain('no failure on line 2');
  await editor.clickRunIcon();
  await expect.poll(() => editor.runIcons('passed').count()).toBe(3);
  await expect.poll(() => explorer().stateOf('two.test')).toBe('passed');
  await expect.poll(() => explorer().row('two.test').innerText()).not.toContain('no failure');
});

test('an edit makes the verdict stale, and is saved by the next run', async () => {
  const editor = await shared.workbench.open('lone/two.test');
  await editor.replace('eno', 'enos');
  await expect.poll(() => explorer().isStale('two.test')).toBe(true);
  await editor.clickRunIcon();
  await expect.poll(stateOf('two.test')).toBe('failed');
  expect(fs.readFileSync(at('lone/two.test'), 'utf8')).toContain('CHECK: enos');
  await expect.poll(() => shared.workbench.output().text()).toContain('eno');
  await explorer().expand('two.test');
  await shared.workbench.screenshot('explorer-failure');
});

test('the peek has the expected and the actual text', async () => {
  const { page } = shared.workbench;
  await shared.workbench.command('Test: Peek Output');
  const peek = page.locator('.test-output-peek');
  await peek.locator('.monaco-diff-editor .view-line', { hasText: 'eno' }).first().waitFor();
  await shared.workbench.screenshot('explorer-peek', ['dark']);
  await peek
    .getByLabel(/^Close/)
    .first()
    .click();
});

test('a command is copied from the palette, the gutter and the tree', async () => {
  const { workbench } = shared;
  const editor = await workbench.open('lone/two.test');
  await editor.clickAt('echo one');
  await workbench.command('Checklight: Copy Expanded Command');
  await expect.poll(clipboard).toMatch(/^echo one \| rev > \S+two.test.tmp$/);

  await editor.runIcons().last().click({ button: 'right' });
  await explorer().choose('Copy Expanded Command');
  await expect.poll(clipboard).toMatch(/^FileCheck \S+two.test < \S+$/);

  await explorer().row('slow.test').click({ button: 'right' });
  await explorer().choose('Copy Expanded Command');
  await expect.poll(clipboard).toBe(`${at('lone/sleeper')} ${at('lone/pids')}`);
});

test('a pipeline stage’s output opens, and markup in it stays text', async () => {
  const { workbench } = shared;
  await workbench.command('View: Close All Editors');
  await workbench.open('lone/markup.test');
  await workbench.command('Checklight: Show Output of a Pipeline Stage');
  await workbench.page.locator('.quick-input-list', { hasText: '$(zap)' }).waitFor();
  await workbench.screenshot('explorer-stages', ['dark']);
  await workbench.pick('echo stdout');
  await workbench.page.locator('[data-uri^="checklight-stage:"] .view-line', { hasText: '[x](command:' }).waitFor();
  await workbench.command('View: Close All Editors');
});

test('cancelling leaves no process', async () => {
  await explorer().press('slow.test', 'Run Test');
  const sleeper = await sleeperAt(at('lone/pids'));
  await expect.poll(stateOf('slow.test')).toBe('running');
  await explorer().cancel();
  await expect.poll(sleeper.survivors).toEqual([]);
  await expect.poll(stateOf('slow.test')).not.toBe('running');
});

test('a continuous run follows the test and the tool’s binary', async () => {
  await explorer().press('watched.test', /Continuous Run/);
  // The tool is watched from a moment after the click.
  await expect
    .poll(() => (fs.appendFileSync(tool, 'exit 1\n'), explorer().stateOf('watched.test')), { interval: 1500 })
    .toBe('failed');
  fs.writeFileSync(at('lone/watched.test'), `# RUN: not ${tool}\n`);
  await expect.poll(stateOf('watched.test')).toBe('passed');
  await explorer().press('watched.test', /Continuous Run/);
});

test('a failed build stops the run, and a good one does not', async () => {
  await useSettings({ 'checklight.buildTask': 'build' });
  await explorer().press('watched.test', 'Run Test');
  await expect.poll(screenText).toContain('The build task "build" failed with exit code 1');
  await expect.poll(stateOf('watched.test')).toBe('error');
  fs.writeFileSync(at('buildable'), '');
  await explorer().press('watched.test', 'Run Test');
  await expect.poll(stateOf('watched.test')).toBe('passed');
  expect(fs.existsSync(at('buildable'))).toBe(false);
  await useSettings({});
});

describe('with Python', () => {
  needs('python3');

  test('a config error is on the suite’s node until it is mended', async () => {
    await explorer().expand('broken');
    await expect.poll(async () => (await explorer().rows()).join()).toMatch(/line 5: ValueError: no compiler.*Correct/);
    await shared.workbench.screenshot('explorer-config-error');
    fs.writeFileSync(at('broken/lit.cfg'), config('Mended'));
    await expect.poll(() => explorer().rows()).toContain('first.test');
    expect((await explorer().rows()).join()).not.toContain('ValueError');
  });

  test('the status bar chooses between build folders', async () => {
    const { workbench } = shared;
    const editor = await workbench.open('project/test/built.test');
    await editor.clickRunIcon();
    await editor.runIcons('passed').waitFor();
    await workbench.page.locator('.statusbar-item', { hasText: 'build-a' }).click();
    await workbench.pick('project/build-b');
    await workbench.page.locator('.statusbar-item', { hasText: 'build-b' }).waitFor();
    await editor.clickRunIcon();
    await editor.runIcons('failed').waitFor();
  });
});

describe('with lldb-dap', () => {
  needs('lldb-dap-22', 'gcc');

  test('Debug starts the tool with the test’s arguments, environment, folder and input', async () => {
    const { workbench } = shared;
    expect(run('gcc', ['-g', at('lone/reporter.c'), '-o', at('lone/reporter')]).status).toBe(0);
    await explorer().press('debug.test', 'Debug Test');
    await workbench.page.locator('[data-uri$="reporter.c"] .debug-top-stack-frame-line').waitFor();
    await workbench.screenshot('explorer-debug', ['dark']);
    expect(fs.readFileSync(at('lone/work/report'), 'utf8')).toBe(
      `[two words][\${command:undo}][$(id)] MODE=\${env:HOME} in ${at('lone/work')} read piped\n`,
    );
    await workbench.page.locator('.debug-toolbar .codicon-debug-stop').first().click();
    await workbench.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  });
});

async function startSlowTest() {
  const editor = await shared.workbench.open('lone/slow.test');
  await editor.clickRunIcon();
  const { tool, child } = await sleeperAt(at('lone/pids'));
  const server = ancestorOf(tool, /cli\.js lsp/);
  const family = [server, ancestorOf(tool, /test\.worker\.js/), tool, child];
  return { server, survivors: () => family.filter(isAlive) };
}

test('a killed server leaves no process and says what to do, and the next run works', async () => {
  await explorer().show();
  const { server, survivors } = await startSlowTest();
  process.kill(server, 'SIGKILL');
  await expect.poll(survivors).toEqual([]);
  await expect.poll(screenText).toContain('The Checklight server stopped');
  await shared.workbench.screenshot('explorer-killed-server', ['dark']);
  const editor = await shared.workbench.open('lone/markup.test');
  await editor.clickRunIcon();
  await editor.runIcons('failed').waitFor();
});

test('closing the window leaves no process', async () => {
  const { survivors } = await startSlowTest();
  await shared.workbench.page.goto('about:blank');
  await expect.poll(survivors).toEqual([]);
});
