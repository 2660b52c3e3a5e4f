import { describe, expect, test } from 'vitest';
import { uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { explore } from './support/explorer';
import { ancestorOf, isAlive, SLEEPER, sleeperAt } from '../support/sleeper';

const PASS = '# RUN: true\n';
const FAIL = '# RUN: false\n';

describe('verdicts', () => {
  test('each of lit’s codes has a state, and says what the state does not', async () => {
    const { expand, run, at } = await explore({
      'pass.test': PASS,
      'fail.test': '# RUN: true\n# RUN: sh -c "echo broken >&2; exit 3"\n',
      'xfail.test': `# XFAIL: *\n${FAIL}`,
      'xpass.test': `${PASS}# XFAIL: *\n`,
      'unsupported.test': `# REQUIRES: gpu\n${PASS}`,
      'unresolved.test': `${PASS}# DEFINE: oops\n`,
      'flaky.test': '# ALLOW_RETRIES: 2\n# RUN: sh -c "test -e %S/tried || ! touch %S/tried"\n',
    });
    await expand();
    const saying = (text: RegExp, line?: number) => [
      { text: expect.stringMatching(text), ...(line && { location: { range: { start: { line: line - 1 } } } }) },
    ];
    const verdicts = await run();
    expect(verdicts).toMatchObject({
      'pass.test': { state: 'passed' },
      'fail.test': { state: 'failed', messages: saying(/^`sh` failed: broken\n[^]*executed command/, 2) },
      'xfail.test': { state: 'passed', note: 'failed as expected (XFAIL)' },
      'xpass.test': { state: 'failed', messages: saying(/XFAIL says that it must fail/, 2) },
      'unsupported.test': { state: 'skipped', note: expect.stringMatching(/^unsupported: .*gpu/) },
      'unresolved.test': { state: 'errored', messages: saying(/does not contain '='/, 2) },
      'flaky.test': { state: 'passed', note: 'flaky: passed on attempt 2 of 3' },
    });
    expect(verdicts['fail.test']!.messages![0]!.location!.uri).toBe(uriOf(at('fail.test')));
  });

  test('a failure in a folder with a space says that paths split there', async () => {
    const { expand, run } = await explore({ 'my tests/a.test': '# RUN: echo | FileCheck %s\n', 'b.test': FAIL });
    await expand();
    const verdicts = await run();
    expect(verdicts['my tests/a.test']!.messages![0]!.text).toContain('path has a space');
    expect(verdicts['b.test']!.messages![0]!.text).not.toContain('path has a space');
  });

  test('a timeout says how long it waited', async () => {
    const { expand, run } = await explore({ 'a.test': '# RUN: sleep 600\n' }, { settings: { timeout: 1 } });
    await expand();
    const { state, messages } = (await run())['a.test']!;
    expect([state, messages![0]!.text]).toEqual([
      'failed',
      expect.stringMatching(/^`sleep` was still running when the test timed out after \d+ s/),
    ]);
  });

  test('a failed check has its place, a diff and the trace', async () => {
    const { open, run } = await explore({ 'a.test': '# RUN: echo hello world | FileCheck %s\n# CHECK: hello word\n' });
    await open('a.test');
    const { messages, reason, causes, output } = (await run(['a.test']))['a.test']!;
    expect(reason).toBe('`word` became `world`');
    expect(causes).toMatchObject([{ kind: 'check', message: reason, location: { range: { start: { line: 1 } } } }]);
    expect(messages![0]!.text).toMatch(/^`word` became `world`\n[^]*expected string not found in input/);
    expect(messages![1]).toMatchObject({
      location: { range: { start: { line: 1 } } },
      expected: expect.stringContaining('hello word'),
      actual: expect.stringContaining('hello world'),
    });
    expect(output).toContain('expected string not found in input');
  });

  test('a tool’s escape sequences stay text', async () => {
    const tool = '#!/bin/sh\nprintf "\\033]52;c;eA==\\007 \\033[31mred\\033[0m\\n" >&2\nexit 1\n';
    const { expand, run } = await explore({ 'a.test': '# RUN: %S/tool\n', tool });
    await expand();
    const { output, messages } = (await run())['a.test']!;
    for (const text of [output, messages![0]!.text]) expect(text).toContain('␛]52;c;eA==␇ red\n');
  });

  test('of a huge trace, only the start and the end are sent', async () => {
    const { expand, run } = await explore({ 'a.test': '# RUN: sh -c "yes some words | head -c 20000000; exit 1"\n' });
    await expand();
    const verdict = (await run())['a.test']!;
    expect(verdict.output).toMatch(/^FAIL: [^]*some words[^]*exit status: 1/);
    expect(JSON.stringify(verdict).length).toBeLessThan(300_000);
  });
});

test('a verdict is outdated by a change on disk after its run, not by the save before it', async () => {
  const { expand, run, write, server, at } = await explore({ 'a.test': PASS, 'b.test': PASS });
  await expand();
  await run();
  const changes = [{ uri: uriOf(at('a.test')), type: 2 }];
  await server.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  await write({ 'b.test': FAIL });
  await expect.poll(() => server.received('checklight/testsOutdated')).toEqual([{ ids: [at('b.test')] }]);
});

describe('RUN lines', () => {
  const THREE = '# RUN: echo 1 >> %S/log\n# RUN: echo 2 >> %S/log\n# RUN: false\n# RUN: echo 4 >> %S/log\n';

  test('one runs after those before it, and its file does not pass', async () => {
    const { open, run, read } = await explore({ 'a.test': THREE });
    await open('a.test');
    const verdicts = await run(['a.test//2', 'a.test//1']);
    expect(read('log')).toBe('1\n2\n');
    expect(verdicts).toMatchObject({
      'a.test': { state: 'skipped' },
      'a.test//1': { state: 'passed', isPartial: true },
      'a.test//2': { state: 'passed', isPartial: true },
      'a.test//3': { state: 'skipped' },
    });
    expect(verdicts['a.test']!.note).toBe('no failure on lines 1, 2; the rest was not run');
  });

  test('a failure is put on the line that failed', async () => {
    const { open, states } = await explore({ 'a.test': THREE });
    await open('a.test');
    expect(await states(['a.test//4'])).toEqual({
      'a.test': 'failed',
      'a.test//1': 'passed',
      'a.test//2': 'passed',
      'a.test//3': 'failed',
      'a.test//4': 'skipped',
    });
  });

  test('the part of an XFAIL test before its failure is no unexpected pass', async () => {
    const { open, states } = await explore({ 'a.test': `# XFAIL: *\n${PASS}${FAIL}` });
    await open('a.test');
    expect(await states(['a.test//1'])).toMatchObject({ 'a.test': 'skipped' });
  });

  test('a file that is named with its line runs once, whole', async () => {
    const { open, states, read } = await explore({ 'a.test': '# RUN: echo 1 >> %S/log\n# RUN: echo 2 >> %S/log\n' });
    await open('a.test');
    expect(await states(['a.test', 'a.test//1'])).toMatchObject({ 'a.test': 'passed' });
    expect(read('log')).toBe('1\n2\n');
  });
});

describe('runs', () => {
  needs('/proc/self/status');
  const SLEEPING = { 'slow.test': '# RUN: %S/sleeper %S/pids\n', 'quick.test': PASS, sleeper: SLEEPER };

  test('results stream in from parallel tests, and a cancel leaves no process', async () => {
    const { expand, start, at, states } = await explore(SLEEPING, { settings: { jobs: 2 } });
    await expand();
    const run = start(['slow.test', 'quick.test']);
    const sleeper = await sleeperAt(at('pids'));
    await expect
      .poll(run.verdicts)
      .toMatchObject({ 'slow.test': { state: 'started' }, 'quick.test': { state: 'passed' } });
    run.cancel();
    await run.ended;
    await expect.poll(sleeper.survivors).toEqual([]);
    expect(await states(['quick.test'])).toEqual({ 'quick.test': 'passed' });
  });

  test('runs wait for their turn, and can be cancelled while they wait', async () => {
    const { expand, start, at } = await explore(SLEEPING);
    await expand();
    const [first, second, third] = [start(['slow.test']), start(['quick.test']), start(['quick.test'])];
    await sleeperAt(at('pids'));
    second.cancel();
    await second.ended;
    expect([second.events(), third.events()]).toEqual([[], []]);
    first.cancel();
    await third.ended;
    expect(third.verdicts()).toMatchObject({ 'quick.test': { state: 'passed' } });
  });

  test('a killed worker costs one test, which says what to do', async () => {
    const { expand, start, at, states } = await explore(SLEEPING);
    await expand();
    const run = start(['slow.test']);
    const sleeper = await sleeperAt(at('pids'));
    process.kill(ancestorOf(sleeper.tool, /test\.worker\.js/), 'SIGKILL');
    await run.ended;
    const { state, messages } = run.verdicts()['slow.test']!;
    expect([state, messages![0]!.text]).toEqual(['errored', expect.stringMatching(/SIGKILL[^]*again/)]);
    await expect.poll(sleeper.survivors).toEqual([]);
    expect(await states(['quick.test'])).toEqual({ 'quick.test': 'passed' });
  });

  test.each(['is killed', 'loses its client'])('a server that %s leaves no process', async (how) => {
    const { expand, start, at, server } = await explore(SLEEPING);
    await expand();
    start(['slow.test']).ended.catch(() => undefined);
    const sleeper = await sleeperAt(at('pids'));
    const family = [server.process.pid!, ancestorOf(sleeper.tool, /test\.worker\.js/), sleeper.tool, sleeper.child];
    if (how === 'is killed') server.process.kill('SIGKILL');
    else server.process.stdin.end();
    await expect.poll(() => family.filter(isAlive)).toEqual([]);
  });
});
