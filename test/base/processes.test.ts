import { afterEach, expect, test, vi } from 'vitest';
import { executableCandidates, inheritedEnvironment } from '../../server/src/base/processes';
import { windowsCommand } from '../../server/src/base/windows-command';
import { fromWindowsFolder } from '../../server/src/shell/platform';

afterEach(() => void vi.unstubAllEnvs());

test('Windows tries each ending in each folder, and never the bare name', () => {
  vi.stubEnv('PATHEXT', '.EXE;.BAT');
  expect(executableCandidates('opt', 'C:\\a;D:/b', 'win32')).toEqual([
    'C:\\a\\opt.exe',
    'C:\\a\\opt.bat',
    'D:\\b\\opt.exe',
    'D:\\b\\opt.bat',
  ]);
  expect(executableCandidates('C:/x/opt.exe', 'D:\\b', 'win32')).toEqual(['C:\\x\\opt.exe.exe', 'C:\\x\\opt.exe.bat']);
  expect(executableCandidates('opt', '/a:/b/', 'linux')).toEqual(['/a/opt', '/b/opt']);
});

test.each([
  ['C:\\a\\b', 'C:\\a\\b', 'C:\\a\\b'],
  ['', '""', '""'],
  ['a;b', '"a;b"', '"a;b"'],
  ['[x]', '"[x]"', '"[x]"'],
  ['a\\"b', '"a\\\\\\"b"', '"a\\\\""b"'],
  ['C:\\a b\\', '"C:\\a b\\\\"', '"C:\\a b\\\\"'],
  ['a&b', 'a&b', '"a&b"'],
  ['50%', '50%', '50%'],
  ['%OS%', '%OS%', '%%cd:~,%OS%%cd:~,%'],
])('the argument %j is %j for a program, and %j for a batch file', (arg, forProgram, forBatchFile) => {
  expect(windowsCommand('C:\\t.exe', ['t', arg])).toEqual({ file: 'C:\\t.exe', argv0: 't', args: [forProgram] });
  expect(windowsCommand('C:/t.CMD. ', ['t', arg]).args.at(-1)).toBe(`""C:\\t.CMD. " ${forBatchFile}"`);
});

test.each([
  ['a/b', 'D:\\work\\a/b'],
  ['\\a', 'D:\\a'],
  ['C:/a', 'C:/a'],
  ['D:a', 'D:\\work\\a'],
  ['/dev/null', '\\\\.\\nul'],
  ['out\\NUL', '\\\\.\\nul'],
])('from D:\\work, %s is %s', (name, file) => {
  expect(fromWindowsFolder('D:\\work', name)).toBe(file);
});

test("a child does not inherit the variable that makes VS Code's program act as Node", () => {
  vi.stubEnv('ELECTRON_RUN_AS_NODE', '1');
  vi.stubEnv('KEPT', 'yes');
  expect(inheritedEnvironment()).toMatchObject({ KEPT: 'yes' });
  expect(inheritedEnvironment()).not.toHaveProperty('ELECTRON_RUN_AS_NODE');
});
