// `checklight review`, on real repositories and on the patches that git makes of them.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { type Files, project, writeFiles } from '../support/files';
import { commitAll, git } from '../support/git';
import { needs } from '../support/needs';
import { checklight, run } from '../support/run';

needs('git');

const fn = (name: string, operation = 'add') => `
define i32 @${name}(i32 %a) {
; CHECK-LABEL: @${name}(
; CHECK-NEXT:    [[R:%.*]] = ${operation} i32 [[A:%.*]], 1
; CHECK-NEXT:    ret i32 [[R]]
;
  %r = add i32 %a, 1
  ret i32 %r
}
`;
const RUN = '; RUN: opt -S < %s | FileCheck %s\n';
const testOf = (name: string, operation?: string) => RUN + fn(`${name}1`) + fn(`${name}2`, operation) + fn(`${name}3`);
const xfailed = (text: string) => text.replace('\n', '\n; XFAIL: *\n');
const BEFORE = { 'test/a.ll': testOf('a'), 'test/deep/b.ll': testOf('b'), 'src/pass.cpp': 'int f();\n' };
const DRIFT = { 'test/a.ll': testOf('a', 'add nuw'), 'src/pass.cpp': 'int g();\n' };
const XFAIL = { 'test/deep/b.ll': xfailed(testOf('b')) };
const BOTH = ['test/a.ll:14', 'test/deep/b.ll:2 xfail'];

/** A repository with a commit for each set of files. */
function repository(...commits: Files[]) {
  const root = project();
  for (const files of commits) {
    writeFiles(root, files);
    commitAll(root);
  }
  return root;
}

/** Each place with its group's doubts. */
function places(root: string, args: string[] = [], options = {}) {
  const { stdout, stderr, status } = checklight(['review', '--format', 'json', ...args], { cwd: root, ...options });
  expect(stderr).not.toContain('error');
  const groups = JSON.parse(stdout);
  expect(status).toBe(Number(groups.some(({ doubts }) => doubts.length > 0)));
  return groups
    .flatMap(({ places, doubts }) =>
      places.map(({ file, line }) => [`${path.relative(root, file)}:${line}`, ...doubts].join(' ')),
    )
    .sort();
}

function errorOf(cwd: string, args: string[], options = {}) {
  const { status, stderr, stdout } = checklight(['review', ...args], { cwd, ...options });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  return stderr;
}

