import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../../base/files';
import { resolvedPath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { fromFolder, ON_WINDOWS } from '../platform';
import { fail } from '../program';
import { type BuiltinCall, Refusal } from '../shell';
import { describeErrno, systemError } from '../system-error';
import { parseOptions } from './options';

/** lit's `rm [-rRf] PATH...`, except that it removes a symlink itself and never what that leads to. */
export async function rm(call: BuiltinCall): Promise<number> {
  const { options, operands, error } = parseOptions(call.args, 'frR');
  if (error) throw new Refusal(`Unsupported: 'rm':  ${error}`);
  if (operands.length === 0) throw new Refusal("Error: 'rm' is missing an operand");
  const force = options.some(([name]) => name === '-f');
  const recursive = options.some(([name]) => name !== '-f');
  let status = 0;
  for (const name of operands) {
    const file = targetOf(name, call.state.cwd);
    if (force && !statOf(file)) continue;
    try {
      const stats = fs.lstatSync(file);
      if (stats.isDirectory()) {
        // lit complains, and then removes the folder all the same.
        if (!recursive) status = await fail(call, `Error: ${file} is a directory\n`);
        fs.rmSync(file, { recursive: true });
      } else if (
        path.isAbsolute(name) &&
        !litHas(call.litVersion, 'rmUnlinksFolderLinks') &&
        statOf(file)?.isDirectory()
      ) {
        status = await fail(call, `Error: this version of lit cannot remove ${file}, a symlink to a directory\n`);
      } else {
        // Windows refuses lit a read-only file, where Node would first make it writable.
        if (ON_WINDOWS && !force && stats.isFile() && !(stats.mode & 0o200)) throw systemError('EACCES', file);
        fs.unlinkSync(file);
      }
    } catch (cause) {
      status = await fail(call, `Error: 'rm' command failed, ${describeErrno(cause, file)}`);
    }
  }
  return status;
}

/** The last name is never resolved, and loses any `/` or `/.` that would make the system follow it. */
function targetOf(name: string, cwd: string): string {
  const bare = name.replace(ON_WINDOWS ? /(?<=[^:])([\\/]+\.?)+$/ : /(?<=.)(\/+\.?)+$/, '');
  if (bare === '' || path.isAbsolute(bare)) return bare;
  const file = fromFolder(cwd, bare);
  return path.join(resolvedPath(path.dirname(file)), path.basename(file));
}
