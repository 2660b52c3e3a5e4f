import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { config, OLD_LITS } from '../suite/support/fixtures';
import { project } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { checklight } from '../support/run';
import { compareWithLit } from './lit-oracle';

const PASSING = 'RUN: echo %where\n';

const TREE = {
  'src/lit.cfg.py': config(`
config.test_source_root = os.path.dirname(__file__)
config.suffixes.append(".two.dots")
config.excludes = ["Inputs", "skipped.test"]
config.substitutions.append(("%where", r"top\\\\n"))
config.environment["KIND"] = "top"`),
  'src/a.test': 'RUN: printenv KIND\n',
  'src/b.two.dots': PASSING,
  'src/.hidden.test': PASSING,
  'src/skipped.test': PASSING,
  'src/Inputs/named.test': PASSING,
  'src/Output/old.test': PASSING,
  'src/local/lit.local.cfg': 'config.suffixes = [".ll"]\nconfig.substitutions.insert(0, ("%where", "local"))\n',
  'src/local/deep/é x.ll': PASSING,
  'src/local/off/lit.local.cfg.py': 'config.unsupported = config.root.name == "demo"\n',
  'src/local/off/d.ll': PASSING,
  'src/nested/lit.cfg': config('', 'nested'),
  'src/nested/e.test': PASSING,
  'src/unit/lit.cfg': 'raise Exception("only the site config may load this")',
  'src/unit/f.test': PASSING,
  'src/empty/lit.cfg': config('', 'empty'),
  'src/alone/lit.cfg': config('config.standalone_tests = True\nconfig.suffixes = []', 'alone'),
  'src/alone/g.txt': PASSING,
  'obj/lit.site.cfg.py':
    'config.test_exec_root = os.path.dirname(__file__)\nlit_config.load_config(config, os.path.abspath("src/lit.cfg.py"))',
  'obj/unit/lit.site.cfg': config('config.test_source_root = os.path.abspath("src/unit")', 'unit'),
};

describe('with lit 22', () => {
  needs('lit-22');

  test('finds and runs a tree of suites as lit does', () => {
    // lit visits folders in the order of the file system.
    const normalize = (text: string) =>
      text.replace(/(^.*contained no tests\n)+/m, (lines) => lines.split('\n').sort().join('\n'));
    expect(compareWithLit(TREE, ['-j1', '-a', 'obj'], { normalize }).stdout).toContain('Total Discovered Tests: 6');
  });

  test('takes named files as lit does', () => {
    const inputs = [
      'obj/Inputs/named.test',
      'obj/skipped.test',
      'src/alone/g.txt',
      'src/alone',
      'obj/none',
      '.',
      'obj/a.test',
    ];
    expect(compareWithLit(TREE, ['-j1', ...inputs]).stdout).toContain('Passed: 3');
  });

  const SUBSTITUTING = `import re, lit.TestingConfig
config.substitutions.append(("%(wh)ere", lit.TestingConfig.SubstituteCaptures(r"\\1y")))
config.substitutions.append((re.compile("WHY", re.I), "%extra"))
config.test_format = lit.formats.ShTest(False, [("%first", "extra")], ["echo %first"])`;

  test.each([
    ['an error', 'lit_config.error("bad")'],
    ['a bare exit, and work at exit', 'import atexit\natexit.register(sys.stderr.write, "bye")\nsys.exit()\n1 / 0'],
    ['settings for the run', 'lit_config.maxIndividualTestTime = 40\nlit_config.per_test_coverage = bool(lit.reports)'],
    ['every kind of substitution', SUBSTITUTING],
    ['a patched lit', 'lit.TestRunner.getDefaultSubstitutions = lambda *a, **k: [("%where", "patched")]'],
  ])('honours a config with %s', (_, more) => {
    compareWithLit({ 'lit.cfg': config(more), 'a.test': PASSING }, ['-a', '.']);
  });

  test('does not pass a test whose environment lit rejects', () => {
    const folder = project({ 'lit.cfg': config('config.environment["N"] = 1'), 'a.test': 'RUN: true\n' });
    expect(checklight(['lit', folder]).stdout).toContain('UNRESOLVED: demo :: a.test');
  });

  test('runs a subclass of ShTest that generates tests', () => {
    const files = {
      'generating.py': `import lit.formats, lit.Test
class Generating(lit.formats.ShTest):
    def getTestsForPath(self, suite, path, lit_config, config):
        if path[-1].endswith(".gen"):
            for name in ("one", "two", "two"):
                made = suite.getExecPath(path) + "." + name
                open(made, "w").write("RUN: printenv TMPDIR\\nRUN: test %s = one\\n" % name)
                yield lit.Test.Test(suite, (made,), config)
`,
      'lit.cfg': config(
        'sys.path.append(os.path.dirname(__file__))\nimport generating\nconfig.test_format = generating.Generating()',
      ),
      'a.gen': '',
    };
    expect(compareWithLit(files, ['-j1', '-a', 'a.gen']).stdout).toMatch(/PASS: .*one[^]*lit-tmp[^]*Failed: 2/);
  });
});

describe.each(Object.entries(OLD_LITS))('with lit %s', (_, lit) => {
  needs(lit, 'python3');

  test("follows that lit's rules for names and replacements", () => {
    const files = { ...TREE, 'src/a.test': `RUN: test '%where' = 'top\\n'\n` };
    // The layout of the console is always that of lit 22.
    const verdicts = (text: string) => (text.match(/^[A-Z]+: .* :: .*/gm) ?? []).join('\n');
    const { stdout } = compareWithLit(files, ['-j1', 'obj'], { lit, normalize: verdicts });
    expect(stdout).not.toContain('two.dots');
    expect(stdout).toContain('PASS: demo :: a.test');
  });
});

describe('with no config', () => {
  const env = { PATH: '/nowhere' };

  test('runs a file without Python, and keeps %t out of its folder', () => {
    const folder = project({
      'a.c': '// RUN: echo %t | FileCheck %s\n// CHECK: checklight-{{.*}}/checklight-{{.*}}a.c.tmp\n',
    });
    const { status, stdout } = checklight(['lit', `${folder}/a.c`], { env: { ...env, TMPDIR: project() } });
    expect([status, stdout]).toEqual([0, expect.stringContaining(`PASS: ${path.basename(folder)} :: a.c`)]);
  });

  test('runs the files of a folder that have RUN lines', () => {
    const folder = project({
      'x/a.ll': '; RUN: echo',
      'x/Inputs/b.ll': '; RUN: false',
      'x/c.ll': '',
      'README.md': 'RUN: false',
    });
    expect(checklight(['lit', folder], { env: { ...env, TMPDIR: project() } }).stdout).toMatch(
      /PASS: \S+ :: x\/a.ll \(1 of 1\)/,
    );
  });
});

describe('on real LLVM tests', () => {
  needs('lit-22', CORPUS);

  test('gives the verdicts of lit on a sample', () => {
    const sample = ['-j2', '--order=lexical', '--num-shards=200', '--run-shard=7', '--print-result-after=off'];
    const shown = ['--show-pass', '--show-unsupported', '--show-xfail'];
    const { stdout } = compareWithLit({}, [...sample, ...shown, '-Dout=out', `${CORPUS}/llvm/build/test`]);
    expect(stdout).toContain('Passed Tests');
  });

  test('runs a test from the source tree with no setting', () => {
    const file = `${CORPUS}/llvm/test/Verifier/comdat3.ll`;
    expect(checklight(['lit', `-Dout=${project()}`, file]).stdout).toContain('PASS: LLVM :: Verifier/comdat3.ll');
  });
});
