import { expect, test } from 'vitest';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { fileCheckReleaseOf } from '../../server/src/shell/builtins/filecheck-version';
import { project } from '../support/files';

const ARGS = ['--check-prefix=A,B', '--dump-input-label-width', '20', 'checks'];

test('a later FileCheck takes a list in --check-prefix, and a width for labels', () => {
  expect(parseArguments(ARGS, 'FileCheck', 23)).toMatchObject({
    options: { checkPrefixes: ['A', 'B'] },
    checkFile: 'checks',
    errors: [],
  });
});

test('FileCheck 22 takes neither', () => {
  const { options, errors } = parseArguments(ARGS);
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
