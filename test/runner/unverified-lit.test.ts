import { setMaxListeners } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PROBES } from '../../server/src/runner/unverified/shell-features';
import { disagreeingFeature } from '../../server/src/runner/unverified/probe';
import { WorkerPool } from '../../server/src/runner/worker-pool';
import { config, newLoader, OLD_LITS, testAt, testsIn } from '../suite/support/fixtures';
import { type Files, project } from '../support/files';
import { needs, TRUNK } from '../support/needs';
import { checklight, run } from '../support/run';
import { newRunner, resultsOf } from './support';
import { COMMENT, LIT_22, LIT_24, type Patch, patchedLit, STEM } from './patched-lit';

needs('lit-22', 'FileCheck-22', LIT_22, OLD_LITS[14], OLD_LITS[19]);

const RUNNER = 'TestRunner.py';

function verdictsIn(output: string) {
  return Object.fromEntries([...output.matchAll(/^(\w+): demo :: (\S+)/gm)].map(([, code, name]) => [name, code]));
}

/** Runs a suite under a copy of lit and under us, each on fresh files, and expects the same verdicts. */
function compare(lit: string, tests: Files, args: string[] = []) {
  const files = { 'lit.cfg': config(), ...tests };
  const env = { CHECKLIGHT_LIT: lit, PYTHONDONTWRITEBYTECODE: '1' };
  const expected = verdictsIn(run('python3', [lit, '-j1', ...args, '.'], { cwd: project(files), env }).stdout);
  const { stdout, stderr } = checklight(['lit', '-j1', '--debug', ...args, '.'], { cwd: project(files), env });
  expect(verdictsIn(stdout)).toEqual(expected);
  const ran = (how: string) => [...stderr.matchAll(new RegExp(`:: (\\S+) ${how}`, 'g'))].map(([, name]) => name!);
  const confirmed = ran('runs again');
  const notes = [...stderr.matchAll(/^lit: note: demo :: (.*)/gm)].map(([, note]) => note);
  return {
    verdicts: expected,
    notes,
    inOurShell: ran('runs in our shell').filter((name) => !confirmed.includes(name)),
  };
}

test.each(['lit-22', OLD_LITS[19], OLD_LITS[14]])('%s is verified', async (lit) => {
  const { config: loaded } = await testAt(newLoader({ lit }), `${project({ 'lit.cfg': config() })}/a.test`);
  expect(loaded.unverifiedLit).toBeUndefined();
});

