import { describe, expect, test } from 'vitest';
import { tokenizer } from './tokenize';

const HOSTS = [
  { language: 'c', comment: '//', code: 'int f(void) { return "x"[0]; }', blocks: true },
  { language: 'cpp', comment: '//', code: 'template <class T> T f() { return 1; }', blocks: true },
  { language: 'rust', comment: '//', code: 'fn f() -> u8 { "x".len() }', blocks: true },
  { language: 'python', comment: '#', code: 'def f(x): return "x"' },
  { language: 'yaml', comment: '#', code: 'key: [1, "x"]' },
  { language: 'llvm', comment: ';', code: '%1 = add i32 %a, 1' },
  { language: 'asm', comment: '#', code: 'mov eax, 1' },
  { language: 'asm', comment: ';', code: 'mov eax, 1' },
];

const UNFINISHED = [
  'CHECK: {{unclosed',
  'expected-error {{unclosed',
  'CHECK: [[V:[a-',
  'CHECK: [[#N+',
  'CHECK: "open',
  "RUN: echo 'open",
  'RUN: echo "open $( `',
  'RUN: cat <<EOF',
  'RUN: tool %s \\',
  'RUN: %if a %{ b',
  'DEFINE: %{open',
  'REQUIRES: (a && {{b',
];

describe.each(HOSTS)('$language with $comment', async ({ language, comment, code, blocks }) => {
  const [injected, plain] = await Promise.all([tokenizer(language, true), tokenizer(language, false)]);

  /** The text that we colour, each with the start of its scope. */
  const colours = (line: string) =>
    injected(line)[0]
      .filter(({ scopes }) => /^(?!meta|comment|punctuation).*\.(lit|filecheck)$/.test(scopes.at(-1)!))
      .map(({ text, scopes }) => `${text} ${scopes.at(-1)!.split('.')[0]}`);

  test.each([
    ['RUN: tool %s | FileCheck %s', ['RUN: keyword', '%s variable', '| keyword', 'FileCheck support', '%s variable']],
    ["DEFINE: %{x} = 'a b'", ['DEFINE: keyword', '%{x} variable', "'a b' string"]],
    ['REQUIRES: x86 && !msan', ['REQUIRES: keyword', 'x86 variable', '&& keyword', '! keyword', 'msan variable']],
    ['CHECK-NEXT: {{.*/}}a [[V]]', ['CHECK-NEXT: keyword', '{{.*/}} string', '[[V]] variable']],
    ['CHECK: [[V:[0-9]+]] b', ['CHECK: keyword', '[[V: variable', '[0-9]+ string', ']] variable']],
    ['CHECK: [[#N+1]]', ['CHECK: keyword', '[[ variable', '#N+1 constant', ']] variable']],
    ['CHECK{LITERAL}: [[a]] {{b}}', ['CHECK{LITERAL}: keyword']],
    ['expected-error@+1 2 {{a {b} c}}', ['expected-error keyword', '@+1 variable', '2 constant', '{{a {b} c}} string']],
    [
      'expected-note-re {{a {{.*}}}} expected-no-diagnostics',
      ['expected-note-re keyword', '{{a {{.*}}}} string', 'expected-no-diagnostics keyword'],
    ],
    ['an expected-error is unexpected-error {{a}}', []],
    ['COM: CHECK: {{a}}', ['COM: keyword']],
    ['DRY-RUN: NOCHECK: NOTE: x', []],
  ])('colours %s', (directive, expected) => {
    expect(colours(`${comment} ${directive}`)).toEqual(expected);
  });

  test('colours a directive that is indented or follows code', () => {
    expect(colours(`  ${comment} CHECK: a`)).toEqual(['CHECK: keyword']);
    expect(colours(`${code} ${comment} CHECK: a`)).toEqual(['CHECK: keyword']);
  });

  test('keeps the whole directive a comment', () => {
    const [tokens] = injected(`${comment} CHECK: a {{b}} c`);
    expect(tokens.filter(({ scopes }) => !scopes.some((scope) => scope.startsWith('comment')))).toEqual([]);
  });

  test('colours only what the host takes for a comment', () => {
    const line = `"= ${comment} CHECK: a"`;
    const isComment = plain(line)[0].some(({ scopes }) => scopes.some((scope) => scope.startsWith('comment')));
    expect(colours(line)).toEqual(isComment ? ['CHECK: keyword'] : []);
  });

  test.each(UNFINISHED)('leaks nothing past %s', (directive) => {
    const text = `${comment} ${directive}\n${code}\n${comment} prose }} ]] '"\n${code}`;
    expect(injected(text).slice(1)).toEqual(plain(text).slice(1));
  });

  if (!blocks) return;

  test.each(UNFINISHED)('leaks nothing past a block comment with %s', (directive) => {
    const text = `/* ${directive} */ ${code} /* }} ]] '" */\n/*\n * ${directive} /* nested */\n */\n${code}`;
    const outsideComments = (lines: ReturnType<typeof plain>) =>
      lines.flat().filter(({ scopes }) => !scopes.some((scope) => scope.startsWith('comment')));
    expect(outsideComments(injected(text))).toEqual(outsideComments(plain(text)));
    expect(colours(`/*\t${directive} */`)[0]).toMatch(/ keyword$/);
  });
});
