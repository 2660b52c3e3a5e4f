// The command line, held to the real lit 24 and run with its tools.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../server/src/diagnosis/record/trace';
import { COMMENT, LIT_24, patchedLit } from '../runner/patched-lit';
import { config } from '../suite/support/fixtures';
import { type Files, project } from '../support/files';
import { needs, TRUNK } from '../support/needs';
import { checklight, run } from '../support/run';
import { type Comparison, compareWithLit } from './lit-oracle';

const LIT = `${TRUNK}/lit`;
needs(LIT);

const suite = (more = '') =>
  config(
    `config.suffixes.append(".ll")\nconfig.environment["PATH"] = "${TRUNK}:" + config.environment["PATH"]\n${more}`,
  );

function compare(files: Files, args: string[], comparison: Comparison = {}) {
  return compareWithLit({ 'lit.cfg': suite(), ...files }, ['-j1', '--order=lexical', ...args, '.'], {
    lit: LIT,
    ...comparison,
  });
}

function under24(args: string[], cwd: string) {
  return checklight(args, { cwd, env: { CHECKLIGHT_LIT: LIT } });
}

const FOLDING = `; RUN: opt -S -passes=instcombine < %s | FileCheck %s
; RUN: llvm-as < %s | llvm-dis | not grep absent
; RUN: llc -mtriple=x86_64 < %s | grep -c retq | count 1
; CHECK-LABEL: @f(i32 %x) {{.\\n}}  ret i32 %x
define i32 @f(i32 %x) {
  %y = add i32 %x, 0
  ret i32 %y
}
`;

const MIXED = {
  'fails.test': 'RUN: seq 4000 | FileCheck %s --dump-input-filter=all\nCHECK: absent\n',
  'flaky.test': 'ALLOW_RETRIES: 1\nRUN: test -e %t || not touch %t\n',
  'folds.ll': FOLDING,
  'sub/coverage.test': 'RUN: printenv LLVM_PROFILE_FILE || true\n',
  'unsupported.test': 'UNSUPPORTED: true\nRUN: true\n',
};

test('a suite runs in our shell alone', () => {
  const { stdout, stderr } = under24(
    ['lit', '-j1', '--order=lexical', '--debug', '.'],
    project({ 'lit.cfg': suite(), ...MIXED }),
  );
  expect(stdout.match(/^[A-Z]+(?=: demo)/gm)).toEqual(['FAIL', 'FLAKYPASS', 'PASS', 'PASS', 'UNSUPPORTED']);
  expect(stderr).not.toMatch(/own lit|verified/);
});

test('the embedded FileCheck, if it is forced, reads regexes as the real one would', () => {
  const folder = project({ 'lit.cfg': suite(), 'folds.ll': FOLDING });
  expect(under24(['lit', '--use-filecheck=embedded', '.'], folder).status).toBe(0);
});

test.each([
  [['-a', '--per-test-coverage']],
  [['-v', '-Doutput_limit=200', '--show-flakypass', '--show-fixed']],
  [['--test-output=failed-or-flaky', '--print-result-after=failed-or-flaky']],
  [['-a', '--unsupported=fails.test;demo :: folds.ll', '--unsupported-not=unsupported.test']],
  [['--max-tests=2', '--xunit-xml-output=out', '-oout.json']],
])('%j gives its console and reports', (args) => {
  compare(MIXED, args, { files: args.includes('-oout.json') ? ['out', 'out.json'] : [] });
});

test('LIT_UNSUPPORTED counts', () => {
  const { stdout } = compare({ 'a.test': 'RUN: false' }, [], { env: { LIT_UNSUPPORTED: 'a.test' } });
  expect(stdout).toContain('UNSUPPORTED: demo :: a.test');
});

test('--pass-env hands a variable on', () => {
  expect(compare({ 'a.test': 'RUN: printenv ONE' }, ['-a', '--pass-env=ONE'], { env: { ONE: '1' } }).status).toBe(0);
});

test.each(['--time-tests', '--time-tests=ALL'])('%s counts the tests', (option) => {
  const headings = (text: string) => (text.match(/^(?:Slowest|Test Times).*/gm) ?? []).join();
  const { stdout } = compare({ 'a.test': 'RUN: true' }, [option], { normalize: headings });
  expect(stdout).toBe('Slowest Tests (1 of 1):,Test Times (1):');
});

