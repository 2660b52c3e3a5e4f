import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type {
  CompletionItem,
  DocumentLink,
  DocumentSymbol,
  Location,
  MarkupContent,
  TextEdit,
  WorkspaceEdit,
} from 'vscode-languageserver';
import { uriOf } from '../support/lsp';
import { needs } from '../support/needs';
import { languageServer, LIT_CONFIG } from './support/language';

type Open = Awaited<ReturnType<typeof languageServer>>['open'];

const RUNS =
  '; RUN: tool %s | FileCheck %s -DN=4\n; RUN: tool %s | FileCheck %s --check-prefixes=CHECK,ARM -DN=8\n; ARM: z\n';

const hover = async (open: Open, text: string, name?: string) =>
  (await (await open(text, name)).ask<{ contents: MarkupContent } | null>('hover'))?.contents.value;

describe('hover', () => {
  test('on RUN lines and substitutions', async () => {
    const { folder, open } = await languageServer();
    const define = '; DEFINE: %{opt} = -O2\n';
    expect(await hover(open, `${define}; RUN: to^ol %{opt} \\\n; RUN: %s\n`, 'a.ll')).toBe(
      `\`\`\`shellscript\ntool -O2  ${folder}/a.ll\n\`\`\``,
    );
    expect(await hover(open, `${define}; RUN: tool %{o^pt}\n`)).toContain(
      '`%{opt}` is `-O2`\n\nFrom the DEFINE on line 1.',
    );
    expect(await hover(open, '; RUN: tool ^%S\n')).toContain(`\`%S\` is \`${folder}\`\n\nBuilt into lit`);
    expect(await hover(open, '; DEFINE: %{a} = ^%S\n; RUN: %{a}\n')).toContain(`\`%S\` is \`${folder}\``);
    expect(await hover(open, '; RUN: ^%python %s\n')).toMatch(/\n%python .*not been evaluated/s);
    expect(await hover(open, '; RUN: FileCheck %s --allow-e^mpty\n; CHECK: a')).toContain('Accept an empty input.');
  });

  test('on directives and variables', async () => {
    const { open } = await languageServer();
    expect(await hover(open, `${RUNS}; CHECK: a\n; CHE^CK-NEXT: b\n`)).toMatch(
      /next line.*2 RUN lines.*line 1.*line 2/s,
    );
    expect(await hover(open, `${RUNS}; CHECK: a\n; A^RM: b\n`)).toMatch(/this RUN line:\n\n- line 2: /);
    expect(await hover(open, `${RUNS}; CHECK: [[V:a+]]\n; CHECK: [[^V]]\n`)).toContain(
      'line 4:\n\n```text\nCHECK: [[V:a+]]',
    );
    expect(await hover(open, `${RUNS}; CHECK: [[^N]]\n`)).toMatch(/line 1 by `-DN=4`.*line 2 by `-DN=8`/s);
    expect(await hover(open, `${RUNS}; CHECK: [[@LI^NE]]\n`)).toContain('this line: 4.');
  });

  test("keeps the test's text as text", async () => {
    const { open } = await languageServer();
    const link = '``` `[x](command:quit)` <b>';
    expect(await hover(open, `; R^UN: echo '${link}'\n`)).toBe(`\`\`\`\`shellscript\necho '${link}'\n\`\`\`\``);
    expect(await hover(open, `; RUN: FileCheck %s '-DV=${link}\r# x'\n; CHE^CK: a\n`)).toContain(
      `- line 1: \`\`\`\`FileCheck %s '-DV=${link} # x'\`\`\`\``,
    );
  });
});

describe('with a config', () => {
  needs('python3');

  test('hover and completion know its substitutions and features', async () => {
    const { open } = await languageServer({ 'lit.cfg': LIT_CONFIG }, { trusted: true });
    const substitution = await open('; RUN: ^%compile %s\n');
    const condition = await open('; REQUIRES: fast-disk && ^gpu\n; RUN: true\n');
    const typing = await open('; RUN: %co^\n');
    const textOf = async ({ ask }: typeof typing) => (await ask<{ contents: MarkupContent }>('hover')).contents.value;
    await expect
      .poll(() => textOf(substitution))
      .toContain('`%compile` is `cc -c`\n\nFrom the config of the suite `demo`.');
    await expect
      .poll(() => textOf(condition))
      .toContain(
        'is **false** in this suite, so the test is skipped.\n\n- `fast-disk` is available\n- `gpu` is not available',
      );
    await expect
      .poll(() => typing.ask('completion'))
      .toContainEqual(expect.objectContaining({ label: '%compile', detail: 'cc -c' }));
  });
});

