import fs from 'node:fs';
import path from 'node:path';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each part of the server may import, besides `base` and `text`. See docs/architecture.md. */
const MAY_IMPORT = {
  base: [],
  text: [],
  filecheck: [],
  script: [],
  verify: [],
  tools: [],
  shell: ['filecheck', 'script', 'tools'],
  suite: ['filecheck', 'script', 'tools', 'shell'],
  diagnosis: ['filecheck', 'script', 'verify', 'tools', 'shell', 'protocol'],
  runner: ['filecheck', 'script', 'verify', 'tools', 'shell', 'suite', 'diagnosis'],
  analysis: ['filecheck', 'script', 'verify', 'tools', 'shell', 'suite', 'diagnosis', 'protocol'],
  git: ['suite', 'diagnosis', 'analysis'],
  protocol: [],
  lsp: [
    'filecheck',
    'script',
    'verify',
    'tools',
    'shell',
    'suite',
    'diagnosis',
    'runner',
    'analysis',
    'git',
    'protocol',
  ],
  cli: [
    'filecheck',
    'script',
    'verify',
    'tools',
    'shell',
    'suite',
    'diagnosis',
    'runner',
    'analysis',
    'git',
    'protocol',
    'lsp',
  ],
};

const restrict = (files, patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

const noVscode = { regex: '^vscode$|/client/src/', message: 'Only the client knows VS Code.' };
const executesNothing = [
  { regex: '^node:(child_process|worker_threads)$', message: 'This layer never executes anything.' },
  { regex: '/shell/(?!syntax/)', message: 'This layer may use the shell parser only.' },
  { regex: '/suite/(?!config$)', message: 'This layer is handed configs: it never loads them.' },
];

const importDirection = Object.entries(MAY_IMPORT).map(([layer, allowed]) => {
  const above = Object.keys(MAY_IMPORT).filter((other) => ![layer, 'base', 'text', ...allowed].includes(other));
  const upward = { regex: `^(\\.\\./)+(${above.join('|')})(/|$)`, message: `${layer}/ must not import this layer.` };
  return restrict(
    [`server/src/${layer}/**`],
    [
      noVscode,
      ...(above.length ? [upward] : []),
      ...(['analysis', 'diagnosis'].includes(layer) ? executesNothing : []),
    ],
  );
});

/** The parts of `diagnosis/`. Each may import only those before it. */
const DIAGNOSIS = [
  'wording',
  'output',
  'align',
  'describe',
  'record',
  'match',
  'causes',
  'call-review',
  'run-review',
  'repair',
  'compare',
  'review',
  'render',
  'fixes',
];

const partOf = (file) => DIAGNOSIS.indexOf(/[\\/]diagnosis[\\/]([\w-]+)/.exec(file)?.[1]);

const diagnosisOrder = {
  create: ({ filename, report }) => ({
    'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(node) {
      const module = node.source.value;
      if (module.startsWith('.') && partOf(sourceOf(module, filename)) > partOf(filename))
        report({ node, message: `'${module}' comes later in the order of diagnosis/.` });
    },
  }),
};

const sourceOf = (module, importer) => `${path.resolve(path.dirname(importer), module)}.ts`;

/** Whether a file imports another, directly or not. Imports of types count too. */
function leadsTo(file, target, seen) {
  if (file === target) return true;
  if (seen.has(file) || !fs.existsSync(file)) return false;
  seen.add(file);
  const imports = [...fs.readFileSync(file, 'utf8').matchAll(/ from '(\.[^']*)';/g)];
  return imports.some(([, module]) => leadsTo(sourceOf(module, file), target, seen));
}

const noImportCycle = {
  create: ({ filename, report }) => {
    const seen = new Set();
    return {
      'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(node) {
        const module = node.source.value;
        if (module.startsWith('.') && leadsTo(sourceOf(module, filename), filename, seen))
          report({ node, message: `'${module}' imports this file in turn.` });
      },
    };
  },
};

export default defineConfig(
  globalIgnores(['dist', '.vscode-test']),
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      // Byte strings are matched with control characters and indexed inside checked bounds.
      'no-control-regex': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{client,server,bench}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  importDirection,
  {
    files: ['{client,server}/src/**'],
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle, 'diagnosis-order': diagnosisOrder } } },
    rules: { 'local/no-import-cycle': 'error' },
  },
  { files: ['server/src/diagnosis/**'], rules: { 'local/diagnosis-order': 'error' } },
  restrict(
    ['client/src/**'],
    [{ regex: '/server/src/(?!protocol$)', message: 'The client imports only the protocol.' }],
  ),
);
