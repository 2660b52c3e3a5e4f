import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type { CodeAction, FullDocumentDiagnosticReport, ShowMessageParams } from 'vscode-languageserver';
import { needs } from '../support/needs';
import { run } from '../support/run';
import { languageServer, LIT_CONFIG } from './support/language';

const START = '; RUN: tool %s | FileCheck %s\n; CHECK: a\n';
const range = (line: number, from: number, to: number) => ({
  start: { line, character: from },
  end: { line, character: to },
});

test('diagnostics follow incremental edits, at the right columns after é and an emoji', async () => {
  const { server, open } = await languageServer();
  const test = await open(`${START}; CHECK: é😀 {{a}}\n`);
  await test.expectCodes([]);
  await server.edit(test.uri, '\\d', range(2, 15, 16));
  expect(await test.expectCodes(['regex-escape'])).toMatchObject([{ range: range(2, 15, 17), severity: 2 }]);
  await server.connection.sendNotification('textDocument/didClose', { textDocument: { uri: test.uri } });
  await test.expectCodes([]);
});

test('a client that pulls is not pushed to', async () => {
  const textDocument = { diagnostic: {}, publishDiagnostics: { tagSupport: { valueSet: [1 as const] } } };
  const { server, open } = await languageServer({}, { capabilities: { textDocument } });
  const test = await open(`${START}; ARM-NEXT: b\n`);
  const { items } = await test.ask<FullDocumentDiagnosticReport>('diagnostic');
  expect(server.capabilities.diagnosticProvider).toBeDefined();
  expect(items).toMatchObject([{ code: 'inactive-prefix', tags: [1] }]);
  expect(test.published()).toEqual([]);
});

test('settings change the rules at once, and a wrong one is named', async () => {
  const { server, open } = await languageServer({}, { settings: { rules: { 'missing-colon': 'error' } } });
  const test = await open(`${START}; CHECK-NEXT b\n`);
  expect(await test.expectCodes(['missing-colon'])).toMatchObject([{ severity: 1 }]);
  const rules = { 'missing-colon': 'off', 'missing-comma': 'off' };
  await server.connection.sendNotification('workspace/didChangeConfiguration', { settings: { checklight: { rules } } });
  await test.expectCodes([]);
  expect(server.received<ShowMessageParams>('window/showMessage')).toMatchObject([
    { message: expect.stringContaining("there is no rule 'missing-comma'") },
  ]);
});

test('quick fixes, switching a rule off, and fixing all', async () => {
  const { open } = await languageServer();
  const test = await open(`${START}  ; CHECK-LABLE: é\r\n; CHECK-NEXT b\n`);
  const actions = (only?: string[]) =>
    test.ask<CodeAction[]>('codeAction', { range: range(2, 0, 0), context: { diagnostics: [], only } });
  const [fix, switchOff, ...others] = await actions();
  expect([fix.title, fix.isPreferred, others]).toEqual(["Change to 'CHECK-LABEL:'", true, []]);
  expect(test.apply(fix.edit!)).toContain('  ; CHECK-LABEL: é\r\n; CHECK-NEXT b');
  expect(test.apply(switchOff.edit!)).toContain(
    '  ; checklight-disable-next-line misspelled-directive\r\n  ; CHECK-LABLE',
  );
  await (await open(test.apply(switchOff.edit!))).expectCodes(['missing-colon']);
  const [all] = await actions(['source.fixAll']);
  expect(test.apply(all.edit!)).toBe(`${START}  ; CHECK-LABEL: é\r\n; CHECK-NEXT: b\n`);
});

test('what the editor has decoded, and lit cannot, is an error', async () => {
  const latin1 = Buffer.from('; RUN: echo caf\xe9\n', 'latin1');
  const { open } = await languageServer({ 'wide.ll': Buffer.from(`\ufeff${START}`, 'utf16le'), 'latin1.ll': latin1 });
  const [wide] = await (await open(START, 'wide.ll')).expectCodes(['bad-encoding']);
  expect(wide.message).toContain('UTF-16');
  const [narrow] = await (await open(latin1.toString(), 'latin1.ll')).expectCodes(['bad-encoding']);
  expect(narrow.range).toEqual(range(0, 15, 16));
});

test('a huge file is not analysed, and only a test says so', async () => {
  const { open } = await languageServer();
  const filler = `${'x'.repeat(1023)}\n`.repeat(33 * 1024);
  await (await open(START + filler)).expectCodes(['too-large']);
  await (await open(filler + START)).expectCodes([]);
});

describe('with pipes where files are expected', () => {
  needs('mkfifo');

  test('nothing blocks, and no link leads to one', async () => {
    const { folder, open } = await languageServer();
    run('mkfifo', ['lit.local.cfg', 'pipe.ll'], { cwd: folder });
    const test = await open(`; RUN: cat %S/pipe.ll\n${START}; ARM-NEXT: b\n`);
    await test.expectCodes(['inactive-prefix']);
    expect(await test.ask('documentLink')).toEqual([]);
  });
});

describe("the suite's config", () => {
  needs('python3');
  const TEXT = '; RUN: %compil %s\n; CHECK-NEXT: a\n';

  test('is evaluated only once the client opts in', async () => {
    const { server, folder, open } = await languageServer({ 'lit.cfg': LIT_CONFIG });
    const test = await open(TEXT);
    await test.expectCodes([]);
    await test.ask('hover');
    expect(fs.readdirSync(folder)).toEqual(['lit.cfg']);
    await server.connection.sendNotification('checklight/trustGranted');
    await test.expectCodes(['unknown-substitution']);
  });

  test('does not hold up the first diagnostics, and may fail quietly', async () => {
    const config =
      "import os, time\nwhile not os.path.exists(__file__ + '.go'): time.sleep(0.05)\nraise Exception('no')\n";
    const { server, folder, open } = await languageServer({ 'lit.cfg': config }, { trusted: true });
    const test = await open(`${START}; CHECK: {{b\n`);
    await test.expectCodes(['bad-regex']);
    fs.writeFileSync(path.join(folder, 'lit.cfg.go'), '');
    await server.edit(test.uri, `${START}; CHECK b\n`);
    await test.expectCodes(['missing-colon']);
    expect(server.received('window/showMessage')).toEqual([]);
  });
});
