// Runs the built product on Windows' own Node: directly on Windows, and under Wine on Linux.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Files, removeFolder, ROOT, writeFiles } from '../support/files';
import { TOOLS } from '../support/locate';
import { needs } from '../support/needs';
import { run } from '../support/run';

export const UNDER_WINE = process.platform !== 'win32';

const PREFIX = path.join(TOOLS, 'wine');
const DRIVE = path.join(PREFIX, 'drive_c');
const NODE_FOLDER = 'C:\\Program Files\\nodejs';

const WINE_VARIABLES = {
  WINEPREFIX: PREFIX,
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe,winedbg.exe=',
  WINEPATH: NODE_FOLDER,
  LC_ALL: 'C.UTF-8',
  // These name files of Linux.
  NODE_EXTRA_CA_CERTS: undefined,
  NODE_PATH: undefined,
  TMPDIR: undefined,
};

export const needsWindows = () => !UNDER_WINE || needs('wine', path.join(DRIVE, 'Program Files/nodejs/node.exe'));

/** A folder on C: with these files and a copy of the product. On Wine's Z:, `\dev\null` exists and would hide faults. */
export function windowsFolder(files: Files) {
  const home = fs.realpathSync.native(fs.mkdtempSync(path.join(UNDER_WINE ? DRIVE : os.tmpdir(), 'Checklight-')));
  const folder = path.join(home, 'Proj');
  writeFiles(folder, files);
  fs.cpSync(path.join(ROOT, 'dist'), path.join(home, 'dist'), {
    recursive: true,
    filter: (file) => !/\.map$/.test(file),
  });
  const windowsHome = UNDER_WINE ? `C:\\${path.basename(home)}` : home;
  const env = { ...process.env, ...(UNDER_WINE && WINE_VARIABLES) };

  function command(args: string[]): [string, string[]] {
    const cli = [`${windowsHome}\\dist\\cli.js`, ...args];
    if (!UNDER_WINE) return [process.execPath, cli];
    // Wine's services outlive the first program by seconds, and must not inherit its pipes.
    spawnSync('wineserver', ['-p30'], { env, stdio: 'ignore' });
    spawnSync('wine', ['cmd', '/c', 'exit'], { env, stdio: 'ignore' });
    return ['wine', [`${NODE_FOLDER}\\node.exe`, `Z:${path.join(__dirname, 'wine-relay.mjs')}`, ...cli]];
  }

  return {
    /** As this process reaches it. */
    folder,
    /** As the product reaches it, with a capital drive. */
    windowsPath: `${windowsHome}\\Proj`,
    checklight: (args: string[]) => run(...command(args), { cwd: folder, env }),
    startServer: () => spawn(...command(['lsp', '--stdio']), { cwd: folder, env, stdio: ['pipe', 'pipe', 'inherit'] }),
    remove: () => removeFolder(home),
  };
}
