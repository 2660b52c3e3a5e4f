// What the suite's own lit has to run.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { newRunner, resultsOf } from '../runner/support';
import { config, newLoader, testsIn } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { checklight } from '../support/run';
import { compareWithLit } from './lit-oracle';

needs('lit-22');

const IMPORTING = 'sys.path.append(os.path.dirname(__file__))\nimport helper\n';

describe('a regex that only Python can match', () => {
  test.each(['%a++b', '%(?>a+)b', '%(a)?(?(1)ab|c)', '%\\N{LATIN SMALL LETTER A}ab'])(
    'works as the substitution %s',
    (pattern) => {
      const files = {
        'lit.cfg': config(`config.substitutions.append((r"${pattern}", "yes"))`),
        'a.test': 'RUN: test %aab = yes\n',
        'b.test': 'RUN: test %aab = no\n',
      };
      expect(compareWithLit(files, ['-j1', '-a', '.']).stdout).toMatch(/PASS: demo :: a.test[^]*FAIL: demo :: b.test/);
    },
  );

  const CONDITIONS = {
    'lit.cfg': config('config.available_features.add("aab")'),
    'if.test': 'RUN: %if {{a++b}} %{ true %} %else %{ false %}\n',
    'requires.test': 'REQUIRES: {{a++ab}}\nRUN: false\n',
    'xfail.test': 'XFAIL: {{(?>a+)b}}\nRUN: false\n',
  };

  test('works in conditions', () => {
    const { stdout } = compareWithLit(CONDITIONS, ['-j1', '-a', '--xunit-xml-output=out', '.'], { files: ['out'] });
    expect(stdout.match(/^[A-Z]+(?=: demo)/gm)).toEqual(['PASS', 'UNSUPPORTED', 'XFAIL']);
  });

  test('is no mistake to the linter', () => {
    expect(checklight(['lint', project(CONDITIONS)])).toMatchObject({ status: 0, stdout: '' });
  });

  test('is refused by name in a file with no config', () => {
    const folder = project({ 'a.test': CONDITIONS['requires.test'] });
    expect(checklight(['lit', '-v', `${folder}/a.test`]).stdout).toMatch(
      /UNRESOLVED[^]*needs a suite with its own lit/,
    );
  });

  test('never makes a run of the first lines run the rest', async () => {
    const folder = project({ ...CONDITIONS, 'if.test': `${CONDITIONS['if.test']}RUN: touch %S/ran\n` });
    const loader = newLoader();
    const results = await resultsOf(newRunner(1), await testsIn(loader, folder), {
      loader,
      options: { throughLine: 1 },
    });
    expect([results['if.test']?.code, fs.existsSync(`${folder}/ran`)]).toEqual(['UNRESOLVED', false]);
  });
});

describe('a format that runs a generator to make its tests, as libc++ does', () => {
  const files = {
    'helper.py': `import os, lit, lit.formats
class Library(lit.formats.FileBasedTest):
    def script(self, test, steps):
        flags = []
        keyword = lit.TestRunner.IntegratedTestKeywordParser("FLAGS:", lit.TestRunner.ParserKind.LIST, initial_value=flags)
        lines = lit.TestRunner.parseIntegratedTestScript(test, [keyword], require_script=not steps)
        if isinstance(lines, lit.Test.Result):
            return lines
        table = lit.TestRunner.getDefaultSubstitutions(test, *lit.TestRunner.getTempPaths(test))
        return lit.TestRunner.applySubstitutions(steps + lines, table + [("%{flags}", " ".join(flags))])

    def getTestsForPath(self, suite, path, lit_config, config):
        test = lit.Test.Test(suite, path, config)
        if path[-1].endswith(".pass"):
            yield test
        if path[-1].endswith(".gen"):
            folder = test.getExecPath() + ".dir"
            os.makedirs(folder, exist_ok=True)
            printed = lit.TestRunner.executeScriptInternal(test, lit_config, folder, self.script(test, []), folder)[0]
            for word in printed.split("# | ")[1].split()[:3]:
                with open(f"{folder}/{word}.pass", "w") as made:
                    made.write("REQUIRES: absent" if word == "skip" else f"FLAGS: {word}")
                yield lit.Test.Test(suite, (made.name,), config)

    def execute(self, test, lit_config):
        script = self.script(test, ["%dbg(BUILT WITH) %{compiler} %{flags}"])
        if isinstance(script, lit.Test.Result):
            return script
        return lit.TestRunner._runShTest(test, lit_config, False, script, lit.TestRunner.getTempPaths(test)[1])
`,
    'src/lit.cfg': config(`sys.path.append(os.path.dirname(__file__) + "/..")
import helper
config.test_format = helper.Library()
config.test_exec_root = os.path.dirname(__file__) + "/../out"
config.substitutions.append(("%{compiler}", "test good ="))`),
    'src/sub/all.gen': 'RUN: echo good bad skip\n',
    'src/sub/plain.pass': 'FLAGS: bad\nXFAIL: *\n',
  };

  test.each(['src', 'src/sub/all.gen'])("gives lit's console and reports for %s", (input) => {
    const { stdout } = compareWithLit(files, ['-j1', '-a', '-oout.json', '--xunit-xml-output=out.xml', input], {
      files: ['out.json', 'out.xml'],
    });
    expect(stdout).toMatch(/FAIL: .*bad.pass[^]*PASS: .*good.pass[^]*UNSUPPORTED: .*skip.pass/);
  });
});

describe('a subclass of GoogleTest', () => {
  const program = (failures: string) => `#!/bin/sh
case "$1" in --gtest_list_tests) printf 'Math.\\n  Adds\\n'; exit; esac
printf '[ RUN      ] Math.Adds\\n[  FAILED  ] Math.Adds\\n'
echo '{"testsuites": [{"name": "Math", "testsuite": [{"name": "Adds", ${failures} "result": "COMPLETED", "time": "0s"}]}]}' > "\${GTEST_OUTPUT#json:}"
exit $((WRAPPED - ${failures ? 0 : 1}))
`;
  const files = {
    'helper.py': `import lit.formats
class Wrapped(lit.formats.GoogleTest):
    def prepareCmd(self, command):
        return ["env", "WRAPPED=1", *command]`,
    'lit.cfg': config(`${IMPORTING}config.test_format = helper.Wrapped(".", "Tests")`),
    BadTests: program('"failures": [{"failure": "1 is not 2"}],'),
    GoodTests: program(''),
    LeakTests: program('').replace(/exit \$.*/, 'exit 9'),
  };
  const normalize = (text: string) => text.replace(/-demo-\d+/g, '');

  test.each([[[]], [['--no-gtest-sharding']], [['--filter-out=Bad']], [['--max-tests=2', '--no-execute']]])(
    'reports cases as lit does with %j',
    (args: string[]) => {
      const { stdout } = compareWithLit(files, ['-j1', '-v', '-oout', '.', ...args], { files: ['out'], normalize });
      expect(stdout).toContain('PASS: demo :: ./GoodTests');
    },
  );

  test('keeps its tests when the editor lists the folder again', async () => {
    const folder = project(files);
    const loader = newLoader();
    expect(await testsIn(loader, folder)).toHaveLength(3);
    expect(await testsIn(loader, folder)).toHaveLength(3);
  });
});
