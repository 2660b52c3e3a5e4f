// Projects whose tests get their config or their tools from the build system, and not from a lit.cfg alone.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Files, project, writeFiles } from '../support/files';
import { locate, needs } from '../support/needs';
import { checklight, run } from '../support/run';
import { config } from './support/fixtures';

needs('lit-22');

const tool = (text: string) => `#!/bin/sh\necho ${text}\n`;

/** In these files, ROOT stands for the new folder. */
function layOut(files: Files) {
  const root = project({ '.git/HEAD': '' });
  writeFiles(
    root,
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, String(text).replaceAll('ROOT', root)])),
  );
  return root;
}

function verdicts(root: string, ...args: string[]) {
  return checklight(['lit', '-j1', '--order=lexical', ...args], { cwd: root }).stdout.match(/^[A-Z]+: .* :: \S+/gm);
}

describe('a common config, which only site configs load', () => {
  const common = config('config.name = config.target\nconfig.test_source_root = os.path.dirname(__file__)');
  const site = (target: string, load: string) => `config.target = "${target}"\nlit_config.load_config(config, ${load})`;
  const SOURCES = { 'rt/test/san/lit.common.cfg.py': common, 'rt/test/san/cases/a.test': 'RUN: true' };
  const LOAD = '"ROOT/rt/test/san/lit.common.cfg.py"';

  test.each<[string, Files]>([
    ['in a build of its own', { 'build/test/san/x64/lit.site.cfg.py': site('x64', LOAD) }],
    [
      'by a path that only Python can tell',
      {
        'build/test/san/x64/lit.site.cfg.py': site(
          'x64',
          '"/".join(["ROOT", "tr"[::-1], "test", "san", "lit.common.cfg.py"])',
        ),
      },
    ],
    [
      "deep in LLVM's runtimes build, among other suites with a config of that name",
      {
        'build/CMakeCache.txt': 'CMAKE_HOME_DIRECTORY:INTERNAL=ROOT/llvm\n',
        'rt/test/lit.common.cfg.py': '',
        'rt/test/aaa/lit.common.cfg.py': common,
        'build/runtimes/runtimes-bins/rt/test/aaa/lit.site.cfg.py': site('other', LOAD.replace('san', 'aaa')),
        'build/runtimes/runtimes-bins/rt/test/san/x64/lit.site.cfg.py': site('x64', LOAD),
        'build/runtimes/runtimes-bins/rt/test/san/z80/lit.site.cfg.py': site('z80', LOAD),
      },
    ],
  ])('is found from a test and from its folder: %s', (_, files) => {
    const root = layOut({ ...SOURCES, ...files });
    for (const input of ['rt/test/san/cases/a.test', 'rt/test/san'])
      expect(verdicts(root, input)).toEqual(['PASS: x64 :: cases/a.test']);
  });

  test('that fails is reported, and the test is not run as a lone file', () => {
    const root = layOut({
      ...SOURCES,
      'build/test/san/x64/lit.site.cfg.py': `lit_config.load_config(config, ${LOAD})`,
    });
    const { status, stderr } = checklight(['lit', 'rt/test/san/cases/a.test'], { cwd: root });
    expect([status, stderr]).toEqual([2, expect.stringContaining("no attribute 'target'")]);
  });

  test('does not take a file outside its source root', () => {
    const narrow = `${common}\nconfig.test_source_root += "/cases"`;
    const root = layOut({
      ...SOURCES,
      'rt/test/san/lit.common.cfg.py': narrow,
      'rt/test/san/b.test': 'RUN: true',
      'build/test/san/x64/lit.site.cfg.py': site('x64', LOAD),
    });
    expect(verdicts(root, 'rt/test/san/b.test')).toEqual(['PASS: san :: b.test']);
  });
});