describe('revisions and paths', () => {
  test('the working tree, a range, a commit and a patch give the same review', () => {
    const root = repository(BEFORE);
    writeFiles(root, { ...DRIFT, ...XFAIL });
    const json = (...args: string[]) => checklight(['review', '--format=json', ...args], { cwd: root }).stdout;
    const expected = json();
    expect(places(root)).toEqual(BOTH);
    const patch = path.join(project({ p: git(root, 'diff') }), 'p');
    expect(json('--patch', patch)).toBe(expected);
    commitAll(root);
    for (const args of [['HEAD~1'], ['HEAD^!'], ['HEAD~1..'], ['HEAD~1', 'HEAD'], ['--patch', patch]])
      expect(json(...args)).toBe(expected);
    expect(places(root)).toEqual([]);
    expect(places(root, ['HEAD~1^!'])).toEqual([]);
  });

  test('three dots leave out what the other branch has done', () => {
    const root = repository(BEFORE, DRIFT);
    git(root, 'switch', '--create', 'topic', 'HEAD~1');
    writeFiles(root, XFAIL);
    commitAll(root);
    expect(places(root, ['main...topic'])).toEqual([BOTH[1]]);
    expect(places(root, ['main..topic'])).toEqual(BOTH);
  });

  test("a pull request's merge commit, fetched to a depth of two, is reviewed against its base", () => {
    const origin = repository(BEFORE, DRIFT);
    git(origin, 'switch', '--create', 'topic', 'HEAD~1');
    writeFiles(origin, XFAIL);
    commitAll(origin);
    git(origin, 'switch', 'main');
    git(origin, 'merge', 'topic');
    const root = project();
    git(root, 'clone', '--depth=2', pathToFileURL(origin).href, '.');
    expect(places(root, ['HEAD^!'])).toEqual([BOTH[1]]);
  });

  test('paths start at the current folder, and without one all is reviewed', () => {
    const root = repository(BEFORE, { ...DRIFT, ...XFAIL });
    const from = (...args: string[]) => places(root, ['HEAD^!', ...args], { cwd: `${root}/test/deep` });
    expect(from()).toEqual(BOTH);
    expect(from('.')).toEqual([BOTH[1]]);
    expect(from('../a.ll')).toEqual([BOTH[0]]);
    expect(from('--', '..', ':!b.ll')).toEqual([BOTH[0]]);
  });

  test('bad use names its cause', () => {
    const root = repository(BEFORE);
    git(root, 'branch', 'test');
    expect(errorOf(root, ['nothing'])).toContain("'nothing' is neither a revision nor a path");
    expect(errorOf(root, ['mian...HEAD'])).toContain("there is no commit 'mian'");
    expect(errorOf(root, ['test'])).toContain('both a revision and a path');
    expect(errorOf(root, ['--format', 'xml'])).toContain("not 'xml'");
    expect(errorOf(root, [], { env: { PATH: project() } })).toContain('git is not on PATH');
    const folder = project(BEFORE);
    expect(errorOf(folder, [])).toContain('is not in the working tree of a git repository');
    git(folder, 'init');
    expect(errorOf(folder, [])).toContain('no commit yet');
  });

  test('a shallow or partial clone says what it lacks', () => {
    const origin = repository(BEFORE, DRIFT);
    git(origin, 'config', 'uploadpack.allowFilter', 'true');
    const cloned = (option: string) => {
      const root = project();
      git(root, 'clone', option, pathToFileURL(origin).href, '.');
      return root;
    };
    const shallow = cloned('--depth=1');
    for (const revision of ['HEAD^!', 'HEAD~1', 'HEAD~1...HEAD'])
      expect(errorOf(shallow, [revision])).toContain('shallow');
    writeFiles(shallow, XFAIL);
    expect(places(shallow)).toEqual([BOTH[1]]);

    const partial = cloned('--filter=blob:none');
    expect(errorOf(partial, ['HEAD^!'])).toContain('partial clone');
    git(partial, 'diff', '--stat', 'HEAD^!');
    expect(places(partial, ['HEAD^!'])).toEqual([BOTH[0]]);
  });
});

test('equivalence is claimed only while the input and the RUN lines stay the same', () => {
  const root = repository(BEFORE);
  const commuted = testOf('a').replace('[[A:%.*]], 1', '1, [[A:%.*]]');
  const claims = [commuted, commuted.replace('%a, 1', '%a, 2'), commuted.replace('opt', 'opt -O1')].map((text) => {
    writeFiles(root, { 'test/a.ll': text });
    return JSON.parse(checklight(['review', '--format=json'], { cwd: root }).stdout).map(
      ({ equivalent }) => equivalent,
    );
  });
  expect(claims).toEqual([[true], [false], [false]]);
});

