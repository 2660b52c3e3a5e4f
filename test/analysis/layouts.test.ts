// Suites whose FileCheck is not the one that we follow, and checks in a file of their own.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Hover, Location } from 'vscode-languageserver';
import { hoverAt } from '../../server/src/analysis/features/hover';
import { languageServer } from '../lsp/support/language';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';
import { diagnose, lintBytes, type Setup } from './support/lint';

const hover = (text: string, word: string, setup?: Setup) =>
  hoverAt(lintBytes(text, setup).model!, text.indexOf(word))?.paragraphs.join();

function lint(files: Files, ...args: string[]) {
  const { stdout } = checklight(['lint', '--format=json', ...args], { cwd: project(files) });
  return JSON.parse(stdout).map(
    (each: Record<string, string>) => `${each.file}:${each.line} ${each.severity} ${each.code}`,
  );
}

describe('a newer FileCheck', () => {
  const severities = (options: string, line: string, setup: Setup) =>
    lintBytes(`RUN: tool | FileCheck ${options} %s\nA: a\nB: b\n${line}\n`, setup).diagnostics.map(
      ({ severity }) => severity,
    );

  test.each([
    ['--check-prefix=A,B', '', []],
    ['--check-prefix A,B --dump-input-label-width 9', '', []],
    ['--check-prefixes=A,B --from-the-future', '', ['hint']],
    ['--check-prefixes=A,B', 'A: [[#%b,N:]]', ['hint']],
    ['--check-prefixes=A,B --allow-emtpy', '', ['error']],
    ['--check-prefixes=A,B', 'A: {{a', ['error']],
  ])('with %s %s', (options, line, expected) => {
    expect(new Set(severities(options, line, { config: {} }))).toEqual(new Set(['error']));
    expect(severities(options, line, { config: {}, release: 23 })).toEqual(expected);
  });

  describe('is told by its version', () => {
    needs('python3', 'sh');
    const suiteWith = (version: string) => ({
      'lit.cfg':
        "import os, lit.formats\nconfig.test_format = lit.formats.ShTest()\nconfig.environment['PATH'] = os.path.dirname(__file__) + '/bin'\n",
      'bin/FileCheck': `#!/bin/sh\necho '  LLVM version ${version}'\n`,
      'a.test': 'RUN: tool | FileCheck %s --check-prefix=A,B\nA: a\nB: b\n',
    });

    test('on the command line', () => {
      expect(lint(suiteWith('23.0.0git'), 'a.test')).toEqual([]);
      expect(lint(suiteWith('19.1.7'), 'a.test')).toEqual(['a.test:1 error bad-filecheck-option']);
      expect(lint(suiteWith('19.1.7'), 'a.test', '--no-config')).toEqual(['a.test:1 hint bad-filecheck-option']);
    });

    test('in the editor', async () => {
      const files = suiteWith('19.1.7');
      const { published } = await (await languageServer(files, { trusted: true })).open(files['a.test'], 'a.test');
      await expect.poll(() => published().at(-1)?.diagnostics).toMatchObject([{ severity: 1 }]);
    });
  });
});

test.each(['python3 /suite/wrap.py --sanitize A=b --allow-unused-prefixes', 'sed s/a/b/ | FileCheck'])(
  '%%FileCheck as %s keeps its lint and hover',
  (value) => {
    const text = '# RUN: tool | %FileCheck %s --check-prefix=ONE\n# ONE: a\n# ONE-LABLE: b\n';
    const setup: Setup = { config: { substitutions: [['%FileCheck', value]] } };
    expect(diagnose(text, setup)).toEqual(['3 warning misspelled-directive: ONE-LABLE:']);
    expect(hover(text, 'ONE: a', setup)).toContain('Used by this RUN line');
  },
);

