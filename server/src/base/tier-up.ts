import v8 from 'node:v8';

/**
 * Most of a run's code is called a few times for each test, and Node 20 spends more on optimising it than that saves.
 * This makes it wait for code that is really hot. Call it after all modules have loaded: it voids Node's own code cache.
 */
export function optimiseOnlyHotCode(): void {
  // Other versions do not know the flag.
  if (process.versions.v8.startsWith('11.')) v8.setFlagsFromString('--interrupt-budget=4000000');
}