describe('kinds of file', () => {
  /** The places, which must be the same from the working tree, the commit, and its patch on the old tree. */
  function everyWay(root: string) {
    git(root, 'add', '--all');
    const found = places(root);
    commitAll(root);
    expect(places(root, ['HEAD^!'])).toEqual(found);
    const input = git(root, 'format-patch', '--stdout', '-1');
    git(root, 'reset', '--hard', 'HEAD~1');
    fs.rmSync(`${root}/.git`, { recursive: true });
    expect(places(root, ['--patch', '-'], { input })).toEqual(found);
    return found;
  }

  test('renamed, deleted, new and binary', () => {
    const root = repository({ ...BEFORE, 'test/c.ll': testOf('c'), 'test/Inputs/x.o': new Uint8Array([0, 1]) });
    for (const name of ['a.ll', 'deep/b.ll', 'c.ll']) fs.rmSync(`${root}/test/${name}`);
    writeFiles(root, {
      'test/moved.ll': testOf('a', 'add nuw'),
      'test/c.ll.off': testOf('c'),
      'test/new.test': '# RUN: false\n# XFAIL: *\n',
      'test/Inputs/x.o': new Uint8Array([0, 2]),
    });
    expect(everyWay(root)).toEqual([
      'test/c.ll.off:1 test-removed',
      'test/deep/b.ll:1 test-removed',
      'test/moved.ll:14',
    ]);
  });

  test('odd names, CRLF, and no line end at the end', () => {
    const crlf = (text: string) => text.replaceAll('\n', '\r\n');
    const names = ['a b.ll', 'é "q".ll', '-x[1]\t.ll'];
    const each = (operation?: string) =>
      Object.fromEntries(names.map((name) => [name, testOf('a', operation).trimEnd()]));
    const root = repository({ ...each(), 'crlf.ll': crlf(testOf('a')), 'converted.ll': testOf('a') });
    writeFiles(root, {
      ...each('add nuw'),
      'crlf.ll': crlf(testOf('a', 'add nuw')),
      'converted.ll': crlf(testOf('a')),
    });
    expect(everyWay(root)).toEqual([...names, 'crlf.ll'].map((name) => `${name}:14`).sort());
  });

  test('a file of checks and a config count, and a document or a program does not', () => {
    const example = (word: string) => `// RUN: tool %s | FileCheck %s\n// CHECK: mov r1, ${word}\n`;
    const files = (word: string) => ({
      'test/Inputs/shared.check': `CHECK: mov r1, ${word}\n`,
      'docs/testing.md': example(word),
      'src/main.cpp': `int x;\n// CHECK: ${word}\n`,
    });
    const root = repository(files('1'));
    writeFiles(root, { ...files('2'), 'test/lit.local.cfg': '# Later.\nconfig.unsupported = True\n' });
    expect(everyWay(root)).toEqual(['test/Inputs/shared.check:1', 'test/lit.local.cfg:2 unsupported']);
  });

  test('a changed file that a RUN line names is input, also outside the given paths', () => {
    const reading = (operation?: string) => testOf('a', operation).replace('< %s', '%S/Inputs/in.ll');
    const root = repository({ 'a.ll': reading(), 'Inputs/in.ll': 'one\n' });
    writeFiles(root, { 'a.ll': reading('add nuw'), 'Inputs/in.ll': 'one\n' });
    const review = () => checklight(['review', 'a.ll'], { cwd: root }).stdout;
    expect(review()).not.toContain('input changed');
    writeFiles(root, { 'Inputs/in.ll': 'two\n' });
    expect(review()).toContain('input changed too');
  });
});

