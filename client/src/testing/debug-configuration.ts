import os from 'node:os';
import path from 'node:path';
import type { DebugConfiguration } from 'vscode';
import type { Launch } from '../../../server/src/protocol';

/** The debuggers that we can drive, best first: LLVM's own, CodeLLDB, and Microsoft's C/C++. */
export const DEBUG_TYPES = ['lldb-dap', 'lldb', 'cppdbg'] as const;
export type DebugType = (typeof DEBUG_TYPES)[number];

/** From Unicode's private use area, so no tool's argument has it after a dollar sign. */
const SHIELD = '$\uf8fe{';

export function debugConfiguration(type: DebugType, launch: Launch): DebugConfiguration {
  const { program, args, cwd, env, stdinFile: stdin } = launch;
  const common = { type, request: 'launch', name: path.basename(program), program, cwd };
  const stdio = [stdin ?? os.devNull, null, null];
  switch (type) {
    case 'lldb-dap': {
      // Before 22 there is no `stdio`, but only a command, in which a path must be plain to stay text.
      const input = stdin && /^[\w./+-]+$/.test(stdin) ? [`settings set target.input-path ${stdin}`] : [];
      // 19 takes variables only as a list, which later releases take too.
      const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
      return {
        ...common,
        args,
        env: variables,
        stdio,
        preRunCommands: ['settings set target.inherit-env false', ...input],
      };
    }
    case 'lldb':
      return { ...common, args, env, stdio };
    case 'cppdbg': {
      const environment = Object.entries(env).map(([name, value]) => ({ name, value }));
      // Its `args` reach a shell half quoted, so gdb is given a command line that we have quoted.
      const line = [...args.map(quoteForGdb), '<', quoteForGdb(stdin ?? os.devNull)].join(' ');
      for (const text of [program, cwd, ...Object.entries(env).flat()]) refuseLineBreak(text);
      return { ...common, MIMode: 'gdb', environment, setupCommands: [{ text: `set args ${line}` }] };
    }
  }
}

function quoteForGdb(word: string): string {
  refuseLineBreak(word);
  return `'${word.replaceAll("'", `'"'"'`)}'`;
}

function refuseLineBreak(text: string): void {
  if (/[\r\n]/.test(text)) {
    throw new Error('gdb cannot be given an argument or a variable with a line break. Install LLDB DAP or CodeLLDB.');
  }
}

/** VS Code would replace a test's `${env:HOME}`, and run its `${command:...}`. This hides them from it. */
export function shieldVariables(configuration: DebugConfiguration): DebugConfiguration {
  return JSON.parse(JSON.stringify(configuration).replaceAll('${', () => SHIELD));
}

/** Call it once VS Code has replaced its variables. */
export function unshieldVariables(configuration: DebugConfiguration): DebugConfiguration {
  return JSON.parse(JSON.stringify(configuration).replaceAll(SHIELD, () => '${'));
}
