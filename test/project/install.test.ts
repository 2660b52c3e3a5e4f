import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { listFiles, PackageManager } from '@vscode/vsce';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { project, ROOT } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';

function succeed(cwd: string, program: string, ...args: string[]) {
  const done = run(program, args, { cwd, env: { npm_config_local_prefix: undefined } });
  expect(done.status, done.stdout + done.stderr).toBe(0);
  return done.stdout.trim();
}

/** Installing builds, and the other tests are using this checkout's dist/. */
function copyOfCheckout() {
  const copy = project();
  for (const name of ['package.json', 'package-lock.json', 'tsconfig.json', 'esbuild.mjs', 'client', 'server']) {
    fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
  }
  return copy;
}

function checkInstall(source: string) {
  const user = project({
    'package.json': '{}',
    'suite/lit.cfg.py': `import lit.formats
config.name = "mine"
config.test_format = lit.formats.ShTest()
config.suffixes = [".test"]
`,
    'suite/good.test': 'RUN: echo hello | FileCheck %s\nCHECK: hello\n',
    'suite/bad.test': 'RUN: echo hello | FileCheck %s\nCHECK: goodbye\n',
  });
  succeed(user, 'npm', 'install', '--prefer-offline', source);
  const done = run(path.join(user, 'node_modules/.bin/checklight'), ['lit', 'suite'], { cwd: user });
  expect(done.stdout).toContain('PASS: mine :: good.test');
  expect(done.stdout).toContain('FAIL: mine :: bad.test');
  expect(done.status).toBe(1);
}

describe('checklight runs a test outside the checkout', () => {
  needs('git', 'python3');

  test('after npm install of a packed tarball', () => {
    const copy = copyOfCheckout();
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
    succeed(copy, 'npm', 'pack');
    checkInstall(path.join(copy, `checklight-${manifest.version}.tgz`));
  });

  test('after npm install of a git URL', () => {
    const copy = copyOfCheckout();
    succeed(copy, 'git', 'init');
    succeed(copy, 'git', 'add', '.');
    succeed(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'test');
    checkInstall(`git+${pathToFileURL(copy).href}`);
  });
});

describe('the .vsix', () => {
  test('holds what package.json names, and no sources, maps or tests', async () => {
    const files = await listFiles({ cwd: ROOT, packageManager: PackageManager.None });
    const named = JSON.stringify({ ...manifest, files: [], scripts: {} }).match(/(?:dist|media|syntaxes)\/[^"]+/g)!;
    const required = ['README.md', 'CHANGELOG.md', 'LICENSE', 'dist/python/bridge.py', 'dist/third-party-notices.txt'];
    expect(files).toEqual(expect.arrayContaining([...new Set(named), ...required]));

    const needed =
      /^(dist\/[\w.-]+\.(js|txt)|dist\/python\/.*\.py|media\/.*|syntaxes\/.*|[A-Z]+(\.md)?|package\.json)$/;
    expect(files.filter((file) => !needed.test(file))).toEqual([]);
  });

  test('passes the checks of vsce, and is under 2 MB', () => {
    const vsix = path.join(project(), 'out.vsix');
    const flags = manifest.scripts.package.match(/--[\w-]+/g)!;
    succeed(ROOT, path.join(ROOT, 'node_modules/.bin/vsce'), 'package', ...flags, '--out', vsix);
    expect(fs.statSync(vsix).size).toBeLessThan(2_000_000);
  });
});
