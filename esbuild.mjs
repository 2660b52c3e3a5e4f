// Bundles the extension, the command line, the server and their workers into dist/.
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';

const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

const SUBCOMMANDS = ['lit', 'failures', 'review', 'filecheck', 'lint', 'lsp'];

const workers = fs
  .readdirSync('server/src', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => path.join('server/src', file));

const keepFeaturesApart = {
  name: 'keep-features-apart',
  setup(build) {
    build.onResolve({ filter: /^\.\/features$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: './features.js', external: true } : undefined,
    );
  },
};

/** For `import fs from 'node:fs'`, esbuild would copy all of `fs` at start-up, once for each file that says so. */
const requireBuiltIns = {
  name: 'require-built-ins',
  setup(build) {
    build.onLoad({ filter: /[\\/]src[\\/].*\.ts$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file, 'utf8').replace(/^import (\w+) from ('node:.*');/gm, 'import $1 = require($2);'),
      loader: 'ts',
    }));
  },
};

const { metafile } = await esbuild.build({
  entryPoints: {
    extension: 'client/src/extension.ts',
    cli: 'server/src/cli/main.ts',
    features: 'client/src/features.ts',
    ...Object.fromEntries(SUBCOMMANDS.map((name) => [name, `server/src/cli/${name}.ts`])),
    ...Object.fromEntries(workers.map((file) => [path.basename(file, '.ts'), file])),
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  plugins: [keepFeaturesApart, requireBuiltIns],
  // VS Code gives `vscode` to `require` only, and `require` also starts sooner than the module loader.
  supported: { 'dynamic-import': false },
  define: { DIST_FOLDER: '__dirname', PACKAGE_VERSION: JSON.stringify(version) },
  // The package must stay under 2 MB. `node --enable-source-maps` gives a stack its names back.
  minify: true,
  lineLimit: 200,
  sourcemap: 'linked',
  metafile: true,
  logLevel: 'warning',
});
fs.chmodSync('dist/cli.js', 0o755);

fs.rmSync('dist/python', { recursive: true, force: true });
fs.cpSync('server/python', 'dist/python', { recursive: true, filter: (file) => !file.includes('__pycache__') });

// The licences of the bundled packages ask to be passed on with them.
const bundledPackages = new Set(
  Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
);
const notices = [...bundledPackages].sort().map((folder) => {
  const licence = fs.readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `# ${folder.split('node_modules/').at(-1)}\n\n${fs.readFileSync(path.join(folder, licence), 'utf8')}`;
});
const credit = `# LLVM

Checklight follows the behaviour and the messages of lit and FileCheck, which are the work of the LLVM contributors, under
the Apache License 2.0 with LLVM Exceptions (https://llvm.org/LICENSE.txt). It contains none of their code.
`;
fs.writeFileSync('dist/third-party-notices.txt', [credit, ...notices].join('\n\n'));
