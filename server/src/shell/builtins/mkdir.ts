import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { makeFolders, statOf } from '../../base/files';
import { resolvedPath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { fromFolder } from '../platform';
import { fail } from '../program';
import { type BuiltinCall, Refusal } from '../shell';
import { describeErrno } from '../system-error';
import { parseOptions } from './options';

/** lit's `mkdir [-p] FOLDER...`. A folder that exists is no error, even without -p. */
export async function mkdir(call: BuiltinCall): Promise<number> {
  const { options, operands, error } = parseOptions(call.args, 'p');
  if (error) throw new Refusal(`Unsupported: 'mkdir':  ${error}`);
  if (operands.length === 0) throw new Refusal("Error: 'mkdir' is missing an operand");
  const recursive = options.length > 0;
  let status = 0;
  for (const name of operands) {
    const folder = path.isAbsolute(name)
      ? name.replace(/(?<=.)\/+$/, '')
      : resolvedPath(fromFolder(call.state.cwd, name));
    if (statOf(folder) && !litHas(call.litVersion, 'mkdirRejectsFiles')) continue;
    try {
      if (recursive) makeFolders(folder);
      else if (!statOf(folder)?.isDirectory()) fs.mkdirSync(folder);
    } catch (cause) {
      if (recursive) throw new UserError(`'mkdir -p' failed: ${describeErrno(cause, folder)}`);
      status = await fail(call, `Error: 'mkdir' command failed, ${describeErrno(cause, folder)}\n`);
    }
  }
  return status;
}