test('completion', async () => {
  const { open } = await languageServer();
  const complete = async (line: string, label: string) => {
    const start = `; DEFINE: %{opt} = x\n${RUNS}; MIPS: y\n; CHECK: [[V:a]] [[#NUM:]]\n`;
    const test = await open(start + line);
    const item = (await test.ask<CompletionItem[] | null>('completion'))?.find((each) => each.label === label);
    return item && test.apply([item.textEdit as TextEdit]).slice(start.length);
  };
  expect(await complete('; CHECK-^', 'CHECK-NEXT:')).toBe('; CHECK-NEXT: ');
  expect(await complete('; CHECK-N^: a', 'CHECK-NOT:')).toBe('; CHECK-NOT: a');
  expect(await complete('ret ; A^', 'ARM-SAME:')).toBe('ret ; ARM-SAME: ');
  expect(await complete('; RE^', 'REQUIRES:')).toBe('; REQUIRES: ');
  expect(await complete('; CHECK: é [[^]]', 'V')).toBe('; CHECK: é [[V]]');
  expect(await complete('; CHECK: [[^', 'NUM')).toBe('; CHECK: [[#NUM');
  expect(await complete('; CHECK: [[#1+^]]', 'NUM')).toBe('; CHECK: [[#1+NUM]]');
  expect(await complete('; CHECK: [[#^]]', 'V')).toBeUndefined();
  expect(await complete('; RUN: tool %{^}', '%{opt}')).toBe('; RUN: tool %{opt}');
  expect(await complete('; REQUIRES: a && ass^', 'asserts')).toBe('; REQUIRES: a && asserts');
  expect(await complete('; RUN: FileCheck \\\n; RUN: --im^', '--implicit-check-not')).toMatch(/--implicit-check-not=$/);
  expect(await complete('; RUN: FileCheck %s --check-prefixes=ARM,^', 'MIPS')).toMatch(/=ARM,MIPS$/);
  expect(await complete('; RUN: FileCheck --dump-input=^', 'never')).toMatch(/=never$/);
  expect(await complete('; RUN: tool --^', '--allow-empty')).toBeUndefined();
});

test('outside directives, and in other files, every answer is null', async () => {
  const { open } = await languageServer();
  const start = '// RUN: cc %s | FileCheck %s\n// CHECK: [[V:a]]\n';
  const places = [
    `${start}int V^;`,
    `${start}#inc^lude <a>`,
    `${start}x = a[[^`,
    `${start}p-^`,
    `${start}// some pro^se`,
    '// CHECK-^',
  ];
  for (const [index, text] of places.entries()) {
    const { ask } = await open(text, `${index}.cpp`);
    const methods = ['hover', 'completion', 'definition', 'references', 'documentHighlight', 'prepareRename', 'rename'];
    const answers = await Promise.all(methods.map((method) => ask(method, { newName: 'W', context: {} })));
    expect(answers, text).toEqual(methods.map(() => null));
  }
  expect(await (await open('int main() {}', 'main.cpp')).ask('documentSymbol')).toBeNull();
});

