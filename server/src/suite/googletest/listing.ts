import os from 'node:os';
import path from 'node:path';
import { entriesOf, leadsToFolder } from '../../base/files';
import { repr } from '../../script/python-text';
import { type GoogleTestOrigin, type Place, sourcePathOf, type Test, type TestConfig } from '../config';
import type { LoaderOptions } from '../options';
import { type GoogleTestFormat, programCommand, type ProgramRun, runTestProgram } from './program';
import { parseReport, resolveSource } from './report';

type Part = GoogleTestOrigin['part'];

const LISTING_SECONDS = 120;
const LARGEST_SHARD = 512;

export function isProgramName(name: string, { prefixes, suffixes }: GoogleTestFormat): boolean {
  return (
    !name.startsWith('.') &&
    prefixes.some((prefix) => name.startsWith(prefix)) &&
    suffixes.some((suffix) => name.endsWith(suffix))
  );
}

export function programsIn({ suite, pathInSuite }: Place, format: GoogleTestFormat): Place[] {
  return format.subFolders.flatMap((subFolder) => {
    const folder = sourcePathOf({ suite, pathInSuite: [...pathInSuite, subFolder] });
    return entriesOf(folder)
      .filter((entry) => isProgramName(entry.name, format) && !leadsToFolder(folder, entry))
      .map(({ name }) => ({ suite, pathInSuite: [...pathInSuite, subFolder, name] }));
  });
}

/** A program's cases, or its shards if `likeLit` is set. If it cannot list them, one test that will fail. */
export async function testsOfProgram(program: Place, config: TestConfig, options: LoaderOptions): Promise<Test[]> {
  const { suite } = program;
  // lit keeps a "." sub-folder in the paths that it prints.
  const file = [suite.sourceRoot, ...program.pathInSuite].filter(Boolean).join(path.sep);
  const make = (names: string[], part: Part): Test => ({
    suite,
    config,
    pathInSuite: [...program.pathInSuite, ...names],
    origin: { kind: 'googletest', file, part },
  });
  const command = [...programCommand(file, config), '--gtest_list_tests', '--gtest_filter=-*DISABLED_*'];
  const { environment } = config;
  const run = await runTestProgram(command, { environment, timeoutSeconds: LISTING_SECONDS, separateErrors: true });
  if (run.exitCode !== 0) {
    const how = run.timedOut ? `it took over ${LISTING_SECONDS} seconds` : `it returned exit status ${run.exitCode}`;
    const reason = `unable to discover google-tests in ${repr(file)}: ${how}. Process output: ${run.output}${run.errors}`;
    options.onDiagnostic?.('warning', reason);
    return [make(['failed_to_discover_tests_from_gtest'], { kind: 'unlisted', reason })];
  }
  const cases = casesIn(run, file);
  if (!options.likeLit) return cases.map((part) => make(caseNames(part.name), part));
  if (suite.settings?.googleTestSharding === false) return [make([], { kind: 'whole' })];
  const count = shardCount(cases.length);
  return Array.from({ length: count }, (_, index) => make([`${index}`, `${count}`], { kind: 'shard', index, count }));
}

/** `Suite.Case` as the last two names of a test's path. */
export function caseNames(name: string): string[] {
  const dot = name.indexOf('.');
  return [name.slice(0, dot), name.slice(dot + 1)];
}

/** The fewest shards, of a size that is a power of two, that keep every core busy. */
function shardCount(cases: number): number {
  for (let size = LARGEST_SHARD; ; size /= 2) {
    const count = Math.ceil(cases / size);
    if (count >= os.availableParallelism() || size === 1) return count;
  }
}

/** The names are in the printed list. Only the JSON has their places, and old versions write none. */
function casesIn({ output, report }: ProgramRun, program: string): Extract<Part, { kind: 'case' }>[] {
  const reported = new Map(parseReport(report)?.cases.map((entry) => [entry.name, entry]));
  let group = '';
  return output.split('\n').flatMap((text) => {
    const word = text.split('#')[0]!.trim();
    if (!text.startsWith('  ')) {
      group = word;
      return [];
    }
    const { file, line } = reported.get(group + word) ?? {};
    const location = file && line ? { file: resolveSource(file, program), line } : undefined;
    return [{ kind: 'case', name: group + word, location }];
  });
}
