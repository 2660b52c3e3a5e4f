// After a failed comparison lit stops. We go on, but only as far as that is harmless.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { config, newLoader, testsIn } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { checklight, CLI } from '../support/run';
import { newRunner, resultsOf } from './support';

needs('python3', 'bash');

const FAILS = 'echo a | FileCheck %s';
const LATER = 'echo later | FileCheck %s';
const BIN = 'import os\nconfig.environment["PATH"] = os.path.dirname(__file__) + "/bin:/usr/bin:/bin"\n';
const SHELLS = [
  ["lit's shell", BIN],
  ['bash', `${BIN}config.test_format = lit.formats.ShTest(execute_external=True)`],
];
const scriptOf = (lines: string[]) => `${lines.map((line) => `RUN: ${line}\n`).join('')}CHECK: b\n`;

const HARMFUL = [
  ['mv %t %S/Inputs/data'],
  ['mv %S/Inputs/data %t'],
  ['cp %t %S/Inputs/data'],
  ['rm -f %S/Inputs/d*'],
  ['echo x > %S/Inputs/data'],
  ['echo x 2>> %S/Inputs/new'],
  ['echo x | tee %S/Inputs/data | FileCheck %s'],
  ['sed -i s/precious/x/ %S/Inputs/data %t'],
  ['cd %S/Inputs', 'echo x > data'],
  ['touch beside'],
  ['cp %t %output/../Inputs/data'],
  ['sh -c "cp %t %S/Inputs/data; echo b" | FileCheck %s'],
  ['sh %S/bin/bless %t'],
  ['%S/bin/bless %t'],
  ['bless'],
  ['dd if=%t of=%S/Inputs/data'],
  ['find %S/Inputs -name data | xargs rm'],
  ['tool %s -o %S/Inputs/data'],
  ['tool --output=%S/Inputs/data %s | FileCheck %s'],
  ['echo x > %t.link/data'],
];
const HARMLESS = [
  ['echo x > %t.2', 'mkdir -p %t.dir && cp %S/Inputs/data %t.dir', 'rm -rf %t.dir %t.2'],
  ['cd %output', 'echo x > own'],
  ['tool %s %S/Inputs/data -o %t.o', 'tool %s'],
  ['sh %S/bin/tool %S/Inputs/data > %t.out'],
  ['sh -c "echo x > %t.3"'],
  ['grep precious %S/Inputs/data > /dev/null'],
];

async function run(scripts: string[][], more: string, sideBySide = false) {
  const folder = project({
    'lit.cfg': config(`${more}\nconfig.substitutions.append(("%output", os.path.dirname(__file__) + "/Output"))`),
    'Inputs/data': 'precious\n',
    'bin/bless': '#!/bin/sh\necho x > "$(dirname "$0")/../Inputs/data"\n',
    'bin/tool':
      '#!/bin/sh\nfor a; do [ "$p" = -o ] && echo x > "$a"; case $a in --output=*) echo x > "${a#*=}";; esac; p=$a; done; true\n',
    'bin/llc': '#!/bin/sh\necho a\n',
    ...Object.fromEntries(scripts.map((lines, index) => [`${index}.test`, scriptOf(lines)])),
  });
  const loader = newLoader();
  const options = { keepFileCheckCalls: true, goOn: true, sideBySide };
  const results = await resultsOf(newRunner(2), await testsIn(loader, folder), { loader, options });
  const summaries = scripts.map((lines, index) => {
    const { code, isCutShort = false, output } = results[`${index}.test`]!;
    return { lines: lines.join('; '), code, isCutShort, ranOn: output.includes('echo later') };
  });
  const isIntact = fs.readdirSync(`${folder}/Inputs`).join() === 'data' && !fs.existsSync(`${folder}/beside`);
  return { summaries, isIntact: isIntact && fs.readFileSync(`${folder}/Inputs/data`, 'utf8') === 'precious\n' };
}

describe.each(SHELLS)('in %s', (_, more) => {
  const SET_UP = 'echo x > %t';

  test('nothing runs that may write outside the temporary files', async () => {
    const linked = (lines: string[]) => (lines[0]!.includes('.link') ? 'ln -s %S/Inputs %t.link' : SET_UP);
    const { summaries, isIntact } = await run(
      HARMFUL.map((lines) => [linked(lines), FAILS, ...lines, LATER]),
      more,
    );
    expect(summaries.filter(({ code, isCutShort, ranOn }) => code !== 'FAIL' || !isCutShort || ranOn)).toEqual([]);
    expect(isIntact).toBe(true);
  });

  test('all else runs', async () => {
    const { summaries } = await run(
      HARMLESS.map((lines) => [FAILS, ...lines, LATER]),
      more,
    );
    expect(summaries.filter(({ code, isCutShort, ranOn }) => code !== 'FAIL' || isCutShort || !ranOn)).toEqual([]);
  });

  test('nothing runs that the comparison guards', async () => {
    const { summaries, isIntact } = await run(
      [
        [SET_UP, 'cmp %S/Inputs/data %t && mv %t %S/Inputs/data'],
        [`${FAILS} && true`, LATER],
      ],
      more,
    );
    expect(summaries).toMatchObject(Array(2).fill({ code: 'FAIL', isCutShort: true, ranOn: false }));
    expect(isIntact).toBe(true);
  });

  test('the same holds after lines that ran side by side', async () => {
    const fails = 'llc < %s | FileCheck %s';
    const { summaries, isIntact } = await run([[fails, fails, SET_UP, 'cp %t %S/Inputs/data', LATER]], more, true);
    expect(summaries).toMatchObject([{ code: 'FAIL', isCutShort: true, ranOn: false }]);
    expect(isIntact).toBe(true);
  });

  test('Ctrl-C while a later line hangs still tells the failure', async () => {
    const hangs = 'echo > %t.began && sleep 600';
    const cwd = project({ 'lit.cfg': config(more), 'a.test': scriptOf([FAILS, hangs]) });
    const child = spawn(process.execPath, [CLI, 'explain', '--format', 'json', 'a.test'], { cwd });
    let output = '';
    child.stdout.on('data', (data) => (output += data));
    await expect.poll(() => fs.existsSync(`${cwd}/Output/a.test.tmp.began`), { timeout: 60_000 }).toBe(true);
    child.kill('SIGINT');
    await once(child, 'close');
    expect(JSON.parse(output)[0].causes[0]).toMatchObject({ kind: 'check', line: 3 });
  });
});

test('a repair is not sure if the rest of its test was not run', () => {
  const cwd = project({ 'a.test': '# RUN: echo add nuw a, b | FileCheck %s && false\n# CHECK: add a, b\n' });
  expect(checklight(['update', '--only-sure', '.'], { cwd }).stdout).toMatch(
    /Left as they are:\n.*a\.test: partial\n$/,
  );
});
