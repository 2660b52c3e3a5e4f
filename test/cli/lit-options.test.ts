import { describe, expect, test } from 'vitest';
import { config } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';
import { type Comparison, compareWithLit } from './lit-oracle';

needs('lit-22');

const SUITE = {
  'suite/lit.cfg': config(`
config.available_features.add("fast")
config.substitutions += [("%word", lit_config.params.get("word", "none")), ("%b", "x")]
lit_config.note("a note")
lit_config.warning("a warning")`),
  'suite/fail.test': 'RUN: echo %word\nRUN: false\n',
  'suite/flaky.test': 'ALLOW_RETRIES: 2\nRUN: test -e %t || not touch %t\n',
  'suite/pass.test': 'REQUIRES: fast || {{gpu.*}}\nRUN: echo é\n',
  'suite/sub/no-run.test': 'nothing\n',
  'suite/sub/unsupported.test': 'REQUIRES: slow, fast\nRUN: echo\n',
  'suite/xfail.test': 'XFAIL: *\nRUN: false\n',
  'suite/.lit_test_times.txt': '9 gone.test\n2.5 xfail.test\n-1e-3 pass.test\n3 sub/no-run.test\n',
  'arguments.txt': '-Dword=two words\n-v\n',
};

function check(args: string, comparison?: Comparison) {
  return compareWithLit(SUITE, ['-j1', ...args.split(' ').filter(Boolean), 'suite'], comparison);
}

describe('output', () => {
  test.each([
    '-q --ignore-fail',
    '-a -Dword=a=b --diagnostic-level warning',
    '--test-output=all --print-result-after=failed -q --no-terse-summary',
    '--print-result-after off --show-pass --show-xfail --show-unsupported --show-flakypass',
    '-sv --no-progress-bar -i --debug',
    '@arguments.txt -r --terse-summary -vv',
  ])('lit %s', (args) => {
    expect(check(args).stdout).toContain('Total Discovered Tests: 6');
  });

  test.each(['--show-suites --show-tests', '--show-used-features'])('lit %s', (args) => {
    expect(check(args).status).toBe(0);
  });

  test('the histogram of --time-tests has the same frame', () => {
    const normalize = (text: string) =>
      text
        .replace(/^(\[[\d .]+s,.*\n)+/m, 'rows\n')
        .replace(/^(\d+\.\d\ds: .*\n)+/m, 'slowest\n')
        .replace(/\[ +Range +\]/, '');
    expect(check('--time-tests', { normalize }).stdout).toContain('rows\n');
  });

  // Debian's lit prints this bar in its own way, so it is no oracle here.
  test('the progress bar is plain outside a terminal', () => {
    const { stdout } = checklight(['lit', '-s', '--filter=pass', `${project(SUITE)}/suite`]);
    expect(stdout).toContain('workers --\nTesting:  0.. 10.. 20.. 30.. 40.. 50.. 60.. 70.. 80.. 90.. \n');
  });
});

describe('selection', () => {
  test.each([
    '--order=lexical --max-tests 2 --show-excl',
    '--filter (?P<x>SUB)/ --filter-out run\\.test\\Z',
    '--filter-failed',
    '--filter nothing --allow-empty-runs',
    '--num-shards 1 --run-shard 1 --max-failures 1 --show-skipped --skip-test-time-recording',
    '--num-shards 9 --run-shard 7',
    '--xfail fail.test;sub/no-run.test --xfail-not xfail.test',
    '--exclude-xfail --xfail fail.test',
    '--no-execute --timeout 50 --filter-out xfail',
  ])('lit %s', (args) => {
    // After --max-failures, lit may print one more result before its worker is stopped.
    const normalize = (text: string) =>
      args.includes('max-failures') ? text.replace(/^.*\([3-6] of 6.*\n/gm, '') : text;
    check(args, { files: ['suite/.lit_test_times.txt'], normalize });
  });

  test('variables give defaults, and LIT_OPTS has the last word', () => {
    const env = {
      LIT_OPTS: `-a -D 'word=x y'`,
      LIT_FILTER: 'fail',
      LIT_FILTER_OUT: '(',
      LIT_XFAIL: 'demo :: fail.test',
    };
    const shards = { LIT_NUM_SHARDS: '2', LIT_RUN_SHARD: '2', LIT_MAX_WORKERS: 'bad' };
    expect(check('-q --filter-out none', { env: { ...env, ...shards } }).stdout).toContain('XFAIL: demo :: fail.test');
  });

  test('an unexpected pass fails the run, as it does outside Debian', () => {
    const { status, stdout } = checklight(['lit', '--filter=pass', '--xfail=pass.test', `${project(SUITE)}/suite`]);
    expect([status, stdout]).toEqual([
      1,
      expect.stringContaining('Unexpectedly Passed Tests (1):\n  demo :: pass.test'),
    ]);
  });

  test('--shuffle runs every test, in an order of its own', () => {
    const files = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`${10 + n}.test`, 'RUN: :']));
    const { stdout } = checklight(['lit', '-j1', '--shuffle', project({ ...files, 'lit.cfg': config() })]);
    const order = stdout.match(/\d+\.test/g)!;
    expect(order).not.toEqual(Object.keys(files));
    expect(order.toSorted()).toEqual(Object.keys(files));
  });
});

