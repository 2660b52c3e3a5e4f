import fs from 'node:fs';
import path from 'node:path';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { needs } from '../support/needs';
import { checklight } from '../support/run';
import { leftColumn } from './support/left-column';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

const LLVM = '/usr/lib/llvm-22/bin';
needs('python3', `${LLVM}/opt`, `${LLVM}/clang`);

const shared = sharedWorkbench({
  'lit.cfg': `import lit.formats
config.name = "suite"
config.suffixes = [".ll", ".c"]
config.test_format = lit.formats.ShTest()
config.environment["PATH"] = "${LLVM}:/usr/bin:/bin"
`,
  'error.ll': `; RUN: opt -passes=instcombine -S < %s | FileCheck %s

define i32 @f(i32 %x) {
; CHECK-LABEL: @f(
; CHECK-NEXT:    ret i32 %x
  %r = add i32 %x, 0
  ret i32 %rr
}
`,
  'crash.ll': '; RUN: %S/fold-opt -S %s | FileCheck %s\n\ndefine void @f() {\n; CHECK: ret void\n  ret void\n}\n',
  'fold-opt': `#!/bin/sh
source=$(dirname "$0")/Fold.cpp
cat >&2 <<END
fold-opt: $source:2: int fold(Op &): Assertion \\\`op.isInteger() && "expected an integer"' failed.
Stack dump:
0.	Program arguments: fold-opt -S
1.	Running pass "fold" on function "f"
 #0 0x00007f0000000003 abort (/lib/libc.so.6+0x26472)
 #1 0x000055d0c0de0004 fold(Op&) $source:2:3
END
ulimit -c 0
kill -ABRT $$
`,
  'Fold.cpp': 'int fold(Op &op) {\n  assert(op.isInteger() && "expected an integer");\n}\n',
  'verify.c': `// RUN: clang -cc1 -fsyntax-only -Wall -verify %s

int reworded(void) {
  return x; // expected-error {{use of unknown identifier 'x'}}
}

void unexpected(void) {
  int unused;
}
`,
  'long.c': `// RUN: clang -cc1 -fsyntax-only -Wall -verify %s
int a_function_with_a_long_name(int its_first_parameter, int its_second_parameter) {
  int a_variable_that_is_never_used_and_has_a_long_name = a_name_that_is_declared_in_no_header;
  return a_name_that_nobody_has_declared_anywhere + its_second_parameter * its_first_parameter;
}
`,
  'golden.ll':
    '; RUN: opt -passes=instcombine -S < %s | tail -n 4 > %t\n; RUN: diff %S/golden.expected %t\n\ndefine i32 @f(i32 %x) {\n  %r = mul i32 %x, 8\n  ret i32 %r\n}\n',
  'golden.expected': 'define i32 @f(i32 %x) {\n  %r = mul i32 %x, 8\n  ret i32 %r\n}\n',
  'check.ll': '; RUN: opt -S < %s | FileCheck %s\n; CHECK: ret i64 0\ndefine i32 @f() {\n  ret i32 0\n}\n',
  'new.ll': '; RUN: opt -S < %s | FileCheck %s\n\ndefine i32 @f(i32 %x) {\n  %r = add i32 %x, 1\n  ret i32 %r\n}\n',
});

beforeAll(() => shared.workbench?.page.setViewportSize({ width: 1440, height: 820 }));
afterEach(() => shared.workbench.page.keyboard.press('Escape'));

const { open, run } = leftColumn(shared);

const problemCount = () => shared.workbench.errorCount();

test("a tool's error is on the line that it names, with its stderr beside, and no check is blamed", async () => {
  const { workbench } = shared;
  const explorer = new TestExplorer(workbench);
  const editor = await run('error.ll');
  await explorer.show();
  await expect
    .poll(() => editor.sentences())
    .toEqual([['  ret i32 %rr', "‘opt’ failed: use of undefined value '%rr'"]]);
  await expect.poll(() => workbench.output().text()).toContain("<stdin>:7:11: error: use of undefined value '%rr'");
  await expect.poll(() => editor.noteOn('CHECK-LABEL')).toBe('not run');
  await expect.poll(() => editor.squiggles('error')).toEqual(['%rr']);
  await explorer.expand('checklight-test');
  await expect.poll(() => explorer.row('error.ll').innerText()).toContain('undefined value');
  await workbench.screenshot('cause-tool');
});

