// Configs in the manner of LLVM's and Clang's, which lean on `lit.llvm`.
import path from 'node:path';
import { expect, test } from 'vitest';
import { config, newLoader, testsIn } from '../suite/support/fixtures';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { compareWithLit } from './lit-oracle';

const TOOLS = '/usr/lib/llvm-22/bin';

needs('lit-22', `${TOOLS}/opt`);

const PROJECT = {
  'build/bin/clang': '#!/bin/sh\necho "/clang$#"\n',
  'build/test/lit.site.cfg.py': `import lit.llvm
config.test_exec_root = os.path.dirname(os.path.abspath(__file__))
config.host_triple = config.target_triple = "x86_64-pc-linux-gnu"
config.llvm_tools_dir = "${TOOLS}"
config.clang_tools_dir = config.test_exec_root + "/../bin"
config.lit_tools_dir = ""
config.python_executable = sys.executable
lit.llvm.initialize(lit_config, config)
lit_config.load_config(config, os.path.abspath(config.test_exec_root + "/../../test/lit.cfg.py"))`,
  'test/lit.cfg.py': config(`from lit.llvm import llvm_config
from lit.llvm.subst import FindTool, ToolSubst
config.test_format = lit.formats.ShTest(False, [(r"\\| discard .*", "> /dev/null")])
config.test_source_root = os.path.dirname(__file__)
config.targets = frozenset(["X86"])
llvm_config.with_system_environment(["HOME"])
llvm_config.use_default_substitutions()
llvm_config.use_clang()
jit = ToolSubst("%jit", FindTool("lli"), post=".", extra_args=["-O0"])
llvm_config.add_tool_substitutions(["opt", "absent-tool", jit, ToolSubst("optional", unresolved="ignore")])
llvm_config.feature_config([("--targets-built", {"X86": "has-x86"})])`),
  'test/words.test': 'REQUIRES: has-x86\nRUN: echo opt -opt opt.x a/opt "opt" éopt %jit %jit.x absent-tool optional\n',
  'test/clang.test': 'RUN: %clang_analyze_cc1 %target_itanium_abi_host_triple %std_cxx17- | discard this\n',
  'test/prohibited.test': 'RUN: clang -cc1 %s\n',
  'test/Mips/lit.local.cfg': 'config.unsupported = "Mips" not in config.root.targets',
  'test/Mips/a.test': 'RUN: false\n',
  'test/lax/lit.local.cfg': `from lit.llvm.subst import ToolSubst
config.substitutions.insert(0, (ToolSubst("FileCheck").regex, "FileCheck --allow-unused-prefixes"))`,
  'test/lax/a.test': 'RUN: echo a | FileCheck %s --check-prefixes=A,B\nA: a\n',
};

test("the commands and the verdicts are lit's", () => {
  const { stdout } = compareWithLit(PROJECT, ['-j1', '-a', 'build/test']);
  expect(stdout).toMatch(/Do not use 'clang' in tests[^]*Unsupported: 1[^]*Passed +: 3[^]*Failed +: 1/);
});

test.each([
  [
    'acts on the suite through llvm_config',
    'from lit.llvm import llvm_config\nllvm_config.with_environment("SEEN", "1")',
  ],
  ['patches lit', 'import lit\nlit.TestRunner.getDefaultSubstitutions = lambda *a, **k: [("SEEN", "PATH")]'],
])('a local config that %s reaches the tests above it', (_, source) => {
  const files = { ...PROJECT, 'test/a.test': 'RUN: printenv SEEN\n', 'test/Mips/lit.local.cfg': source };
  const { stdout } = compareWithLit(files, ['-j1', 'build/test/a.test', 'build/test/Mips']);
  expect(stdout).toContain('PASS: demo :: a.test');
});

test('from the source tree, every test is left to our shell', async () => {
  const tests = await testsIn(newLoader(), path.join(project(PROJECT), 'test'));
  expect(tests.map(({ config }) => config.format.kind)).toEqual(Array(5).fill('shtest'));
});
