// bash finds its commands on PATH, so our builtins reach it as small scripts in a folder there.
import fs from 'node:fs';
import path from 'node:path';
import { bundled } from '../../base/bundle';
import { makeFolders } from '../../base/files';
import { quoteWord } from '../../base/words';
import { findTool, LLVM_UTILITIES } from '../../shell/find-program';
import type { Environment } from '../../shell/platform';
import type { Session } from '../../shell/session';
import type { Plan } from './plan';

/** The plan's variables, with stand-ins on PATH for those of LLVM's test tools that the script names and lacks. */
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
