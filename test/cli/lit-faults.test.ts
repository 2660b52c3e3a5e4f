import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { config, expectEnded, HANGING_SCRIPT, processesIn } from '../suite/support/fixtures';
import { type Files, project, ROOT } from '../support/files';
import { needs } from '../support/needs';
import { checklight, CLI, run } from '../support/run';

needs('lit-22', 'setsid', '/proc/self/stat');

const HANGING = {
  'lit.cfg': config(),
  hang: HANGING_SCRIPT,
  'a.test': 'RUN: %S/hang %S/pids\n',
  'b.test': 'RUN: echo\n',
};
const QUICK = { 'lit.cfg': config(), 'a.test': 'RUN: echo\n' };

function start(folder: string, args: string[]) {
  const child = spawn(process.execPath, [CLI, 'lit', '-j1', ...args, '.'], {
    cwd: folder,
    env: { ...process.env, TMPDIR: folder },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, ended: Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]) };
}

function lit(files: Files, args: string[] = [], env = {}) {
  const folder = project(files);
  return { folder, ...checklight(['lit', ...args, '.'], { cwd: folder, env }) };
}

describe('no process is left behind', () => {
  test('after Ctrl-C, which still gives a summary and reports', async () => {
    const folder = project(HANGING);
    const { child, ended } = start(folder, ['--xunit-xml-output=out.xml']);
    const pids = await processesIn(`${folder}/pids`);
    child.kill('SIGINT');
    const [[status], stdout, stderr] = await ended;
    expect([status, stderr]).toEqual([130, '  interrupted by user, skipping remaining tests\n']);
    expect(stdout).toContain('Skipped: 2');
    expect(fs.readFileSync(`${folder}/out.xml`, 'utf8')).toContain('User interrupt');
    await expectEnded(pids);
  });

  test('after we are killed outright', async () => {
    const folder = project({ ...HANGING, hang: HANGING_SCRIPT.replace('setsid', '') });
    const { child } = start(folder, []);
    const pids = await processesIn(`${folder}/pids`);
    child.kill('SIGKILL');
    await expectEnded(pids);
  });

  test('after Ctrl-C in a config that hangs', async () => {
    const folder = project({ ...HANGING, 'lit.cfg': 'os.system("./hang pids")' });
    const { child } = start(folder, []);
    const pids = await processesIn(`${folder}/pids`);
    child.kill('SIGINT');
    await expectEnded(pids);
  });

  test('after a timeout, and the next test runs', async () => {
    const { folder, stdout } = lit(HANGING, ['-j1', '--timeout=2']);
    expect(stdout).toMatch(/TIMEOUT: demo :: a.test.*\nPASS: demo :: b.test/);
    await expectEnded(await processesIn(`${folder}/pids`));
  });
});

describe('a config that fails says what to do', () => {
  test.each([
    ['throws', 'x = 1\n1 / 0', 2, 'lit.cfg, line 2: ZeroDivisionError: division by zero\n  Correct the config'],
    ['is fatal', 'lit_config.fatal("no compiler")', 2, 'lit.cfg, line 1: no compiler'],
    ['exits', 'sys.exit(7)', 7, 'lit.cfg, line 1: it exited with status 7'],
    ['exits with 0', 'sys.exit(0)', 2, 'it exited with status 0'],
    [
      'kills Python',
      'os.kill(os.getpid(), 9)',
      2,
      'Python was killed by SIGKILL while it evaluated lit.cfg.\n  Run again',
    ],
    ['needs a build', 'config.tools_dir', 2, 'Configure the project with CMake'],
  ])('when it %s', (_, source, status, message) => {
    expect(lit({ ...QUICK, 'lit.cfg': source })).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });

  test('when there is no Python', () => {
    const { status, stderr } = lit(QUICK, [], { PATH: '/nowhere' });
    expect([status, stderr]).toEqual([2, expect.stringContaining('python3 was not found.\n  Install Python')]);
  });

  test('when the chosen lit is not there', () => {
    expect(lit(QUICK, [], { CHECKLIGHT_LIT: '/no/lit' }).stderr).toContain('The chosen lit, /no/lit, does not exist.');
  });
});

