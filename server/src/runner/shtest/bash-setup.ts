// Prepares for a script that bash will run: whether that bash will do, and the tools that it needs.
import fs from 'node:fs';
import path from 'node:path';
import { bundled } from '../../base/bundle';
import { makeFolders } from '../../base/files';
import { answerOf } from '../../base/processes';
import { quoteWord } from '../../base/words';
import { findTool, LLVM_UTILITIES } from '../../shell/find-program';
import type { Environment } from '../../shell/platform';
import type { Session } from '../../shell/session';
import type { Plan } from './plan';

const answers = new Map<string, boolean>();

/** Whether a bash takes this system's paths. WSL's `bash.exe` does not, and so lit passes it over. */
export function isUsableBash(bash: string): boolean {
  if (process.platform !== 'win32') return true;
  if (!answers.has(bash)) {
    const seesItself = `test -f '${bash.replaceAll('\\', '/').replaceAll("'", "'\\''")}'`;
    answers.set(bash, answerOf([bash, '-c', seesItself]) !== undefined);
  }
  return answers.get(bash)!;
}

/**
 * The plan's variables, with stand-ins on PATH for those of LLVM's test tools that the script names and lacks.
 * bash cannot call our builtins, so each stand-in is a small script that starts one.
 */
export function withStandIns({ lines, paths, env }: Plan, { settings }: Pick<Session, 'settings'>): Environment {
  const isWanted = (name: string): boolean =>
    lines.some(({ command }) => new RegExp(`(?<![\\w./-])${name}(?![\\w./-])`).test(command)) &&
    ((name === 'FileCheck' && settings.fileCheck === 'embedded') || !findTool(name, env, settings.environment));
  const names = ['FileCheck', ...LLVM_UTILITIES.keys()].filter(isWanted);
  if (names.length === 0) return env;

  const folder = `${paths.tempBase}.tools`;
  fs.rmSync(folder, { recursive: true, force: true });
  makeFolders(folder);
  for (const name of names) {
    const entry = name === 'FileCheck' ? [bundled('cli.js'), 'filecheck'] : [bundled('utility.worker.js'), name];
    const command = [process.execPath, ...entry].map(quoteWord).join(' ');
    fs.writeFileSync(path.join(folder, name), `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec ${command} "$@"\n`, {
      mode: 0o755,
    });
  }
  return { ...env, PATH: [folder, env.PATH ?? '/usr/bin:/bin'].join(path.delimiter) };
}
