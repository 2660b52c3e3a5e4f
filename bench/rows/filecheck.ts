import fs from 'node:fs';
import { runFileCheck } from '../../server/src/filecheck/command';
import { type Figure, race, repeat, timed, timeTools, type Trial } from '../measure';
import { captures, type CheckWorkload, fuzzyFailure, largeTests } from '../workloads';

/** Reads both files each time, as the native one does. */
export function embedded({ name, test, input, flags, status }: CheckWorkload): Trial {
  const invocation = { args: [test, ...flags], programName: 'FileCheck', env: {}, cwd: '/' };
  return () =>
    timed(() => {
      const { exitCode } = runFileCheck({ ...invocation, readStdin: () => fs.readFileSync(input) });
      if (exitCode !== status) throw new Error(`${name}: exit status ${exitCode}`);
    });
}

export function native({ test, input, flags, status }: CheckWorkload): Trial {
  return () => timeTools('FileCheck "${@:2}" < "$1"', [input, test, ...flags], status);
}

export async function* filecheck(): AsyncIterable<Figure> {
  for (const workload of [...largeTests(), captures(10_000), fuzzyFailure()]) {
    await repeat(5, embedded(workload));
    yield race(`FileCheck, warm: ${workload.name}`, 11, embedded(workload), 'native', native(workload));
  }
}
