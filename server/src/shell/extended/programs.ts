import { mkdir, rm } from '../builtins/coreutils';
import { findProgram } from '../find-program';
import { LIT_PROGRAMS } from '../internal/stage';
import { type Environment, fromFolder } from '../platform';
import { type Call, fail, print, type Program } from '../program';
import type { Session } from '../session';
import type { Builtin } from '../shell';
import { splitAssignment, without } from './state';

function asProgram(builtin: Builtin): Program {
  return async ({ args, cwd, env, limits, stdout, stderr, session }) => {
    const state = { cwd, env, limits, folderStack: [] };
    return builtin({ args: args.slice(1), state, stdout, stderr, litVersion: session.settings.litVersion });
  };
}

const OWN_PROGRAMS = new Map([...LIT_PROGRAMS, ['rm', asProgram(rm)], ['mkdir', asProgram(mkdir)]]);

/** A suite that was written for bash expects the system's cat, diff, rm and mkdir, and gets lit's only if it has none. */
export function programFinder(cwd: string, session: Session, writtenFor: 'bash' | 'lit'): Call['find'] {
  return (name, env) => {
    const own = OWN_PROGRAMS.get(name);
    if (own && writtenFor === 'lit') return own;
    const found = findProgram(name.includes('/') ? fromFolder(cwd, name) : name, cwd, env, session);
    return name === 'env' ? envProgram(found) : (found ?? own);
  };
}

/** `env`, so that what it runs can be a builtin too. Options beyond -i and -u are left to `real`. */
function envProgram(real: Program | undefined): Program {
  return async (call) => {
    const args = call.args.slice(1);
    let env: Environment = call.env;
    for (; args[0] === '-i' || args[0] === '-u'; args.shift())
      env = args[0] === '-i' ? {} : without(env, args.splice(1, 1).join());
    if (args[0]?.startsWith('-')) return real ? real(call) : fail(call, `env: unknown option ${args[0]}\n`, 125);
    while (args[0]?.includes('=')) {
      const [name, value = ''] = splitAssignment(args.shift()!);
      env = { ...env, [name]: value };
    }
    if (args[0] === undefined) {
      await print(
        call.stdout,
        Object.entries(env)
          .map(([name, value]) => `${name}=${value}\n`)
          .join(''),
      );
      return 0;
    }
    const program = call.find(args[0], env);
    return program
      ? program({ ...call, args, env })
      : fail(call, `env: '${args[0]}': No such file or directory\n`, 127);
  };
}
