// Bundles the extension, the server, the command line and their workers into dist/.
import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';

const workers = fs
  .readdirSync('server/src', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => [path.basename(file, '.ts'), path.join('server/src', file)]);

const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

await esbuild.build({
  entryPoints: {
    extension: 'client/src/extension.ts',
    features: 'client/src/features.ts',
    cli: 'server/src/cli/main.ts',
    ...Object.fromEntries(workers),
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode', './features.js'],
  // VS Code gives `vscode` to `require` only, so the lazy import of features.js must become one.
  supported: { 'dynamic-import': false },
  define: { DIST_FOLDER: '__dirname', PACKAGE_VERSION: JSON.stringify(version) },
  sourcemap: 'linked',
  logLevel: 'warning',
});
fs.chmodSync('dist/cli.js', 0o755);

fs.rmSync('dist/python', { recursive: true, force: true });
if (fs.existsSync('server/python')) {
  fs.cpSync('server/python', 'dist/python', { recursive: true, filter: (file) => !file.includes('__pycache__') });
}
