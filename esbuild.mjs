// Bundles the extension, the command line, the server and their workers into dist/.
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';

const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

/** What the two entry points import on demand. Each is a bundle of its own, so that start-up parses nothing else. */
const ON_DEMAND = [
  'client/src/features.ts',
  ...['lit', 'filecheck', 'lint', 'lsp'].map((subcommand) => `server/src/cli/${subcommand}.ts`),
];

const workers = fs
  .readdirSync('server/src', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => path.join('server/src', file));

const keepOnDemandApart = {
  name: 'keep-on-demand-apart',
  setup(build) {
    build.onResolve({ filter: /^\.\/[a-z]+$/ }, ({ kind, path: name, resolveDir }) => {
      const isOnDemand = ON_DEMAND.some((file) => path.resolve(file) === path.join(resolveDir, `${name}.ts`));
      return kind === 'dynamic-import' && isOnDemand ? { path: `${name}.js`, external: true } : undefined;
    });
  },
};

const { metafile } = await esbuild.build({
  entryPoints: {
    extension: 'client/src/extension.ts',
    cli: 'server/src/cli/main.ts',
    ...Object.fromEntries([...ON_DEMAND, ...workers].map((file) => [path.basename(file, '.ts'), file])),
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  plugins: [keepOnDemandApart],
  // VS Code gives `vscode` to `require` only, and `require` also starts sooner than the module loader.
  supported: { 'dynamic-import': false },
  define: { DIST_FOLDER: '__dirname', PACKAGE_VERSION: JSON.stringify(version) },
  minifyWhitespace: true,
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
fs.writeFileSync('dist/third-party-notices.txt', notices.join('\n\n'));
