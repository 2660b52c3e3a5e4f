import fs from 'node:fs';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { withDecimals } from '../../server/src/cli/lit/summary';
import { config } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';
import { compareWithLit } from './lit-oracle';

needs('lit-22');

const SUITE = {
  'lit.cfg': config('', 'demo.suite'),
  'a&"b".test': 'RUN: echo "é 😀 ]]> <x>"\nRUN: false\n',
  'v1.0/pass.test': 'RUN: echo\n',
  'v1.0/unsupported.test': 'REQUIRES: a && b, c\nRUN: echo\n',
  'v1.0/z.test': 'UNSUPPORTED: true\nRUN: echo\n',
};

const IMPORTING = 'sys.path.append(os.path.dirname(__file__))\nimport helper\n';

const MEASURING_FORMAT = `
import lit.formats, lit.Test as T
SLOW = T.ResultCode("SLOW", "Too Slow", True)
FINE = T.ResultCode("FINE", "Fine", False)
class Measuring(lit.formats.FileBasedTest):
    def execute(self, test, lit_config):
        if test.path_in_suite[-1] == "a.test":
            return FINE, "a pair"
        result = T.Result(SLOW, "measured")
        for name, value in {"real": 2.0, "big": 2**70, "tree": {"k": [1, "é"]}}.items():
            result.addMetric(name, T.toMetricValue(value))
        micro = T.Result(T.PASS)
        micro.addMetric("count", T.IntMetricValue(3))
        result.addMicroResult("part", micro)
        return result
`;

const REPORTS = ['-o', 'json', '--xunit-xml-output', 'xml', '--resultdb-output', 'db'];

describe('reports are the same as those of lit', () => {
  test('of a whole run', () => {
    const files = ['json', 'xml', 'db', 'trace'];
    const { written } = compareWithLit(SUITE, ['-j1', '.', ...REPORTS, '--time-trace-output=trace'], { files });
    expect(written[1]).toContain('Missing required feature(s): a &amp;&amp; b, c');
  });

  test.each(['--filter=pass', '--num-shards=2 --run-shard=2', '--report-failures-only'])('with %s', (args) => {
    compareWithLit(SUITE, ['-j1', '.', ...REPORTS, ...args.split(' ')], { files: ['json', 'xml', 'db'] });
  });

  test('of a Python format with metrics, micro-tests and its own codes', () => {
    const files = {
      'helper.py': MEASURING_FORMAT,
      'lit.cfg': config(`${IMPORTING}config.test_format = helper.Measuring()`),
      'a.test': '',
      'b.test': '',
    };
    const { stdout } = compareWithLit(files, ['-j1', '-a', '.', ...REPORTS], { files: ['json', 'xml', 'db'] });
    expect(stdout).toMatch(/big: 1180591620717411303424 [^]*Too Slow: 1/);
  });
});

test('xUnit stays well-formed whatever tests print or are called', () => {
  const folder = project({
    'lit.cfg': config(),
    'a\x01<.test': 'RUN: cat %S/noise\nRUN: false\n',
    noise: 'A\x00\x1b[1m ]]\x02> \uffff Z',
  });
  checklight(['lit', '.', '--xunit-xml-output=out.xml'], { cwd: folder });
  const xml = fs.readFileSync(`${folder}/out.xml`, 'utf8');
  expect(XMLValidator.validate(xml)).toBe(true);
  expect(xml).not.toMatch(/[\x00-\x08\x0e-\x1f\uffff]/);
  expect(new XMLParser().parse(xml).testsuites.testsuite.testcase.failure.replaceAll(' ', '')).toContain('A[1m]]>Z');
});

test('--use-unique-output-file-name keeps earlier reports', () => {
  const folder = project({ ...SUITE, 'r.json': 'earlier' });
  checklight(['lit', '.', '-or.json', '--use-unique-output-file-name'], { cwd: folder });
  expect(fs.readFileSync(`${folder}/r.json`, 'utf8')).toBe('earlier');
  expect(fs.readdirSync(folder).filter((name) => /^r\.\w+\.json$/.test(name))).toHaveLength(1);
});

test('percentages round as in Python', () => {
  expect([3.125, 9.375, 2.675, 100].map((value) => withDecimals(value, 2))).toEqual(['3.12', '9.38', '2.67', '100.00']);
});

describe('--update-tests', () => {
  const files = {
    'lit.cfg': config('config.environment["PATH"] += ":/usr/lib/llvm-22/bin"'),
    'file.test': 'RUN: echo new > %t\nRUN: diff -u %S/file.expected %t\n',
    'file.expected': 'old\n',
    'part.test':
      'RUN: split-file %s %t\nRUN: echo new > %t/got\nRUN: diff %t/got %t/want\n//--- want\nold\n//--- other\nkept\n',
    'unclear.test': 'RUN: diff %S/file.test %S/lit.cfg > %t\n',
    'xfail.test': 'XFAIL: *\nRUN: echo new > %t\nRUN: diff %S/kept.expected %t\n',
    'kept.expected': 'old\n',
  };

  test('rewrites expected files and split-file parts', () => {
    const { written } = compareWithLit(files, ['-j1', '-v', '--update-tests', '.'], {
      files: ['file.expected', 'kept.expected', 'part.test'],
    });
    expect(written).toEqual(['new\n', 'old\n', expect.stringMatching(/--- want\nnew\n..--- other\nkept\n$/)]);
  });

  test('lets a retry see the update', () => {
    const suite = {
      ...files,
      'file.test': `ALLOW_RETRIES: 2\n${files['file.test']}`,
      'part.test': `ALLOW_RETRIES: 1\n${files['part.test'].replace('\n//', '\nRUN: false\n//')}`,
      'xfail.test': `ALLOW_RETRIES: 1\n${files['xfail.test']}`,
    };
    const { stdout } = compareWithLit(suite, ['-j1', '-v', '--update-tests', '.'], {
      files: ['file.expected', 'kept.expected', 'part.test'],
    });
    expect(stdout).toContain('FLAKYPASS: demo :: file.test (1 of 4, 2 of 3 attempts)');
  });

  test("calls the config's updaters", () => {
    const suite = {
      'helper.py': `def update(result, test, commands):
    return f"{result.command.args} {result.exitCode} {result.stdout!r}\\n{test.getFullName()} {len(commands)}"`,
      'lit.cfg': config(`${IMPORTING}lit_config.test_updaters.append(helper.update)`),
      'a.test': 'RUN: sh -c "echo said; exit 3"\n',
    };
    expect(compareWithLit(suite, ['-v', '--update-tests', '.']).stdout).toContain("3 'said\\n'\n# demo :: a.test");
  });

  test('an updater that throws leaves its test unresolved', () => {
    const folder = project({
      'lit.cfg': config('lit_config.test_updaters.append(lambda *_: 1 / 0)'),
      'a.test': 'RUN: false\n',
    });
    const { stdout } = checklight(['lit', '-v', '--update-tests', folder]);
    expect(stdout).toMatch(
      /UNRESOLVED[^]*status: 1\nException occurred in test updater:\nTraceback.*\n.*lit.cfg", line 5[^]*ZeroDivisionError/,
    );
  });
});
