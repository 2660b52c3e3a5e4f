import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Launch, Stage, Tool } from '../../server/src/protocol';
import { locate, needs } from '../support/needs';
import { run } from '../support/run';
import { config, explore } from './support/explorer';

describe('the copied command', () => {
  needs('bash');

  test('is one RUN line, or all of a file’s, with DEFINEs and paths filled in', async () => {
    const { open, request, at } = await explore({
      'a.test':
        '# DEFINE: %{flag} = -n\n# RUN: sort %{flag} < %s 2>&1 \\\n# RUN:  | not grep x\n# RUN: true && false ; true\n',
    });
    await open('a.test');
    const first = `sort -n < ${at('a.test')} 2>&1 | not grep x`;
    expect(await request('expandCommand', 'a.test//1')).toBe(first);
    expect(await request('expandCommand', 'a.test')).toBe(`${first}\ntrue && false; true`);
  });

  test('gives a terminal the words that lit’s shell would, and no more', async () => {
    const { open, request, at, exists } = await explore({
      'a.test': '# RUN: printf "[%%s]" $HOME "$(touch made)" `id` "it\'s" "\x1b[2J" ~ {a,b} %S/*.test\n',
    });
    await open('a.test');
    const command = await request<string>('expandCommand', 'a.test');
    expect(command).not.toContain('\x1b');
    expect(run('bash', ['-c', command], { cwd: at('.') }).stdout).toBe(
      `[$HOME][$(touch made)][\`id\`][it's][\x1b[2J][~][{a,b}][${at('a.test')}]`,
    );
    expect(exists('made')).toBe(false);
  });

  test('is refused, with the cause, for a line that lit rejects and for a folder', async () => {
    const { open, request } = await explore({ 'a.test': '# RUN: echo "unclosed\n' });
    await open('a.test');
    await expect(request('expandCommand', 'a.test')).rejects.toThrow(/line 1 cannot be expanded: .*quot/i);
    await expect(request('expandCommand', '.')).rejects.toThrow('Choose one test, not a folder.');
  });
});

describe('a suite’s own tools', () => {
  needs('python3');

  test('are copied by their path', async () => {
    const { open, request, at } = await explore({
      'lit.cfg': config('Main', 'import os\nconfig.environment["PATH"] += ":" + os.path.dirname(__file__) + "/bin"'),
      'bin/mytool': '#!/bin/sh\n',
      'a.test': '# RUN: env A=1 mytool | sort\n',
    });
    await open('a.test');
    expect(await request('expandCommand', 'a.test')).toBe(`env A=1 ${at('bin/mytool')} | sort`);
  });
});

describe('pipeline stages', () => {
  test('each has what it wrote, also into a pipe', async () => {
    const { open, request } = await explore({
      'a.test':
        '# RUN: printf "b\\na\\n" > %t\n# RUN: cat %t | sort | sh -c "head -1; echo note >&2; exit 2"\n# RUN: true\n',
    });
    await open('a.test');
    expect(await request<Stage[]>('runStages', 'a.test//2')).toMatchObject([
      { line: 2, stdout: 'b\na\n' },
      { line: 2, command: 'sort', stdout: 'a\nb\n', exitCode: 0 },
      { line: 2, stdout: 'a\n', stderr: 'note\n', exitCode: 2 },
    ]);
    await expect(request('runStages', 'a.test//3')).rejects.toThrow(/not reached.* at line 2/);
  });
});

describe('a launch for the debugger', () => {
  test('has the arguments, environment, folder and input that the test would give', async () => {
    const { open, request, at, exists } = await explore({
      'sub/data': '',
      'a.test':
        '# RUN: cd %S/sub && export MODE=fast\n' +
        '# RUN: echo piped | rev | not env EXTRA=1 cksum "two words" d* | FileCheck %s\n' +
        '# RUN: touch %S/later\n',
    });
    await open('a.test');
    const tools = await request<Tool[]>('listTools', 'a.test//2');
    expect(tools.map(({ name }) => name)).toEqual(['rev', 'cksum']);
    const launch = await request<Launch>('prepareLaunch', 'a.test', { tool: tools[1] });
    expect(launch).toMatchObject({
      program: locate('cksum'),
      args: ['two words', expect.stringMatching(/data$/)],
      cwd: at('sub'),
      env: { MODE: 'fast', EXTRA: '1' },
    });
    expect(fs.readFileSync(launch.stdinFile!, 'utf8')).toBe('depip\n');
    expect(exists('later')).toBe(false);
  });

  test('is refused, with the cause, where there is nothing to start', async () => {
    const { open, request } = await explore({
      'a.test': '# RUN: %S/script\n# RUN: false\n# RUN: cksum\n',
      script: '#!/bin/sh\n',
    });
    await open('a.test');
    await expect(request('prepareLaunch', 'a.test//1')).rejects.toThrow(/is a script/);
    await expect(request('listTools', 'a.test//2')).rejects.toThrow(/no tool to debug/);
    await expect(request('prepareLaunch', 'a.test//3')).rejects.toThrow(/not reached.* at line 2/);
  });
});
