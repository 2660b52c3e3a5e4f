// Drives the one model of what is known about each test, and holds every view of it to a plain account.
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  ClearAnnotations,
  Draw,
  FindFailure,
  ListChanges,
  type Problem,
  RecallFailures,
} from '../../server/src/protocol';
import { uriOf } from '../support/lsp';
import { explore } from './support/explorer';

const SEED = Number(process.env.CHECKLIGHT_SEED ?? 1);
const STEPS = Number(process.env.CHECKLIGHT_RUNS ?? 60);

const NAMES = ['a.test', 'b.test'];
const CHUNKS = [0, 1, 2];
/** Prints each function of its input with the value that `values` has for it. It waits while `closed` exists. */
const TOOL = `here=$(dirname "$0")
while [ -f "$here/closed" ]; do sleep 0.02; done
sed -n 's/^func //p' "$2" | while read name; do echo "$name:"; grep "$name" "$here/values"; done
`;
const valuesOf = (values: number[]) => values.map((value, chunk) => `mov f${chunk}, ${value}\n`).join('');
const textOf = (checks: number[]) =>
  '// RUN: sh %S/tool -split-input-file %s | FileCheck %s\n' +
  checks
    .map((value, i) => `// CHECK-LABEL: f${i}:\n// CHECK-NEXT: mov f${i}, ${value}\nfunc f${i}\n`)
    .join('// -----\n');
const lineOf = (chunk: number) => 2 + 4 * chunk;

async function start(files = {}) {
  const session = await explore({ tool: TOOL, values: valuesOf([1, 1, 1]), ...files });
  const { server, at } = session;
  const { connection } = server;
  const problemsOf = (name: string) =>
    server
      .received<{ test: string; problems: Problem[] }>('checklight/annotations/problemsChanged')
      .findLast(({ test }) => test === uriOf(at(name)))?.problems ?? [];

  /** The zero-based lines that each view calls failed. */
  async function viewsOf(name: string) {
    const uri = uriOf(at(name));
    const drawing = await connection.sendRequest(Draw, { uri, visible: [{ first: 0, last: 100 }] });
    const groups = await connection.sendRequest(ListChanges);
    const places = groups.flatMap(({ tests }) => tests.flatMap((each) => (each.uri === uri ? each.places : [])));
    const recalled = await connection.sendRequest(RecallFailures, { ids: [at(name)] });
    const sorted = (lines: number[]) => lines.sort((one, other) => one - other);
    return {
      problems: sorted(problemsOf(name).map(({ location }) => location.range.start.line)),
      marks: sorted(drawing?.lines.flatMap(({ line, state }) => (state === 'failed' ? line : [])) ?? []),
      sentences: sorted(drawing?.captions.flatMap(({ line, isFailure }) => (isFailure ? line : [])) ?? []),
      changes: sorted(places.map(({ location }) => location.range.start.line)),
      chunks: recalled.flatMap(({ id }) => (id.includes('//chunk/') ? lineOf(Number(id.at(-1)) - 1) : [])),
    };
  }
  await session.expand();
  return { ...session, connection, problemsOf, viewsOf };
}

const kinds = ['run all', 'run file', 'run chunk', 'run chunk', 'change tool', 'change tool', 'cancel'] as const;
const step = fc.record({
  kind: fc.constantFrom(...kinds, 'mend on disk', 'mend in editor', 'delete', 'clear'),
  name: fc.constantFrom(...NAMES),
  chunk: fc.constantFrom(...CHUNKS),
});

