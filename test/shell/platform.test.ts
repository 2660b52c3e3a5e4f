import { expect, test } from 'vitest';
import { platformFor } from '../../server/src/shell/platform';

const windows = platformFor('win32');
const posix = platformFor('linux');

test.each([
  ['plain', 'plain'],
  ['C:\\a\\b', 'C:\\a\\b'],
  ['', '""'],
  ['a b', '"a b"'],
  ['a;b', '"a;b"'],
  ['[x]', '"[x]"'],
  ['say "hi"', '"say \\"hi\\""'],
  ['a\\"b', '"a\\\\\\"b"'],
  ['C:\\a b\\', '"C:\\a b\\\\"'],
  ['-o/dev/null', '-oscratch'],
])('on Windows the argument %j is passed as %j', (arg, passed) => {
  expect(windows.toolArguments([arg], () => 'scratch')).toEqual([passed]);
  expect(posix.toolArguments([arg], () => 'scratch')).toEqual([arg]);
});

test('Windows tries each extension in each folder, whatever the case of the variables', () => {
  const env = { Path: 'C:\\a;;D:\\b', PATHEXT: '.EXE;.BAT' };
  expect(windows.candidatesFor('opt', env)).toEqual([
    'C:\\a\\opt.EXE',
    'C:\\a\\opt.BAT',
    'D:\\b\\opt.EXE',
    'D:\\b\\opt.BAT',
  ]);
  expect(windows.candidatesFor('C:/x/opt.exe', env)[0]).toBe('C:\\x\\opt.exe');
  expect(posix.candidatesFor('opt', { PATH: '/a:/b/' })).toEqual(['/a/opt', '/b/opt']);
});

test('/dev/null and crash codes are spelled as Windows has them', () => {
  expect([windows.deviceFor('/dev/null'), posix.deviceFor('/dev/null')]).toEqual(['\\\\.\\NUL', '/dev/null']);
  expect([windows.formatStatus(3221225477), windows.formatStatus(1), posix.formatStatus(-11)]).toEqual([
    '0xc0000005',
    '1',
    '-11',
  ]);
});
