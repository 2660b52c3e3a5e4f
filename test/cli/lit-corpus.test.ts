// Inputs from the tests of lit and of FileCheck themselves. Many fail on purpose.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { project, removeFolder } from '../support/files';
import { CORPUS, needs } from '../support/needs';
import { CLI, run } from '../support/run';

needs('lit-22', CORPUS);

/** lit's temporary folder, the real FileCheck's path, and bash's trace, whose order in a pipeline is a race. */
const VARYING = /(?<=lit-tmp-)\w+|\/usr\/lib\/llvm-22\/bin\/(?=FileCheck\b)|^\++ .*\n/gm;

function resultsOf([program, ...first]: string[], suite: string, scratch: string) {
  const [out, report] = [path.join(scratch, 'out'), path.join(scratch, 'report.json')];
  removeFolder(scratch);
  fs.mkdirSync(out, { recursive: true });
  run(program, [...first, '--order=lexical', '-q', `-Dout=${out}`, '-o', report, path.join(CORPUS, suite)]);
  const tests: { name: string; code: string; output: string }[] = JSON.parse(fs.readFileSync(report, 'utf8')).tests;
  return tests.map(({ name, code, output }) => ({ name, code, output: output.replace(VARYING, '') }));
}

test.each(['shell', 'filecheck'])("the corpus's %s suite has lit's verdicts and traces", (suite) => {
  const scratch = project();
  // Where lit prints a traceback, we owe a plain message.
  const expected = resultsOf(['lit-22'], suite, scratch).map((result) =>
    result.output.includes('Traceback (most recent') ? { ...result, output: expect.any(String) } : result,
  );
  expect(expected.length).toBeGreaterThan(60);
  expect(resultsOf([process.execPath, CLI, 'lit'], suite, scratch)).toEqual(expected);
});