describe('nothing is lost', () => {
  test('when standard output is closed early', () => {
    const folder = project({ ...QUICK, 'b.test': 'RUN: false\n' });
    const script = `("${process.execPath}" "${CLI}" lit -a -o out.json .; echo $? > status) | true`;
    expect(run('sh', ['-c', script], { cwd: folder }).stderr).toBe('');
    expect(JSON.parse(fs.readFileSync(`${folder}/out.json`, 'utf8')).tests).toHaveLength(2);
    expect(fs.readFileSync(`${folder}/status`, 'utf8')).toBe('1\n');
  });

  test('when one report cannot be written', () => {
    const { folder, status, stderr } = lit(QUICK, ['-o', '/dev/full', '--xunit-xml-output=out.xml']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('/dev/full: ENOSPC: no space left on device')]);
    expect(fs.readFileSync(`${folder}/out.xml`, 'utf8')).toContain('a.test');
  });

  test('when no file can grow: the earlier report and times stay whole', () => {
    const earlier = { 'out.json': 'earlier', '.lit_test_times.txt': '1.0 a.test\n' };
    const folder = project({ ...QUICK, ...earlier });
    const script = `ulimit -f 0; exec "${process.execPath}" "${CLI}" lit -o out.json .`;
    const { status, stderr } = run('sh', ['-c', script], { cwd: folder });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/Could not save test time[^]*cannot write the report/)]);
    for (const [name, content] of Object.entries(earlier))
      expect(fs.readFileSync(`${folder}/${name}`, 'utf8')).toBe(content);
    expect(fs.readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  test('when the output folder cannot be made', () => {
    const { stdout } = lit({ ...QUICK, 'lit.cfg': config('config.test_exec_root = __file__ + "/out"') }, ['-v']);
    expect(stdout).toMatch(/UNRESOLVED: demo :: a.test[^]*lit.cfg\/out/);
  });

  test('when two runs record their times at once', async () => {
    const meet = (mine: string, other: string) =>
      `RUN: touch %S/${mine}\nRUN: sh -c 'until test -e %S/${other}; do sleep 0.01; done'\n`;
    const folder = project({
      'lit.cfg': config(),
      'a.test': meet('a', 'b'),
      'b.test': meet('b', 'a'),
      '.lit_test_times.txt': 'garbage\n',
    });
    await Promise.all(['a', 'b'].map((name) => start(folder, [`--filter=${name}.test`]).ended));
    expect(
      fs
        .readFileSync(`${folder}/.lit_test_times.txt`, 'utf8')
        .match(/\w\.test/g)
        ?.sort(),
    ).toEqual(['a.test', 'b.test']);
  });
});

test('accents, spaces and a symlinked folder work in any locale, and Python leaves no cache', () => {
  const folder = project({
    'vrai é/helper.py': 'WORD = "née"\n',
    'vrai é/lit.cfg': config(
      'sys.path.append(os.path.dirname(__file__))\nimport helper\nconfig.substitutions.append(("%word", helper.WORD)) # é',
    ),
    'vrai é/ü.test': 'RUN: echo %word | FileCheck "%s"\nCHECK: née\n',
  });
  fs.symlinkSync('vrai é', `${folder}/link`);
  const env = { LC_ALL: 'C', PYTHONCOERCECLOCALE: '0', PYTHONUTF8: '0', PYTHONDONTWRITEBYTECODE: '' };
  expect(checklight(['lit', 'link/ü.test'], { cwd: folder, env }).stdout).toContain('PASS: demo :: ü.test');
  for (const tree of [folder, `${ROOT}/dist/python`]) {
    expect(
      fs.readdirSync(tree, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('__pycache__')),
    ).toEqual([]);
  }
});
