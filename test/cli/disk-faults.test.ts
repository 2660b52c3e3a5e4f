// Each test mounts a small tmpfs in a mount namespace of its own.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { config } from '../suite/support/fixtures';
import { type Files, project } from '../support/files';
import { needs, needsThat } from '../support/needs';
import { CLI, run } from '../support/run';

const UNSHARE = process.getuid?.() === 0 ? ['--mount'] : ['--mount', '--map-root-user'];

const FAULTS = {
  full: { command: 'cat /dev/zero > disk/filler 2> /dev/null', cause: /no space left on device/ },
  'read-only': { command: 'mount -o remount,ro disk', cause: /read-only file system/ },
};

if (needs('lit-22', 'unshare', 'mount'))
  needsThat(
    'the right to mount a tmpfs',
    run('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'none', '/tmp']).status === 0,
  );

describe.each(Object.entries(FAULTS))('on a %s disk', (_, { command, cause }) => {
  /** Runs the command line on a disk with these files, and expects it to leave them just as they were. */
  function check(files: Files, args: string[]) {
    const folder = project(Object.fromEntries(Object.entries(files).map(([name, text]) => [`before/${name}`, text])));
    const script = `mkdir disk && mount -t tmpfs -o size=256k none disk && cp -a before/. disk || exit 99
      ${command}
      (cd disk && exec "$@")
      status=$?
      cp -a disk after && rm -f after/filler && exit $status`;
    const result = run('unshare', [...UNSHARE, 'sh', '-c', script, 'sh', process.execPath, CLI, ...args], {
      cwd: folder,
    });
    const after = fs
      .readdirSync(`${folder}/after`)
      .map((name) => [name, fs.readFileSync(`${folder}/after/${name}`, 'utf8')]);
    expect(Object.fromEntries(after)).toEqual(files);
    return { ...result, folder };
  }

  const SUITE = { 'lit.cfg': config('config.test_exec_root = os.path.dirname(__file__) + "/../out"') };

  test('earlier reports stay whole, and a report on another disk is written', () => {
    const files = { ...SUITE, 'a.test': 'RUN: true\n', 'r.json': 'earlier', 'r.xml': 'earlier' };
    const reports = ['-or.json', '--xunit-xml-output=r.xml', '--time-trace-output=new', '--resultdb-output=../db'];
    const { status, stderr, folder } = check(files, ['lit', ...reports, '.']);
    expect([status, stderr.match(new RegExp(cause, 'g'))?.length]).toEqual([2, 3]);
    expect(fs.readFileSync(`${folder}/db`, 'utf8')).toContain('a.test');
  });

  test('the earlier times stay whole', () => {
    const files = {
      'lit.cfg': config(),
      'a.test': 'REQUIRES: absent\nRUN: true\n',
      '.lit_test_times.txt': '1.0 a.test\n',
    };
    expect(check(files, ['lit', '.'])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Could not save test time'),
    });
  });

  test('--update-tests keeps an expected file, and a test with its parts', () => {
    const files = {
      ...SUITE,
      'file.test': 'RUN: echo new > %t\nRUN: diff %S/file.expected %t\n',
      'file.expected': 'old\n',
      'part.test': 'RUN: split-file %s %t\nRUN: echo new > %t/got\nRUN: diff %t/got %t/want\n//--- want\nold\n',
    };
    const { status, stdout } = check(files, ['lit', '-v', '--update-tests', '.']);
    expect([status, stdout.match(new RegExp(cause, 'g'))?.length]).toEqual([1, 2]);
    expect(stdout).toMatch(/cannot write \S+file.expected/);
  });

  test('lint --fix keeps the test, and still reports its mistake', () => {
    const files = { 'a.test': 'RUN: echo a | FileCheck %s\nCHECK: a\nCHECK-NETX: b\n' };
    const { status, stdout, stderr } = check(files, ['lint', '--fix', 'a.test']);
    expect([status, stdout, stderr]).toEqual([2, expect.stringContaining('a.test:3:'), expect.stringMatching(cause)]);
  });
});