describe("Python's filecheck", () => {
  test.each(['filecheck', '/venv/bin/filecheck', 'python3 -m filecheck'])(
    'as %s gets what does not depend on the dialect',
    (program) => {
      const text = `# RUN: tool | ${program} %s\n# CHECK: a\n# CHECK-LABLE: b\n# CHECK-NEXT c\n# OTHER-NEXT: d\n# CHECK_NEXT: e\n`;
      expect(diagnose(text).map((each) => each.split(':')[0])).toEqual([
        '3 warning misspelled-directive',
        '4 warning missing-colon',
        '5 warning inactive-prefix',
        '6 warning misspelled-directive',
      ]);
      expect(hover(text, 'CHECK: a')).toContain('must match');
    },
  );

  test('has its own regexes and options', () => {
    const text =
      '# RUN: tool | filecheck %s --reject-empty-vars\n# CHECK-NEXT: {{\\d+?(?:a)}} [[1, 2]] [[V]] [[W:]]\n# CHECK:\n';
    expect(diagnose(text)).toEqual([]);
    const onWindows: Setup = { config: { substitutions: [['FileCheck', 'c:/bin/filecheck.exe']] } };
    expect(diagnose(text.replace('filecheck', 'FileCheck'), onWindows).join()).toContain('error');
  });
});

test('a $NAME that the config defines only sometimes is no mistake', () => {
  const file = path.join(
    project({ 'lit.cfg': 'if tool: config.substitutions.append((re.escape("$MY_TOOL"), tool))' }),
    'a.test',
  );
  const text = '# RUN: $MY_TOOL $OTHER\n';
  for (const setup of [{ file }, { file, config: {} }])
    expect(diagnose(text, setup)).toEqual(['1 warning unexpanded-variable: $OTHER']);
});

describe('checks in a separate file', () => {
  const FILES = {
    'my tests/a.test':
      'RUN: tool | FileCheck %S/Inputs/sub/a.txt --check-prefixes=ONE,GONE -DN=1\nRUN: tool | FileCheck %s.checks\n',
    'my tests/b.test': 'RUN: tool | FileCheck %p/Inputs/sub/a.txt --check-prefix=TWO\n',
    'my tests/a.test.checks': 'CHECK: {{a\n',
    'my tests/Inputs/sub/a.txt': 'ONE: [[N]] [[V:a]]\nONE-LABLE: b\nTWO: [[V]]\nTHREE-NEXT: c\n',
    'my tests/Inputs/unread.txt': 'CHECK: {{a\n',
  };
  const EXPECTED = [
    'my tests/Inputs/sub/a.txt:2 warning misspelled-directive',
    'my tests/Inputs/sub/a.txt:3 error undefined-variable',
    'my tests/Inputs/sub/a.txt:4 warning inactive-prefix',
    'my tests/a.test.checks:1 error bad-regex',
    'my tests/a.test:1 error unused-prefix',
  ];

  test.each(['.', 'my tests/a.test'])('are linted with %s', (input) => {
    expect(lint(FILES, input).sort()).toEqual(EXPECTED);
  });

  test('are fixed only if they were named', () => {
    const cwd = project(FILES);
    const afterFixing = (input: string) => {
      checklight(['lint', '--fix', input], { cwd });
      return fs.readFileSync(path.join(cwd, 'my tests/Inputs/sub/a.txt'), 'utf8');
    };
    expect(afterFixing('my tests/a.test')).toContain('LABLE');
    expect(afterFixing('.')).toContain('LABEL');
  });

  test('have hover and navigation, to and from their tests', async () => {
    const { open } = await languageServer(FILES);
    const at = (name: keyof typeof FILES, word: string) => open(FILES[name].replace(word, `^${word}`), name);
    const places = async (name: keyof typeof FILES, word: string, method: string) => {
      const found = await (await at(name, word)).ask<Location[]>(method, { context: { includeDeclaration: true } });
      return found.map(
        ({ uri, range }) => `${path.basename(uri)}:${range.start.line + 1}:${range.start.character + 1}`,
      );
    };
    const checks = 'my tests/Inputs/sub/a.txt';
    expect((await (await at(checks, 'TWO')).ask<Hover>('hover')).contents).toMatchObject({
      value: expect.stringContaining('line 1 of `b.test`'),
    });
    expect(await places(checks, 'TWO', 'definition')).toEqual(['b.test:1:58']);
    expect(await places(checks, 'N]]', 'definition')).toEqual(['a.test:1:71']);
    expect(await places('my tests/b.test', 'TWO', 'references')).toEqual(['b.test:1:58', 'a.txt:3:1']);
    expect(await places('my tests/a.test', 'N=1', 'references')).toEqual(['a.test:1:71', 'a.txt:1:8']);
    await expect((await at(checks, 'TWO')).ask('rename', { newName: 'B' })).rejects.toThrow('also used in b.test');
  });
});
