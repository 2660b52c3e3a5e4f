import path from 'node:path';
import { findExecutable } from '../../base/processes';
import type { Environment } from '../platform';

/** Short, because a build may add a tool that hides the one that we found. */
const CACHE_MILLISECONDS = 1000;

interface Lookups {
  expires: number;
  files: Map<string, string>;
}

const byEnvironment = new WeakMap<Environment, Lookups>();

/** The file that a command's name stands for. Answers are shared for as long as PATH is that of `suiteEnv`. */
export function findTool(name: string, env: Environment, suiteEnv: Environment): string | undefined {
  const files = env.PATH === suiteEnv.PATH && !path.isAbsolute(name) ? cacheFor(suiteEnv) : undefined;
  const file = files?.get(name) ?? findExecutable(name, env.PATH ?? '');
  if (file) files?.set(name, file);
  return file;
}

function cacheFor(suiteEnv: Environment): Map<string, string> {
  const now = Date.now();
  let lookups = byEnvironment.get(suiteEnv);
  if (!lookups || lookups.expires < now) {
    lookups = { expires: now + CACHE_MILLISECONDS, files: new Map() };
    byEnvironment.set(suiteEnv, lookups);
  }
  return lookups.files;
}