test('an edit clears its problem, and its output does not stay beside another test', async () => {
  const editor = await open('error.ll');
  expect(await problemCount()).toBe(1);
  await editor.replace('%rr', '%r');
  await expect.poll(problemCount).toBe(0);
  await shared.workbench.page.keyboard.press('Control+z');
  await open('verify.c');
  await expect.poll(() => shared.workbench.output().root.count()).toBe(0);
});

test('each diagnostic of -verify is on its own line', async () => {
  const editor = await run('verify.c');
  await expect
    .poll(() => editor.sentences())
    .toEqual([
      [expect.stringContaining('return x'), 'The error now says ‘undeclared’, not ‘unknown’'],
      ['  int unused;', "Unexpected warning: ‘unused variable 'unused'’"],
    ]);
  await expect.poll(() => shared.workbench.output().text()).toContain('diagnostics seen but not expected');
  await expect.poll(() => editor.root.locator('.codelens-decoration').count()).toBe(2);
  await shared.workbench.screenshot('cause-verify');
});

test('a failed diff opens the diff editor', async () => {
  const { workbench } = shared;
  const editor = await run('golden.ll');
  const diff = workbench.page.locator('.editor-instance .monaco-diff-editor');
  await expect.poll(async () => (await diff.innerText()).replaceAll('\u00a0', ' ')).toMatch(/shl i32 %x, 3/);
  await expect.poll(async () => (await editor.sentences())[0]?.[1]).toContain('differs from ‘golden.expected’');
  await workbench.screenshot('cause-diff');
});

test('a crash has its whole sentence on hover, a stack that can be clicked, and a way to debug it', async () => {
  const { workbench } = shared;
  const { page } = workbench;
  const editor = await run('crash.ll');
  await expect
    .poll(async () => (await editor.lines())[0]?.tooltip)
    .toMatch(/SIGABRT.*expected an integer.*in pass ‘fold’ on function ‘f’$/m);
  await expect.poll(() => workbench.output().text()).toContain('Stack dump');
  await expect.poll(() => editor.layoutFaults()).toEqual([]);
  await workbench.screenshot('cause-crash');

  await editor.root.locator('.test-error-content-widget .inner').click();
  const peek = page.locator('.test-output-peek');
  await peek.waitFor();
  await workbench.screenshot('cause-crash-stack');
  await peek.getByText('Debug Crash').first().waitFor({ timeout: 20_000 });
  const source = peek.locator('.monaco-editor[data-uri$="Fold.cpp"]');
  await expect.poll(() => source.allInnerTexts()).toEqual([expect.stringContaining('isInteger')]);
  await page.locator('.peekview-actions .codicon-close').first().click();

  await editor.root.locator('.codelens-decoration a:has(.codicon-debug-alt)').click();
  await page.locator('.notification-toast', { hasText: 'No native debugger is installed' }).waitFor();
  await workbench.command('Notifications: Clear All Notifications');
});

test('the key for the next failure goes through the causes of all tests', async () => {
  const { page } = shared.workbench;
  const editor = await open('golden.ll');
  await editor.clickAt('ret i32');
  const place = async () => {
    const tab = await page.locator('.editor-group-container.active .tab.active').getAttribute('data-resource-name');
    return `${tab}:${/Ln (\d+)/.exec(await page.locator('[id="status.editor.selection"]').innerText())![1]}`;
  };
  for (const expected of ['verify.c:4', 'verify.c:8', 'crash.ll:1']) {
    await page.keyboard.press('Control+;');
    await page.keyboard.press('n');
    await expect.poll(place).toBe(expected);
  }
});

