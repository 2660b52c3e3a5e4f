// A command line with an option that we do not know goes to the project's own lit, if that knows it.
import { spawnSync } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { exists, isFile, isFolder, readText } from '../../base/files';
import { samePath } from '../../base/paths';
import { inheritedEnvironment } from '../../base/processes';
import type { Suite } from '../../suite/config';
import { readLitArguments } from '../../suite/ctest';
import type { LoadedSuite } from '../../suite/loaded-suite';
import { SuiteLoader } from '../../suite/loader';

/** Runs the `lit` package in the folder that its first argument names. */
const RUN_PACKAGE = 'import sys; sys.path[0] = sys.argv.pop(1); sys.argv[0] = "lit"; import lit.main; lit.main.main()';

/** Returns that lit's exit status, or nothing if it does not know all of `unknown` either. */
export async function handOver(args: string[], unknown: string[]): Promise<number | undefined> {
  const { buildFolder, rest } = takeBuildFolder(args);
  const loader = new SuiteLoader({ buildFolder, params: readLitArguments(rest).params });
  const forLit: string[] = [];
  let loaded: LoadedSuite | undefined;
  try {
    for (const arg of rest) {
      const input = await inputFor(arg, loader);
      loaded ??= input && (await loader.loadedSuiteOf(input.suite));
      forLit.push(input?.path ?? arg);
    }
  } finally {
    loader.dispose();
  }
  const litFolder = loaded?.suite.litFolder;
  if (!loaded || !litFolder) return undefined;
  const known = readText(path.join(litFolder, 'cl_arguments.py'));
  const names = unknown.map((word) => word.replace(/=.*/s, ''));
  if (!names.every((name) => known.includes(`"${name}"`))) return undefined;

  const {
    lit: { python, chosen },
    invocation,
  } = loaded.source.bridge;
  const launcher = chosen && isFile(chosen) ? [chosen] : ['-c', RUN_PACKAGE, path.dirname(litFolder)];
  // What the user has asked for wins: the last -D, and the first --path.
  const params = Object.entries(invocation?.params ?? {}).map(([name, value]) => `-D${name}=${value}`);
  const paths = (invocation?.toolFolders ?? []).map((folder) => `--path=${folder}`);
  const env = { ...inheritedEnvironment(), ...invocation?.variables };
  process.stderr.write(`lit: note: this run is left to the suite's own lit, which knows ${names.join(' and ')}\n`);
  const { status, signal } = spawnSync(python, [...launcher, ...params, ...forLit, ...paths], {
    stdio: 'inherit',
    env,
  });
  return signal ? 128 + os.constants.signals[signal] : (status ?? 2);
}

/** If an argument names tests: their suite, and the path by which lit finds them through the same config. */
async function inputFor(arg: string, loader: SuiteLoader): Promise<{ suite: Suite; path: string } | undefined> {
  const found = arg.startsWith('-') || !exists(arg) ? undefined : await loader.locate(arg);
  if (found?.kind !== 'place') return undefined;
  const { suite, pathInSuite } = found.place;
  const home = path.dirname(suite.configFile!);
  if (samePath(home, suite.foundIn!)) return { suite, path: arg };
  // It may be the value of an option, such as a report from an earlier run.
  const test = isFolder(arg) ? undefined : await loader.testAt(arg);
  return test?.kind === 'test' && !test.isDiscovered ? undefined : { suite, path: path.join(home, ...pathInSuite) };
}

function takeBuildFolder(args: string[]): { buildFolder?: string; rest: string[] } {
  const at = args.findIndex((arg) => /^--build-folder(?:=|$)/.test(arg));
  if (at < 0) return { rest: args };
  const attached = /=(.*)/s.exec(args[at]!)?.[1];
  return { buildFolder: attached ?? args[at + 1], rest: args.toSpliced(at, attached === undefined ? 2 : 1) };
}
