// Windows and macOS both come with a `python3` that is no Python, but an offer to install one.
import path from 'node:path';
import { entriesOf, exists } from '../base/files';
import { answerOf, pathFolders, programsOnPath } from '../base/processes';

const STORE_ALIASES = /[\\/]Microsoft[\\/]WindowsApps[\\/]?$/i;
export function defaultPython(): string {
  const onPath = pythonOnPath('python3') ?? pythonOnPath('python');
  if (onPath) return onPath;
  if (process.platform === 'win32') return pythonOfWindows() ?? 'python';
  // A bare name would lead to the stub. This is where installing the tools puts the real one.
  return isXcodeStub('/usr/bin/python3') ? '/Library/Developer/CommandLineTools/usr/bin/python3' : 'python3';
}

/** The Python that a script's `#!` line names, if it is there. */
export function pythonNamed(name: string): string | undefined {
  if (!path.isAbsolute(name)) return pythonOnPath(name);
  return exists(name) && !isXcodeStub(name) ? name : undefined;
}

export function pythonOnPath(name: string): string | undefined {
  return programsOnPath(name).find((file) => !STORE_ALIASES.test(path.dirname(file)) && !isXcodeStub(file));
}

/**
 * Python's installer puts only `py` on PATH. The Store's Python has the same alias as its stub, so only running it
 * tells them apart: given arguments, the stub opens no window.
 */
function pythonOfWindows(): string | undefined {
  // An alias cannot be opened as a file, but is listed in its folder.
  const aliases = (name: string): string[] =>
    pathFolders()
      .filter((folder) => STORE_ALIASES.test(folder) && entriesOf(folder).some((entry) => entry.name === name))
      .map((folder) => path.join(folder, name));
  const commands = [
    ...[...programsOnPath('py'), ...aliases('py.exe')].map((launcher) => [launcher, '-3']),
    ...aliases('python3.exe').map((alias) => [alias]),
  ];
  for (const command of commands) {
    const python = answerOf([...command, '-X', 'utf8', '-c', 'import sys; print(sys.executable)']);
    if (python) return python;
  }
  return undefined;
}

/** Without the developer tools, it opens a dialog that offers them. `xcode-select -p` never does. */
function isXcodeStub(file: string): boolean {
  if (process.platform !== 'darwin' || !/^\/usr\/bin\/python3?$/.test(file)) return false;
  const tools = answerOf(['xcode-select', '-p']);
  return !tools || !exists(path.join(tools, 'usr/bin/python3'));
}
