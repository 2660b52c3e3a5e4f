// Opens a real VS Code in headless Chromium, on loopback.
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';
import {
  installCodeServer,
  launchCodeServer,
  NEWEST,
  OLDEST,
  VSIX,
  workbenchUrl,
} from '../../../client/scripts/code-server';
import { locate, ROOT } from '../../support/locate';
import { Workbench } from './workbench';

export const codeServerVersion = (release = process.env.CHECKLIGHT_VSCODE) => (release === 'oldest' ? OLDEST : NEWEST);

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'window.autoDetectColorScheme': true,
  'workbench.enableExperiments': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.reduceMotion': 'on',
  'chat.disableAIFeatures': true,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'npm.fetchOnlinePackageInfo': false,
  'editor.minimap.enabled': false,
  'git.enabled': false,
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
};

const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export interface WorkbenchOptions {
  /** A folder or a `.code-workspace` file. */
  workspace: string;
  settings?: object;
  /** Opens in Restricted Mode. */
  restricted?: boolean;
  /** More extensions to install, as .vsix files. */
  extensions?: string[];
  env?: NodeJS.ProcessEnv;
}

/** What this machine lacks to open a window, if anything. */
export function missingForWorkbench(version = codeServerVersion()) {
  if (process.platform !== 'linux' || process.arch !== 'x64') return 'Linux on x64';
  return ['chromium', ...(version === OLDEST ? ['rg'] : [])].find((program) => !locate(program));
}

async function launch({ settings, restricted, extensions = [], env }: WorkbenchOptions) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-workbench-'));
  const settingsFile = `${home}/data/User/settings.json`;
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  fs.writeFileSync(settingsFile, JSON.stringify({ ...SETTINGS, ...settings }));
  fs.writeFileSync(`${home}/config.yaml`, 'auth: none\n');

  const server = await launchCodeServer({
    launcher: installCodeServer(codeServerVersion()),
    home,
    extensions,
    args: restricted ? [] : ['--disable-workspace-trust'],
    env: { HOME: home, XDG_DATA_HOME: home, XDG_CONFIG_HOME: home, ...env },
  });
  const exited = once(server.process, 'exit');
  const browser = await chromium.launch({ executablePath: locate('chromium'), args: CHROMIUM_FLAGS });
  const page = await browser.newPage({
    viewport: { width: 1440, height: 820 },
    locale: 'en-US',
    colorScheme: 'dark',
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.setDefaultTimeout(60_000);
  const close = async () => {
    await browser.close();
    server.stop();
    await exited;
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  return { page, host: server.host, pid: server.process.pid!, close };
}

/** Installs the .vsix and opens a window. That takes about 15 s, so the tests of a file share one. */
export async function openWorkbench(options: WorkbenchOptions) {
  const window = await launch({ ...options, extensions: [VSIX, ...(options.extensions ?? [])] });
  try {
    await window.page.goto(workbenchUrl(window.host, options.workspace));
    await window.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor({ timeout: 180_000 });
    return new Workbench(window);
  } catch (error) {
    await window.close();
    throw error;
  }
}

/** Runs a built `extensionTestsPath` module, as @vscode/test-electron does. */
export async function runInHost(tests: string, options: WorkbenchOptions) {
  // Without the driver, VS Code 1.139 ignores the payload and hangs.
  const { page, host, close } = await launch({
    ...options,
    env: { ...options.env, VSCODE_OPTIONS: 'enable-smoke-test-driver' },
  });
  try {
    const log: string[] = [];
    let finish: (code: number) => void;
    const exitCode = new Promise<number>((resolve) => (finish = resolve));
    await page.exposeFunction('codeAutomationLog', (_type: string, args: unknown[]) => log.push(args.join(' ')));
    await page.exposeFunction('codeAutomationExit', (code: number) => finish(code));
    await page.goto(
      workbenchUrl(host, options.workspace, { extensionDevelopmentPath: ROOT, extensionTestsPath: tests }),
    );
    return { exitCode: await exitCode, log: log.join('\n') };
  } finally {
    await close();
  }
}
