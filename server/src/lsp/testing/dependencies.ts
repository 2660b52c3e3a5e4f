import path from 'node:path';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { fileOf, type Test } from '../../suite/config';
import { expandedLines, programFile, programIndex } from './commands';
import { readTest } from './test-files';

interface Dependencies {
  /** Often outside the workspace, or in a build folder that the editor does not watch. */
  programs: string[];
  /** The paths that its commands name, such as `%S/Inputs/a.ll`. */
  inputs: string[];
}

/** The files on which a test's result depends, as far as its RUN lines tell. */
export function dependenciesOf(test: Test, extendedShell: boolean): Dependencies {
  if (test.origin?.kind === 'googletest') return { programs: [fileOf(test)], inputs: [] };
  const found: Dependencies = { programs: [], inputs: [] };
  const lines = expandedLines(test, readTest(fileOf(test)), extendedShell);
  for (const command of lines.flatMap(({ list }) => simpleCommandsIn(list))) {
    const name = command.words[programIndex(command)]?.text;
    const program = name && programFile(name, test);
    if (program && !program.split(path.sep).includes('Output')) found.programs.push(program);
    const read = command.redirects.filter(({ operator }) => operator === '<').map(({ target }) => target);
    for (const { text } of [...command.words, ...read]) {
      const file = text.slice(text.indexOf('=') + 1);
      if (path.isAbsolute(file) && text !== name) found.inputs.push(path.normalize(file));
    }
  }
  return found;
}