describe("a changed lit's own verdict is given", () => {
  // Each test has another verdict under lit 22 as it was released.
  test.each<[string, Patch[], Record<string, [script: string, verdict: string]>]>([
    [
      'a substitution, a keyword and a condition',
      [
        STEM,
        [RUNNER, 'IntegratedTestKeywordParser("XFAIL:"', 'IntegratedTestKeywordParser("KNOWN-BUG:"'],
        [RUNNER, 'parsed["XFAIL:"]', 'parsed["KNOWN-BUG:"]'],
        ['BooleanExpression.py', 'set(variables)', '{*variables, "always"}'],
      ],
      {
        stem: ['RUN: test %{s:stem} = stem', 'PASS'],
        other: ['RUN: test %{s:stem} != other', 'FAIL'],
        keyword: ['KNOWN-BUG: *\nRUN: true', 'XPASS'],
        condition: ['UNSUPPORTED: always\nRUN: true', 'UNSUPPORTED'],
      },
    ],
    [
      'new builtins, which hide programs',
      [
        [RUNNER, '":": executeBuiltinColon,', '$& "shout": executeBuiltinColon, "false": executeBuiltinColon,'],
        [
          RUNNER,
          'set(["cat", "diff"])',
          '{name[:-3] for name in os.listdir(os.path.dirname(__file__) + "/builtin_commands")}',
        ],
        ['builtin_commands/true.py', /^/, 'raise SystemExit(1)'],
      ],
      { fresh: ['RUN: shout', 'PASS'], negated: ['RUN: not false', 'FAIL'], script: ['RUN: true', 'FAIL'] },
    ],
    [
      'changes deep in a builtin',
      [
        [RUNNER, '    def maybeUnescape(arg):\n', '$&        if arg.startswith("^^"): return ""\n'],
        ['builtin_commands/diff.py', 'def main(argv):\n', '$&    if argv[-1].endswith("gold"): sys.exit(1)\n'],
      ],
      {
        echo: ['RUN: echo ^^a > %t\nRUN: grep a %t', 'FAIL'],
        diff: ['RUN: cp %s %t.gold\nRUN: diff %s %t.gold', 'FAIL'],
      },
    ],
    [
      'a quoting rule',
      [['ShUtil.py', 'if c == delim:', 'if c == "^":\n                continue\n            $&']],
      { same: ['RUN: test "a^b" = ab', 'PASS'], other: ['RUN: test "a^b" != ab', 'FAIL'] },
    ],
    [
      'variables that the shell expands',
      [
        [
          RUNNER,
          '        # Expand all glob expressions\n',
          '        args = [os.path.expandvars(a) if type(a) is str else a for a in args]\n',
        ],
      ],
      { literal: ['RUN: expr $PATH : .PATH', 'FAIL'] },
    ],
    [
      'pipes, `not` and redirects that act otherwise',
      [
        [RUNNER, 'if cmd.pipe_err:', 'if False:'],
        [RUNNER, 'res = int(res <= 0)', 'res = int(res != 1)'],
        [RUNNER, 'redirects[1] = [filename, "a", None]', 'redirects[1] = [filename, "w", None]'],
      ],
      {
        pipe: ['RUN: false | true', 'PASS'],
        not: ['RUN: not expr', 'FAIL'],
        append: ['RUN: expr 1 > %t\nRUN: expr 2 >> %t\nRUN: grep 1 %t', 'FAIL'],
      },
    ],
    [
      "a variable of its own, and its worker's say",
      [
        [RUNNER, '    shenv.env["LIT_CURRENT_TESTCASE"]', '    shenv.env["NEW"] = "1"\n$&'],
        [
          'worker.py',
          '    result.start = start',
          '    if "slow" in test.getFullName(): result.code = lit.Test.FAIL\n$&',
        ],
      ],
      { variable: ['RUN: not printenv NEW', 'FAIL'], slow: ['RUN: true', 'FAIL'] },
    ],
  ])('%s', (_, patches, tests) => {
    const each = (index: number) => Object.entries(tests).map(([name, parts]) => [`${name}.test`, parts[index]!]);
    const files = Object.fromEntries(each(0));
    const { verdicts, inOurShell } = compare(patchedLit(patches), { ...files, 'plain.test': 'RUN: expr 1 < %s' });
    expect(verdicts).toEqual({ ...Object.fromEntries(each(1)), 'plain.test': 'PASS' });
    expect(inOurShell).toContain('plain.test');
    const released = verdictsIn(run('lit-22', ['.'], { cwd: project({ ...files, 'lit.cfg': config() }) }).stdout);
    expect(Object.keys(files).filter((name) => released[name] === verdicts[name])).toEqual([]);
  });

  test('a shell that fails any command which writes to stderr', () => {
    const lit = patchedLit([[RUNNER, '        # Gather the redirected', '        res = res or len(err)\n$&']]);
    expect(compare(lit, { 'a.test': 'RUN: dd if=%s' })).toMatchObject({
      verdicts: { 'a.test': 'FAIL' },
      inOurShell: [],
    });
  });

  test('a shell that no longer lets a suite turn pipefail off', () => {
    const lit = patchedLit([[RUNNER, 'if cmd.pipe_err:', 'if True:']]);
    const files = { 'lit.cfg': config('config.pipefail = False'), 'a.test': 'RUN: false | true' };
    expect(compare(lit, files).verdicts).toEqual({ 'a.test': 'FAIL' });
  });

  test('a shell that cannot be watched', () => {
    const lit = patchedLit([STEM, [RUNNER, /\bexecuteShCmd\b/g, 'runPipelines']]);
    expect(compare(lit, { 'a.test': 'RUN: test %{s:stem} = a' }).verdicts).toEqual({ 'a.test': 'PASS' });
  });

  test('an external shell under another name, and other rules for which files are tests', () => {
    const lit = patchedLit([
      ['formats/shtest.py', /self\.execute_external/g, 'self._bash'],
      ['formats/base.py', 'filename.startswith(".")', 'filename.startswith((".", "_"))'],
    ]);
    const files = { 'lit.cfg': config('config.test_format = lit.formats.ShTest(True)'), '_hidden.test': 'RUN: false' };
    const { verdicts } = compare(lit, { ...files, 'a.test': 'RUN: test $((1 + 1)) != 2' });
    expect(verdicts).toEqual({ 'a.test': 'FAIL' });
  });

  test('every kind of verdict, with no trace of a first run', () => {
    const { verdicts } = compare(
      patchedLit([COMMENT]),
      {
        'flaky.test': 'ALLOW_RETRIES: 1\nRUN: test -e %t || not touch %t',
        'once.test': 'RUN: test -e %t || not touch %t',
        'xfail.test': 'XFAIL: *\nRUN: false',
        'marked.test': 'RUN: true',
        'empty.test': '',
        'syntax.test': 'RUN: true |',
      },
      ['--xfail=marked.test'],
    );
    expect(verdicts).toEqual({
      'flaky.test': 'FLAKYPASS',
      'once.test': 'FAIL',
      'xfail.test': 'XFAIL',
      'marked.test': 'XPASS',
      'empty.test': 'UNRESOLVED',
      'syntax.test': 'UNRESOLVED',
    });
  });
});

