import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { runIn, runLines, runScript } from './support/run-script';
import { seeded } from './support/seed';

const EXTENDED = { extendedShell: true, bash: true };

describe('against bash', () => {
  needs('bash');

  /** The status, the output and the files that a command leaves. Messages on stderr are each shell's own. */
  async function observe(command: string, extendedShell: boolean) {
    const folder = project({
      'a.test': runLines('cd w', `set +x; { ${command}; } > ../out`),
      'w/f1': 'one\ntwo\n',
      'w/d/f 2': '',
    });
    const { output } = await runIn(folder, 'a.test', { bash: true, extendedShell });
    expect(output.includes('# executed command')).toBe(extendedShell);
    const read = (file: string) => fs.readFileSync(path.join(folder, file), 'utf8').replaceAll(folder, '');
    const files = fs.readdirSync(path.join(folder, 'w')).filter((name) => name !== 'd');
    return { status: output.split('\n')[0], out: read('out'), files: files.map((name) => [name, read(`w/${name}`)]) };
  }

  const check = async (command: string) =>
    expect(await observe(command, true), command).toEqual(await observe(command, false));

  test.each([
    `A=1 B=$A sh -c 'echo $A$B'; echo "<$A>"`,
    `A='x  y'; printf '<%%s>' $A "$A" a$A"b" '$A' \\$A "\\$A" $NO "$NO" \${A}z`,
    `A=1; sh -c 'echo "<$A>"'; export A; sh -c 'echo $A'; unset A; sh -c 'echo "<$A>"'`,
    `export A; A=2; B='a  b'; export C=$B D=4; sh -c 'echo "$A$C$D"'`,
    `A=; echo \${A:-a b} \${A-c} \${N-d} "\${A:+e}" \${A+f} "\${N:-g  h}"`,
    `echo $(echo a; echo b) "$(printf 'a\\n\\nb\\n\\n')" $(echo $(echo in)) \`echo tick\``,
    'A=$(exit 3); echo $?; false; echo $?',
    '(cd d; A=1; pwd); pwd; echo "<$A>"; { cd d; A=2; }; echo $PWD $A; cd -',
    '(exit 4) || echo $?; (echo a; exit 0; echo b); exit 5; echo c',
    `sh -c 'echo out; echo err >&2' |& sort; { echo a; echo b >&2; } 2>&1 >f2 | cat`,
    `sh -c 'echo out; echo err >&2' 3>&1 1>&2 2>&3; echo a >&2; echo b 1>f2; echo c &>>f2`,
    `{ sh -c 'read x; echo $x'; echo -; cat; } < f1; cat f1 | { sh -c 'read x'; cat; }`,
    `{ echo a; sh -c 'echo b'; echo c; } > f2; cat <<< "$(cat f2)"; echo x 2> f3 > /dev/stderr`,
    '[ -f f1 ] && [ -d d -a ! -e x ] && [ a != b ] && test 2 -gt 1 && [ "" ] || echo $?; [ 1 -eq x ]; echo $?; [ a; echo $?',
    '[ \\( a = b -o -n a \\) -a -s f1 ] && [ ! a = b ] && [ -z "" ] && [ -n ] && [ ! ] && [ ! -x f1 ]',
    '! true | false; echo $?; false | true; echo $?; set +o pipefail; false | true',
    'yes | head -n 2; echo $?',
    `printf '<%%s>' f* d/* "f*" f[0-9] f[^1] nope* */; A='f?'; echo $A "$A"`,
    `echo -n a; echo -e 'b\\tc\\0101\\101' -n; echo -- -x`,
    'nope; echo $?; ./f1; echo $?; ./nope; echo $?; cat < nope; echo $?; cd nope; echo $?',
    `sh -c 'kill -SEGV $$'; echo $?`,
    `env -u PWD A=1 sh -c 'echo $A'; env -i B=2 env; env nope`,
    'pushd d; popd; popd',
    `umask 077; ulimit -n 64; sh -c 'umask; ulimit -n'; echo > f2; stat -c %%a f2`,
    'diff -q f1 f1 && cat -n f1 && mkdir d',
    'A=1 | A=2; echo "<$A>"; echo a | cd d; pwd',
    'HOME=/h; echo ~ ~/a "~" a~',
  ])('%s', check);

  test('random command lines', async () => {
    const word = fc.constantFrom(
      'a',
      '$A',
      '"$A"',
      '$B',
      "'b  c'",
      'f*',
      '${B:-x y}',
      '$?',
      '""',
      'x$A"$B"',
      '$(cat f1)',
    );
    const words = fc.array(word, { minLength: 1, maxLength: 3 }).map((all) => all.join(' '));
    const { list } = fc.letrec<{ list: string; command: string }>((tie) => ({
      command: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom('true', 'false', 'unset A', 'export B', `sh -c 'echo $A/$B'`, 'cat f1', '[ -n "$A" ]'),
        words.map((all) => `printf '<%%s>' ${all}`),
        words.map((all) => `echo ${all} >> f2`),
        fc
          .tuple(fc.constantFrom('A', 'B'), word, fc.constantFrom('', ` sh -c 'echo $A'`))
          .map(([n, v, c]) => `${n}=${v}${c}`),
        tie('list').map((inner) => `( ${inner} )`),
        tie('list').map((inner) => `{ ${inner}; } | sort`),
        tie('list').map((inner) => `echo "$( ${inner} )"`),
      ),
      list: fc
        .array(fc.tuple(fc.constantFrom('; ', ' && ', ' || '), tie('command')), { minLength: 1, maxLength: 4 })
        .map((steps) => steps.flat().slice(1).join('')),
    }));
    for (const command of fc.sample(list, seeded(40))) await check(command);
  });

  test.each(['for i in a; do echo $i; done', 'eval echo a', 'set -eu; echo a', 'echo a${RANDOM:+}'])(
    '%s is left to bash',
    async (command) => {
      const { code, output } = await runScript(runLines(command), EXTENDED);
      expect([code, output]).toEqual(['PASS', expect.stringContaining('--\na\n')]);
    },
  );
});

