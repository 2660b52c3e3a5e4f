import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { type Command, type CompletionItem, createMessageConnection, type Hover } from 'vscode-languageserver/node';
import { CLI } from '../support/run';
import { languageServer } from './support/language';

const START = '; RUN: tool %s | FileCheck %s\n; CHECK: a\n';
const LINE_3 = {
  range: { start: { line: 2, character: 0 }, end: { line: 2, character: 0 } },
  context: { diagnostics: [] },
};

function bareServer() {
  const child = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(child.stdout, child.stdin);
  connection.listen();
  onTestFinished(() => {
    connection.dispose();
    child.kill();
  });
  const initialize = (capabilities = {}) =>
    connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities });
  const textDocument = { uri: 'untitled:a', languageId: 'llvm', version: 1, text: `${START}; CHECK-NEXT b\n` };
  const open = () => connection.sendNotification('textDocument/didOpen', { textDocument });
  const hover = () =>
    connection.sendRequest('textDocument/hover', { textDocument, position: { line: 0, character: 3 } });
  return { child, connection, initialize, open, hover };
}

test('requests are refused, and notifications dropped, before initialize and after shutdown', async () => {
  const { child, connection, initialize, open, hover } = bareServer();
  await open();
  await expect(hover()).rejects.toMatchObject({ code: -32002 });
  await initialize();
  expect(await hover()).toBeNull();
  await expect(initialize()).rejects.toMatchObject({ code: -32600 });
  await connection.sendRequest('shutdown');
  await expect(hover()).rejects.toMatchObject({ code: -32600 });
  void connection.sendNotification('exit');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('settings are asked for, at the start and after a change', async () => {
  const { connection, initialize, open } = bareServer();
  let [level, severity] = ['error', 0];
  connection.onRequest('workspace/configuration', () => [{ rules: { 'missing-colon': level } }]);
  connection.onNotification(
    'textDocument/publishDiagnostics',
    ({ diagnostics }) => void (severity = diagnostics[0].severity),
  );
  await initialize({ workspace: { configuration: true } });
  await connection.sendNotification('initialized', {});
  await open();
  await expect.poll(() => severity).toBe(1);
  level = 'hint';
  await connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
  await expect.poll(() => severity).toBe(4);
});

test('a client that declares nothing gets plain text, no tags, no code actions and the first kinds', async () => {
  const { server, open } = await languageServer({}, { capabilities: {} });
  const test = await open(`; RUN: tool ^%s '\`**' | FileCheck %s\n; CHECK: a\n; ARM-NEXT: b\n`);
  expect((await test.ask<Hover>('hover')).contents).toEqual({
    kind: 'plaintext',
    value: expect.stringMatching(/^'%s' is '\S+'\n\nBuilt into lit: this test\.\n\ntool \S+ '`\*\*' \| FileCheck \S+$/),
  });
  expect(await test.expectCodes(['inactive-prefix'])).toEqual([expect.not.objectContaining({ tags: [1] })]);
  expect(await test.ask('codeAction', LINE_3)).toBeNull();
  expect(server.capabilities.renameProvider).toBe(true);
  expect(await test.ask('documentSymbol')).toMatchObject([{ kind: 12 }]);
  expect((await (await open('; RUN: tool %^\n')).ask<CompletionItem[]>('completion'))[0].kind).toBe(12);
});

test('without code action literals, a fix is a command that edits', async () => {
  const { server, open } = await languageServer({}, { capabilities: { workspace: { applyEdit: true } } });
  const test = await open(`${START}; CHECK-NEXT b\n`);
  let edited = '';
  server.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: !!(edited = test.apply(edit)) }));
  const [fix] = await test.ask<Command[]>('codeAction', LINE_3);
  expect(server.capabilities.executeCommandProvider?.commands).toContain(fix.command);
  await server.connection.sendRequest('workspace/executeCommand', fix);
  expect(edited).toBe(`${START}; CHECK-NEXT: b\n`);
});

test('the first RUN line completes where a test may be written', async () => {
  const { open } = await languageServer({ 'suite/lit.cfg': 'import lit' });
  const first = async (name: string, text: string) =>
    (await (await open(text, name)).ask<CompletionItem[] | null>('completion'))?.[0].textEdit?.newText;
  expect(await first('a.ll', '^')).toBe('; RUN: ');
  expect(await first('b.test', '# R^')).toBe('RUN: ');
  expect(await first('suite/c.cpp', 'ru^')).toBe('// RUN: ');
  expect(await first('d.c', '// RU^\nint x;\n')).toBe('RUN: ');
  expect(await first('e.c', '^')).toBeUndefined();
  expect(await first('f.css', 'R^')).toBeUndefined();
  expect(await first('suite/g.c', 'int x;\n// R^')).toBeUndefined();
});