describe('execution', () => {
  test('--path, --config-prefix, --max-retries-per-test and --per-test-coverage', () => {
    const files = {
      'other.cfg': config(),
      'bin/tool': '#!/bin/sh\necho $LLVM_PROFILE_FILE $TMPDIR; exit 1\n',
      'a.test': 'RUN: tool\n',
    };
    const args = '-v --path bin --config-prefix other --max-retries-per-test 2 --per-test-coverage .';
    expect(compareWithLit(files, args.split(' ')).stdout).toMatch(/3 of 3 attempts[^]*a0\.profraw .*lit-tmp/);
  });

  test('--vg wraps an external shell', () => {
    const files = {
      'lit.cfg': config('config.test_format = lit.formats.ShTest(True)'),
      'bin/valgrind': '#!/bin/sh\necho "$@"\n',
      'a.test': 'REQUIRES: vg_leak\nRUN: true\n',
    };
    const { stdout } = compareWithLit(files, '-a --path bin --vg --vg-leak --vg-arg=--extra .'.split(' '));
    expect(stdout).toContain('--leak-check=full --extra');
  });

  test('--max-time skips what has not ended', () => {
    const files = { 'lit.cfg': config(), 'a.test': 'RUN: sleep 5\n', 'b.test': 'RUN: sleep 5\n' };
    expect(compareWithLit(files, ['-j1', '--max-time=1', '.']).stdout).toContain('Skipped: 2');
  });
});

describe('bad command lines', () => {
  test.each([
    '-j0',
    '--order=best',
    '--show-s',
    '--nonsense',
    '--run-shard=1',
    '--quiet=yes',
    '-o -v',
    '--filter nothing',
  ])('%s', (args) => {
    // Only the order in which ambiguous options are listed differs.
    expect(check(args, { normalize: (text) => text.replace(/could match.*/, '') }).status).toBe(2);
  });

  test.each([
    [['--filter=(', '.'], {}, "argument --filter: invalid regular expression: '('"],
    [['@none'], {}, 'cannot read the response file'],
    [['@loop'], {}, 'does it name itself?'],
    [['.'], { LIT_OPTS: '"open' }, 'cannot read LIT_OPTS: a " is not closed'],
    [[], {}, 'the following arguments are required: TEST_PATH'],
  ])('%j', (args, env, message) => {
    const { status, stderr } = checklight(['lit', ...args], { env, cwd: project({ loop: '@loop\n' }) });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

test("the help names each of lit's options", () => {
  const optionsIn = (help: string) => [...new Set(help.match(/(?<=^ {2}|^ {2}-.*, )--?[a-zA-Z][\w-]*/gm))];
  const wanted = optionsIn(run('lit-22', ['--help']).stdout).filter((name) => name !== '--show-xpass');
  expect(wanted.length).toBeGreaterThan(70);
  expect(optionsIn(checklight(['lit', '--help']).stdout)).toEqual(expect.arrayContaining(wanted));
});
