// Failures whose first sign points elsewhere, and passes for the wrong reason, with real tools.
import { expect, test } from 'vitest';
import { type Files, project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';

const LLVM = '/usr/lib/llvm-22/bin';
const CONFIG = `import lit.formats
config.name = "suite"
config.suffixes = [".test"]
config.test_format = lit.formats.ShTest("bash" in lit_config.params)
config.environment["PATH"] = "${LLVM}:/usr/bin:/bin"
`;

interface Explained {
  name: string;
  causes: { kind: string; line: number; message: string }[];
  suspicions?: { line: number; message: string }[];
}

const suite = (files: Files) => project({ 'lit.cfg': CONFIG, ...files });

/** What is said of each test, as `kind line: message`. */
function explain(files: Files, ...args: string[]) {
  const { stdout } = checklight(['explain', '--format=json', '--suspicious', '.', ...args], { cwd: suite(files) });
  return Object.fromEntries(
    (JSON.parse(stdout) as Explained[]).map(({ name, causes, suspicions = [] }) => [
      name.replace('suite :: ', ''),
      [
        ...causes.map(({ kind, line, message }) => `${kind} ${line}: ${message}`),
        ...suspicions.map(({ line, message }) => `pass ${line}: ${message}`),
      ],
    ]),
  );
}

const only = (pattern: RegExp) => [expect.stringMatching(pattern)];

needs('python3', 'bash', `${LLVM}/opt`);

test('under bash, a reader that closes the pipe is named, whatever the writer makes of it', () => {
  const functions = Array.from({ length: 9000 }, (_, at) => `declare void @function_number_${at}()\n`).join('');
  const files = {
    'signal.test': 'RUN: seq 900000 | cat | grep -m 1 7 | FileCheck %s\nCHECK: 7\n',
    'llvm.test': 'RUN: opt -S %S/big.ll | head -n 1\n',
    'python.test': 'RUN: python3 -c "for n in range(900000): print(n)" | head -n 1\n',
    'check.test': 'RUN: seq 900000 | head -n 1 | FileCheck %s\nCHECK: 2\n',
    'own.test': 'RUN: sh -c "exit 3" | head -n 1\n',
    'big.ll': functions,
  };
  expect(explain(files, '-Dbash')).toEqual({
    'signal.test': only(/^tool 1: `grep` stopped reading before `seq`/),
    'llvm.test': only(/^tool 1: `head` stopped reading before `opt`/),
    'python.test': only(/^tool 1: `head` stopped reading before `python3`/),
    'check.test': only(/^check 2: /),
    'own.test': only(/^tool 1: `sh` failed with exit status 3/),
  });
});

test.for([{ args: [] }, { args: ['-Dbash'] }])(
  'a tool that is stopped at our limit has not crashed, with %j',
  ({ args }) => {
    expect(explain({ 'a.test': 'RUN: true\nRUN: cat /dev/zero | cat\n' }, ...args)['a.test']).toEqual(
      only(/^tool 2: `cat` was stopped by Checklight: .* limit of 256 MB$/),
    );
  },
);

test('the text tells a failed check before the tool that failed after it, but after a tool that failed first', () => {
  const files = {
    'a.test': 'RUN: echo a 1 | FileCheck %s\nRUN: sh -c "exit 1"\nCHECK: a 2\n',
    'b.test': 'RUN: ls /no/such\n',
  };
  const { stdout } = checklight(['explain', '.'], { cwd: suite(files) });
  expect(stdout.match(/^\w+: `\w+`/gm)).toEqual(['tool: `ls`', 'check: `2`', 'tool: `sh`']);
});

test('a suspicious pass is in the text, is no failure, and is in the JSON only on request', () => {
  const cwd = suite({ 'a.test': 'RUN: echo a a a | FileCheck %s\nCHECK-COUNT-2: a\n' });
  expect(checklight(['explain', '.'], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^suspicious pass: a.test:2: It matches three times.*\n\nNone of 1 test failed. 1 test may/,
    ),
  });
  expect(checklight(['explain', '--format=json', '.'], { cwd }).stdout).toBe('[]\n');
});
