import { statOf } from '../../base/files';

type Resource = 'as' | 'nofile' | 'stack' | 'fsize' | 'core';

/** What a test has set for the tools that it starts. Sizes are in bytes, and Infinity is no limit. */
export interface Limits {
  umask?: number;
  resources?: Partial<Record<Resource, number>>;
}

export const ULIMIT_OPTIONS = new Map<string, Resource>([
  ['-c', 'core'],
  ['-f', 'fsize'],
  ['-n', 'nofile'],
  ['-s', 'stack'],
  ['-v', 'as'],
]);

/** What a POSIX shell's `ulimit` counts in. */
const SHELL_UNITS: Record<Resource, number> = { as: 1024, core: 512, fsize: 512, nofile: 1, stack: 1024 };

const PRLIMIT = '/usr/bin/prlimit';

/**
 * The words to put before a command so that it runs under limits, which `spawn` cannot set.
 * Each of these programs replaces itself with the next, so the status is still the tool's own.
 */
export function limitingPrefix({ umask, resources = {} }: Limits, env: Readonly<Record<string, string>>): string[] {
  const entries = Object.entries(resources) as [Resource, number][];
  const amount = (value: number): string => (value === Infinity ? 'unlimited' : String(Math.ceil(value)));
  const optionFor = (name: Resource): string => [...ULIMIT_OPTIONS].find(([, each]) => each === name)![0];
  const isExact = entries.length > 0 && statOf(PRLIMIT) !== undefined;
  const exact = isExact ? [PRLIMIT, ...entries.map(([name, value]) => `--${name}=${amount(value)}`), '--'] : [];
  const steps = isExact
    ? []
    : entries.map(([name, value]) => `ulimit ${optionFor(name)} ${amount(value / SHELL_UNITS[name])}`);
  if (umask !== undefined) steps.push(`umask ${(umask & 0o777).toString(8)}`);
  if (steps.length === 0) return exact;
  // A shell adds variables and drops others, so `env` sets them all again.
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  return [
    '/bin/sh',
    '-c',
    [...steps, 'exec "$@"'].join(' && '),
    'sh',
    '/usr/bin/env',
    '-i',
    '--',
    ...variables,
    ...exact,
  ];
}
