import { describe, expect, test } from 'vitest';
import { diagnose, lintBytes, type Setup } from './support/lint';

/** For each call that reads the test, its RUN line and the patterns that it makes live. */
function live(text: string, setup?: Setup) {
  const { source, checkSets } = lintBytes(text, setup).model!;
  return checkSets.flatMap(({ calls, checks }) =>
    calls.map(
      ({ run }) => `${run.run.lines[0]!.line}: ${checks.directives.map(({ pattern }) => source.textOf(pattern))}`,
    ),
  );
}

const CHECKS = '\nCHECK: c\nA: a\nB: b\n';

describe('FileCheck calls are found', () => {
  test.each([
    ['RUN: tool | FileCheck %s', ['1: c']],
    ['RUN: env X=1 /bin/FileCheck-22 -check-prefix A \\\nRUN: --check-prefix "B" %s < %t', ['1: a,b']],
    ['RUN: FileCheck %s && FileCheck %S/a.test --check-prefix=A', ['1: c', '1: a']],
    ['RUN: env FILECHECK_OPTS=--check-prefix=B FileCheck %s', ['1: b']],
    ['RUN: FileCheck %s --check-prefix=%if x %{A%} %else %{B%}', ['1: b', '1: a']],
    ['RUN: %if x %{ %if y %{ true %} %else %{ FileCheck %s %} %}', ['1: c']],
    [
      'DEFINE: %{p} = A\nDEFINE: %{c} = FileCheck %s --check-prefix=%{p}\nRUN: %{c}\nREDEFINE: %{p} = B\nRUN: %{c}',
      ['3: a', '5: b'],
    ],
    [
      'RUN: llvm-reduce --test FileCheck --test-arg --check-prefix=A --test-arg=%s --test-arg --input-file %s',
      ['1: a'],
    ],
    ['RUN: FileCheck %S/Inputs/other.txt', []],
  ])('in %j', (script, expected) => {
    expect(live(script + CHECKS)).toEqual(expected);
  });

  test("in the config's substitutions and environment", () => {
    const config = {
      substitutions: [['%verify', 'FileCheck %s']] as const,
      environment: { FILECHECK_OPTS: '--check-prefix=A' },
    };
    expect(live(`RUN: %verify${CHECKS}`, { config: { ...config, substitutions: [...config.substitutions] } })).toEqual([
      '1: a',
    ]);
  });

  test('in the parts of split-file', () => {
    const script = 'RUN: split-file %s %t && cd %t\nRUN: FileCheck one\nRUN: FileCheck %t/sub/two\n';
    const text = `${script}//--- one\nCHECK: 1\n#--- sub/two\nCHECK: 2\n#--- three\nCHECK: 3\n`;
    expect(live(text)).toEqual(['2: 1', '3: 2']);
    expect(diagnose(text)).toEqual(['9 warning inactive-prefix: CHECK: 3']);
  });

  test('wherever the test is checked out', () => {
    expect(diagnose('RUN: FileCheck %s\nCHECK: {{a\n', { file: "/o'neil & co/é/a.test" })).toEqual([
      '2 error bad-regex: {{a',
    ]);
  });
});

describe('a rejected call', () => {
  test('is blamed on the prefix, also in a DEFINE', () => {
    const text = 'DEFINE: %{c} = FileCheck %s --check-prefixes=A,GONE\nRUN: %{c}\nA: a\n';
    expect(diagnose(text)).toEqual(['1 error unused-prefix: GONE']);
  });

  test.each(['not FileCheck %s', 'FileCheck %s || other', 'env | FileCheck %s'])('is no error in %s', (command) => {
    expect(diagnose(`RUN: ${command}\nCHECK-NEXT: {{a\n`)).toEqual([]);
  });

  test('is no error for %if branches that cannot both be missed', () => {
    const text = 'RUN: FileCheck %s %if unix %{--check-prefix=A%} %if windows %{--check-prefix=B%}\nA: a\nB: b\n';
    expect(diagnose(text)).toEqual([]);
    expect(diagnose(text, { config: { features: [] } })).toEqual(['1 error unused-prefix: FileCheck']);
  });
});

describe('which files are tests', () => {
  const BROKEN = '; RUN: tool %s | FileCheck %s\n; CHECK: {{a\n';

  test.each([
    ['README.md', `# Tests\n\nWrite:\n\n\`\`\`\n${BROKEN}\`\`\`\n`],
    ['tool.test.ts', `const fixture = \`\n${BROKEN}\`;\n`],
    ['Dockerfile', 'FROM debian\nRUN printf %s a | FileCheck x\n'],
    ['flow.yaml', 'env:\n  RUN: "yes\n  DRY_RUN: no\n'],
    ['main.c', 'switch (x) {\ncase RUN: printf("%s");\n}\n// CHECK: this\n'],
    ['checks.txt', 'CHECK-LABLE: a\n'],
    ['Inputs/a.test', BROKEN],
  ])('%s is none', (name, text) => {
    expect(diagnose(text, { file: `/project/${name}` })).toEqual([]);
  });

  test.each(['a.ll', 'a.cpp', 'a.py', 'a.mylang'])('%s is one', (name) => {
    expect(diagnose(BROKEN, { file: `/project/${name}` })).toEqual(['2 error bad-regex: {{a']);
  });

  test('one whose only RUN line has no colon', () => {
    const text = '// RUN tool %s | FileCheck %s\n// CHECK: a\n';
    expect(diagnose(text, { file: '/project/a.c' })).toEqual(['1 warning missing-colon: RUN']);
  });
});

describe('switching rules off', () => {
  const START = 'RUN: FileCheck %s\nCHECK: a\n';

  test('by a setting', () => {
    const text = `${START}CHECK-NXT: {{a}}\nCHECK: {{\\d}}\n`;
    expect(diagnose(text, { rules: { 'regex-escape': 'error', 'misspelled-directive': 'off' } })).toEqual([
      '4 error regex-escape: \\d',
    ]);
  });

  test.each([
    ['', 1],
    [' empty-capture, regex-escape', 1],
    [' empty-capture', 2],
  ])('for one line by a comment that names %j', (codes, left) => {
    expect(diagnose(`${START}# checklight-disable-next-line${codes}\nCHECK: {{\\d}}\nCHECK: {{\\d}}\n`)).toHaveLength(
      left,
    );
  });
});

describe('limits', () => {
  test('a runaway regex in a condition is given up', () => {
    const feature = '{{(.*)*(.*)*(.*)*!}}';
    const text = `REQUIRES: ${feature}\nRUN: %if ${feature} %{ a %} %else %{ %unknown "b %}\n`;
    expect(diagnose(text, { config: { features: ['a'.repeat(60)] } })).toEqual(['2 error shell-syntax: "b']);
  });

  test('calls past the budget are read as one, and say so', () => {
    const lines = (count: number, line: (index: number) => string) =>
      Array.from({ length: count }, (_, index) => line(index)).join('');
    const runs = lines(60, (index) => `RUN: FileCheck %s --check-prefixes=CHECK,P${index}\nP${index}: a\n`);
    expect(diagnose(`${runs}${lines(2000, () => 'CHECK: a\n')}P59-LABLE: b\n`)).toEqual([
      expect.stringMatching(/^\d+ information too-large: FileCheck$/),
      '2121 warning misspelled-directive: P59-LABLE:',
    ]);
  });
});