describe('under an unverified lit', () => {
  async function resultOf(patches: Patch[], script: string, options = {}, more = '') {
    const loader = newLoader({ lit: patchedLit(patches) });
    const tests = await testsIn(loader, project({ 'lit.cfg': config(more), 'a.test': script }));
    return (await resultsOf(newRunner(1), tests, { loader, options }))['a.test']!;
  }

  test('a confirmed failure keeps what our shell has seen, even where only we have a FileCheck', async () => {
    const result = await resultOf([STEM], 'RUN: true\nRUN: expr %{s:stem} | FileCheck %s\nCHECK: b', {
      keepFileCheckCalls: true,
    });
    expect(result).toMatchObject({ code: 'FAIL', location: { line: 2 }, fileCheckCalls: [{ exitCode: 1 }] });
    expect(result.recordedCommands).toHaveLength(3);
    expect(Buffer.from(result.fileCheckCalls![0]!.input!).toString()).toBe('a\n');
  });

  test("a failure that only lit's runner has seen comes with its trace", async () => {
    const { output } = await resultOf([COMMENT], 'ALLOW_RETRIES: 1\nRUN: expr a | FileCheck %s\nCHECK: b');
    expect(output).toMatch(/# RUN: at line 2\n[^]*# executed command: FileCheck [^]*expected string not found/);
  });

  test('the first lines of a test are run as that lit expands them', async () => {
    expect(await resultOf([STEM], 'RUN: test %{s:stem} = a\nRUN: false', { throughLine: 1 })).toMatchObject({
      code: 'PASS',
    });
  });

  test('an unsupported test has the line that rules it out', async () => {
    expect(await resultOf([COMMENT], 'RUN: true\nREQUIRES: gpu')).toMatchObject({
      code: 'UNSUPPORTED',
      location: { line: 2 },
      missingFeatures: ['gpu'],
    });
  });

  test('a time limit needs no psutil', async () => {
    const noPsutil = 'sys.modules["psutil"] = None';
    expect(await resultOf([COMMENT], 'RUN: sleep 600', { timeoutSeconds: 0.3 }, noPsutil)).toMatchObject({
      code: 'TIMEOUT',
    });
  });

  test("the probe is made once for each state of that lit's source", () => {
    const folder = project({ 'lit.cfg': config(), 'a.test': 'RUN: true', 'tmp/any': '' });
    const counting: Patch = [RUNNER, '    procs = []\n', `    open("${folder}/ran", "a").write("x")\n$&`];
    const commandsRunBy = (lit: string) => {
      fs.writeFileSync(`${folder}/ran`, '');
      expect(checklight(['lit', folder], { env: { CHECKLIGHT_LIT: lit, TMPDIR: `${folder}/tmp` } }).status).toBe(0);
      return fs.readFileSync(`${folder}/ran`).length > 0;
    };
    const lit = patchedLit([counting]);
    expect([lit, lit, patchedLit([counting, COMMENT])].map(commandsRunBy)).toEqual([true, false, true]);
  });

  test("every probe finds that our shell agrees with lit 22's", async () => {
    expect(await disagreementsWith(LIT_22)).toEqual([]);
  });
});

async function disagreementsWith(original: string) {
  const loader = newLoader({ lit: patchedLit([[RUNNER, /$/, `# ${Math.random()}\n`]], original) });
  const { suite } = await testAt(loader, `${project({ 'lit.cfg': config() })}/a.test`);
  const pool = new WorkerPool(false);
  const runners = {
    loaded: await loader.loadedSuiteOf(suite),
    pool,
    environment: {},
    signal: new AbortController().signal,
  };
  setMaxListeners(0, runners.signal);
  const answers = await Promise.all(Object.keys(PROBES).map((feature) => disagreeingFeature([feature], runners)));
  pool.dispose();
  return answers.filter(Boolean);
}

describe('a lit a few commits from 24', () => {
  needs(`${TRUNK}/lit`);

  test('agrees with our shell in every probe', async () => {
    expect(await disagreementsWith(LIT_24)).toEqual([]);
  });

  test('leaves passing tests to our shell, and says why it takes each other one', () => {
    const tests = {
      'bash/a.test': 'RUN: test $((1 + 1)) = 2',
      'bash/lit.local.cfg':
        'import lit.formats\nconfig.test_format = lit.formats.ShTest(True, force_execute_external=True)',
      'builtins.test':
        'RUN: rm -rf %t && mkdir %t && echo stdout > %t/a && cat %t/a | diff - %t/a && env A=1 | grep A=1',
      'env.test': 'RUN: env A=1 | grep absent',
      'retried.test': 'ALLOW_RETRIES: 1\nRUN: true',
      'signal.test': "XFAIL: *\nRUN: not sh -c 'kill -INT $$'",
    };
    const { verdicts, inOurShell, notes } = compare(patchedLit([COMMENT], LIT_24), tests, ['--order=lexical']);
    expect(Object.values(verdicts)).toEqual(['PASS', 'PASS', 'FAIL', 'PASS', 'XFAIL']);
    expect(inOurShell).toEqual(['builtins.test']);
    expect(notes).toEqual([
      'bash/a.test runs in its own lit: that lit starts a process for it, such as an external shell',
      'env.test runs again in its own lit: we have not verified that lit, so it confirms each failure',
      'retried.test runs in its own lit: it may be retried',
      'signal.test runs in its own lit: it is expected to fail',
    ]);
  });

  test.each<[string, Patch, string, RegExp]>([
    [
      'a new field in its shell',
      ['ShellEnvironment.py', 'umask=-1', 'umask=0o77'],
      'RUN: true',
      /starts with 'umask' set/,
    ],
    [
      'a bare env that ends its pipeline',
      [RUNNER, 'bare_env = True', 'return 0'],
      'RUN: not env A=1 | grep -c A || touch %t\nRUN: test -e %t',
      /'bare env'/,
    ],
    ['a changed cat', ['builtin_commands/cat.py', /$/, '# changed'], 'RUN: cat %s', /'cat'/],
  ])('takes a test for %s', (_, patch, script, reason) => {
    expect(compare(patchedLit([patch], LIT_24), { 'a.test': script }).notes).toEqual([expect.stringMatching(reason)]);
  });

  test('gives a failure that only it has run its whole trace', async () => {
    const loader = newLoader({ lit: patchedLit([COMMENT], LIT_24) });
    const tests = await testsIn(
      loader,
      project({ 'lit.cfg': config(), 'a.test': 'ALLOW_RETRIES: 1\nRUN: not seq 9000' }),
    );
    const results = await resultsOf(newRunner(1), tests, { loader, options: { keepFileCheckCalls: true } });
    expect(results['a.test']!.output).toContain('# | 9000\n');
  });
});
