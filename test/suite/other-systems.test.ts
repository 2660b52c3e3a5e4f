// Windows and macOS as far as they can be acted out on Linux.
import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runFileCheck } from '../../server/src/filecheck/command';
import { isUsableBash } from '../../server/src/runner/shtest/bash-setup';
import { findLit } from '../../server/src/suite/find-lit';
import { loneFileTest } from '../../server/src/suite/lone-file';
import { newRunner, resultsOf } from '../runner/support';
import { type Files, project } from '../support/files';
import { locate, needs } from '../support/needs';
import { run } from '../support/run';
import { config, newLoader, OLD_LITS, testAt, testsIn } from './support/fixtures';

afterEach(() => vi.unstubAllEnvs());

function pretendToBe(value: NodeJS.Platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform')!;
  Object.defineProperty(process, 'platform', { value });
  onTestFinished(() => void Object.defineProperty(process, 'platform', real));
}

/** Makes these files all that is on PATH, in this order. */
function onPath(files: Files) {
  const root = project(files);
  vi.stubEnv(
    'PATH',
    Object.keys(files)
      .map((file) => path.dirname(`${root}/${file}`))
      .join(':'),
  );
  return root;
}

const STORE = 'Microsoft/WindowsApps/python3.exe';
const STUB = '#!/bin/sh\nexit 49\n';

describe('Python is found on Windows', () => {
  test.each<[string, Files, string]>([
    ["behind the Store's stub", { [STORE]: STUB, 'Python312/python.exe': '' }, 'ROOT/Python312/python.exe'],
    ['through py -3', { [STORE]: STUB, 'Windows/py.exe': '#!/bin/sh\n[ $1 = -3 ] && echo /from/py\n' }, '/from/py'],
    ['in the Store, if it is installed', { [STORE]: '#!/bin/sh\necho /from/store\n' }, '/from/store'],
    ['nowhere, if there is only the stub', { [STORE]: STUB }, 'python'],
  ])('%s', (_, files, expected) => {
    const root = onPath(files);
    pretendToBe('win32');
    expect(findLit({}, `${root}/lit.cfg`, undefined).python).toBe(expected.replace('ROOT', root));
  });
});

describe("Xcode's python3", () => {
  needs('/usr/bin/python3');

  test.each([
    ['is passed over without the developer tools', 'exit 2', 'ROOT/brew/python3'],
    ['is taken with them', 'echo /', '/usr/bin/python3'],
  ])('%s', (_, answer, expected) => {
    const root = project({
      'xcode/xcode-select': `#!/bin/sh\n${answer}\n`,
      'brew/python3': '',
      'build/bin/llvm-lit': '#!/usr/bin/env python3\nimport lit.main',
    });
    vi.stubEnv('PATH', `${root}/xcode:/usr/bin:${root}/brew`);
    pretendToBe('darwin');
    expect(findLit({}, `${root}/lit.cfg`, `${root}/build`).python).toBe(expected.replace('ROOT', root));
  });
});

test("WSL's bash, which cannot see the paths of Windows, is not usable", () => {
  const root = project({ wsl: '#!/bin/sh\nexit 1\n', "git's": '#!/bin/sh\nexec /bin/sh "$@"\n' });
  pretendToBe('win32');
  expect([isUsableBash(`${root}/wsl`), isUsableBash(`${root}/git's`)]).toEqual([false, true]);
});

test('FileCheck reads NUL as an empty file on Windows', () => {
  const cwd = project({ checks: 'CHECK-NOT: a' });
  const statusOf = (input: string) =>
    runFileCheck({
      args: ['checks', '--allow-empty', `--input-file=${input}`],
      env: {},
      cwd,
      readStdin: () => Buffer.alloc(0),
    }).exitCode;
  expect(statusOf('NUL')).toBe(2);
  pretendToBe('win32');
  expect(statusOf('NUL')).toBe(0);
});

describe('a lone file', () => {
  test("gets the compiler's variables on Windows alone", () => {
    vi.stubEnv('INCLUDE', 'headers').stubEnv('LIB', 'libraries');
    expect(loneFileTest('/a.test', {}).config.environment).not.toHaveProperty('LIB');
    pretendToBe('win32');
    expect(loneFileTest('/a.test', {}).config.environment).toMatchObject({
      INCLUDE: 'headers',
      LIB: 'libraries',
      __COMPAT_LAYER: 'RunAsInvoker',
    });
  });

  test('has a real path as its %t where the temporary folder is a link', () => {
    const root = project({ 'private/tmp/any': '' });
    fs.symlinkSync('private/tmp', `${root}/tmp`);
    vi.stubEnv('TMPDIR', `${root}/tmp`);
    expect(loneFileTest('/a.test').suite.execRoot).toMatch(`${root}/private/tmp/`);
  });
});

describe('Python as on Windows', () => {
  needs('lit-22', 'python3', OLD_LITS[19]);

  test("takes lit and its Python from pip's lit.exe", async () => {
    const root = project({
      'lit.cfg': config(),
      'My Env/python.exe': `#!/bin/sh\nPYTHONPATH=${path.dirname(OLD_LITS[19])} exec ${locate('python3')} "$@"\n`,
      'pack.py': `import os, zipfile
with open("lit.exe", "wb") as exe:
    exe.write(b"MZ\\x90\\0" * 999 + f'#!"{os.getcwd()}/My Env/python.exe"\\r\\n'.encode())
with zipfile.ZipFile("lit.exe", "a") as archive:
    archive.writestr("__main__.py", "import sys\\nfrom lit.main import main\\nsys.exit(main())\\n")`,
    });
    run('python3', ['pack.py'], { cwd: root });
    expect((await testAt(newLoader({ lit: `${root}/lit.exe` }), `${root}/a.test`)).config.litVersion).toBe(19);
  });

  const ONE_CALL_AT_A_TIME = `import builtins, io, threading
locks, real_open = {}, open
class Serialised(io.FileIO):
    def readinto(self, buffer):
        with locks[self.name]: return super().readinto(buffer)
    def write(self, data):
        with locks[self.name]: return super().write(data)
def serialised(file, mode="r", *more, **named):
    if file not in (3, 4) or named.get("closefd", True): return real_open(file, mode, *more, **named)
    locks.setdefault(file, threading.Lock())
    return (io.BufferedReader if "r" in mode else io.BufferedWriter)(Serialised(file, mode, closefd=False))
builtins.open = serialised`;

  test.each([
    ['with no fork', 'import os\ndel os.fork'],
    ['where a read holds up a write to the same descriptor', ONE_CALL_AT_A_TIME],
  ])("runs a format's own tests %s", async (_, customisation) => {
    const root = project({
      'python/sitecustomize.py': customisation,
      'python/slow.py': `import time, lit.formats, lit.Test
class Slow(lit.formats.ShTest):
    def execute(self, test, lit_config):
        time.sleep(0.1)
        return lit.Test.Result(lit.Test.PASS, "from Python")`,
      'lit.cfg': config('import slow\nconfig.test_format = slow.Slow()'),
      'a.test': '',
    });
    vi.stubEnv('PYTHONPATH', `${root}/python`);
    const loader = newLoader();
    expect(await resultsOf(newRunner(1), await testsIn(loader, root), { loader })).toMatchObject({
      'a.test': { code: 'PASS', output: 'from Python' },
    });
  });
});
