import { expect, test } from 'vitest';
import { pathRulesFor } from '../../server/src/base/paths';

const windows = pathRulesFor('win32');
const posix = pathRulesFor('linux');

test.each([
  ['c:\\Proj', 'C:\\Proj'],
  ['C:/Proj/build/../test/', 'C:\\Proj\\test'],
  ['c:/', 'C:\\'],
  ['\\\\?\\c:\\Proj', 'C:\\Proj'],
  ['\\\\?\\UNC\\host\\share\\a', '\\\\host\\share\\a'],
  ['//host/share/a/', '\\\\host\\share\\a'],
])('on Windows %s is spelled %s', (given, normal) => {
  expect(windows.normalPath(given)).toBe(normal);
  expect(windows.samePath(given, normal)).toBe(true);
});

test('letter case and the kind of slash count everywhere but on Windows', () => {
  expect(windows.pathKey('c:\\Proj\\É')).toBe(windows.pathKey('C:/proj/é'));
  expect(windows.samePath('C:\\Proj', 'D:\\Proj')).toBe(false);
  expect(posix.samePath('/Proj', '/proj')).toBe(false);
  expect(posix.samePath('/a\\b', '/a/b')).toBe(false);
  expect(['/a//b/', '/a/./c/../b', '/', '/a/.b'].map(posix.normalPath)).toEqual(['/a/b', '/a/b', '/', '/a/.b']);
});

test.each([
  [windows, 'c:\\Proj', 'C:/proj/test/a.ll', true],
  [windows, 'C:/Proj/', 'c:\\Proj', true],
  [windows, 'c:\\', 'C:\\Proj', true],
  [windows, '\\\\host\\share', '//HOST/share/a', true],
  [windows, 'C:\\Proj', 'C:\\Project', false],
  [windows, 'C:\\Proj', 'C:\\Proj\\..\\other', false],
  [posix, '/', '/a', true],
  [posix, '/a/', '/a', true],
  [posix, '/a', '/ab', false],
  [posix, '/a', '/a/../b', false],
])('isWithin, case %#', (rules, folder, file, expected) => {
  expect(rules.isWithin(folder, file)).toBe(expected);
});
