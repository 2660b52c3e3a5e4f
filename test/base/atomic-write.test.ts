import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { writeFileAtomically } from '../../server/src/base/atomic-write';
import { project } from '../support/files';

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
