import path from 'node:path';
import { ancestorsOf, exists } from '../base/files';

/** One case in the JSON that GoogleTest writes, when it lists cases and when it runs them. */
export interface ReportedCase {
  /** `Suite.Case` */
  name: string;
  result?: string;
  time?: string;
  failures?: { failure: string }[];
  file?: string;
  line?: number;
}

export interface Report {
  cases: ReportedCase[];
  randomSeed?: number;
}

/** Gives nothing for a report that is missing or cut short. */
export function parseReport(text: string): Report | undefined {
  try {
    const json = JSON.parse(text) as {
      testsuites: { name: string; testsuite: ReportedCase[] }[];
      random_seed?: number;
    };
    const cases = json.testsuites.flatMap((group) =>
      group.testsuite.map((reported) => ({ ...reported, name: `${group.name}.${reported.name}` })),
    );
    return { cases, randomSeed: json.random_seed };
  } catch {
    return undefined;
  }
}

/** GoogleTest names a source file as the compiler was given it: relative to some folder above the program. */
export function resolveSource(file: string, program: string): string {
  if (path.isAbsolute(file)) return file;
  const candidates = ancestorsOf(path.dirname(path.resolve(program))).map((folder) => path.resolve(folder, file));
  return candidates.find(exists) ?? candidates[0]!;
}
