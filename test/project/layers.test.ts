import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/files';

const eslint = new ESLint({ cwd: ROOT });

test.each([
  ['server/src/shell/a.ts', '../filecheck/command', true],
  ['server/src/filecheck/a.ts', '../shell/trace', false],
  ['server/src/text/a.ts', '../script/script', false],
  ['server/src/suite/deep/a.ts', '../../runner/runner', false],
  ['server/src/analysis/a.ts', '../shell/syntax/parse', true],
  ['server/src/analysis/a.ts', '../shell/session', false],
  ['server/src/analysis/a.ts', 'node:child_process', false],
  ['server/src/lsp/a.ts', 'vscode', false],
  ['client/src/a.ts', '../../server/src/protocol', true],
  ['client/src/a.ts', '../../server/src/text/bytes', false],
])('%s importing %s is allowed: %s', async (filePath, module, allowed) => {
  const [{ messages }] = await eslint.lintText(`export * from '${module}';\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-imports']);
});

test('an import that closes a cycle is refused', async () => {
  const filePath = 'server/src/analysis/features/markdown.ts';
  const [{ messages }] = await eslint.lintText("export * from './hover';\n", { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(['local/no-import-cycle']);
});
