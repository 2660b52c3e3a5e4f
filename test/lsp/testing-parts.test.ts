import { describe, expect, test } from 'vitest';
import { Draw, type Launch, ListFixes } from '../../server/src/protocol';
import { needs } from '../support/needs';
import { config, explore } from './support/explorer';

const TOOLS = '/usr/lib/llvm-22/bin';
needs('lit-22', `${TOOLS}/mlir-opt`);

const EVERYTHING = [{ first: 0, last: 1000 }];
const suite = (more = '') =>
  config(
    'S',
    `import os\nconfig.environment["PATH"] = os.path.dirname(__file__) + "/bin:${TOOLS}:/usr/bin:/bin"\n${more}`,
  );

async function opened(text: string, more = '', files = {}) {
  const session = await explore({ 'lit.cfg': suite(more), 'a.test': text, ...files });
  const uri = await session.open('a.test');
  const { connection } = session.server;
  const marks = async () => (await connection.sendRequest(Draw, { uri, visible: EVERYTHING }))?.lines ?? [];
  return {
    ...session,
    marked: async (state: string) => (await marks()).filter((mark) => mark.state === state).map(({ line }) => line + 1),
    fixesOn: (line: number) => {
      const start = { line: line - 1, character: 0 };
      return connection.sendRequest(ListFixes, { uri, range: { start, end: start } });
    },
    /** Of the file, and then of its chunks. */
    async chunkStates(include: string) {
      const states = await session.states([include]);
      return ['', '//chunk/1', '//chunk/2', '//chunk/3'].map((id) => states[`a.test${id}`]).join(' ');
    },
  };
}

describe('RUN lines', () => {
  const LLC = {
    'bin/llc': '#!/bin/sh\necho $1 >> $0.log\nuntil [ $1 != -wait -o -f $0.go ]; do sleep 0.05; done\necho out\n',
  };
  const line = (flag: string, prefix = 'CHECK') => `RUN: llc ${flag} < %s | FileCheck %s --check-prefix=${prefix}\n`;
  const CHECKS = 'CHECK: out\nBAD: in\n';

  test.each([
    ['an independent one runs alone', 'RUN: llc -a < %s > %t\n', '-b\n'],
    ['after a line that may do anything, it runs in order', 'RUN: llc -a < %s | rev\n', '-a\n-b\n'],
  ])('%s', async (_, first, log) => {
    const { run, read } = await opened(first + line('-b') + line('-c') + CHECKS, '', LLC);
    expect(await run(['a.test//2'])).toMatchObject({
      'a.test': { state: 'skipped' },
      'a.test//2': { state: 'passed', isPartial: true },
      'a.test//3': { state: 'skipped' },
    });
    expect(read('bin/llc.log')).toBe(log);
  });

  test('the last one alone is no pass of the file, and no unexpected pass', async () => {
    const { states } = await opened(`${line('-a', 'BAD')}${line('-b')}XFAIL: *\n${CHECKS}`, '', LLC);
    expect(await states(['a.test//2'])).toEqual({ 'a.test': 'skipped', 'a.test//1': 'skipped', 'a.test//2': 'passed' });
  });

  test('one is drawn as it ends, while another still runs', async () => {
    const { start, marked, write } = await opened(line('-a', 'BAD') + line('-wait') + CHECKS, '', LLC);
    const { verdicts, ended } = start(['a.test']);
    await expect.poll(() => verdicts()['a.test//1']?.state).toBe('failed');
    expect(await marked('failed')).toEqual([4]);
    expect(verdicts()['a.test']!.state).toBe('started');
    await write({ 'bin/llc.go': '' });
    await ended;
    expect(verdicts()).toMatchObject({ 'a.test': { state: 'failed' }, 'a.test//2': { state: 'passed' } });
  });
});

