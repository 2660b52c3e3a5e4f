import os from 'node:os';
import path from 'node:path';
import type { LoaderOptions } from '../../suite/options';
import type { Settings } from '../settings';

/** What the settings ask of the suites in one workspace folder, against which their paths are resolved. */
export function loaderOptions(settings: Settings, folder: string, allFolders: string[]): LoaderOptions {
  const named = (name: string): string | undefined => allFolders.find((other) => path.basename(other) === name);
  const expand = (text: string): string =>
    text.replace(/\$\{(?:(userHome)|workspaceFolder(?::([^}]+))?)\}/g, (variable, home?: string, name?: string) => {
      if (home) return os.homedir();
      return name ? (named(name) ?? variable) : folder;
    });
  const asPath = (text: string): string => path.resolve(folder, expand(text.replace(/^~(?=$|[/\\])/, '${userHome}')));
  // A bare name is looked for on PATH.
  const asProgram = (text: string): string => (/^[\w.+-]*$/.test(text) ? text : asPath(text));

  return {
    lit: asProgram(settings.litPath),
    python: asProgram(settings.pythonPath),
    buildFolder: settings.buildFolder && asPath(settings.buildFolder),
    params: Object.fromEntries(Object.entries(settings.params).map(([name, value]) => [name, expand(value)])),
  };
}
