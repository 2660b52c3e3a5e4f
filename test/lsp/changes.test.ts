import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  AcceptChanges,
  AnnotateLog,
  type ChangeGroup,
  GenerateChecks,
  ListChanges,
  ListFixes,
  PreviewChanges,
  SelectCall,
  UndoAccept,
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

describe('an accept that the server writes', () => {
  async function accepted(files: Files) {
    const session = await start(files);
    const ids = await session.ids();
    const accept = () => session.connection.sendRequest(AcceptChanges, { ids, write: true });
    return { ...session, accept, undo: () => session.connection.sendRequest(UndoAccept) };
  }

  test('is made once if it is asked for twice, and is taken back', async () => {
    const session = await accepted({ 'a.test': TEXT, 'b.test': TEXT });
    await session.open('a.test');
    const [first, second] = await Promise.all([session.accept(), session.accept()]);
    expect(first).toMatchObject({ edits: [], problems: [], written: { places: 4 } });
    expect(second).toEqual({ edits: [], tests: [], problems: [], written: { files: [], places: 0 } });
    expect([session.read('a.test'), session.read('b.test')]).toEqual([MENDED, MENDED]);
    expect(await session.undo()).toMatchObject({ edited: [], problems: [], tests: first.tests });
    expect([session.read('a.test'), session.read('b.test')]).toEqual([TEXT, TEXT]);
    expect((await session.undo()).files).toEqual([]);
  });

  test('leaves a file with unsaved typing to the editor', async () => {
    const session = await accepted({ 'a.test': TEXT });
    const typed = TEXT.replace('CHECK: x', 'CHECK-NEXT: x');
    await session.server.edit(await session.open('a.test'), typed);
    const { edits } = await session.accept();
    expect([applied(typed, edits[0]!), session.read('a.test')]).toEqual([MENDED.replace('K: x', 'K-NEXT: x'), TEXT]);
  });

  test('is not taken back over a later edit, saved or not, until that is gone', async () => {
    const session = await accepted({ 'a.test': TEXT, 'b.test': TEXT, 'c.test': TEXT });
    await session.accept();
    await session.write({ 'a.test': `${MENDED}saved\n` });
    await session.server.edit(await session.open('b.test'), `${MENDED}typed\n`);
    expect((await session.undo()).edited).toEqual(['a.test', 'b.test'].map((name) => uriOf(session.at(name))));
    expect(['a.test', 'b.test', 'c.test'].map(session.read)).toEqual([`${MENDED}saved\n`, MENDED, TEXT]);
    await session.write({ 'a.test': MENDED });
    await session.undo();
    expect(session.read('a.test')).toBe(TEXT);
  });
});

test('a repair in a test that would stay red has a doubt, in the view and in its quick fix', async () => {
  const session = await start({ 'a.test': TEXT.replace('CHECK: x', 'CHECK-NOT: x'), 'b.test': TEXT });
  const tests = (await session.connection.sendRequest(ListChanges)).flatMap((group) => group.tests);
  expect(new Set(tests.filter(({ isSure }) => isSure).map(({ uri }) => uri))).toEqual(
    new Set([uriOf(session.at('b.test'))]),
  );
  expect(tests.flatMap(({ places }) => places.flatMap(({ doubts }) => doubts))).toContainEqual(
    expect.stringContaining('still fail'),
  );
  const at = { line: 1, character: 0 };
  const titlesIn = async (name: string) => {
    const about = { uri: uriOf(session.at(name)), range: { start: at, end: at } };
    return (await session.connection.sendRequest(ListFixes, about)).map(({ title }) => title);
  };
  expect(await titlesIn('a.test')).toEqual([
    expect.stringMatching(/^Accept despite a doubt: `5` became `7`\. .*still fail/),
    expect.stringMatching(/^Update .*2 doubtful\)\. .*still fail/),
  ]);
  expect((await titlesIn('b.test'))[0]).toBe('Accept: `5` became `7`');
});

