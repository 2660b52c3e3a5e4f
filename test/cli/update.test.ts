import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

const drifted = (
  name: string,
  checked = 'add',
) => `# RUN: printf '${name}:\\n${checked} nuw a, b\\nret\\n' | FileCheck %s
# CHECK-LABEL: ${name}:
# CHECK-NEXT: ${checked} a, b
# CHECK-NEXT: ret
`;
const mended = (text: string) => text.replace(/(NEXT: \w+) a/, '$1 nuw a');

const SUITE = {
  'a.test': drifted('f'),
  'b.test': drifted('g'),
  'once.test': '# RUN: echo mov r1, 7 | FileCheck %s\n# CHECK: mov r1, 5\n',
  'removal.test': '# RUN: printf "one\\nthree\\n" | FileCheck %s\n# CHECK: one\n# CHECK: spill [sp]\n# CHECK: three\n',
  'regression.test': '# RUN: echo call malloc | FileCheck %s\n# CHECK-NOT: malloc\n',
  'tool.test': '# RUN: echo mov r1, 7 | FileCheck %s\n# RUN: false\n# CHECK: mov r1, 5\n',
};

function start(files: Files) {
  const cwd = project(files);
  const update = (...args: string[]) => checklight(['update', '.', ...args], { cwd });
  const read = (name: string) => fs.readFileSync(`${cwd}/${name}`, 'latin1');
  const changed = () =>
    Object.keys(files).filter((name) => read(name) !== Buffer.from(files[name]!).toString('latin1'));
  const groups = (): { id: string; status: string; places: { file: string; before: string[]; after: string[] }[] }[] =>
    JSON.parse(update('--format', 'json').stdout);
  return { cwd, update, read, changed, groups };
}

test('the review has regressions, removals and single changes first, and writes nothing', () => {
  const { groups, update, changed } = start(SUITE);
  const found = groups();
  expect(found.map(({ status, places }) => `${status} ${places.map(({ file }) => file.split('/').at(-1))}`)).toEqual([
    'regression regression.test',
    'removal removal.test',
    'unrepaired tool.test',
    'repair once.test',
    'repair a.test,b.test',
  ]);
  expect(found[4]!.places[0]).toMatchObject({
    before: ['# CHECK-NEXT: add a, b'],
    after: ['# CHECK-NEXT: add nuw a, b'],
  });
  expect(update()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(new RegExp(`${found[4]!.id} .*nuw.* \\(2 functions in 2 tests`)),
  });
  expect(changed()).toEqual([]);
});

test('one group, then all repairs, then removals are written; a regression and a failed tool never are', () => {
  const { groups, update, changed, read } = start(SUITE);
  expect(update('--write', '--group', groups().at(-1)!.id).status).toBe(1);
  expect(changed()).toEqual(['a.test', 'b.test']);
  expect(read('a.test')).toBe(mended(SUITE['a.test']));
  update('--write');
  expect(changed()).toEqual(['a.test', 'b.test', 'once.test']);
  expect(update('--write', '--allow-removals').stdout).toMatch(/Still failing:\n.*regression.test\n.*tool.test\n$/);
  expect(changed()).toEqual(['a.test', 'b.test', 'once.test', 'removal.test']);
  expect(update('--group', 'abc')).toMatchObject({ status: 2, stderr: expect.stringContaining('no group abc') });
});

test('a file keeps its line ends, encoding, mode and symlink, and a second update changes nothing', () => {
  const text = `# caf\xe9\n${drifted('f')}`.replaceAll('\n', '\r\n');
  const { cwd, read } = start({ 'real/a.txt': Buffer.from(text, 'latin1') });
  fs.symlinkSync('real/a.txt', `${cwd}/a.test`);
  fs.chmodSync(`${cwd}/real/a.txt`, 0o751);
  const update = () => checklight(['update', '--write', 'a.test'], { cwd });
  expect(update()).toMatchObject({ status: 0, stdout: expect.stringContaining('All pass now') });
  expect(read('real/a.txt')).toBe(mended(text));
  const { mode, mtimeMs } = fs.statSync(`${cwd}/real/a.txt`);
  expect([fs.lstatSync(`${cwd}/a.test`).isSymbolicLink(), mode & 0o777]).toEqual([true, 0o751]);
  expect(update().status).toBe(0);
  expect(fs.statSync(`${cwd}/real/a.txt`).mtimeMs).toBe(mtimeMs);
});