describe('what CTest passes to lit', () => {
  needs('cmake', 'ctest', 'make');

  const LIT = locate('lit-22');
  const SOURCES = {
    'compiler/lit.cfg.py': config('config.substitutions.append(("%mode", lit_config.params.get("mode", "unset")))'),
    'compiler/sub/a.test': 'RUN: demo-opt | grep hello\nRUN: test %mode = fast\n',
    'compiler/sub/b.test': 'RUN: demo-run | FileCheck %s\nCHECK: WORLD\n',
    'other/lit.cfg.py': config('', 'other'),
    'other/c.test': 'RUN: demo-opt\n',
    'my tools/demo-opt': tool('hello'),
    'more/demo-run': tool('world'),
    'CMakeLists.txt':
      'cmake_minimum_required(VERSION 3.22)\nproject(demo NONE)\nenable_testing()\nadd_subdirectory(checks)\n',
  };

  function configured(tests: string) {
    const root = layOut({ ...SOURCES, 'checks/CMakeLists.txt': tests });
    expect(run('cmake', ['-S', '.', '-B', 'build'], { cwd: root }).stderr).toBe('');
    expect(run('ctest', ['--test-dir', 'build', '--output-on-failure'], { cwd: root })).toMatchObject({ status: 0 });
    return root;
  }

  const REAL = '--path /usr/lib/llvm-22/bin';
  const OPTIONS = 'FILECHECK_OPTS=--ignore-case';

  test.each([
    [
      'for each test, as in IREE',
      `add_test(NAME a COMMAND python3 ${LIT} --path "ROOT/my tools" --param mode=fast ROOT/compiler/sub/a.test)
       add_test(NAME b COMMAND python3 ${LIT} --path=ROOT/more ${REAL} -Dmode=fast ROOT/compiler/sub/b.test)
       set_tests_properties(a b PROPERTIES LABELS "x;y" ENVIRONMENT "LIT_OPTS=-v;${OPTIONS}")`,
    ],
    [
      'for the suite, by relative paths and variables',
      `add_test(NAME all WORKING_DIRECTORY ROOT COMMAND \${CMAKE_COMMAND} -E env ${OPTIONS} ${LIT} -sv -j 1 -D mode=fast --path more ${REAL} compiler)
       set_tests_properties(all PROPERTIES ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:ROOT/my tools")`,
    ],
  ])('%s is passed by us, to that suite alone', (_, tests) => {
    const root = configured(tests);
    expect(verdicts(root, 'compiler', 'other')).toEqual([
      'PASS: demo :: sub/a.test',
      'PASS: demo :: sub/b.test',
      'FAIL: other :: c.test',
    ]);
    expect(verdicts(root, '-Dmode=slow', 'compiler/sub/a.test')).toEqual(['FAIL: demo :: sub/a.test']);
    fs.mkdirSync(`${root}/empty`);
    expect(verdicts(root, '--build-folder=empty', 'compiler/sub/a.test')).toEqual(['FAIL: demo :: sub/a.test']);
  });
});

describe("Bazel's runfiles", () => {
  /** The links that `bazel build` leaves. */
  function built(more: string, target = 'tests/sub/a.test') {
    const runfiles = `cache/bin/${target}.runfiles`;
    const root = layOut({
      'app/tests/lit.cfg.py': config(more),
      'app/tests/sub/a.test': 'RUN: demo-opt | grep hello\n',
      'cache/bin/tools/demo-opt': tool('hello'),
      'cache/bin/tests/bare.runfiles/_main/any': '',
      [`${runfiles}_manifest`]: '_main/tools/demo-opt',
    });
    const links = {
      'app/bazel-bin': 'cache/bin',
      [`${runfiles}/_main/tools/demo-opt`]: 'cache/bin/tools/demo-opt',
      [`${runfiles}/_main/tests/lit.cfg.py`]: 'app/tests/lit.cfg.py',
    };
    for (const [link, file] of Object.entries(links)) {
      fs.mkdirSync(`${root}/${link.replace(/[^/]*$/, '')}`, { recursive: true });
      fs.symlinkSync(`${root}/${file}`, `${root}/${link}`);
    }
    return `${root}/app`;
  }

  const onPath = (folder: string) => `config.environment["PATH"] += ":" + ${folder}`;

  test.each([
    ['RUNFILES_DIR', onPath('os.environ["RUNFILES_DIR"] + "/_main/tools"')],
    ['TEST_SRCDIR', onPath('os.path.join(os.environ["TEST_SRCDIR"], os.environ["TEST_WORKSPACE"], "tools")')],
    ['its working folder', `runfiles = os.getcwd()\n${onPath('runfiles + "/tools"')}`],
    ["lit's --path", 'config.test_exec_root = os.environ["TEST_TMPDIR"]'],
  ])('serve a config that finds its tools by %s', (_, more) => {
    expect(verdicts(built(more), 'tests/sub/a.test')).toEqual(['PASS: demo :: sub/a.test']);
  });

  test('may be those of a target further up', () => {
    expect(verdicts(built('', 'all_tests'), 'tests')).toEqual(['PASS: demo :: sub/a.test']);
  });

  test('are used if bazel-bin is the named build folder, and not if another is', () => {
    const root = built('');
    expect(verdicts(root, '--build-folder=bazel-bin', 'tests')).toEqual(['PASS: demo :: sub/a.test']);
    expect(verdicts(root, '--build-folder=tests', 'tests')).toEqual(['FAIL: demo :: sub/a.test']);
  });
});
