import path from 'node:path';

/** Tests see little of the caller's environment, so that they behave alike everywhere. */
const INHERITED =
  /^(HOME|TERM|TE?MP(DIR)?|(LD_)?LIBRARY_PATH|LD_PRELOAD|FILECHECK_OPTS|GTEST_FILTER|SOURCE_DATE_EPOCH|SSH_AUTH_SOCK|LLVM_PROFILE_FILE|\w+_SYMBOLIZER_PATH|\w+SAN_OPTIONS|SYSTEMROOT|COMSPEC|PATHEXT|USERPROFILE)$/i;

/** The environment of tests for which no real lit supplies one. */
export function defaultEnvironment(extraPath: string[] = []): Record<string, string> {
  const inherited = Object.entries(process.env).filter(([name, value]) => value && INHERITED.test(name));
  return {
    ...(Object.fromEntries(inherited) as Record<string, string>),
    PATH: [...extraPath, process.env.PATH ?? ''].join(path.delimiter),
    LLVM_DISABLE_CRASH_REPORT: '1',
  };
}
