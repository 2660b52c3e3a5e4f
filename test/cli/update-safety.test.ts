// Whatever `update` writes, nothing is lost.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

needs('sh');

const drifted = (printed = 'add nuw a, b', checked = 'add a, b') =>
  `# RUN: printf 'f:\\n${printed}\\nret\\n' | FileCheck %s\n# CHECK-LABEL: f:\n# CHECK-NEXT: ${checked}\n# CHECK-NEXT: ret\n`;
const HALF_REPAIRABLE = `${drifted()}# RUN: echo call malloc | FileCheck %s --check-prefix=B\n# B-NOT: malloc\n`;

function start(files: Files) {
  const cwd = project(files);
  const read = (name: string) => fs.readFileSync(`${cwd}/${name}`, 'latin1');
  return {
    cwd,
    read,
    update: (...args: string[]) => checklight(['update', ...args], { cwd }),
    changed: () => Object.keys(files).filter((name) => read(name) !== files[name]),
  };
}

describe('--only-sure', () => {
  const files = { 'sure.test': drifted(), 'half.test': HALF_REPAIRABLE };

  test('shows, and then writes, whole tests that have no doubt', () => {
    const { update, changed } = start(files);
    const { stdout } = update('.', '--only-sure');
    expect(stdout).toMatch(/sure\.test:3[^]*Left as they are:\n.* half\.test: regression, partial\n$/);
    expect(stdout).not.toContain('half.test:3');
    expect(update('.', '--only-sure', '--format', 'diff').stdout.match(/^\+\+\+.*/gm)).toEqual(['+++ b/sure.test']);
    expect(changed()).toEqual([]);
    expect(update('.', '--only-sure', '--write').status).toBe(1);
    expect(changed()).toEqual(['sure.test']);
  });

  test('left out, the doubtful repairs are written too, and listed last', () => {
    const { update, changed } = start(files);
    expect(update('.', '--write').stdout).toMatch(/Written with a doubt.*\n {2}half\.test:3: .*\[partial\]\n$/);
    expect(changed()).toEqual(['sure.test', 'half.test']);
  });

  test('with --group, leaves a test that needs another group too', () => {
    const both = `${drifted()}# RUN: echo sub nsw a, b | FileCheck %s --check-prefix=B\n# B: sub a, b\n`;
    const { update, changed } = start({ 'one.test': drifted(), 'both.test': both });
    const ids: string[] = JSON.parse(update('.', '--format', 'json').stdout).map(({ id }: { id: string }) => id);
    const shared = ['--only-sure', '--group', ids.at(-1)!];
    expect(update('.', ...shared).stdout).toContain('both.test: it needs a change that is not chosen');
    update('.', '--write', ...shared);
    expect(changed()).toEqual(['one.test']);
  });

  test('puts back a test that is red with its repair, which plain --write leaves and lists', () => {
    const later = "# RUN: grep 'NEX[T]: add' %s | FileCheck %s --check-prefix=OWN\n# OWN-NOT: nuw\n";
    const { update, changed } = start({ 'a.test': drifted() + later });
    expect(update('.', '--write', '--only-sure').stdout).toMatch(/Put back:\n {2}a\.test: .* still failed with it/);
    expect(changed()).toEqual([]);
    expect(update('.', '--write').stdout).toMatch(/Wrote 1 file\.\nStill failing:\n.*a\.test\n$/);
  });
});

describe('a test that passed', () => {
  const FAILS = '# RUN: echo new | diff %S/Inputs/both -\n';

  test.each([
    ['compares with the file', '# RUN: echo old > %t\n# RUN: cmp %t %S/Inputs/both\n'],
    ['reads it', '# RUN: FileCheck %s < %S/Inputs/both\n# CHECK: old\n'],
    ['reads its folder', '# RUN: grep -rx old %S/Inputs\n'],
    ['reads it by a wildcard', '# RUN: cat %S/Inputs/b* | grep old\n'],
    ['wants it to differ', '# RUN: echo new | not diff %S/Inputs/both -\n'],
    ['reads it in a script', '# RUN: sh %S/Inputs/read.sh\n'],
  ])('still passes if it %s', (_, passes) => {
    const script = 'grep old "$(dirname "$0")/both"\n';
    const { update, changed } = start({
      'a.test': FAILS,
      'b.test': passes,
      'Inputs/both': 'old\n',
      'Inputs/read.sh': script,
    });
    expect(update('.', '--write').stdout).toMatch(/Still failing:\n.*a\.test\n$/);
    expect(changed()).toEqual([]);
  });

  test('still passes if it was not asked for', () => {
    const { update, changed } = start({
      'a.test': FAILS,
      'b.test': FAILS.replace('new', 'old'),
      'Inputs/both': 'old\n',
    });
    expect(update('a.test', '--write')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('also running 1 test'),
    });
    expect(changed()).toEqual([]);
  });

  test('still passes if it takes its checks from the test that is written, and other tests stay written', () => {
    const borrows = "# RUN: printf 'f:\\nadd a, b\\nret\\n' | FileCheck %S/a.test\n";
    const { update, changed } = start({ 'a.test': drifted(), 'b.test': borrows, 'c.test': drifted() });
    expect(update('.', '--write').stdout).toMatch(/Put back:\n {2}a\.test: .*b\.test passed before/);
    expect(changed()).toEqual(['c.test']);
  });

  test('does not hold back a file that it agrees about', () => {
    const { update, read } = start({
      'a.test': FAILS,
      'b.test': FAILS,
      'c.test': '# RUN: ls %S\n',
      'Inputs/both': 'old\n',
    });
    expect(update('.', '--write').status).toBe(0);
    expect(read('Inputs/both')).toBe('new\n');
  });
});