test('each cause has one sentence, which covers no code and fits, with word wrap off and on', async () => {
  const { workbench } = shared;
  const editor = await run('long.c');
  await expect.poll(() => workbench.output().text()).toContain('diagnostics seen but not expected');
  const messages = editor.root.locator('.test-error-content-widget');
  for (const wraps of [false, true]) {
    await expect.poll(async () => (await editor.lines()).length > 6).toBe(wraps);
    await expect
      .poll(async () => (await editor.sentences()).map(([, sentence]) => sentence))
      .toEqual([expect.stringMatching(/^Unexpected error: ‘use of.*…’$/), expect.stringMatching(/^Unexpected error/)]);
    await expect
      .poll(() => messages.allTextContents().then((texts) => texts.sort()))
      .toEqual(['Details, line 3', 'Details, line 4']);
    await expect.poll(() => editor.layoutFaults()).toEqual([]);
    await workbench.screenshot(wraps ? 'sentences-wrapped' : 'sentences', ['dark', 'light', 'contrast']);
    await workbench.command('View: Toggle Word Wrap');
  }
  await expect
    .poll(() => editor.hover('int a_variable'))
    .toContain("identifier 'a_name_that_is_declared_in_no_header'");
});

test('a new test shows its output, and gets its checks, as does a function that is added to it', async () => {
  const { workbench } = shared;
  const editor = await run('new.ll');
  await expect.poll(() => workbench.output().text()).toContain('%r = add i32 %x, 1');
  await workbench.command('Checklight: Generate Checks');
  await expect
    .poll(() => editor.text())
    .toMatch(/CHECK-LABEL: .*@f\([^]*CHECK-NEXT: +\[\[R:%.*\]\] = add[^]*CHECK-NEXT: +ret i32 \[\[R\]\]/);
  await editor.clickRunIcon();
  await editor.runIcons('passed').waitFor();

  await editor.clickAt('RUN');
  await workbench.page.keyboard.press('Control+End');
  // Typing would close the brace a second time.
  await workbench.page.evaluate(
    (text) => navigator.clipboard.writeText(text),
    'define void @added() {\n  ret void\n}\n',
  );
  await workbench.page.keyboard.press('Control+v');
  await expect.poll(() => editor.text()).toContain('@added');
  await workbench.command('Checklight: Generate Checks');
  await expect.poll(() => editor.text()).toMatch(/CHECK-LABEL: .*@added\([^]*CHECK-NEXT: +ret void/);
  await workbench.page.keyboard.press('Control+s');
});

test('a CI log lists every failed test, whatever its cause, and they can be run here', async () => {
  const { workbench, folder } = shared;
  const { page } = workbench;
  await workbench.command('Test: Clear All Results');
  await expect.poll(problemCount).toBe(0);
  const tests = ['check.ll', 'crash.ll', 'error.ll', 'golden.ll', 'verify.c'];
  const { stdout } = checklight(['lit', '-v', '--order=lexical', ...tests.map((name) => path.join(folder, name))]);
  const log = `${stdout}FAIL: suite :: elsewhere.ll (6 of 6)\n`.replaceAll(folder, '/home/ci/project');
  await page.evaluate((text) => navigator.clipboard.writeText(text), log.replace(/^/gm, '2025-01-02T03:04:05.678Z '));
  await workbench.command('Checklight: Annotate CI Log');
  await workbench.pick('From the clipboard');
  const rows = page.locator('.quick-input-list .monaco-list-row:visible');
  await expect
    .poll(() => rows.allInnerTexts())
    .toEqual(
      [
        /Run these 5/,
        /check.ll[^]*‘i64’/,
        /crash.ll[^]*crashed/,
        /elsewhere.ll.*not in the workspace/s,
        /error.ll[^]*undefined/,
        /golden.ll[^]*differs/,
        /verify.c[^]*now says/,
      ].map((row) => expect.stringMatching(row)),
    );
  await expect.poll(problemCount).toBe(6);
  const explorer = new TestExplorer(workbench);
  await expect.poll(() => explorer.stateOf('golden.ll')).toBe('failed');
  await workbench.screenshot('cause-log');

  fs.writeFileSync(
    path.join(folder, 'golden.expected'),
    'define i32 @f(i32 %x) {\n  %r = shl i32 %x, 3\n  ret i32 %r\n}\n',
  );
  await workbench.pick('Run these 5 tests here');
  await expect
    .poll(() => Promise.all(tests.map((name) => explorer.stateOf(name))))
    .toEqual(['failed', 'failed', 'failed', 'passed', 'failed']);
});
