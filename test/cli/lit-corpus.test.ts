// Inputs from the tests of lit and of FileCheck themselves. Many fail on purpose.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { newLoader, testsIn } from '../suite/support/fixtures';
import { project, removeFolder } from '../support/files';
import { CORPUS, needs, TRUNK } from '../support/needs';
import { CLI, run } from '../support/run';

needs('lit-22', CORPUS);

/** lit's temporary folder, the real FileCheck's path, and bash's trace, whose order in a pipeline is a race. */
const VARYING = /(?<=lit-tmp-)\w+|\/usr\/lib\/llvm-22\/bin\/(?=FileCheck\b)|^\++ .*\n/gm;

function resultsOf([program, ...first]: string[], suite: string, scratch: string, env = {}) {
  const [out, report] = [path.join(scratch, 'out'), path.join(scratch, 'report.json')];
  removeFolder(scratch);
  fs.mkdirSync(out, { recursive: true });
  const args = [...first, '--order=lexical', `-Dout=${out}`, '-o', report, path.resolve(CORPUS, suite)];
  const { stderr } = run(program, args, {
    env: { PYTHONDONTWRITEBYTECODE: '1', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  expect(stderr).not.toContain('in its own lit');
  const tests: { name: string; code: string; output: string }[] = JSON.parse(fs.readFileSync(report, 'utf8')).tests;
  return tests.map(({ name, code, output }) => ({ name, code, output: output.replace(VARYING, '') }));
}

/** Returns how many tests were compared. */
function compare(lit: string, suite: string, args: string[] = []) {
  const scratch = project();
  // Where lit prints a traceback, we owe a plain message.
  const expected = resultsOf([lit, ...args], suite, scratch).map((result) =>
    result.output.includes('Traceback (most recent') ? { ...result, output: expect.any(String) } : result,
  );
  expect(resultsOf([process.execPath, CLI, 'lit', ...args], suite, scratch, { CHECKLIGHT_LIT: lit })).toEqual(expected);
  return expected.filter(({ code }) => code !== 'EXCLUDED').length;
}

test.each(['shell', 'filecheck'])("the corpus's %s suite has lit's verdicts and traces", (suite) => {
  expect(compare('lit-22', suite)).toBeGreaterThan(60);
});

describe('under lit 24, our shell gives its verdicts and traces', () => {
  const LIT = `${TRUNK}/lit`;
  needs(LIT);

  test('for the shell suite', () => {
    // It refuses an external shell that is not forced.
    const copy = project();
    fs.cpSync(path.join(CORPUS, 'shell'), copy, { recursive: true });
    for (const folder of ['format/external_shell', 'run-at-line/external-shell']) {
      const file = path.join(copy, folder, 'lit.local.cfg');
      fs.chmodSync(file, 0o644);
      fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('=True', '=True, force_execute_external=True'));
    }
    expect(compare(LIT, copy)).toBeGreaterThan(150);
  });

  test("for a sample of LLVM's tests, and is given all of them", async () => {
    expect(compare(LIT, 'llvm/build/test', ['--num-shards=50', '--run-shard=1'])).toBe(20);
    const tests = await testsIn(newLoader({ lit: LIT }), path.join(CORPUS, 'llvm/build/test'));
    expect(tests.filter(({ config }) => config.format.kind === 'shtest' && !config.unverifiedLit)).toHaveLength(1000);
  });
});