test('a command that passed before the write still does', () => {
  const { update, changed } = start({ 'a.test': `# RUN: not grep 'NEXT: add n[u]w' %s\n${drifted()}` });
  expect(update('.', '--write').stdout).toMatch(/Put back:\n {2}a\.test: it made another command/);
  expect(changed()).toEqual([]);
});

test('an input is never rewritten, however it is read', () => {
  const roundTrip = (read: string) => `# RUN: ${read} | sed s/old/new/ > %t\n# RUN: diff %S/Inputs/in %t\n`;
  const reads = ['cat < %S/Inputs/in', 'sh -c "cat %S/Inputs/in"', 'cat %S/Inputs/i*', 'cat %S/Inputs/../Inputs/in'];
  for (const read of reads) {
    const { update, changed } = start({ 'a.test': roundTrip(read), 'Inputs/in': 'old\n' });
    expect(update('.', '--write').stdout).toContain('neither file is clearly the expected one');
    expect(changed()).toEqual([]);
  }
});

test('a temporary file, and what lies before a part with --leading-lines, are not repaired', () => {
  const { update } = start({
    'made.test': '# RUN: sed s/TYPE/i32/ %s > %t\n# RUN: echo add nuw i32 | FileCheck %t\n# CHECK: add TYPE\n',
    'part.test': '# RUN: split-file --leading-lines %s %t\n# RUN: echo new | diff %t/want -\n#--- want\nold\n',
  });
  expect(update('.', '--format', 'diff')).toMatchObject({ status: 1, stdout: '' });
});

describe('output that differs from run to run', () => {
  const COUNTS = 'echo >> "$1"; echo "started after $(wc -l < "$1")000 steps"\n';

  test('gets no repair, also in a review', () => {
    const { update } = start({
      'count.sh': COUNTS,
      'check.test': '# RUN: sh %S/count.sh %S/one | FileCheck %s\n# CHECK: started after 5 steps\n',
      'diff.test': '# RUN: sh %S/count.sh %S/two | diff %S/want -\n',
      want: 'started\n',
    });
    expect(JSON.parse(update('.', '--format', 'json').stdout)).toMatchObject([
      { status: 'unrepaired', title: 'The output differs from run to run', places: [{}, {}] },
    ]);
  });

  test('is put back, where only the run after the write shows it', () => {
    const text =
      '# RUN: echo >> %t\n# RUN: wc -l < %t | sed "s/.*/started after & steps/" | FileCheck %s\n# CHECK: started after 9 steps\n';
    const { update, changed } = start({ 'a.test': text });
    expect(update('.', '--write').stdout).toMatch(/Put back:\n.*differs from run to run/);
    expect(changed()).toEqual([]);
  });

  test('is no obstacle where no check looks', () => {
    const text = drifted()
      .replace('printf', 'sh %S/count.sh %S/n > %t; printf')
      .replace('| File', '| cat /dev/stdin %t | File');
    expect(start({ 'count.sh': COUNTS, 'a.test': text }).update('.', '--write', '--only-sure').status).toBe(0);
  });
});

describe('a test that is saved while it runs', () => {
  needs('clang-22');

  test('is refused', () => {
    const { update, read } = start({
      'a.c': '// RUN: clang-22 -cc1 -verify %s | sh %S/save.sh %s\nint fine;\nint c = d;\n',
      'save.sh': 'cat\ngrep -q mine "$1" || sed -i "1i // mine" "$1"\n',
    });
    expect(update('.', '--write').stderr).toContain('has changed since its test ran');
    expect(read('a.c')).toMatch(/^\/\/ mine\n.*\nint fine;\nint c = d;\n$/);
  });
});

test('the draft of a killed update is removed, and that of a running one is not', () => {
  const [dead, living] = [run('sh', ['-c', 'echo $$']).stdout.trim(), process.pid].map(
    (pid) => `.checklight-${pid}-a.tmp`,
  );
  const { update, cwd } = start({ 'a.test': drifted(), [dead!]: '', [living!]: '' });
  update('.', '--write');
  expect(fs.readdirSync(cwd).filter((name) => name.endsWith('.tmp'))).toEqual([living]);
});

test("a file's name cannot steer the terminal", () => {
  const { update } = start({ 'a\x1b[2J.test': HALF_REPAIRABLE });
  for (const option of ['--only-sure', '--write']) expect(update('.', option).stdout).not.toContain('\x1b');
});

describe('a patch', () => {
  needs('git');

  test.each(['.', 'test'])('that is made in a subfolder applies in %s', (folder) => {
    const odd = 'test/test/x\ty z.test';
    const { cwd, changed } = start({
      'test/a.test': drifted(),
      'test/test/a.test': drifted(),
      [odd]: drifted().replace('%s', "'%s'"),
    });
    fs.symlinkSync('a.test', `${cwd}/test/test/link.test`);
    run('git', ['init', '-q'], { cwd });
    const paths = ['test/a.test', 'test/link.test', odd.replace('test/', '')];
    const { stdout: input } = checklight(['update', '--format', 'diff', ...paths], { cwd: `${cwd}/test` });
    expect(run('git', ['apply'], { cwd: `${cwd}/${folder}`, input }).status).toBe(0);
    expect(changed()).toEqual(['test/test/a.test', odd]);
  });
});
