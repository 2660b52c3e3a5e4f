// One build must run on every Node that VS Code or a user may have.
import { spawn } from 'node:child_process';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../support/files';
import { TOOLS } from '../support/locate';
import { startServer } from '../support/lsp';
import { needs } from '../support/needs';
import { CLI, run } from '../support/run';

const FILES = {
  'suite/lit.cfg': 'import lit.formats\nconfig.suffixes = [".test"]\nconfig.test_format = lit.formats.ShTest()\n',
  'suite/passes.test': "RUN: sh -c 'echo a; echo b >&2' 2>&1 | sort | FileCheck %s\nCHECK: a\nCHECK-NEXT: b\n",
  'suite/fails.test': 'RUN: echo a | FileCheck %s\nCHECK: b\n',
  'typo.test': '# RUN: echo a | FileCheck %s\n# CHECK: a\n# CHECK-LABLE: b\n',
};

describe.each(['20', '22', '24'])('Node %s', (major) => {
  const node = path.join(TOOLS, `node-${major}`);
  needs(node, 'python3');

  test('runs lit, filecheck and lint', () => {
    const { stdout: version } = run(node, ['--version']);
    expect(version).toMatch(`v${major}.`);
    const cwd = project(FILES);
    const checklight = (args: string[], options = {}) => run(node, [CLI, ...args], { cwd, ...options });
    for (const plain of ['', '1']) {
      const { status, stdout, stderr } = checklight(['lit', 'suite'], { env: { CHECKLIGHT_PLAIN_PROCESSES: plain } });
      expect([status, stderr]).toEqual([1, '']);
      expect(stdout.match(/^\w+: .*\.test/gm)!.sort()).toEqual([
        expect.stringMatching(/^FAIL.*fails/),
        expect.stringMatching(/^PASS.*passes/),
      ]);
    }
    expect(['a\nb\n', 'a\n'].map((input) => checklight(['filecheck', 'suite/passes.test'], { input }).status)).toEqual([
      0, 1,
    ]);
    expect(checklight(['lint', 'typo.test']).stdout).toContain('CHECK-LABEL');
  });

  test('serves an editor', async () => {
    const folder = project(FILES);
    const child = spawn(node, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
    const server = await startServer({ child, folders: [folder] });
    await server.open(path.join(folder, 'typo.test'));
    await expect
      .poll(() => JSON.stringify(server.received('textDocument/publishDiagnostics')))
      .toContain('CHECK-LABEL');
  });
});
