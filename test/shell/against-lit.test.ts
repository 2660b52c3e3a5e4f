import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { needs, TRUNK, TRUNK_RELEASE } from '../support/needs';
import { COMMANDS } from './support/commands';
import { LIT_22, type Observed, olderLit, runBoth } from './support/lit-oracle';
import { runLines } from './support/run-script';
import { seeded } from './support/seed';

needs('lit-22');

const inFreshFolder = (command: string) =>
  runLines('rm -rf %t && mkdir -p %t/d/e && cd %t && echo one > f1 && echo two > f2', command);

async function check(scripts: (string | Buffer)[], bash = false) {
  const { expected, actual } = await runBoth(scripts, LIT_22, { bash });
  expect(actual).toEqual(expected);
}

test.each(Object.keys(COMMANDS))('the verdict and the trace are those of lit 22: %s', (topic) =>
  check(COMMANDS[topic]!.map(inFreshFolder)),
);

test('files as people save them', () =>
  check(
    [
      'RUN: true\r\nRUN: echo a \\\r\nRUN: b\r\n',
      '\xef\xbb\xbfRUN:\techo a',
      '\xe9\0\nRUN: echo \xc3\xa9\n',
      'RUN: echo \xe9 a\n',
      'RUN: echo \xe2\x82\r\n',
      'RUN: echo \xc0\xaf\n',
      'RUN: echo a\rRUN: echo b\r',
      'RUN: printf a\0b\n',
      'RUN: echo a\xc2\xa0b\xe2\x80\x83\n',
      '',
    ].map((bytes) => Buffer.from(bytes, 'latin1')),
  ));

test('directives', () =>
  check([
    'RUN:',
    'RUN: echo \\\\\nRUN:\nRUN: b',
    'RUN: true\nEND. x\nRUN: echo a\nxEND.\nRUN: false',
    'RUN: echo \\\nEND.',
    'RUN: echo \\\nREQUIRES: on\nRUN: b',
    'REQUIRES: on && \\\nREQUIRES: off, a\nRUN: true',
    'XFAIL: a \\\nRUN: true',
    ...['a b', "a'b", '(a', 'a &&', 'a && #', 'é', '{{(}}', '{{(?i:ON)}}, {{o|x}}n', '*'].map(
      (condition) => `REQUIRES: ${condition}\nRUN: true`,
    ),
    'REQUIRES: off\nUNSUPPORTED: *\nRUN: true',
    'UNSUPPORTED: off, on || x\nRUN: true',
    'XFAIL: *\nRUN: nope',
    'XFAIL: on\nRUN: true',
    'ALLOW_RETRIES: x\nRUN: true',
    'ALLOW_RETRIES: -1\nRUN: true',
    'ALLOW_RETRIES: 2\nRUN: test -e %t || not touch %t',
    'DEFINE: %{a} = %{b} \\1\nDEFINE: %{b} = x\nRUN: echo %{a} %{b}',
    'DEFINE: %{a} = %\nRUN: echo %{a}%s %{a}s',
    'REDEFINE: %{word} = \\\nREDEFINE: b\nRUN: echo "%{word}"',
    'DEFINE: %{word} = again\nRUN: true',
    'RUN: tool a.tool tool-b étool',
    'RUN: printf "x y\\n" > %t\nRUN: printf "<%%s>" a%{readfile:%t}b',
    'RUN: echo %{readfile:missing} || true',
    'RUN: echo a\nRUN: echo "\n',
  ]));

test('random differences between two files', () => {
  const file = fc.array(fc.constantFrom('a', 'b', 'c', 'a  b', 'a b', ''), { maxLength: 260, size: 'max' });
  const edit = fc.array(fc.tuple(fc.nat(260), fc.constantFrom('', 'x\\n', 'b\\nb\\n')), { maxLength: 6 });
  const scripts = fc.sample(fc.tuple(file, edit, fc.constantFrom('', '-u', '-U1 -b', '-w')), seeded(12));
  return check(
    scripts.map(([words, edits, flags]) => {
      const lines = words.map((word, index) => `${index % 3 ? word : index % 50}\\n`);
      const changed = edits.reduce((all, [at, line]) => all.toSpliced(at % (all.length + 1), 1, line), lines);
      return runLines(
        `echo -e -n '${lines.join('')}' > %t.a`,
        `echo -e -n '${changed.join('')}' > %t.b`,
        `diff ${flags} %t.a %t.b`,
      );
    }),
  );
});

test('a suite that asks for bash', () =>
  check(
    [
      runLines('X=1; echo $X', 'for i in a b; do echo $i >&2; done', '%if off %{ false %}', 'exit 3', 'echo never'),
      runLines('false | true'),
      runLines('true', 'nope'),
      runLines('echo a > %t', 'echo %{readfile:%t} $LIT_CURRENT_TESTCASE'),
      runLines('echo a # comment'),
      `${runLines('echo one | FileCheck %s')}CHECK: two\n`,
    ],
    true,
  ));

describe('lit 24', () => {
  needs(`${TRUNK}/lit`);

  async function checkTrunk(scripts: string[], bash = false) {
    const { expected, actual } = await runBoth(scripts, [`${TRUNK}/lit`], { litVersion: TRUNK_RELEASE, bash });
    expect(actual).toEqual(expected);
    return actual.map(({ code }) => code);
  }

  test.each(Object.keys(COMMANDS))('has the same verdict and trace: %s', async (topic) => {
    await checkTrunk(COMMANDS[topic]!.map(inFreshFolder));
  });

  test.runIf(TRUNK_RELEASE >= 24)(
    'runs `cat` itself: before a later command empties its file, and with no folder',
    async () => {
      const commands = ['cat f1 | sort > f1 && grep one f1', 'cd missing && cat %t/f1'];
      expect(await checkTrunk(commands.map(inFreshFolder))).toEqual(['PASS', 'PASS']);
    },
  );

  test('runs bash where a config forces it, with SIGINT ignored', async () => {
    expect(await checkTrunk([runLines('kill -INT $$; date +%T > %t'), runLines('false | true')], true)).toEqual([
      'PASS',
      'FAIL',
    ]);
  });
});

describe.each([14, 19])('lit %i', (litVersion) => {
  needs(olderLit(litVersion)[1]!);

  test('the verdict follows the version', async () => {
    const scripts = [
      'RUN: test -d %T',
      'XFAIL: linux\nRUN: false',
      'UNSUPPORTED: x86_64\nRUN: true',
      'REQUIRES: linux\nRUN: true',
      'DEFINE: %{a} = true\nRUN: %{a}',
      'RUN:',
      ...[
        '%if on %{ true %}',
        'pushd d',
        'echo "',
        'env',
        'env -i true',
        'umask 077',
        'mkdir f1',
        'echo a | cat | count 1',
        "not sh -c 'kill -SEGV $$'",
        'test "\\$" = $',
        'test %{t:stem} = %basename_t',
        'echo %{readfile:missing}',
        "diff -I 'o|t' f1 f2",
        'ln -s d link && rm -r %t/link',
        'sh -c \'test -n "$LIT_CURRENT_TESTCASE"\'',
      ].map(inFreshFolder),
    ];
    const { expected, actual } = await runBoth(scripts, olderLit(litVersion), { litVersion });
    const verdicts = (all: Observed[]) => all.map(({ script, code }) => [script, code]);
    expect(verdicts(actual)).toEqual(verdicts(expected));
  });
});