describe('chunks', () => {
  const RUN = '// RUN: mlir-opt %s -split-input-file -verify-diagnostics | FileCheck %s\n';
  const chunk = (name: string, check = 'return', body = 'return') =>
    `// CHECK-LABEL: func @${name}(\n// CHECK-NEXT: ${check}\nfunc.func @${name}() {\n  ${body}\n}\n`;
  const split = (...chunks: string[]) => RUN + chunks.join('// -----\n');
  const INVALID = 'func.func @invalid() {\n  // expected-error @+1 {{undeclared SSA value}}\n  return %x : i32\n}\n';

  test('are named after their label or first symbol, and follow a test that is split', async () => {
    const text = split('// A note.\n', chunk('one'), INVALID, '\nmodule {}\n');
    const { tree } = await opened(text);
    expect(tree()).toMatch(/ @one @4\n +@invalid @10\n +chunk 3 @16$/);
    expect((await opened(text.replace('-split-input-file', ''))).tree()).not.toContain('@one');
  });

  test.each([
    ['a pass', split(chunk('a'), INVALID, chunk('c')), 'passed passed passed passed'],
    ['a failed check', split(chunk('a'), chunk('b', 'retorn'), chunk('c')), 'failed passed failed passed'],
    ['a diagnostic', split(chunk('a'), INVALID.replace('SSA', 'ASS'), chunk('c')), 'failed passed failed passed'],
    [
      'an error of the tool',
      split(chunk('a'), chunk('b', 'return', 'nonsense'), chunk('c')).replace('-verify-diagnostics', ''),
      'failed skipped failed skipped',
    ],
    [
      'a RUN line that was not reached',
      `// RUN: false\n${split(chunk('a'), INVALID, chunk('c'))}`,
      'failed skipped skipped skipped',
    ],
    ['XFAIL', `// XFAIL: *\n${split(chunk('a', 'x'), INVALID, chunk('c'))}`, 'passed skipped skipped skipped'],
  ])('get their own verdicts from %s', async (_, text, expected) => {
    expect(await (await opened(text)).chunkStates('a.test')).toBe(expected);
  });

  test.each([
    ["lit's shell", ''],
    ['bash', 'config.test_format = lit.formats.ShTest(execute_external=True)'],
  ])('run alone in %s, on their own lines', async (_, format) => {
    const { chunkStates, run, marked, fixesOn } = await opened(
      split(chunk('a'), chunk('b', 'retorn'), INVALID),
      format,
    );
    expect(await chunkStates('a.test//chunk/1')).toBe('skipped passed skipped skipped');
    expect([await marked('matched'), await marked('failed')]).toEqual([[2, 3], []]);
    expect(await chunkStates('a.test//chunk/3')).toBe('skipped skipped skipped passed');

    const verdicts = await run(['a.test//chunk/2']);
    expect(verdicts['a.test//chunk/2']!.state).toBe('failed');
    expect(verdicts['a.test']!.causes).toMatchObject([
      { location: { uri: /\/a\.test$/, range: { start: { line: 8 } } } },
    ]);
    expect([await marked('matched'), await marked('failed')]).toEqual([[2, 3, 8], [9]]);
    // A repair must hold for the whole test.
    expect(await fixesOn(9)).toEqual([]);
    await run(['a.test']);
    expect(await fixesOn(9)).not.toEqual([]);
    // A chunk that passes alone answers nothing of the others.
    expect(await chunkStates('a.test//chunk/1')).toBe('failed passed failed skipped');
    expect(await marked('failed')).toEqual([9]);
    expect(await fixesOn(9)).not.toEqual([]);
  });

  test('need not use every prefix', async () => {
    const text = `${split(chunk('a'), chunk('b'))}// OTHER: }\n`.replace(
      'FileCheck %s',
      '$& --check-prefixes=CHECK,OTHER',
    );
    expect((await (await opened(text)).states(['a.test//chunk/1']))['a.test//chunk/1']).toBe('passed');
  });

  test('say so when they use a variable of another', async () => {
    const { run } = await opened(split(chunk('a', '[[R:ret.*]]'), chunk('b', '[[R]]'), chunk('c', '[[R:r]]et')));
    expect((await run(['a.test//chunk/2']))['a.test//chunk/2']).toMatchObject({
      state: 'skipped',
      note: 'cannot run alone: line 9 uses `R`, which another chunk defines on line 3',
    });
    expect((await run(['a.test//chunk/3']))['a.test//chunk/3']!.state).toBe('passed');
  });

  test.each(['count 12', 'diff - %s.expected', 'FileCheck %S/checks'])('say so before %s', async (command) => {
    const { run } = await opened(split(chunk('a'), chunk('b')).replace('FileCheck %s', command));
    expect((await run(['a.test//chunk/1']))['a.test//chunk/1']!.note).toBe(
      'cannot run alone: line 1 checks the output of the whole file',
    );
  });

  test('are debugged alone', async () => {
    const { request, relative, read } = await opened(split(chunk('a'), chunk('b')));
    const { program, args } = await request<Launch>('prepareLaunch', 'a.test//chunk/2');
    expect(program).toBe(`${TOOLS}/mlir-opt`);
    expect(read(relative(args[0]!))).toBe('\n'.repeat(7) + chunk('b'));
  });
});
