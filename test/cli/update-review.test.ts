import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { allocatorChange } from '../support/allocator-change';
import { compilerProject, LLVM } from '../support/compilers';
import { project } from '../support/files';
import { commitAll, git } from '../support/git';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

interface Group {
  id: string;
  equivalent: boolean;
  effect?: string;
  functions: { name: string }[];
}

const outline = (json: string) =>
  (JSON.parse(json) as Group[]).map(({ equivalent, effect, functions }) => [
    functions.map(({ name }) => name).join(),
    equivalent,
    effect,
  ]);
const OUTLINE = [
  ['swapped', false, undefined],
  ['spilled', true, 'lengthens'],
  ['renamed,reordered', true, undefined],
];

test('a review has a summary, a scorecard, the first difference, and the equivalent functions as one row', () => {
  const cwd = project(allocatorChange('a'));
  const { stdout } = checklight(['update', '.'], { cwd });
  expect(stdout.split('\n').slice(1, 8)).toEqual([
    'Functions:  4 compared whole',
    'Equivalent: 3; 1 not shown to be',
    'Size:       1 grew by 1 instruction, none shrank; spills and reloads +2',
    'Doubts:     1 dataflow',
    '',
    expect.stringMatching(/^Function +Instructions +Spills +Reloads +Frame +Equivalent/),
    expect.stringMatching(/^spilled +3 -> 4 +0 -> 1 +0 -> 1 +0 +yes +a.test:\d+$/),
  ]);
  expect(stdout).toContain('swapped (CHECK): the result differs at `retq`, with a value from `subq %rdi, %rax`');
  expect(stdout).toContain('+ subq %rdi, %rax  <-- its value comes from here');
  expect(stdout).toMatch(/Equivalent \(2 functions in 1 test\)\n\nTo see the rest: --all/);
  expect(checklight(['update', '.', '--function', 'renamed'], { cwd }).stdout).toContain('+ imulq %rsi, %rdx');
  expect(checklight(['update', '.', '--function', 'other'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no function 'other'"),
  });
});

test('--skip-group writes the others, and a commit of all has the same groups, unless its input changed', () => {
  const cwd = project(allocatorChange('a'));
  const ours = (...args: string[]) => checklight(args, { cwd });
  git(cwd, 'init');
  commitAll(cwd);
  const planned = ours('update', '.', '--format', 'json').stdout;
  expect(outline(planned)).toEqual(OUTLINE);

  expect(ours('update', '.', '--write', '--skip-group', JSON.parse(planned)[0].id).status).toBe(1);
  expect(outline(ours('review', '--format', 'json').stdout)).toEqual(OUTLINE.slice(1));
  expect(ours('update', '.', '--write').status).toBe(0);
  expect(outline(ours('review', '--format', 'json').stdout)).toEqual(OUTLINE);

  fs.appendFileSync(`${cwd}/a.test`, '@added = global i8 0\n');
  expect(outline(ours('review', '--format', 'json').stdout)).toEqual([['', false, undefined]]);
});

test('a large review fits two screens, and has a row for each test by risk', () => {
  const tests = Array.from({ length: 40 }, (_, index) =>
    allocatorChange(`t${index}`, index < 10 ? ['renamed'] : undefined),
  );
  const cwd = project(Object.assign({}, ...tests));
  git(cwd, 'init');
  commitAll(cwd);
  const { stdout } = checklight(['update', '.'], { cwd });
  expect(checklight(['update', '.', '--write'], { cwd }).status).toBe(0);
  expect(stdout.split('\n').length).toBeLessThan(100);
  expect(stdout).toMatch(/\(30 functions in 30 tests\)\n[^]*Equivalent \(70 functions in 40 tests\)/);
  expect(checklight(['review', '--all'], { cwd }).stdout.match(/: swapped /g)).toHaveLength(30);
  const rows = checklight(['review', '--by-test'], { cwd }).stdout.match(/(?<=\.test:\d+: )\w+/g);
  expect(rows).toEqual([...Array(30).fill('swapped'), ...Array(10).fill('renamed')]);
});

test('a move is shown with the lines around it', () => {
  const checks = (words: string) => `# RUN: true | FileCheck %s\n${words.replace(/(\w+) ?/g, '# CHECK: $1\n')}`;
  const cwd = project({ 'a.test': checks('first second third fourth') });
  git(cwd, 'init');
  commitAll(cwd);
  fs.writeFileSync(`${cwd}/a.test`, checks('first third second fourth'));
  expect(checklight(['review'], { cwd }).stdout).toMatch(
    /Lines moved[^]* # CHECK: first\n.*second\n.*third\n.*second\n.*fourth\n/,
  );
});

test.each([
  [
    'swapped arguments',
    ['@f(', '[[A:%.*]] = sub i8 [[X:%.*]], [[Y:%.*]]', '[[B:%.*]] = mul i8 [[A]], 3', 'ret i8 [[B]]'],
    'define i8 @f(i8 %x, i8 %y) {\n  %a = sub i8 %y, %x\n  %b = mul i8 3, %a\n  ret i8 %b\n}\n',
    '[[A:%.*]] = sub i8 [[Y:%.*]], [[X:%.*]]',
  ],
  [
    'an operand that a comment does not name',
    ['f:', 'pshufd {{.*#+}} xmm0 = xmm0[1,1,3,3]', 'movl %edi, %eax', 'retq'],
    '\nf: # @f\n\tpshufd\t$245, %xmm1, %xmm2 # xmm0 = xmm0[1,1,3,3]\n\tmovq %rdi, %rax\n\tretq\n# -- End function\n',
    'pshufd $245, %xmm1, %xmm2 #',
  ],
])(
  'the repair of a generated function spells out %s, which its old check would accept',
  (_, [label, ...lines], output, spelled) => {
    const checks = `; CHECK-LABEL: ${label}\n${lines.map((line) => `; CHECK-NEXT:    ${line}\n`).join('')}`;
    const cwd = project({
      'a.test': `; NOTE: Assertions have been autogenerated by a script\n; RUN: cat %S/a.out | FileCheck %s\n${checks}`,
      'a.out': output,
    });
    expect(checklight(['update', '.', '--write'], { cwd }).status).toBe(0);
    expect(fs.readFileSync(`${cwd}/a.test`, 'utf8')).toContain(spelled);
  },
);

// Alive2 has no package, so a script stands in for it. The real `opt` tells that it is given valid modules.
describe('alive-tv', () => {
  needs(`${LLVM}/opt`);

  test.each([
    ['Transformation seems to be correct!', true],
    ["Reverse transformation doesn't verify!", false],
  ])('is asked about LLVM IR: %s', (answer, isEquivalent) => {
    const cwd = compilerProject({
      'bin/alive-tv': `#!/bin/sh\nopt=${LLVM}/opt\n$opt -disable-output "$2" && $opt -disable-output "$3" && echo "${answer}"\n`,
      'a.ll': `; RUN: opt -S %s | FileCheck %s
declare void @use(i8)
define i8 @f(i8 %x, i8 %y) {
; CHECK-LABEL: @f(
; CHECK-NEXT:  entry:
; CHECK-NEXT:    [[A:%.*]] = add i8 [[X:%.*]], 1
; CHECK-NEXT:    [[B:%.*]] = mul i8 [[A]], [[Y:%.*]]
; CHECK-NEXT:    [[C:%.*]] = and i8 [[B]], [[A]]
; CHECK-NEXT:    call void @use(i8 [[C]])
; CHECK-NEXT:    ret i8 [[B]]
entry:
  %a = add i8 %x, 1
  %b = mul i8 %a, %y
  %c = and i8 %a, %b
  call void @use(i8 %c)
  ret i8 %b
}
`,
    });
    fs.chmodSync(`${cwd}/bin/alive-tv`, 0o755);
    const groups: Group[] = JSON.parse(checklight(['update', '.', '--format', 'json'], { cwd }).stdout);
    expect(groups.map(({ equivalent }) => equivalent)).toEqual([isEquivalent]);
  });
});