test('no bash is started', async () => {
  const script = `${runLines('A=$(echo b); [ $A = b ] && (echo $A) |& FileCheck %s')}CHECK: {{^b$}}\n`;
  expect((await runScript(script, { ...EXTENDED, bashPath: '/bin/false' })).code).toBe('PASS');
});

test('it is off unless it is asked for', async () => {
  expect((await runScript(runLines('A=1 true'))).output).toContain("'A=1': command not found");
  expect((await runScript(runLines('A=1 true'), { extendedShell: true })).code).toBe('PASS');
});

test('a builtin of bash that we lack leaves the test unresolved', async () => {
  const { code, output } = await runScript(runLines('true', '! read x'), { extendedShell: true });
  expect([code, output]).toEqual(['UNRESOLVED', expect.stringContaining('a.test:2: error: `read x` needs bash')]);
});

describe('%{for-each-file}', () => {
  const PARTS = "#--- b.c\nB\n#--- a.c\nA\n#--- it's $(x).h\nH\n#--- d/e.c\n";

  async function check(command: string) {
    const script = runLines('split-file %s %t && cd %t', `${command} >> %S/log`) + PARTS;
    const { code, output, folder } = await runScript(script, { extendedShell: true, files: { log: '' } });
    return { code, output, log: fs.readFileSync(path.join(folder, 'log'), 'utf8') };
  }

  test('repeats the line, in order, for files that an earlier line made', async () => {
    expect(await check('cat %{for-each-file %t/*.c}')).toMatchObject({ code: 'PASS', log: 'A\nB\n' });
  });

  test('a folder stands for its files', async () => {
    expect(await check('cat %{for-each-file .}')).toMatchObject({ code: 'PASS', log: 'A\nB\nH\n' });
  });

  test.each(['%{for-each-file *.h}', '"%{for-each-file *.h}"', "'%{for-each-file *.h}'"])(
    'a name stays text in %s',
    async (word) => expect(await check(`cat ${word}`)).toMatchObject({ code: 'PASS', log: 'H\n' }),
  );

  test('stops at the first failure', async () => {
    expect(await check('grep B %{for-each-file *.c}')).toMatchObject({ code: 'FAIL', log: '' });
  });

  test.each([
    ['cat %{for-each-file *.x}', 'FAIL', 'matches no file'],
    ['cat %{for-each-file a.c} %{for-each-file b.c}', 'UNRESOLVED', 'only one'],
    ['cat %{for-each-file}', 'UNRESOLVED', 'needs a path'],
  ])('refuses %s', async (command, code, message) => {
    expect(await check(command)).toMatchObject({ code, output: expect.stringContaining(message) });
  });
});
