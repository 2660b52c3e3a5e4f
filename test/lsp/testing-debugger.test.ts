// Extensions other than LLDB DAP cannot be installed for a test, so their configurations are checked here.
import { describe, expect, test } from 'vitest';
import { debugConfiguration } from '../../client/src/testing/debug-configuration';
import { asLabel, asNotification } from '../../client/src/text';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';

const LAUNCH = { program: '/bin/sh', args: [], cwd: '/', env: {} };

describe('gdb', () => {
  needs('gdb');

  test('passes on hostile arguments and the input as they are', () => {
    const stdinFile = `${project({ "it's $in": 'piped' })}/it's $in`;
    const args = ['-c', 'printf "[%s]" "$@" "$(cat)"', 'sh', 'two words', "it's", '$(id)', '`id`', '>', '*', ''];
    const { setupCommands } = debugConfiguration('cppdbg', { ...LAUNCH, args, stdinFile });
    const { stdout } = run('gdb', ['-nx', '-batch', '-ex', setupCommands[0].text, '-ex', 'run', LAUNCH.program]);
    expect(stdout).toContain("[two words][it's][$(id)][`id`][>][*][][piped]");
  });
});

test('a line break, which would start another gdb command, is refused', () => {
  for (const hostile of [{ args: ['a\nshell id'] }, { env: { A: 'a\nshell id' } }]) {
    expect(() => debugConfiguration('cppdbg', { ...LAUNCH, ...hostile })).toThrow(/line break/);
  }
});

test.each([
  ['lldb-dap', ['settings set target.inherit-env false']],
  ['lldb', undefined],
] as const)('%s gets an odd input path as data, never in a command', (type, commands) => {
  const stdinFile = '/tmp/`id` "x"';
  const { stdio, preRunCommands } = debugConfiguration(type, { ...LAUNCH, stdinFile });
  expect(stdio).toEqual([stdinFile, null, null]);
  expect(preRunCommands).toEqual(commands);
});

test('text is kept from becoming an icon or a link', () => {
  expect(asLabel('echo $(zap) $(ls -l)')).toBe('echo \\$(zap) $(ls -l)');
  expect(asNotification('see [this](command:undo)')).toBe('see [this] (command:undo)');
});
