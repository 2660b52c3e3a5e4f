import path from 'node:path';
import type { LitConfigOptions } from './options';

/** Tests see little of the caller's environment, so that they behave alike everywhere. */
const INHERITED =
  /^(HOME|TERM|TE?MP(DIR)?|(LD_)?LIBRARY_PATH|LD_PRELOAD|FILECHECK_OPTS|GTEST_FILTER|SOURCE_DATE_EPOCH|SSH_AUTH_SOCK|LLVM_PROFILE_FILE|\w+_SYMBOLIZER_PATH|\w+SAN_OPTIONS|SYSTEMROOT|COMSPEC|PATHEXT|USERPROFILE)$/i;
/** Where Microsoft's compiler and Clang look for headers and libraries. */
const INHERITED_ON_WINDOWS = /^(INCLUDE|LIB|V[CS](Tools)?InstallDir|WindowsSdk(Dir|LibVersion))$/i;

/** The environment of tests for which no real lit supplies one. */
export function defaultEnvironment({ extraPath = [], passEnv = [] }: LitConfigOptions): Record<string, string> {
  const onWindows = process.platform === 'win32';
  const isInherited = (name: string): boolean => INHERITED.test(name) || (onWindows && INHERITED_ON_WINDOWS.test(name));
  const names = [...Object.keys(process.env).filter(isInherited), ...passEnv];
  return {
    ...Object.fromEntries(names.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []))),
    PATH: [...extraPath, process.env.PATH ?? ''].join(path.delimiter),
    LLVM_DISABLE_CRASH_REPORT: '1',
    // Or else Windows asks for an administrator to run any tool with "patch" or "update" in its name.
    ...(onWindows && { __COMPAT_LAYER: 'RunAsInvoker' }),
  };
}
