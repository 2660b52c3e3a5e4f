import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { readFileCheckLog } from '../../server/src/filecheck/log/read-log';
import { fileCheckReleaseOf } from '../../server/src/shell/builtins/filecheck-version';
import { project } from '../support/files';
import { needs, TRUNK } from '../support/needs';
import { type Case, GENERATORS } from './support/generators';
import { Random, runs, SEED } from './support/random';
import { ours, theirs } from './support/run';

test('FileCheck 22 takes no list in --check-prefix, and no width for labels', () => {
  const { options, errors } = parseArguments(['--check-prefix=A,B', '--dump-input-label-width', '20', 'checks']);
  expect(options.checkPrefixes).toEqual(['A,B']);
  expect(errors[0]).toMatchObject({ kind: 'unknown-option', index: 1 });
});

test.each([
  ['echo "  LLVM version 23.0.0git"', 23],
  ['echo filecheck 1.0.3', undefined],
  ['echo LLVM version 19.1.7; exit 1', undefined],
])('the release of a FileCheck that does %s', async (script, release) => {
  const folder = project({ FileCheck: `#!/bin/sh\n${script}\n` });
  expect(await fileCheckReleaseOf(`${folder}/FileCheck`, {})).toBe(release);
});

/** Without what 24 only prints otherwise: its dump, its fuzzy match, a new note, and columns after a lone CR. */
function messagesIn(report: string, { checks, input }: Case) {
  const messages = report.split('\nInput file: ')[0]!.match(/^.*(?:error|remark|note): .*/gm) ?? [];
  return messages
    .filter((message) => !/attempts to capture|possible intended/.test(message))
    .map((message) => ((checks + input).includes('\r') ? message.replace(/:\d+: /, ': ') : message));
}

describe('FileCheck 24', () => {
  const REAL = `${TRUNK}/FileCheck`;
  needs(REAL);

  test('names its release', async () => {
    expect(await fileCheckReleaseOf(REAL, {})).toBe(24);
  });

  test.each([
    ['a newline', 'CHECK: a{{\\n}}b\n', 'a\nb', []],
    ['a tab', 'CHECK: a{{\\t}}b\n', 'a\tb', ['--strict-whitespace']],
    ['a byte', 'CHECK: {{\\x41+}}\n', 'AA', []],
    ['a byte that is split between parts', 'CHECK: {{\\x4}}1\n', 'A', []],
    ['a tenth group', `CHECK: ${'{{(a)}}'.repeat(9)}[[V:b|c]][[V]]\n`, 'aaaaaaaaabb', []],
    ['a list in --check-prefix', 'A: a\nB: b\n', 'a b', ['--check-prefix=A,B', '--dump-input-label-width', '20']],
  ])('passes %s, which 22 does not', (_name, checks, input, args) => {
    const [call, folder] = [{ checks, input, args }, project()];
    expect([theirs(call, folder, REAL)!.exitCode, ours(call, folder, 24).exitCode]).toEqual([0, 0]);
    expect(ours(call, folder, 22).exitCode).not.toBe(0);
  });

  // It takes no groups of one-letter options, such as `-vDX=1`. We let those pass.
  test.each(Object.entries(GENERATORS).filter(([name]) => name !== 'commandLines'))(
    'random %s give its status and its matches',
    (_name, generate) => {
      const random = new Random(SEED);
      const folder = project();
      const total = runs(40);
      let compared = 0;
      for (let left = total; left > 0; left--) {
        const call = generate(random);
        const expected = theirs(call, folder, REAL);
        if (!expected) continue;
        const { exitCode, stderr } = ours(call, folder, 24);
        expect([exitCode, messagesIn(stderr, call)], JSON.stringify(call)).toEqual([
          expected.exitCode,
          messagesIn(expected.stderr, call),
        ]);
        compared++;
      }
      expect(compared).toBeGreaterThan(0.8 * total);
    },
  );

  test('its dumps are read as the same events as those of ours', () => {
    const random = new Random(SEED);
    const folder = project();
    const eventsIn = (report: string) =>
      readFileCheckLog(report).flatMap(({ events }) =>
        events
          .filter(({ kind }) => kind !== 'fuzzy')
          .map(({ directive, line, kind, input, errors }) => [directive, line, kind, input.start, errors]),
      );
    for (let left = runs(60); left > 0; left--) {
      const plain = GENERATORS.reports(random);
      const call = { ...plain, args: [...plain.args, '-dump-input=always', '-dump-input-filter=all'] };
      const expected = eventsIn(ours(call, folder, 24).stderr);
      expect(eventsIn(theirs(call, folder, REAL)!.stderr), JSON.stringify(call)).toEqual(expected);
    }
  });
});
