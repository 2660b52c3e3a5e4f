// Bazel starts lit in a tree of links, its runfiles, in which a config finds the tools that Bazel has built.
import path from 'node:path';
import { ancestorsOf, entriesOf, exists, isFolder, leadsToFolder, readText, statOf } from '../base/files';
import { isWithin, resolvedPath } from '../base/paths';
import { isOurs } from './build-folders';
import { makeLoneFileFolder } from './lone-file';
import type { LitInvocation } from './options';

const MAX_FOLDERS = 2000;
const MAIN_REPOSITORY = /^(?:_main|__main__)$/;
const READS_RUNFILES = /runfiles|TEST_SRCDIR/i;

/** How Bazel would start lit for a source config, going by a test of its folder that has been built. */
export function invocationByBazel(sourceConfig: string, namedBuild: string | undefined): LitInvocation | undefined {
  // We are being run by Bazel, or by someone who has done its part.
  if (process.env.RUNFILES_DIR) return undefined;
  const folder = path.dirname(sourceConfig);
  const workspace = ancestorsOf(folder).find((each) => isFolder(path.join(each, 'bazel-bin')));
  if (
    !workspace ||
    (namedBuild && !isWithin(resolvedPath(path.join(workspace, 'bazel-bin')), resolvedPath(namedBuild)))
  )
    return undefined;
  const built = path.join(workspace, 'bazel-bin');
  const relative = path.relative(workspace, folder);
  const runfiles = isOurs(built, sourceConfig)
    ? runfilesFor(path.join(relative, path.basename(sourceConfig)), built)
    : undefined;
  if (!runfiles) return undefined;

  const repositories = foldersIn(runfiles);
  const main =
    repositories.find((each) => exists(path.join(each, relative, path.basename(sourceConfig)))) ??
    repositories.find((each) => MAIN_REPOSITORY.test(path.basename(each))) ??
    repositories[0] ??
    runfiles;
  return {
    launcher: repositories.map((each) => path.join(each, 'llvm/utils/lit/lit.py')).find(exists),
    // Any other config relies on a --path that only Bazel's rule knows.
    toolFolders: READS_RUNFILES.test(readText(sourceConfig)) ? [] : foldersWithTools(main, workspace),
    params: {},
    variables: {
      RUNFILES_DIR: runfiles,
      TEST_SRCDIR: runfiles,
      TEST_WORKSPACE: path.basename(main),
      TEST_TMPDIR: makeLoneFileFolder(),
      TEST_UNDECLARED_OUTPUTS_DIR: makeLoneFileFolder(),
    },
    cwd: main,
  };
}

/** Each test has runfiles of its own. Those with the longest list of files are likeliest to serve them all. */
function runfilesFor(config: string, built: string): string | undefined {
  const isRunfiles = (folder: string): boolean => folder.endsWith('.runfiles');
  const sizeOf = (folder: string): number => statOf(`${folder}_manifest`)?.size ?? 0;
  const start = path.join(built, path.dirname(config));
  // A target of a package further up counts only if it has the config.
  const above = ancestorsOf(path.dirname(start))
    .filter((folder) => isWithin(built, folder))
    .flatMap(foldersIn)
    .filter((folder) => isRunfiles(folder) && foldersIn(folder).some((each) => exists(path.join(each, config))));
  return [...foldersFrom(start, (folder) => !isRunfiles(folder)).filter(isRunfiles), ...above].sort(
    (one, other) => sizeOf(other) - sizeOf(one),
  )[0];
}

/** The folders that hold programs which were built, and not scripts of the source tree. */
function foldersWithTools(main: string, workspace: string): string[] {
  const isBuilt = (file: string): boolean =>
    !isWithin(resolvedPath(workspace), file) || isWithin(resolvedPath(path.join(workspace, 'bazel-bin')), file);
  const isTool = (file: string): boolean => {
    const stats = statOf(file);
    return !!stats?.isFile() && (stats.mode & 0o111) !== 0 && isBuilt(resolvedPath(file));
  };
  const hasTools = (folder: string): boolean => entriesOf(folder).some(({ name }) => isTool(path.join(folder, name)));
  return foldersFrom(main, () => true).filter(hasTools);
}

/** A folder and those below it, the nearest first. */
function foldersFrom(start: string, enters: (folder: string) => boolean): string[] {
  const folders = [start];
  for (const folder of folders) {
    if (folders.length <= MAX_FOLDERS && enters(folder)) folders.push(...foldersIn(folder));
  }
  return folders;
}

function foldersIn(folder: string): string[] {
  return entriesOf(folder)
    .flatMap((entry) => (leadsToFolder(folder, entry) ? path.join(folder, entry.name) : []))
    .sort();
}