test.each([
  ['has not run', '# RUN: echo one | FileCheck %s\n', false, 'Run the test first'],
  ['has no FileCheck', '# RUN: echo one\n', true, 'Add `| FileCheck %s`'],
  ['has no FileCheck, and has not run', '# RUN: echo one\n', false, 'Add `| FileCheck %s`'],
])('Generate Checks says what to do for a test that %s', async (_, text, hasRun, advice) => {
  const session = await explore({ 'a.test': text });
  const uri = await session.open('a.test');
  if (hasRun) await session.run(['a.test']);
  expect(await session.server.connection.sendRequest(GenerateChecks, { uri })).toMatchObject({
    problem: expect.stringContaining(advice),
  });
});

test('a violated --implicit-check-not comes first, from a log that shows a part of the output as from a run', async () => {
  const filler = 'other\n'.repeat(40);
  const files = {
    'a.test': '# RUN: cat %S/out | FileCheck %s --implicit-check-not=malloc\n# CHECK: mov r1, 5\n# CHECK-LABEL: add\n',
    'b.test': '# RUN: false\n',
    out: `mov r1, 7\n${filler}add\ncall malloc\n${filler}`,
  };
  const session = await start(files);
  const first = async () => {
    const [{ status, title, tests }] = (await session.connection.sendRequest(ListChanges)) as [ChangeGroup];
    return [status, title, tests[0]!.places[0]!.sentence];
  };
  const local = await first();
  expect(local).toEqual(['regression', 'Forbidden `malloc` appears', expect.stringContaining('--implicit-check-not')]);
  const log = { text: checklight(['lit', '-v', project(files)]).stdout };
  expect((await session.connection.sendRequest(AnnotateLog, { log })).tests).toHaveLength(2);
  expect(await first()).toEqual(local);
});

test('a crash without a message shows its first frame below the abort handling', async () => {
  const report = [
    'PLEASE submit a bug report and include the crash backtrace.',
    'Stack dump:',
    ' #0 0x01 llvm::sys::PrintStackTrace(llvm::raw_ostream&, int) (/lib/libLLVM.so+0x1)',
    ' #1 0x02 (/lib/libLLVM.so+0x2)',
    ' #2 0x03 (/lib/libc.so.6+0x3)',
    ' #3 0x04 abort ./stdlib/abort.c:81:7',
    ' #4 0x05 fold(Op&) /src/Fold.cpp:3:3',
    ' #5 0x06 main /src/opt.cpp:9:3',
    ' #6 0x07 (/lib/libc.so.6+0x7)',
  ].join('\n');
  const session = await start({ 'a.test': '# RUN: sh %S/crash\n', crash: `cat >&2 <<END\n${report}\nEND\nexit 134\n` });
  const { messages } = (await session.run(['a.test']))['a.test']!;
  expect(messages![0]!.stack![0]!.label).toBe('fold(Op&)');
  const link = await session.connection.sendRequest(SelectCall, { uri: uriOf(session.at('a.test')) });
  expect(link!.output!.range.start.line).toBe(6);
});

test('a removal of a definition brings the edit of its use, and that edit alone says what it needs', async () => {
  const checks = ['[[X:%.*]] = load i32', '[[A:%.*]] = shl i32 [[X]], 1', 'call void @f()', 'store i32 [[A]], ptr %p'];
  const text = `; RUN: cat %S/out | FileCheck %s\n${checks.map((check) => `; CHECK: ${check}\n`).join('')}`;
  const session = await start({ 'a.test': text, out: '  %x = load i32\n  call void @f()\n  store i32 %x, ptr %p\n' });
  const groups = await session.connection.sendRequest(ListChanges);
  const removal = groups.find(({ status }) => status === 'removal')!.tests[0]!.places[0]!;
  expect(removal.needs).toHaveLength(1);
  const [preview] = await session.connection.sendRequest(PreviewChanges, { ids: [removal.id] });
  expect(preview!.after).toBe(text.replace(/.*shl.*\n/, '').replace('[[A]]', '[[X]]'));
  expect(await session.accept(removal.needs)).toMatchObject({
    edits: [],
    problems: [expect.stringMatching(/^Line 5 .* needs the change on line 3: .*shl/)],
  });
  await session.connection.sendRequest(AcceptChanges, { ids: [removal.id], allowRemovals: true, write: true });
  expect(session.read('a.test')).toBe(preview!.after);
});