describe('patches', () => {
  const SECOND = { 'test/a.ll': xfailed(testOf('a', 'add nuw nsw')) };
  const SERIES = ['test/a.ll:15', 'test/a.ll:2 xfail'];

  test.each([
    ['mail', ['format-patch', '--stdout', '--cover-letter', 'HEAD~2']],
    ['a log', ['log', '--patch', '-2']],
    ['a log in order', ['log', '--patch', '--reverse', '-2']],
    ['a diff with colours and no prefixes', ['diff', '--color', '--no-prefix', 'HEAD~2']],
  ])('%s is one change, with its base or from its hunks alone', (_, args) => {
    const root = repository(BEFORE, DRIFT, SECOND);
    const input = git(root, ...args);
    expect(places(root, ['--patch', '-'], { input })).toEqual(SERIES);
    const elsewhere = project();
    expect(places(elsewhere, ['--patch', '-'], { input })).toEqual(SERIES);
    expect(checklight(['review', '--patch', '-'], { cwd: elsewhere, input }).stdout).toContain(
      "Only the patch's hunks",
    );
  });

  test("a plain diff is read, also as Windows' shell saves it", () => {
    const root = project();
    writeFiles(`${root}/old`, BEFORE);
    writeFiles(`${root}/new`, { ...BEFORE, ...DRIFT, ...XFAIL });
    const patch = run('diff', ['-ru', 'old', 'new'], { cwd: root }).stdout;
    const saved = Buffer.from(`\ufeff${patch.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(places(`${root}/old`, ['--patch', '-'], { input: patch })).toEqual(BOTH);
    expect(places(`${root}/old`, ['--patch', '-'], { input: patch.replaceAll('\n', '\r') })).toEqual(BOTH);
    expect(places(`${root}/new`, ['--patch', '-', 'test/deep'], { input: saved })).toEqual([BOTH[1]]);
  });

  test('from hunks alone, a function is equivalent only if one shows all of it', () => {
    const commuted = (text: string) => text.replace('[[A:%.*]], 1', '1, [[A:%.*]]');
    const root = repository(BEFORE, { 'test/a.ll': commuted(testOf('a')) });
    const isEquivalent = (context: string) => {
      const input = git(root, 'diff', context, 'HEAD^!');
      return JSON.parse(checklight(['review', '--patch=-', '--format=json'], { cwd: project(), input }).stdout)[0]
        .equivalent;
    };
    expect(['-U3', '-U1'].map(isEquivalent)).toEqual([true, false]);
  });

  test('from hunks alone, a test is known by its expectations or conditions', () => {
    const source = (last: string) => `// RUN: %clang_cc1 -verify %s\n${'int x;\n'.repeat(5)}${last}\n`;
    const root = repository(
      { 'a.c': source('int y; // expected-error {{no}}'), 'b.c': source('int y;') },
      { 'a.c': source('int y;'), 'b.c': source('int y;\n// XFAIL: *') },
    );
    const input = git(root, 'diff', 'HEAD^!');
    expect(places(project(), ['--patch', '-'], { input })).toEqual(['a.c:7 diagnostic', 'b.c:8 xfail']);
  });

  test('a file outside the folder is not read for one', () => {
    const root = repository(BEFORE, DRIFT);
    const input = git(root, 'diff', 'HEAD^!', 'test').replaceAll('/test/', '/../test/');
    fs.rmSync(`${root}/.git`, { recursive: true });
    expect(checklight(['review', '--patch', '-'], { cwd: `${root}/src`, input }).stdout).toContain(
      "Only the patch's hunks",
    );
  });

  test('what is no patch, or is cut short, is refused', () => {
    const root = repository(BEFORE, DRIFT);
    const cut = git(root, 'diff', 'HEAD^!').split('\n').slice(0, -3).join('\n');
    expect(errorOf(root, ['--patch', 'none'])).toContain('cannot read the patch none: ENOENT');
    expect(errorOf(root, ['--patch', 'test/a.ll'])).toContain('no unified diff');
    expect(errorOf(root, ['--patch', '-'], { input: cut })).toContain("after 'diff --git a/test/a.ll b/test/a.ll'");
    expect(places(root, ['--patch', '-'], { input: '' })).toEqual([]);
  });
});

test("a repository's configuration runs no program, though `git diff` runs them", () => {
  const root = repository({ ...BEFORE, '.gitattributes': 'a.ll filter=my.one diff=text\nb.ll filter=two\n' });
  const marks = project();
  const programs = [
    'filter.my.one.clean',
    'filter.two.process',
    'diff.text.textconv',
    'diff.external',
    'core.fsmonitor',
  ];
  const program = (name: string) => `#!/bin/sh\ntouch '${marks}/${name}'\n`;
  for (const name of [...programs, 'post-index-change']) writeFiles(root, { [`.git/hooks/${name}`]: program(name) });
  for (const name of programs) git(root, 'config', name, `${root}/.git/hooks/${name}`);
  writeFiles(root, { 'lit.cfg.py': `open('${marks}/config', 'w')\n`, 'test/a.ll': testOf('a', 'sub') });
  // Git reads a file that is as large as before and no older than the index.
  fs.utimesSync(`${root}/.git/index`, 1, 1);
  const index = fs.readFileSync(`${root}/.git/index`);

  expect(places(root)).toEqual([expect.stringContaining('test/a.ll:14')]);
  expect(fs.readdirSync(marks)).toEqual([]);
  expect(fs.readFileSync(`${root}/.git/index`)).toEqual(index);
  run('git', ['diff'], { cwd: root });
  expect(fs.readdirSync(marks)).toEqual(expect.arrayContaining(['core.fsmonitor', expect.stringMatching(/^filter/)]));
});

test('SARIF has each doubt at its line, by a path from the root', () => {
  const root = repository(BEFORE, { ...DRIFT, ...XFAIL });
  const { stdout, status } = checklight(['review', 'HEAD^!', '--format', 'sarif'], { cwd: `${root}/src` });
  const [{ results, tool }] = JSON.parse(stdout).runs;
  expect(status).toBe(1);
  expect(results).toMatchObject([
    {
      ruleId: 'xfail',
      message: { text: expect.stringContaining('`XFAIL: *` is new') },
      locations: [{ physicalLocation: { artifactLocation: { uri: 'test/deep/b.ll' }, region: { startLine: 2 } } }],
    },
  ]);
  expect(tool.driver.rules[results[0].ruleIndex].id).toBe('xfail');
});

describe('Markdown', () => {
  const markdownOf = (root: string) => checklight(['review', 'HEAD^!', '--format', 'markdown'], { cwd: root }).stdout;
  const render = (markdown: string) => new MarkdownIt({ html: true, linkify: true }).render(markdown);

  test('has the summary, the scorecard and the doubts, and folds the rest', () => {
    const longer = testOf('a').replace('; CHECK-NEXT:    ret', '; CHECK-NEXT:    call void @g()\n$&');
    const html = render(markdownOf(repository(BEFORE, { 'test/a.ll': longer, ...XFAIL })));
    expect(html).toMatch(
      /Tests:.*2[^]*<td><code>a1<\/code><\/td>[^]*2 → 3[^]*<h4>Doubts[^]*XFAIL: \*[^]*<details>[^]*language-diff/,
    );
  });

  test("keeps a test's text from becoming markup, a link or a mention", () => {
    const hostile = '` <img src=x> @octocat [a](http://example.com) www.example.com | ``` </details> `';
    const name = '<b>`@a|_x_.ll';
    const old = `${RUN}; RUN: echo ${hostile}\n; CHECK: mov r1\n`;
    const root = repository({ [name]: old }, { [name]: `${RUN}; XFAIL: ${hostile}\n; CHECK: mov r1 ${hostile}\n` });
    const html = render(markdownOf(root));
    expect(html).toContain('&lt;img src=x&gt;');
    expect(html).not.toMatch(/<(?:img|a|b|em)\b/);
    expect(html.replace(/<code[^]*?<\/code>/g, '')).not.toContain('@octocat');
  });

  test("stays within GitHub's limit, with the doubts first, and says what it left out", () => {
    const letters = (index: number) => [...String(index)].map((digit) => 'abcdefghij'[Number(digit)]).join('');
    const checks = (word: (index: number) => string) =>
      RUN + Array.from({ length: 1500 }, (_, index) => `; CHECK: move r1, ${word(index)}, r2\n; ${index}\n`).join('');
    const root = repository(
      { ...BEFORE, 'many.ll': checks(() => 'old') },
      { ...XFAIL, 'many.ll': checks((index) => `é${letters(index)}`) },
    );
    const markdown = markdownOf(root);
    expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
    expect(markdown).toMatch(/XFAIL: \*[^]*\d+ more groups did not fit/);
  });
});