test("a format's metrics are printed as it does", () => {
  const helper = `import lit.formats, lit.Test
class Measured(lit.formats.FileBasedTest):
    def execute(self, test, lit_config):
        result = lit.Test.Result(lit.Test.PASS, "said")
        result.addMetric("size", lit.Test.IntMetricValue(3))
        result.addMicroResult("inner", lit.Test.Result(lit.Test.PASS))
        return result`;
  const more = 'sys.path.append(os.path.dirname(__file__))\nimport helper\nconfig.test_format = helper.Measured()';
  expect(compare({ 'helper.py': helper, 'lit.cfg': suite(more), 'a.test': '' }, ['-a']).stdout).toContain('size: 3');
});

describe('--timeout', () => {
  const files = {
    'lit.cfg': suite(
      'if lit_config.maxIndividualTestTime: config.available_features.add("timed")\nconfig.maxIndividualTestTime = 500',
    ),
    'a.test': 'REQUIRES: timed\nRUN: false',
  };

  test("is seen by configs, and overrules a config's own", () => {
    expect(compare(files, ['-v', '--timeout=60'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Forcing timeout to be 60'),
    });
    expect(compare(files, []).status).toBe(0);
  });

  test('is seen without psutil too', () => {
    const lit = patchedLit([['__init__.py', /$/, 'import sys\nsys.modules["psutil"] = None\n']], LIT_24);
    const { stdout } = checklight(['lit', '--timeout=60', '.'], { cwd: project(files), env: { CHECKLIGHT_LIT: lit } });
    expect(stdout).toContain('FAIL: demo :: a.test');
  });
});

describe('--update-tests', () => {
  const files = {
    'helper.py':
      'def make(result, test, commands):\n    if "made" in commands[-1]:\n        open(test.getSourcePath() + ".made", "w").close()\n        return "made the file"',
    'lit.cfg': suite(
      'sys.path.append(os.path.dirname(__file__))\nimport helper\nlit_config.test_updaters.append(helper.make)',
    ),
    'once.test': 'RUN: test -f %s.made\n',
    'retried.test': 'ALLOW_RETRIES: 1\nRUN: test -f %s.made\n',
    'slice.test': 'RUN: split-file %s %t\nRUN: echo new > %t/out\nRUN: diff %t/want %t/out\n#--- want\nold\n',
  };

  test.each([[[]], [['-v']]])('with %j says what updaters did, and counts a test that then passes', (args) => {
    const { stdout } = compare(files, ['--update-tests', ...args], { files: ['slice.test'] });
    expect(stdout).toMatch(
      /FIXED: demo :: retried.test.*\n\[Attempt 1\]\nmade the file\n[^]*slice want in [^]*Passed After Update: 1/,
    );
  });

  test('does so too when that lit runs the tests', () => {
    expect(compare(files, ['--update-tests'], { lit: patchedLit([COMMENT], LIT_24) }).stdout).toContain(
      'Passed After Update',
    );
  });
});

describe('GoogleTest', () => {
  const Tests = `#!/bin/sh
case "$1" in --gtest_list_tests) printf 'Math.\\n  Adds\\n  Divides\\n'; exit; esac
printf '[ RUN      ] Math.Divides\\n[  FAILED  ] Math.Divides\\n'
echo '{"testsuites": [{"name": "Math", "testsuite": [{"name": "Adds", "result": "COMPLETED", "time": "0s"},
  {"name": "Divides", "failures": [{"failure": "1 is not 2"}], "result": "COMPLETED", "time": "0s"}]}]}' > "\${GTEST_OUTPUT#json:}"
exit 1
`;
  const files = { 'lit.cfg': config('config.test_format = lit.formats.GoogleTest(".", "Tests")'), OneTests: Tests };
  const normalize = (text: string) => text.replace(/-demo-\d+/g, '');

  test.each([
    ['us', () => LIT],
    ['a lit whose code for it is new', () => patchedLit([['formats/googletest.py', /$/, '# changed\n']], LIT_24)],
  ])('is run by %s, and --filter-out takes a case', (_, lit) => {
    const comparison = { lit: lit(), normalize };
    expect(compare(files, ['-v', '--no-gtest-sharding'], comparison).stdout).toMatch(/Passed: 1.*\n +Failed: 1/);
    expect(compare(files, ['--no-gtest-sharding', '--filter-out=Divides'], comparison).status).toBe(0);
  });
});

describe('an option that we do not know', () => {
  const files = {
    'test/lit.cfg': config('config.test_source_root = os.path.dirname(__file__)\nconfig.name = config.built'),
    'test/a.test': 'RUN: false',
    'build/test/lit.site.cfg':
      'config.built = "built"\nlit_config.load_config(config, os.path.dirname(__file__) + "/../../test/lit.cfg")',
  };

  test('goes to its lit, with the build folder that we would use', () => {
    const folder = project(files);
    const { status, stdout, stderr } = under24(
      ['lit', '--wtt-output', 'out.wtl', '--build-folder=build', 'test/a.test'],
      folder,
    );
    expect([status, stderr]).toEqual([
      1,
      "lit: note: this run is left to the suite's own lit, which knows --wtt-output\n",
    ]);
    expect(stdout).toContain('FAIL: built :: a.test');
    expect(fs.readFileSync(`${folder}/out.wtl`, 'utf16le')).toContain('Failed="1"');
  });

  test.each([['--wtt-outptu=a'], ['--order=newest']])(
    'is refused by us if, like %s, that lit has not got it',
    (option) => {
      const { status, stderr } = under24(['lit', option, 'test'], project(files));
      expect([status, stderr]).toEqual([2, expect.stringMatching(/^usage: lit \[-h\] \[OPTION.*\nlit: error: /)]);
    },
  );
});

describe('the other commands', () => {
  test('lint takes %T for text, and a FileCheck after a bare env for one that counts', () => {
    const folder = project({
      'lit.cfg': suite(),
      'a.test': 'RUN: date +%T | FileCheck %s\nCHECK: :\n',
      'b.test': 'RUN: env | FileCheck %s\nCHECK: {{(}}\n',
    });
    expect(under24(['lint', 'a.test'], folder)).toMatchObject({ status: 0, stdout: '' });
    expect(under24(['lint', 'b.test'], folder).stdout).toContain('bad-regex');
  });

  test('update repairs a check next to escapes, in output that its trace would cut', () => {
    const checks = (last: string) =>
      `RUN: rm -f %t && seq 4000 | cat | FileCheck %s\nCHECK: {{\\x33}}998\nCHECK-NEXT: ${last}\nCHECK-NEXT: 4000\n`;
    const folder = project({ 'lit.cfg': suite(), 'a.test': checks('3990') });
    under24(['update', '--write', '.'], folder);
    expect(fs.readFileSync(`${folder}/a.test`, 'utf8')).toBe(checks('3999'));
    expect(run(LIT, ['.'], { cwd: folder }).status).toBe(0);
  });

  test('explain says where a log is cut and how to lift that, and takes no half line for a changed one', () => {
    const text =
      'RUN: seq -f "number %g is here" 100 900 | FileCheck %s --dump-input-filter=all\nCHECK: number 100\nCHECK-NEXT: absent\n';
    const folder = project({ 'lit.cfg': suite(), 'a.test': text });
    const explainLog = (limit: string) => {
      fs.writeFileSync(`${folder}/ci.log`, run(LIT, ['-v', `-Doutput_limit=${limit}`, '.'], { cwd: folder }).stdout);
      return under24(['explain', '--log', 'ci.log'], folder);
    };
    const whole = /cut the output of 1 failed test at 2000 characters.* -D output_limit=(\d+)/.exec(
      explainLog('2000').stderr,
    )![1]!;
    const log = fs.readFileSync(`${folder}/ci.log`, 'latin1');
    expect(explainLog(whole).stderr).toBe('');
    const kept = readTrace(log).at(-1)!.stderr;
    expect(kept).toMatch(/(?: is here |range start.*|no match found.*)\n$/);
  });

  test.each([
    ['our shell', ''],
    ['bash', 'config.test_format = lit.formats.ShTest(True, force_execute_external=True)'],
  ])('explain finds a -NOT that fires through an escape, under %s and in a log', (_, more) => {
    const text = "RUN: printf 'a\\nb\\nc\\n' | FileCheck %s\nCHECK-NOT: a{{\\n}}b\nCHECK: c\n";
    const folder = project({ 'lit.cfg': suite(more), 'a.test': text });
    fs.writeFileSync(`${folder}/ci.log`, run(LIT, ['-v', '.'], { cwd: folder }).stdout);
    for (const source of [['.'], ['--log', 'ci.log']]) {
      const [{ causes }] = JSON.parse(under24(['explain', '--format=json', ...source], folder).stdout);
      expect(causes).toMatchObject([{ line: 2, message: expect.stringMatching(/forbid/) }]);
    }
  });
});
