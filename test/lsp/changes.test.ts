import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  AcceptChanges,
  AnnotateLog,
  GenerateChecks,
  ListChanges,
  ListFixes,
  PreviewChanges,
} from '../../server/src/protocol';
import { applied } from '../diagnosis/review';
import { type Files, project } from '../support/files';
import { type ServerOptions, uriOf } from '../support/lsp';
import { checklight } from '../support/run';
import { explore } from './support/explorer';

const TEXT =
  '# RUN: printf "mov r1, 7\\nx\\nadd nuw a\\n" | FileCheck %s\n# CHECK: mov r1, 5\n# CHECK: x\n# CHECK: add a\n';
const MENDED = TEXT.replace('r1, 5', 'r1, 7').replace(': add a', ': add nuw a');

async function start(files: Files, options?: ServerOptions) {
  const explorer = await explore(files, options);
  const { connection } = explorer.server;
  const ids = async () =>
    (await connection.sendRequest(ListChanges)).flatMap(({ tests }) =>
      tests.flatMap(({ places }) => places.map(({ id }) => id)),
    );
  if (options?.trusted !== false) {
    await explorer.expand();
    await explorer.run();
  }
  return {
    ...explorer,
    connection,
    ids,
    accept: (chosen: string[]) => connection.sendRequest(AcceptChanges, { ids: chosen }),
  };
}

test('the changes of all failed tests are listed, previewed and given as edits', async () => {
  const session = await start({ 'a.test': TEXT, 'b.test': TEXT, 'c.test': '# RUN: true\n' });
  const groups = await session.connection.sendRequest(ListChanges);
  expect(groups.map(({ status, description }) => `${status}: ${description}`)).toEqual(
    Array(2).fill('repair: 2 places in 2 tests'),
  );
  const [one] = groups[0]!.tests[0]!.places;
  const [preview] = await session.connection.sendRequest(PreviewChanges, { ids: [one!.id] });
  expect(preview).toEqual({ uri: uriOf(session.at('a.test')), before: TEXT, after: TEXT.replace('r1, 5', 'r1, 7') });

  const { edits, tests, problems } = await session.accept(await session.ids());
  expect([edits.map((edit) => applied(TEXT, edit)), tests.length, problems]).toEqual([[MENDED, MENDED], 2, []]);
  expect(session.read('a.test')).toBe(TEXT);
});

test('an unsaved edit elsewhere is kept, and one that collides is refused', async () => {
  const session = await start({ 'a.test': TEXT });
  const ids = await session.ids();
  const uri = await session.open('a.test');
  const edited = TEXT.replace('# CHECK: x', '\n# CHECK-NEXT: x').replace('r1, 5', 'r9, 6');
  await session.server.edit(uri, edited);
  const { edits, problems } = await session.accept(ids);
  expect(applied(edited, edits[0]!)).toBe(edited.replace(': add a', ': add nuw a'));
  expect(problems).toEqual([expect.stringContaining('collides with an edit')]);
});

test('a file that has changed on disk is refused', async () => {
  const session = await start({ 'a.test': TEXT });
  const ids = await session.ids();
  fs.appendFileSync(session.at('a.test'), 'more\n');
  expect(await session.accept(ids)).toEqual({
    edits: [],
    tests: [],
    problems: [expect.stringContaining('has changed since its test ran')],
  });
});

test('a file that an editor would not save as it is, is written by the server', async () => {
  const session = await start({ 'a.test': Buffer.from(`# caf\xe9\r\n${TEXT}`, 'latin1') });
  await session.open('a.test');
  expect(await session.accept(await session.ids())).toMatchObject({ edits: [], problems: [] });
  expect(fs.readFileSync(session.at('a.test'), 'latin1')).toBe(`# caf\xe9\r\n${MENDED}`);
});

test('nothing is written in Restricted Mode', async () => {
  const text = '# RUN: echo mov r1, 7 | FileCheck %s\n# CHECK: mov r1, 5\n';
  const session = await start({ 'a.test': text }, { trusted: false });
  await session.connection.sendRequest(AnnotateLog, {
    log: { text: checklight(['lit', '-v', project({ 'a.test': text })]).stdout },
  });
  const ids = await session.ids();
  expect(ids).toHaveLength(1);
  expect(await session.accept(ids)).toEqual({
    edits: [],
    tests: [],
    problems: [expect.stringContaining('Restricted Mode')],
  });
});

test.each([
  ['check', 'FileCheck %S/shared.txt', 'CHECK: mov r1, 5\n', 'shared.txt'],
  ['expected', 'diff %S/shared.txt -', 'mov r1, 5\n', 'a.test'],
])('no fix and no change breaks a test that shares the %s file', async (_, compare, shared, place) => {
  const script = (value: number) => `# RUN: echo mov r1, ${value} | ${compare}\n`;
  const offered = async (other: number) => {
    const session = await start({ 'b.test': script(other), 'a.test': script(7), 'shared.txt': shared });
    await session.run(['a.test']);
    const position = { line: 0, character: 0 };
    const range = { start: position, end: position };
    const fixes = await session.connection.sendRequest(ListFixes, { uri: uriOf(session.at(place)), range });
    return [fixes.length, (await session.accept(await session.ids())).edits.length];
  };
  expect(await offered(5)).toEqual([0, 0]);
  expect(await offered(7)).toEqual([1, 1]);
});

test('checks are generated for a test that has none', async () => {
  const text = '# RUN: printf "one\\ntwo\\n" | FileCheck %s\n';
  const session = await start({ 'a.test': text });
  const generated = await session.connection.sendRequest(GenerateChecks, { uri: uriOf(session.at('a.test')) });
  expect(generated).not.toHaveProperty('problem');
  expect(applied(text, generated as Parameters<typeof applied>[1])).toMatch(/# CHECK: +one\n# CHECK-NEXT: +two\n$/);
});
