import path from 'node:path';
import { ancestorsOf, entriesOf, exists, isFolder, readText, statOf } from '../base/files';
import { pathFolders, programsOnPath } from '../base/processes';
import { launcherIn } from './build-folders';
import { cmakeVariable } from './config-files';
import { defaultPython, pythonNamed, pythonOnPath } from './find-python';
import type { LitInvocation, LoaderOptions } from './options';
import { SuiteError } from './problem';

/** Which lit to load configs with. The bridge tries `chosen`, an importable lit, `fallback` and our stand-in. */
export interface LitChoice {
  python: string;
  /** A launcher script, or a folder that holds the `lit` package. */
  chosen?: string;
  fallback?: string;
}

export function findLit(
  options: LoaderOptions,
  configFile: string,
  buildFolder: string | undefined,
  invocation?: LitInvocation,
): LitChoice {
  const named = options.lit || process.env.CHECKLIGHT_LIT;
  const chosen = named
    ? resolveNamed(named, configFile)
    : (invocation?.launcher ?? (buildFolder && launcherOfBuild(buildFolder)));
  const python = options.python || process.env.CHECKLIGHT_PYTHON || (named ? undefined : invocation?.python);
  if (chosen) return { python: python || interpreterOf(chosen) || defaultPython(), chosen };
  const fallback = launchersOnPath().find(isLauncher);
  // Asking the launcher's Python for an importable lit saves starting a second one.
  const ownPython = python || environmentPython(configFile) || (fallback && interpreterOf(fallback));
  return { python: ownPython || defaultPython(), fallback };
}

function resolveNamed(named: string, configFile: string): string {
  const file = (path.basename(named) === named && programsOnPath(named)[0]) || path.resolve(named);
  if (isLauncher(file)) return file;
  const holder = [file, path.dirname(file)].find((folder) => exists(path.join(folder, 'lit', 'TestingConfig.py')));
  const found = isFolder(file) ? (holder ?? launcherIn(file)) : undefined;
  if (found) return found;
  throw new SuiteError({
    file: configFile,
    message: `The chosen lit, ${named}, ${exists(file) ? 'is not a Python launcher or package of lit' : 'does not exist'}.`,
    advice: "Point CHECKLIGHT_LIT or the lit setting at a script such as a build folder's bin/llvm-lit, or clear it.",
  });
}

function launcherOfBuild(buildFolder: string): string | undefined {
  const candidates = [launcherIn(buildFolder), cmakeVariable(buildFolder, 'LLVM_EXTERNAL_LIT')];
  return candidates.find((file) => file && isLauncher(file));
}

export function isLauncher(file: string): boolean {
  return /^\s*(from|import) lit\b/m.test(readText(file));
}

/** `lit`, then each `lit-NN` from the newest down. */
function launchersOnPath(): string[] {
  const [plain] = programsOnPath('lit');
  if (plain && isLauncher(plain)) return [plain];
  const versionOf = (file: string): number => Number(/\d+$/.exec(file)![0]);
  return pathFolders()
    .flatMap((folder) =>
      entriesOf(folder).flatMap(({ name }) => (/^lit-\d+$/.test(name) ? [path.join(folder, name)] : [])),
    )
    .sort((a, b) => versionOf(b) - versionOf(a));
}

/** The Python that probably has a lit of its own: an active environment's, a version manager's, or the project's. */
function environmentPython(configFile: string): string | undefined {
  const onPath = pythonOnPath('python3') ?? pythonOnPath('python');
  const [lit] = programsOnPath('lit');
  if (onPath && (exists(path.join(onPath, '../../pyvenv.cfg')) || (lit && !isLauncher(lit)))) return onPath;
  const [scripts, ending] = process.platform === 'win32' ? ['Scripts', '.exe'] : ['bin', ''];
  const owner = statOf(configFile)?.uid;
  return ancestorsOf(path.dirname(configFile))
    .flatMap((folder) => ['.venv', 'venv'].map((name) => path.join(folder, name, scripts)))
    .filter((folder) => exists(path.join(folder, `lit${ending}`)) && statOf(folder)?.uid === owner)
    .map((folder) => path.join(folder, `python${ending}`))[0];
}

function interpreterOf(launcher: string): string | undefined {
  const head = readText(launcher, 1024);
  const named = head.startsWith('MZ')
    ? // pip's lit.exe is a small program, then a `#!` line, and then the script in a zip archive.
      /#!"?([^"\0\r\n]*python[^"\0\r\n]*\.exe)"?\r?\n/i.exec(readText(launcher))?.[1]
    : // pip writes the second form where the path is too long for the first, or has a space.
      (/^#! *(?:\S*env +)?(\S*python\S*)/.exec(head)?.[1] ?? /^'''exec' "?(.+?)"? "\$0"/m.exec(head)?.[1]);
  return named && pythonNamed(named);
}
