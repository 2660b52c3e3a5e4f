import fs from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import {
  AnnotateLog,
  ClearAnnotations,
  Draw,
  FindFailure,
  ListFixes,
  ReadOutput,
  RunUpdateScript,
  SelectCall,
} from '../../server/src/protocol';
import { captions, EVERYTHING, marks } from '../diagnosis/review';
import { type Files, project } from '../support/files';
import { type ServerOptions, uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { checklight } from '../support/run';
import { SLEEPER, sleeperAt } from '../support/sleeper';
import { config, explore } from './support/explorer';

const LLVM = '/usr/lib/llvm-22/bin';
const FAILING = 'RUN: echo one two | FileCheck "%s"\nCHECK: one\nCHECK: three\n';
const FAILED = ['2 ✓', '3 ✗ no match found'];

async function start(files: Files, options?: ServerOptions) {
  const explorer = await explore(files, options);
  const { connection } = explorer.server;
  const uri = (name: string) => (name.includes(':') ? name : uriOf(explorer.at(name)));
  const drawing = (name: string) => connection.sendRequest(Draw, { uri: uri(name), visible: EVERYTHING });
  return {
    ...explorer,
    connection,
    uri,
    draw: drawing,
    /** Opens tests, and runs them. */
    async run(names: string[]) {
      for (const name of names) if (!explorer.node(name)) await explorer.open(name);
      await explorer.run(names);
    },
    marks: async (name: string) => marks((await drawing(name))!),
    outputOf: async (name: string) => (await connection.sendRequest(SelectCall, { uri: uri(name) }))!.output!.uri,
    annotate: (text: string, active?: string) => connection.sendRequest(AnnotateLog, { log: { text }, active }),
  };
}

test('a run is kept, matched again as the test is edited, and replaced by the next', async () => {
  const session = await start({ 'a b é.test': FAILING });
  const uri = await session.open('a b é.test');
  expect(await session.draw(uri)).toBeNull();
  await session.run(['a b é.test']);
  expect(await session.marks(uri)).toEqual(FAILED);
  expect(session.server.received('checklight/annotations/changed')).toEqual([{ test: uri }]);
  const output = await session.outputOf(uri);
  expect(await session.connection.sendRequest(ReadOutput, { uri: output })).toMatchObject({ text: 'one two\n' });

  await session.server.edit(uri, FAILING.replace('three', 'two'));
  expect(await session.marks(uri)).toEqual(['2 ✓', '3 ✓']);
  expect(await session.marks(output)).toEqual(['1 ✓ line 2 · line 3']);

  await session.run(['a b é.test']);
  expect(captions((await session.draw(output))!)).toEqual(['This output is no longer kept. Run the test again.']);
  await session.connection.sendNotification(ClearAnnotations);
  expect(await session.draw(uri)).toBeNull();
});

test('checks are drawn in a split-file part, in another file, and for RUN lines that were not run', async () => {
  const session = await start({
    'split.test':
      '# RUN: split-file --leading-lines %s %t\n# RUN: echo a | FileCheck %t/checks\n#--- checks\nCHECK: b\n',
    'other.test': 'RUN: echo a | FileCheck %S/checks.txt\n',
    'checks.txt': 'CHECK: b\n',
    'later.test': `${FAILING}RUN: echo x | FileCheck %s --check-prefix=B\nB: x\nB: y\n`,
    'unrun.test': 'RUN: false\nRUN: echo | FileCheck %s\nCHECK: x\nCHECK: y\n',
  });
  await session.run(['split.test', 'other.test', 'later.test', 'unrun.test']);
  expect(await session.marks('split.test')).toEqual(['4 ✗ no match found']);
  expect(await session.marks('checks.txt')).toEqual(['1 ✗ no match found']);
  expect(await session.marks('later.test')).toEqual([...FAILED, '5 ✓', '6 ✗ no match found (RUN line 4)']);
  expect(await session.marks('unrun.test')).toEqual(['1 ✗', '3 ○ not run', '4 ○']);
});

test('a huge output is kept on disk, drawn from there, and removed with its run', async () => {
  const TMPDIR = project();
  const text = 'RUN: FileCheck %s < %S/input\nCHECK: first\nCHECK: last 1\n';
  const session = await start(
    { 'a.test': text, input: `first\n${'\tfiller  line\n'.repeat(700_000)}last 2\n` },
    { env: { TMPDIR } },
  );
  const kept = () =>
    fs.readdirSync(TMPDIR, { recursive: true }).filter((name) => /^checklight-runs-.*\//.test(String(name)));
  await session.run(['a.test']);
  expect(await session.marks('a.test')).toEqual(FAILED);
  expect(captions((await session.draw(await session.outputOf('a.test')))!).join()).toContain('whitespace is collapsed');
  expect(kept()).toHaveLength(1);
  await session.connection.sendNotification(ClearAnnotations);
  await expect.poll(kept).toEqual([]);
});

test('the next failure may be in another test', async () => {
  const session = await start({ 'a.test': FAILING, 'b.test': 'RUN: true\n', 'c.test': FAILING });
  await session.run(['a.test', 'b.test', 'c.test']);
  const from = async (name: string, line: number, step: 1 | -1) => {
    const position = { line, character: 0 };
    const link = await session.connection.sendRequest(FindFailure, { uri: session.uri(name), position, step });
    return `${path.basename(link!.directive!.uri)}:${link!.directive!.range.start.line}`;
  };
  expect(await from('a.test', 0, 1)).toBe('a.test:2');
  expect(await from('a.test', 2, 1)).toBe('c.test:2');
  expect(await from('c.test', 2, 1)).toBe('a.test:2');
  expect(await from('c.test', 2, -1)).toBe('a.test:2');
});

test('a runaway regex costs only the answer for its own keystroke', async () => {
  const text = `RUN: echo ${'a'.repeat(401)} | FileCheck %s\nCHECK: a\n`;
  const session = await start({ 'a.test': text });
  const uri = await session.open('a.test');
  await session.run(['a.test']);
  await session.server.edit(
    uri,
    text.replace('CHECK: a', 'CHECK: {{^}}[[A:a*]][[B:a*]][[C:a*]][[D:a*]][[A]][[B]][[C]][[D]]{{$}}'),
  );
  // Either the engine gives up, or the worker is killed.
  const runaway = JSON.stringify(await session.draw(uri));
  expect(runaway).toMatch(/takes too many steps|it took more than/);
  await session.server.edit(uri, text);
  expect(await session.marks(uri)).toEqual(['2 ✓']);
});

describe('a FileCheck that is not ours', () => {
  needs('python3', 'bash', `${LLVM}/FileCheck`);
  const tools = `config.environment["PATH"] = "${LLVM}:" + config.environment["PATH"]`;

  test('under bash, is drawn on all of its input', async () => {
    const suite = config('bash', `${tools}\nconfig.test_format = lit.formats.ShTest(True)`);
    const session = await start({
      'lit.cfg': suite,
      'a.test': 'RUN: seq 100 | FileCheck %s\nCHECK: 50\nCHECK-NEXT: 52\n',
    });
    await session.run(['a.test']);
    expect(await session.marks('a.test')).toEqual(['2 ✓', '3 ✗ match on wrong line']);
    expect(await session.marks(await session.outputOf('a.test'))).toContain('51 ✗ new (line 3)');
  });

  test('is drawn by our engine where it agrees', async () => {
    const session = await start(
      { 'lit.cfg': config('real', tools), 'a.test': FAILING },
      { settings: { fileCheck: 'real' } },
    );
    await session.run(['a.test']);
    const uri = session.uri('a.test');
    await session.server.edit(uri, FAILING.replace('three', '[[V:t..]]'));
    expect(await session.marks(uri)).toEqual(['2 ✓', '3 ✓ V = two']);
  });
});

describe('a log', () => {
  /** What CI printed for a test, with the test's path replaced. */
  function logOf(text: string, loggedPath: string) {
    const file = path.join(project({ 'ci.test': text }), 'ci.test');
    return checklight(['lit', '-v', file]).stdout.replaceAll(file, loggedPath);
  }

  test('is drawn on the test with the same path, even if its lines have moved', async () => {
    const text = 'RUN: seq 100 | FileCheck %s --check-prefix=A\nA: 50\nA-NEXT: 5x\n';
    const session = await start({ 'a.test': text, 'llvm/test/X/a.test': `\n\n${text}` }, { trusted: false });
    const answer = await session.annotate(logOf(text, 'C:\\ci\\test\\X\\a.test'));
    expect(answer).toMatchObject({ tests: [session.uri('llvm/test/X/a.test')], problems: [] });
    expect(await session.marks('llvm/test/X/a.test')).toEqual(['4 ✓', '5 ✗ no match found']);
  });

  test('is read from a file, and may be a bare dump of the open test', async () => {
    const log = logOf(FAILING, '/ci/a.test');
    const session = await start({ 'a.test': FAILING, 'b.test': FAILING, 'ci.log': log });
    await session.connection.sendRequest(AnnotateLog, { log: { file: session.at('ci.log') } });
    expect(await session.marks('a.test')).toEqual(FAILED);
    await session.annotate(log.slice(log.indexOf('# | <<<<<<')), await session.server.open(session.at('b.test')));
    expect(await session.marks('b.test')).toEqual(FAILED);
  });

  test('may be a zip of logs with a margin, and says what it lacks', async () => {
    const log = logOf(FAILING, '/ci/a.test').replace('Failed: 1', 'Failed: 3').replace(/^/gm, 'job> ');
    const session = await start({ 'a.test': FAILING, 'logs.zip': zipSync({ 'test/5_Run.txt': Buffer.from(log) }) });
    const answer = await session.connection.sendRequest(AnnotateLog, { log: { file: session.at('logs.zip') } });
    expect(answer.problems).toEqual(["lit's summary counts 3 failed tests, but the log names only 1"]);
    expect(await session.marks('a.test')).toEqual(FAILED);
  });

  test('that does not fit is refused with the cause', async () => {
    const session = await start({ 'a.test': FAILING.replace('three', 'two') });
    expect((await session.annotate('hello')).problems).toEqual([
      'it has no result of lit and no FileCheck failure in it',
    ]);
    expect((await session.annotate(logOf(FAILING, '/ci/a.test'))).problems).toEqual([
      `the check that failed is no longer in ${session.at('a.test')}`,
    ]);
  });

  test('cannot name a file outside the workspace', async () => {
    const session = await start({ 'inside/x': '', 'outside/secret.test': FAILING }, { folders: ['inside'] });
    fs.symlinkSync('../outside', session.at('inside/folder'));
    fs.symlinkSync('../outside/secret.test', session.at('inside/link.test'));
    await session.server.open(session.at('outside/secret.test'));
    const log = logOf(FAILING, '@PATH@');
    for (const name of [
      session.at('outside/secret.test'),
      '../outside/secret.test',
      'folder/secret.test',
      'link.test',
    ]) {
      expect(await session.annotate(log.replaceAll('@PATH@', name))).toMatchObject({
        tests: [],
        problems: [`${name} is not in the workspace`],
      });
    }
  });
});

describe('an update script', () => {
  needs('python3');
  const NAME = '$(touch x) `touch y`.test';
  const headed = (script: string) =>
    `; NOTE: Assertions have been autogenerated by ${script} UTC_ARGS: ;touch z\n${FAILING}`;
  const SCRIPT = `import sys, pathlib
test = pathlib.Path(sys.argv[-1])
pathlib.Path(__file__).with_name("args").write_text(test.name)
test.write_text(test.read_text().replace("three", "two"))
`;
  const files = { [`test/${NAME}`]: headed('utils/update_test_checks.py'), 'llvm/utils/update_test_checks.py': SCRIPT };

  test('is offered, and runs on request with a name that stays text', async () => {
    const session = await start({ ...files, 'test/a.test': headed('utils/update_test_checks.py') });
    await session.run(['test/a.test']);
    const position = { line: 3, character: 0 };
    const range = { start: position, end: position };
    const fixes = await session.connection.sendRequest(ListFixes, { uri: session.uri('test/a.test'), range });
    expect(fixes.at(-1)!.title).toBe('Update all checks with update_test_checks.py');
    expect(session.exists('llvm/utils/args')).toBe(false);
    await session.connection.sendRequest(RunUpdateScript, { uri: session.uri(`test/${NAME}`) });
    expect(session.read('llvm/utils/args')).toBe(NAME);
    expect(session.read(`test/${NAME}`)).toContain('CHECK: two');
  });

  test('writes nothing on request if it checks less than before', async () => {
    const text = `${headed('update_test_checks.py')}; CHECK-NOT: malloc\n`;
    const script = SCRIPT.replace('"three", "two"', '"; CHECK-NOT: malloc", ""');
    const session = await start({ 'a.test': text, 'update_test_checks.py': script });
    const answer = await session.connection.sendRequest(RunUpdateScript, { uri: session.uri('a.test') });
    expect(answer).toEqual({ problem: expect.stringMatching(/needs a review[^]*\nLine \d+: .*`malloc`/) });
    expect(session.read('a.test')).toBe(text);
  });

  test('leaves no process behind when it is cancelled', async () => {
    const script =
      'import os, subprocess\nos.chdir(os.path.dirname(__file__))\nsubprocess.run(["./sleeper", "pids"])\n';
    const session = await start({
      'a.test': headed('update_test_checks.py'),
      'update_test_checks.py': script,
      sleeper: SLEEPER,
    });
    const cancellation = new CancellationTokenSource();
    const answer = session.connection.sendRequest(RunUpdateScript, { uri: session.uri('a.test') }, cancellation.token);
    const { survivors } = await sleeperAt(session.at('pids'));
    cancellation.cancel();
    expect(await answer).toMatchObject({ problem: expect.stringContaining('was cancelled') });
    await expect.poll(survivors).toEqual([]);
  });

  test('is not run without trust', async () => {
    const session = await start(files, { trusted: false });
    const answer = await session.connection.sendRequest(RunUpdateScript, { uri: session.uri(`test/${NAME}`) });
    expect(answer).toEqual({ problem: 'Update scripts are run only in a trusted workspace.' });
    expect(session.exists('llvm/utils/args')).toBe(false);
  });

  test('is not taken from outside the workspace', async () => {
    const outside = { 'inside/a.test': headed('../update_test_checks.py'), 'update_test_checks.py': SCRIPT };
    const session = await start(outside, { folders: ['inside'] });
    const answer = await session.connection.sendRequest(RunUpdateScript, { uri: session.uri('inside/a.test') });
    expect(answer).toMatchObject({ problem: expect.stringContaining('update_test_checks.py is in no folder') });
    expect(session.exists('args')).toBe(false);
  });
});