test('a file that has changed since the run is refused', () => {
  const { update, read } = start({ 'a.test': `# RUN: echo "# mine" >> %s\n${drifted('f')}` });
  expect(update('--write')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has changed since its test ran'),
  });
  expect(read('a.test')).toMatch(/NEXT: add a, b[^]*\n# mine\n$/);
});

test('checks in a part and in another file, and an expected file, are repaired', () => {
  const { update, read } = start({
    'part.test':
      '# RUN: split-file %s %t\n# RUN: echo mov r1, 7 | FileCheck %t/checks\n#--- checks\nCHECK: mov r1, 5\n#--- other\nx\n',
    'other.test': '# RUN: echo mov r1, 7 | FileCheck %S/checks.txt\n',
    'checks.txt': 'CHECK: mov r1, 5\n',
    'diff.test': '# RUN: printf "a\\nB\\nc\\n" | diff %S/out.expected -\n',
    'out.expected': 'a\nb\nc\n',
  });
  expect(update('--write').status).toBe(0);
  expect(read('part.test')).toContain('#--- checks\nCHECK: mov r1, 7\n#--- other\n');
  expect([read('checks.txt'), read('out.expected')]).toEqual(['CHECK: mov r1, 7\n', 'a\nB\nc\n']);
});

test('a check file that a passing test shares is not repaired against it', () => {
  const script = (value: number) => `# RUN: echo mov r1, ${value} | FileCheck %S/checks.txt\n`;
  const { update, changed } = start({ 'a.test': script(7), 'b.test': script(5), 'checks.txt': 'CHECK: mov r1, 5\n' });
  expect(update('--write').status).toBe(1);
  expect(changed()).toEqual([]);
});

describe('a patch', () => {
  needs('git');

  test('is one that git applies', () => {
    const crlf = drifted('g').replaceAll('\n', '\r\n');
    const { update, cwd, read } = start({ 'x/é.test': drifted('f').trimEnd(), 'b.test': crlf });
    const { stdout: input } = update('--format', 'diff');
    expect(run('git', ['apply'], { cwd, input }).status).toBe(0);
    expect([read('x/é.test'), read('b.test')]).toEqual([mended(drifted('f')).trimEnd(), mended(crlf)]);
  });
});

describe('an autogenerated test', () => {
  needs('python3');
  const text = `# NOTE: Assertions have been autogenerated by utils/update_test_checks.py\n${drifted('f')}`;

  test('is repaired by us where its script fails, and where there is none', () => {
    const broken = start({ 'a.test': text, 'utils/update_test_checks.py': 'raise SystemExit("no such pass")' });
    expect(broken.update('--write')).toMatchObject({ status: 0, stderr: expect.stringContaining('no such pass') });
    expect(start({ 'a.test': text }).update('--write').status).toBe(0);
  });
});

describe('under bash', () => {
  needs('python3', 'bash');

  test('a repair holds for every RUN line, also past the lines that a dump shows', () => {
    const { update, read } = start({
      'lit.cfg':
        'import lit.formats\nconfig.name = "b"\nconfig.suffixes = [".test"]\nconfig.test_format = lit.formats.ShTest(True)\n',
      'a.test': `# RUN: (echo mov r1, 7; seq 200; echo ret 2) > %t
# RUN: cat %t | FileCheck %s --check-prefixes=A,B
# RUN: FileCheck %s --check-prefix=B --input-file %t
# A: mov r1, 5
# B: ret 1
`,
    });
    expect(update('--write').status).toBe(0);
    expect(read('a.test')).toMatch(/# A: mov r1, 7\n# B: ret 2\n$/);
  });
});
