import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { killGroupAndStrays, endGroup, LEADS_GROUP, tetherGroup } from '../base/process-group';
import { repr } from '../script/python-text';
import { type GoogleTestOrigin, type Place, sourcePathOf, type Test, type TestConfig, type TestFormat } from './config';
import { entriesOf, leadsToFolder, readText } from './files';
import { parseReport, resolveSource } from './googletest-report';
import type { LoaderOptions } from './options';

type GoogleTestFormat = Extract<TestFormat, { kind: 'googletest' }>;
type Part = GoogleTestOrigin['part'];

const LISTING_SECONDS = 120;
const LARGEST_SHARD = 512;

export function programsIn({ suite, pathInSuite }: Place, format: GoogleTestFormat): Place[] {
  const isProgram = (name: string): boolean =>
    !name.startsWith('.') &&
    format.suffixes.some((suffix) => name.endsWith(suffix)) &&
    format.prefixes.some((prefix) => name.startsWith(prefix));
  return format.subFolders.flatMap((subFolder) => {
    const folder = sourcePathOf({ suite, pathInSuite: [...pathInSuite, subFolder] });
    return entriesOf(folder)
      .filter((entry) => isProgram(entry.name) && !leadsToFolder(folder, entry))
      .map(({ name }) => ({ suite, pathInSuite: [...pathInSuite, subFolder, name] }));
  });
}

/** The command line that starts a test program. */
export function programCommand(file: string, config: TestConfig): string[] {
  const { runUnder, python } = config.format as GoogleTestFormat;
  return [...runUnder, ...(file.endsWith('.py') ? [python] : []), file];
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
  const listing = await (options.likeLit ? listCases(file, config) : listCasesWithLocations(file, config));
  if ('failure' in listing) {
    const reason = `unable to discover google-tests in ${repr(file)}: ${listing.failure}`;
    options.onDiagnostic?.('warning', reason);
    return [make(['failed_to_discover_tests_from_gtest'], { kind: 'unlisted', reason })];
  }
  if (!options.likeLit) return listing.cases.map((part) => make(caseNames(part.name), part));
  if (suite.settings?.googleTestSharding === false) return [make([], { kind: 'whole' })];
  const count = shardCount(listing.cases.length);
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

type Listing = { cases: Extract<Part, { kind: 'case' }>[] } | { failure: string };

async function listCases(file: string, config: TestConfig): Promise<Listing> {
  const command = [...programCommand(file, config), '--gtest_list_tests', '--gtest_filter=-*DISABLED_*'];
  const { stdout, stderr, failure } = await capture(command, config.environment);
  if (failure) return { failure: `${failure}. Process output: ${stdout}${stderr}` };
  let group = '';
  const cases = stdout.split(/\r?\n/).flatMap((line) => {
    const name = line.split('#')[0]!.trim();
    if (line.startsWith('  ')) return [{ kind: 'case' as const, name: group + name }];
    group = name;
    return [];
  });
  return { cases };
}

async function listCasesWithLocations(file: string, config: TestConfig): Promise<Listing> {
  const scratch = await fs.promises.mkdtemp(path.join(os.tmpdir(), 'checklight-')).catch(() => undefined);
  if (!scratch) return listCases(file, config);
  try {
    const report = path.join(scratch, 'cases.json');
    // A script that imitates GoogleTest may take no further argument, so the report is asked for by variable.
    const environment = { ...config.environment, GTEST_OUTPUT: `json:${report}` };
    const listing = await listCases(file, { ...config, environment });
    if ('failure' in listing) return listing;
    const locations = readLocations(readText(report, Infinity), file);
    return { cases: listing.cases.map((part) => ({ ...part, location: locations.get(part.name) })) };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function readLocations(report: string, program: string): Map<string, { file: string; line: number }> {
  const locations = new Map<string, { file: string; line: number }>();
  for (const { name, file, line } of parseReport(report)?.cases ?? []) {
    if (file && line) locations.set(name, { file: resolveSource(file, program), line });
  }
  return locations;
}

function capture(
  [program, ...args]: string[],
  env: Record<string, string>,
): Promise<{ stdout: string; stderr: string; failure?: string }> {
  return new Promise((resolve) => {
    const output = { stdout: '', stderr: '' };
    const child = spawn(program!, args, { env, stdio: ['ignore', 'pipe', 'pipe'], detached: LEADS_GROUP });
    child.on('error', (error) => resolve({ ...output, failure: error.message }));
    const { pid } = child;
    if (!pid) return;
    tetherGroup(pid);
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => (output[name] += text));
    }
    const timer = setTimeout(() => {
      resolve({ ...output, failure: `it did not list them within ${LISTING_SECONDS} seconds` });
      killGroupAndStrays(pid);
    }, LISTING_SECONDS * 1000);
    child.on('exit', () => endGroup(pid));
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      const failure = signal ? `it was killed by ${signal}` : `it returned non-zero exit status ${status}`;
      resolve(status === 0 ? output : { ...output, failure });
    });
  });
}
