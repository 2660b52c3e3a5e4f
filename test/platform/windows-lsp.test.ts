// VS Code names a file `file:///c%3A/Proj`, where CMake writes `C:/Proj` and Windows says `C:\Proj`.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  AcceptChanges,
  Draw,
  FindBuildFolders,
  ListChanges,
  ListFixes,
  PreviewChanges,
  RunTests,
  type TestEvent,
  type TreeChange,
} from '../../server/src/protocol';
import { type Files, writeFiles } from '../support/files';
import { startServer } from '../support/lsp';
import { needsWindows, windowsFolder } from './windows';

needsWindows();

const EVERYTHING = [{ first: 0, last: 100 }];

/** `files` is given the project's folder as CMake spells it. */
async function openProject(files: (root: string) => Files) {
  const place = windowsFolder({});
  const root = place.windowsPath.replaceAll('\\', '/');
  writeFiles(place.folder, files(root));
  const rootUri = `file:///${root[0].toLowerCase()}%3A${encodeURI(root.slice(2))}`;
  const child = place.startServer();
  const exited = new Promise((resolve) => child.on('exit', resolve));
  const server = await startServer({ child, folders: [rootUri], trusted: true });
  onTestFinished(async () => {
    await server.connection.sendRequest('shutdown');
    await server.connection.sendNotification('exit');
    await exited;
    place.remove();
  });
  return { ...place, server, uriOf: (name: string) => `${rootUri}/${encodeURI(name)}` };
}

test.each([
  [
    'a site config',
    (root: string) => ({
      'build/CMakeCache.txt': `CMAKE_HOME_DIRECTORY:INTERNAL=${root}\r\n`,
      'build/test/lit.site.cfg.py': `lit_config.load_config(config, "${root}/test/lit.cfg.py")\r\n`,
    }),
  ],
  [
    "llvm-lit's map, in another letter case",
    (root: string) => ({
      'build/bin/llvm-lit.py': `map_config(r'${root.toLowerCase()}/test/lit.cfg.py', r'${root}/build/odd/lit.site.cfg.py')\r\n`,
      'build/odd/lit.site.cfg.py': '',
    }),
  ],
])('the build folder is found by %s', async (_, build) => {
  const { server, uriOf, windowsPath } = await openProject((root) => ({
    'test/lit.cfg.py': 'config.name = config.project_name\r\n',
    'test/a.test': 'RUN: echo\r\n',
    ...build(root),
  }));
  const { candidates } = await server.connection.sendRequest(FindBuildFolders, { uri: uriOf('test/a.test') });
  expect(candidates).toEqual([`${windowsPath}\\build`]);
});

test('a CRLF test is run, drawn and updated', async () => {
  const name = 'Some Tests/é.test';
  const lines = ['# RUN: node "%S/tool.js" | FileCheck "%s"', '# CHECK: start', '# CHECK-NEXT: add r1, r2, 4', ''];
  const text = lines.join('\r\n');
  const { server, uriOf, folder } = await openProject(() => ({
    [name]: text,
    'Some Tests/tool.js': String.raw`process.stdout.write('start\r\nadd r1, r2, 8\r\n');`,
  }));
  const { connection } = server;
  const uri = await server.open(uriOf(name), text);
  const node = () =>
    server
      .received<TreeChange>('checklight/testTreeChanged')
      .flatMap(({ changed }) => changed)
      .find((each) => each.kind === 'file' && each.uri === uri);
  await expect.poll(node).toBeDefined();
  const run = async (number: number) => {
    await connection.sendRequest(RunTests, { run: number, include: [node()!.id] });
    const events = server.received<{ events: TestEvent[] }>('checklight/testProgress').flatMap((each) => each.events);
    return events.findLast(({ id }) => id === node()!.id);
  };
  const marks = async () =>
    (await connection.sendRequest(Draw, { uri, visible: EVERYTHING }))!.lines.map(({ line, state }) => [line, state]);

  const failed = await run(1);
  expect(failed).toMatchObject({ state: 'failed' });
  expect(failed.messages[0].location).toMatchObject({ uri, range: { start: { line: 2 } } });
  expect(await marks()).toEqual([
    [1, 'matched'],
    [2, 'failed'],
  ]);

  const position = { line: 2, character: 16 };
  const [fix] = await connection.sendRequest(ListFixes, { uri, range: { start: position, end: position } });
  expect(fix).toMatchObject({ uri });
  const apply = ({ edits }) => TextDocument.applyEdits(TextDocument.create(uri, '', 0, text), edits);
  const updated = text.replace('r2, 4', 'r2, 8');
  expect(apply(fix)).toBe(updated);

  const groups = await connection.sendRequest(ListChanges);
  expect(groups).toMatchObject([{ status: 'repair', tests: [{ uri }] }]);
  const ids = groups[0].tests[0].places.map(({ id }) => id);
  expect(await connection.sendRequest(PreviewChanges, { ids })).toEqual([{ uri, before: text, after: updated }]);
  const accepted = await connection.sendRequest(AcceptChanges, { ids });
  expect(accepted).toMatchObject({ edits: [{ uri }], tests: [uri], problems: [] });
  expect(apply(accepted.edits[0])).toBe(updated);
  await server.edit(uri, updated);
  fs.writeFileSync(path.join(folder, name), updated);
  expect(await run(2)).toMatchObject({ state: 'passed' });
});