test(`all views agree through random runs, cancels, edits and deletions (seed ${SEED})`, async () => {
  const values = [2, 1, 2];
  const fresh = () => ({ checks: [1, 1, 1], seen: [] as (number | undefined)[] });
  const known = Object.fromEntries(NAMES.map((name) => [name, fresh()]));
  const session = await start({
    values: valuesOf(values),
    ...Object.fromEntries(NAMES.map((name) => [name, textOf(known[name]!.checks)])),
  });
  const { server, connection, at } = session;
  const failedChunks = (name: string) => {
    const { checks, seen } = known[name]!;
    return CHUNKS.filter((chunk) => seen[chunk] !== undefined && seen[chunk] !== checks[chunk]);
  };
  const history: string[] = [];

  for (const { kind, name, chunk } of fc.sample(step, { seed: SEED, numRuns: STEPS, unbiased: true })) {
    history.push(`${kind} ${name} ${chunk}`);
    const own = known[name]!;
    if (kind === 'change tool') {
      values[chunk] = (values[chunk]! % 3) + 1;
      await session.write({ values: valuesOf(values) });
    } else if (kind === 'run all' || kind === 'run file' || kind === 'run chunk') {
      const names = kind === 'run all' ? NAMES : [name];
      await session.expand(...(kind === 'run chunk' ? [name] : []));
      const states = await session.states(kind === 'run chunk' ? [`${name}//chunk/${chunk + 1}`] : names);
      for (const each of names) {
        for (const ran of kind === 'run chunk' ? [chunk] : CHUNKS) known[each]!.seen[ran] = values[ran];
        const red = CHUNKS.filter((index) => states[`${each}//chunk/${index + 1}`] === 'failed');
        expect([states[each] === 'failed', red], history.join('\n')).toEqual([red.length > 0, failedChunks(each)]);
      }
    } else if (kind === 'cancel') {
      fs.writeFileSync(at('closed'), '');
      const run = session.start();
      await expect.poll(() => run.events().some(({ state }) => state === 'started')).toBe(true);
      run.cancel();
      await run.ended;
      fs.rmSync(at('closed'));
    } else if (kind === 'delete') {
      await session.remove(name);
      await expect.poll(() => session.node(name)).toBeUndefined();
      await expect.poll(() => session.problemsOf(name)).toEqual([]);
      known[name] = fresh();
      await session.write({ [name]: textOf(known[name].checks) });
      await expect.poll(() => session.node(name)).toBeDefined();
    } else if (kind === 'clear') {
      await connection.sendNotification(ClearAnnotations);
      for (const each of NAMES) known[each]!.seen = [];
    } else {
      own.checks[chunk] = own.seen[chunk] ?? own.checks[chunk]!;
      if (kind === 'mend in editor') {
        const uri = await session.open(name);
        await server.edit(uri, textOf(own.checks));
        await expect.poll(() => session.problemsOf(name).length).toBe(failedChunks(name).length);
      }
      await session.write({ [name]: textOf(own.checks) });
      if (kind === 'mend in editor')
        await connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(at(name)) } });
    }

    for (const each of NAMES) {
      const lines = failedChunks(each).map(lineOf);
      await expect
        .poll(() => session.viewsOf(each), { message: history.join('\n') })
        .toEqual({ problems: lines, marks: lines, sentences: lines, changes: lines, chunks: lines });
    }
  }
});

test('a RUN line that passes alone answers its own failure, and no other', async () => {
  const line = (name: string) => `// RUN: cat %S/${name} | FileCheck %s --check-prefix=${name}\n`;
  const text = `${line('A')}${line('B')}// A: mov r1, 1\n// B: mov r2, 2\n`;
  const session = await start({ 'a.test': text, A: 'mov r1, 7\n', B: 'mov r2, 8\n' });
  await session.run(['a.test']);
  await session.write({ A: 'mov r1, 1\n' });
  expect(await session.states(['a.test//1'])).toEqual({
    'a.test': 'failed',
    'a.test//1': 'passed',
    'a.test//2': 'failed',
  });
  expect(await session.viewsOf('a.test')).toMatchObject({ problems: [3], marks: [3], changes: [3] });
  const next = await session.connection.sendRequest(FindFailure, { step: 1 });
  expect(next?.directive?.range.start.line).toBe(3);
  // The whole run's repair for line 3 would now break the test.
  expect((await session.connection.sendRequest(ListChanges)).map(({ status }) => status)).toEqual(['unrepaired']);
});

test('a failed comparison is answered once its expected file is mended, and not by any other edit of it', async () => {
  const session = await start({ 'a.test': '// RUN: echo new > %t\n// RUN: diff %S/expected %t\n', expected: 'old\n' });
  await session.run(['a.test']);
  await session.write({ expected: 'new\n' });
  await expect.poll(() => session.problemsOf('a.test')).toEqual([]);
  await session.write({ expected: 'other\n' });
  await expect.poll(() => session.problemsOf('a.test')).toHaveLength(1);
});

test('the tests of a deleted folder are forgotten', async () => {
  const session = await start({ 'sub/a.test': '// RUN: false\n', 'sub2/a.test': '// RUN: false\n' });
  await session.run();
  await session.remove('sub');
  await expect.poll(() => session.problemsOf('sub/a.test')).toEqual([]);
  expect(session.problemsOf('sub2/a.test')).toHaveLength(1);
  expect((await session.connection.sendRequest(ListChanges)).flatMap(({ tests }) => tests)).toHaveLength(1);
});

test('a deleted test leaves the tree while it is open, and comes back with its file', async () => {
  const text = '// RUN: false\n';
  const session = await start({ 'a.test': text });
  await session.open('a.test');
  await session.run();
  await session.remove('a.test');
  await expect.poll(() => [session.node('a.test'), session.problemsOf('a.test')]).toEqual([undefined, []]);
  await session.write({ 'a.test': text });
  await expect.poll(() => session.node('a.test')?.range).toBeDefined();
});
