// `npm start`: opens examples/ with the extension.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CACHE, installCodeServer, launchCodeServer, NEWEST, VSIX, workbenchUrl } from './code-server';

const ROOT = path.resolve(__dirname, '../..');
const EXAMPLES = path.join(ROOT, 'examples');
const FIRST_FILE = path.join(EXAMPLES, 'failing/area.test');

/** For a new profile: they leave the window to the test and its output. */
const FIRST_SETTINGS = {
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'git.openRepositoryInParentFolders': 'never',
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
};

/** Returns false when there is no `code` on PATH. */
function openOnDesktop(): boolean {
  // On Windows `code` is a batch file, which only a shell can start.
  const shell = process.platform === 'win32';
  if (spawnSync('code', ['--version'], { shell }).status !== 0) return false;
  const args = ['--new-window', `--extensionDevelopmentPath=${ROOT}`, EXAMPLES, FIRST_FILE];
  const { status } = spawnSync('code', shell ? args.map((arg) => `"${arg}"`) : args, { shell, stdio: 'inherit' });
  process.exitCode = status ?? 1;
  return true;
}

async function openInBrowser(): Promise<void> {
  console.log(`No \`code\` on PATH, so using code-server from ${CACHE} (the first install takes a few minutes).`);
  const launcher = installCodeServer(NEWEST);
  const home = path.join(CACHE, 'examples-profile');
  const password = randomBytes(12).toString('base64url');
  const settings = path.join(home, 'data/User/settings.json');
  fs.mkdirSync(path.dirname(settings), { recursive: true, mode: 0o700 });
  if (!fs.existsSync(settings)) fs.writeFileSync(settings, JSON.stringify(FIRST_SETTINGS, undefined, 2));
  fs.writeFileSync(path.join(home, 'config.yaml'), `auth: password\npassword: "${password}"\n`, { mode: 0o600 });

  const server = await launchCodeServer({ launcher, home, extensions: [VSIX] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.once(signal, () => process.exit(0));
  console.log(`\nAddress:  ${workbenchUrl(server.host, EXAMPLES, { openFile: FIRST_FILE })}`);
  console.log(
    `Password: ${password}\n\nClick the icon in the gutter, and trust the folder when asked. Ctrl-C stops the server.`,
  );
}

if (!openOnDesktop()) {
  openInBrowser().catch((error: Error) => {
    console.error(error.message);
    process.exit(1);
  });
}
