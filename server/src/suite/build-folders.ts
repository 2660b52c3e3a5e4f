import path from 'node:path';
import { ancestorsOf, entriesOf, exists, fileKey, leadsToFolder, sameFile, statOf } from '../base/files';
import { isWithin, resolvedPath } from '../base/paths';
import { cmakeVariable, type ConfigFiles, mappedConfigs, MAX_LEVELS_UP, namesSourceConfig } from './config-files';

/** A build folder that can load a source config. */
export interface Owner {
  buildFolder: string;
  siteConfig: string;
}

const BUILD_LIKE = /build|^(out|obj|bld|debug|release)(?![a-z])/i;
const SUB_PROJECT_FOLDERS = ['tools', 'projects', 'runtimes/runtimes-bins'];
/** Beyond this many, as in /tmp, only the folders with a build-like name are looked into. */
const MAX_SIBLINGS = 100;
const MAX_LEVELS_DOWN = 5;
const MAX_FOLDERS_WALKED = 2000;

export function launcherIn(buildFolder: string): string | undefined {
  return ['llvm-lit', 'llvm-lit.py'].map((name) => path.join(buildFolder, 'bin', name)).find(exists);
}

/** The build folder that a site config lies in. */
export function buildFolderAround(siteConfig: string): string | undefined {
  return ancestorsOf(path.dirname(siteConfig)).find(
    (folder) => (launcherIn(folder) ?? exists(path.join(folder, 'CMakeCache.txt'))) && isOurs(folder, siteConfig),
  );
}

/**
 * The folders near a source config that may be build folders, likeliest first: those in or beside its project.
 * Unless `anyName` is set, only those that are named like one.
 */
export function nearbyFolders(sourceConfig: string, anyName: boolean): string[] {
  const ancestors = ancestorsOf(path.dirname(sourceConfig)).slice(0, MAX_LEVELS_UP);
  const repository = ancestors.findLastIndex((folder) => exists(path.join(folder, '.git')));
  return (repository < 0 ? ancestors : ancestors.slice(0, repository + 2))
    .flatMap((ancestor) => {
      const names = subFolderNames(ancestor);
      const builds = names.filter((name) => BUILD_LIKE.test(name)).map((name) => path.join(ancestor, name));
      const others = anyName && names.length <= MAX_SIBLINGS ? names.filter((name) => !BUILD_LIKE.test(name)) : [];
      return [...builds.flatMap((build) => withVariants(build, 2)), ...others.map((name) => path.join(ancestor, name))];
    })
    .filter((folder) => isOurs(folder, sourceConfig));
}

/** Whether a folder was made for the project that a file is in, and not for one that lies beside it. */
export function isBuildOf(buildFolder: string, file: string): boolean {
  const project = cmakeVariable(buildFolder, 'CMAKE_HOME_DIRECTORY');
  if (project && isWithin(resolvedPath(project), file)) return true;
  const repository = ancestorsOf(path.dirname(file)).find((folder) => exists(path.join(folder, '.git')));
  return repository !== undefined && isWithin(repository, buildFolder);
}

/**
 * Which of these folders hold a site config for a source config, which is given as a real path.
 * `loads` is asked about each site config whose text does not tell.
 */
export function ownersAmong(
  folders: string[],
  sourceConfig: string,
  files: ConfigFiles,
  loads: (candidate: Owner) => boolean,
): Owner[] {
  const siteConfigIn = (buildFolder: string): string | undefined => {
    const launcher = launcherIn(buildFolder);
    const mapped = launcher && mappedConfigs(launcher).find(({ source }) => sameFile(source, sourceConfig));
    if (mapped) return exists(mapped.site) ? mapped.site : undefined;
    for (const folder of likelySiteFolders(sourceConfig, buildFolder)) {
      const siteConfig = files.siteConfigIn(folder);
      if (!siteConfig) continue;
      if (namesSourceConfig(siteConfig, sourceConfig) ?? loads({ buildFolder, siteConfig })) return siteConfig;
    }
    return undefined;
  };
  const owners = new Map<string, Owner>();
  for (const buildFolder of folders) {
    const siteConfig = siteConfigIn(buildFolder);
    if (siteConfig && !owners.has(fileKey(siteConfig))) owners.set(fileKey(siteConfig), { buildFolder, siteConfig });
  }
  return [...owners.values()];
}

/** A build tree mirrors the source tree from some level down. The build folder itself comes first. */
export function mirroredFolders(sourceFolder: string, buildFolder: string): string[] {
  const roots = ancestorsOf(sourceFolder).slice(0, MAX_LEVELS_UP);
  return roots.map((root) => path.join(buildFolder, path.relative(root, sourceFolder)));
}

export function* likelySiteFolders(sourceConfig: string, buildFolder: string): Generator<string> {
  const sourceFolder = path.dirname(sourceConfig);
  const mirrored = mirroredFolders(sourceFolder, buildFolder);
  // Some suites have one site config for each target.
  const targetsIn = (folder: string): string[] => subFolderNames(folder).map((name) => path.join(folder, name));
  yield* mirrored;
  for (const folder of mirrored.slice(1)) yield* targetsIn(folder);

  const project = cmakeVariable(buildFolder, 'CMAKE_HOME_DIRECTORY');
  if (!project) return;
  // LLVM's sub-projects are built further down.
  for (const name of SUB_PROJECT_FOLDERS) {
    for (const folder of mirroredFolders(sourceFolder, path.join(buildFolder, name)).slice(1)) {
      yield* [folder, ...targetsIn(folder)];
    }
  }
  if (isWithin(resolvedPath(project), sourceConfig)) yield* foldersBelow(buildFolder);
}

/** A build folder and the folders in it, the nearest first. */
export function* foldersBelow(buildFolder: string): Generator<string> {
  const queue = [{ folder: buildFolder, depth: 0 }];
  for (const { folder, depth } of queue) {
    yield folder;
    if (depth === MAX_LEVELS_DOWN || queue.length > MAX_FOLDERS_WALKED) continue;
    const names = subFolderNames(folder).filter((name) => name !== 'CMakeFiles' && name !== 'Output');
    queue.push(...names.map((name) => ({ folder: path.join(folder, name), depth: depth + 1 })));
  }
}

/** A folder such as `build` may only group the real ones: `build/debug`, `out/build/x64`. */
function withVariants(folder: string, levels: number): string[] {
  if (levels === 0 || launcherIn(folder) || exists(path.join(folder, 'CMakeCache.txt'))) return [folder];
  const names = subFolderNames(folder).slice(0, MAX_SIBLINGS);
  const next = (name: string): number => (BUILD_LIKE.test(name) ? levels - 1 : 0);
  return [folder, ...names.flatMap((name) => withVariants(path.join(folder, name), next(name)))];
}

function subFolderNames(folder: string): string[] {
  return entriesOf(folder)
    .filter((entry) => (!entry.name.startsWith('.') || BUILD_LIKE.test(entry.name)) && leadsToFolder(folder, entry))
    .map((entry) => entry.name)
    .sort();
}

/** We run code from a build folder that nobody named, so another user must not be able to plant one. */
export function isOurs(folder: string, config: string): boolean {
  const owner = statOf(folder)?.uid;
  return owner === process.getuid?.() || owner === statOf(config)?.uid;
}
