import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { writeFileAtomically } from '../../server/src/base/atomic-write';
import { project, ROOT } from '../support/files';
import { needs, needsThat } from '../support/needs';
import { run } from '../support/run';

test('a file is replaced behind its symlink, with its mode', () => {
  const folder = project({ real: '#!old' });
  fs.symlinkSync('real', path.join(folder, 'link'));
  writeFileAtomically(path.join(folder, 'link'), 'new');
  expect(fs.readlinkSync(path.join(folder, 'link'))).toBe('real');
  expect(fs.readFileSync(path.join(folder, 'real'), 'utf8')).toBe('new');
  expect(fs.statSync(path.join(folder, 'real')).mode & 0o777).toBe(0o755);
});

test('a write that fails half-way leaves the old file and no draft', () => {
  const folder = project({ file: 'old' });
  const write = fs.writeFileSync;
  vi.spyOn(fs, 'writeFileSync').mockImplementationOnce((draft) => {
    write(draft, 'n');
    throw new Error('no space left');
  });
  expect(() => writeFileAtomically(path.join(folder, 'file'), 'new')).toThrow('no space left');
  expect(fs.readdirSync(folder)).toEqual(['file']);
  expect(fs.readFileSync(path.join(folder, 'file'), 'utf8')).toBe('old');
});

test('a link to a file that is not there yet stays a link', () => {
  const folder = project();
  fs.symlinkSync('real', path.join(folder, 'link'));
  writeFileAtomically(path.join(folder, 'link'), 'new');
  expect(fs.readFileSync(path.join(folder, 'real'), 'utf8')).toBe('new');
});

/** A program that writes 100 kB to a file, as a user if one is given, and prints the code of its error. */
function writer() {
  const contents = `import { writeFileAtomically } from './server/src/base/atomic-write';
    if (process.argv[3] && process.getuid() === 0) process.setuid(Number(process.argv[3]));
    try { writeFileAtomically(process.argv[2], 'n'.repeat(100_000)); } catch (error) { console.log(error.code); }`;
  const outfile = path.join(project(), 'write.js');
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, platform: 'node', outfile });
  return outfile;
}

test.each([
  ['folder', 0o555, 0o666],
  ['file', 0o777, 0o444],
])('a read-only %s is refused', (_, folderMode, fileMode) => {
  const folder = project({ file: 'old' });
  fs.chmodSync(path.join(folder, 'file'), fileMode);
  fs.chmodSync(folder, folderMode);
  const { stdout } = run(process.execPath, [writer(), path.join(folder, 'file'), '65534']);
  fs.chmodSync(folder, 0o700);
  expect([stdout, fs.readdirSync(folder), fs.readFileSync(path.join(folder, 'file'), 'utf8')]).toEqual([
    'EACCES\n',
    ['file'],
    'old',
  ]);
});

describe('with privileges', () => {
  const inNamespace = (script: string, args: string[], cwd: string) =>
    run(
      'unshare',
      ['--mount', 'sh', '-c', `mount -t tmpfs -o size=64k none "$PWD" && cd "$PWD" && ${script}`, 'sh', ...args],
      { cwd },
    );
  if (needs('unshare', 'mount'))
    needsThat('root, and the right to mount a tmpfs', inNamespace('true', [], '/tmp').status === 0);

  test('a full disk leaves the old file and no draft', () => {
    const { stdout } = inNamespace(
      'echo old > file && "$@" file && ls -A && cat file',
      [process.execPath, writer()],
      project(),
    );
    expect(stdout).toBe('ENOSPC\nfile\nold\n');
  });

  test("another user's file keeps its owner, group and set-id bits", () => {
    const file = path.join(project({ file: 'old' }), 'file');
    fs.chownSync(file, 1234, 5678);
    fs.chmodSync(file, 0o2750);
    writeFileAtomically(file, 'new');
    expect(fs.statSync(file)).toMatchObject({ uid: 1234, gid: 5678, mode: 0o102750, size: 3 });
  });
});