describe('names', () => {
  const BLOCKS = '; CHECK: [[V:a]] [[W:b]]\n; ARM: [[V]]\n; CHECK: [[^V]] [[W]]\n; CHECK: [[V:b]] [[V]]\n';

  test('definitions and references', async () => {
    const { open } = await languageServer();
    const find = async (text: string, method: string, includeDeclaration = true) => {
      const test = await open(text);
      return (await test.ask<Location[]>(method, { context: { includeDeclaration } })).map(({ range }) =>
        test.show(range),
      );
    };
    expect(await find(RUNS + BLOCKS, 'definition')).toEqual(['4:V']);
    expect(await find(RUNS + BLOCKS, 'references')).toEqual(['4:V', '5:V', '6:V']);
    expect(await find(RUNS + BLOCKS, 'references', false)).toEqual(['5:V', '6:V']);
    expect(await find(`${RUNS}; CHECK: [[^N]]`, 'definition')).toEqual(['1:N', '2:N']);
    expect(await find(`${RUNS}; ^CHECK: a`, 'definition')).toEqual(['1:FileCheck', '2:CHECK']);
    expect(await find(`${RUNS}; ^ARM-NEXT: a`, 'references')).toEqual(['2:ARM', '3:ARM', '4:ARM']);
    const defines = '; DEFINE: %{a} = 1\n; RUN: %{a}\n; REDEFINE: %{a} = 2\n; RUN: %{^a}\n';
    expect(await find(defines, 'definition')).toEqual(['3:a']);
    expect(await find(defines, 'references')).toEqual(['1:a', '2:a', '3:a', '4:a']);
  });

  test('rename', async () => {
    const { open } = await languageServer();
    const rename = async (text: string, newName: string) => {
      const test = await open(text);
      return test.apply(await test.ask<WorkspaceEdit>('rename', { newName }));
    };
    expect(await rename(RUNS + BLOCKS, 'X')).toBe(RUNS + BLOCKS.replace('^', '').replace(/V(?=.*\n.)/g, 'X'));
    expect(await rename(`${RUNS}; CHECK: [[^N]]`, 'SIZE')).toBe(`${RUNS.replaceAll('-DN', '-DSIZE')}; CHECK: [[SIZE]]`);
    expect(await rename(`${RUNS}; ^CHECK-NOT: CHECK`, 'ALL')).toBe(
      `${RUNS.replace('CHECK,', 'ALL,').replace('FileCheck', 'FileCheck --check-prefix=ALL')}; ALL-NOT: CHECK`,
    );
    expect(await rename('; DEFINE: %{^a} = 1\n; RUN: %{a} %{ab}', '%{b}')).toBe(
      '; DEFINE: %{b} = 1\n; RUN: %{b} %{ab}',
    );

    await expect(rename(RUNS + BLOCKS, 'W')).rejects.toThrow("'W' is already in use");
    await expect(rename(RUNS + BLOCKS, 'a b')).rejects.toThrow('must be made of');
    await expect(rename(`${RUNS}; ^CHECK: a`, 'ARM')).rejects.toThrow('already in use');
    await expect(rename(`${RUNS}; ^CHECK: a`, 'DRYRUN')).rejects.toThrow('lit would see a keyword');
    await expect(rename(`${RUNS}; RUN: %verify %s\n; ^CHECK: a`, 'ALL')).rejects.toThrow('out of sight');
    const composed = '; DEFINE: %{n} = 1\n; RUN: FileCheck %s --check-prefix=P%{n}\n; ^P1: a';
    await expect(rename(composed, 'Q')).rejects.toThrow('cannot be renamed');
  });
});

test('the outline has RUN lines and label blocks', async () => {
  const capabilities = { textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } } };
  const { open } = await languageServer({}, { capabilities });
  const test = await open(
    '; RUN: a \\\n; RUN:   | FileCheck %s\n; CHECK-LABEL: @f(\ncode\n; CHECK: a\n\n; CHECK-LABEL: @g(\n',
  );
  const symbols = await test.ask<DocumentSymbol[]>('documentSymbol');
  expect(symbols.map(({ name, range }) => `${range.start.line + 1}-${range.end.line + 1} ${name}`)).toEqual([
    '1-2 RUN: a | FileCheck %s',
    '3-5 @f(',
    '7-7 @g(',
  ]);
});

test('links lead to files beside the test and to problem reports', async () => {
  const { folder, open } = await languageServer({ 'Inputs/é.ll': '' });
  const test = await open('; RUN: link -f=%S/Inputs/é.ll %p/missing.ll\n; See PR12345.\nvoid PR23456();\n');
  const links = await test.ask<DocumentLink[]>('documentLink');
  expect(links.map(({ range, target }) => [test.show(range), target])).toEqual([
    ['1:%S/Inputs/é.ll', uriOf(path.join(folder, 'Inputs/é.ll'))],
    ['2:PR12345', 'https://llvm.org/PR12345'],
  ]);
});

test('expected-* comments have hover and completion', async () => {
  const { open } = await languageServer();
  const clang = '// RUN: %clang_cc1 -verify=expected,c %s\n';
  expect(await hover(open, `${clang}// c-war^ning@+1 2 {{unused}}\nint a, b;\n`, 'a.c')).toMatch(
    /report 2 warnings on line 3, whose message contains `unused`.*int a, b;.*Verified by this RUN line/s,
  );
  const labels = async (text: string) =>
    (await (await open(text)).ask<CompletionItem[] | null>('completion'))?.map(({ label }) => label);
  expect(await labels(`${clang}int a; // expected-^\n`)).toEqual(
    expect.arrayContaining(['expected-error', 'expected-no-diagnostics']),
  );
  expect(await labels(`${clang}// c^\n`)).toEqual(expect.arrayContaining(['c-note', 'CHECK:']));
  expect(await labels(`${clang}int a; // #here\n// c-note@^\n`)).toContain('@#here');
  expect(await labels('// RUN: mlir-opt -verify-diagnostics %s\n// expected-error @^\n')).toContain('@below');
  expect(await labels('// RUN: tool %s\n// expected-^\n')).toBeUndefined();
});
