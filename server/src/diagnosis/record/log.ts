// Makes records of the failures in a CI log, for the tests as they are here. Its names are never trusted as paths.
import { UserError } from '../../base/errors';
import { isFailure } from '../../filecheck/events';
import { reportLines, serviceLines } from '../../filecheck/log/lines';
import { type LoggedCall, readFileCheckLog } from '../../filecheck/log/read-log';
import { parseScript } from '../../script/parse-script';
import { type Bytes, decodeUtf8, encodeUtf8 } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import { tally } from '../wording';
import { completeRecord, type FileReader, quotedChecks } from './assemble';
import { originOf } from './check-source';
import { readLitLog, type Section } from './log-sections';
import { keepLoggedCall, relocated } from './logged-call';
import type { Command, RunRecord } from './record';
import { cutIn, readTrace } from './trace';

export interface LogPlaces {
  /** The file here that a logged path stands for. */
  find(logged: string): string | undefined;
  read: FileReader;
  /** Where `find` looks, as in "in the workspace". */
  where: string;
  /** The FileCheck calls that a test would make, for a dump that does not tell its own. */
  plannedCalls(test: string, text: Bytes): { runLine: number; args: string[] }[];
  /** The test for a dump that names none. */
  fallback?: string;
}

export interface LoggedTest {
  record: RunRecord;
  /** The test here, if there is one. */
  file?: string;
  /** Why the record is not of that test as it now is, and so cannot be drawn on it. */
  problem?: string;
}

export interface LoggedRun {
  tests: LoggedTest[];
  /** How many failures the log has, with those that `tests` leaves out. */
  total: number;
  /** Why `tests` may not be all that failed, or tell all of why. */
  gaps: string[];
}

const MAX_TESTS = 5000;
/** Of a trace, for a test that failed in no command. */
const MAX_MESSAGE_BYTES = 20_000;
const MAX_SHOWN_PATH = 200;

/** Every test that the log says has failed, also without its trace. A log that shows no test at all is an error. */
export function readLog(log: Bytes, places: LogPlaces): LoggedRun {
  const lines = serviceLines(log);
  const { sections, hasResults, countedFailures } = readLitLog(lines);
  const reports = sections.some(({ trace }) => trace) ? [] : failedReports(lines);
  const dumps = bareDumps(reports.slice(0, MAX_TESTS), places);
  const told = sections.slice(0, MAX_TESTS).map((section) => loggedTest(section, places));
  const tests = [...dumps, ...told.filter(({ file }) => !file || !dumps.some((dump) => dump.file === file))];
  if (tests.length === 0 && countedFailures)
    throw new UserError(`lit's summary in it counts ${tally(countedFailures, 'failed test')}, but it names none`);
  if (tests.length === 0 && !hasResults && countedFailures === undefined)
    throw new UserError('it has no result of lit and no FileCheck failure in it');

  const found = Math.max(sections.length, reports.length);
  const total = found > MAX_TESTS ? found : tests.length;
  const gaps: string[] = [];
  if (found > MAX_TESTS) gaps.push(`only the first ${MAX_TESTS} of its ${found} failures are read`);
  if (countedFailures !== undefined && countedFailures > total)
    gaps.push(`lit's summary counts ${countedFailures} failed tests, but the log names only ${total}`);
  if (countedFailures === undefined && tests.length === 0)
    gaps.push("it ends before lit's summary, so a later test may have failed");
  return { tests, total, gaps: [...gaps, ...describeCuts(sections)] };
}

function describeCuts(sections: Section[]): string[] {
  const cuts = sections.flatMap(({ trace }) => cutIn(trace) ?? []);
  if (cuts.length === 0) return [];
  const longest = cuts.reduce((most, { length }) => Math.max(most, length), 0);
  const where = `the output of ${tally(cuts.length, 'failed test')} at ${cuts[0]!.limit} characters`;
  return [`lit has cut ${where}, so a cause may be missing; run lit with -D output_limit=${longest} to keep it all`];
}

function failedReports(lines: Bytes[]): LoggedCall[] {
  return readFileCheckLog(reportLines(lines).join('\n')).filter(({ events }) => events.some(isFailure));
}

function notFound(logged: string, { where }: LogPlaces): string {
  return `${logged.slice(-MAX_SHOWN_PATH)} is not ${where}`;
}

function loggedTest({ name, verdict, trace }: Section, places: LogPlaces): LoggedTest {
  const commands = readTrace(trace);
  const pathInSuite = name.slice(name.indexOf(' :: ') + 4);
  const logged = pathInTrace(pathInSuite, commands, trace);
  const found = places.find(logged ?? pathInSuite);
  // A file that only has the same name is another test.
  const file =
    (logged && !logged.replaceAll('\\', '/').endsWith(pathInSuite)) ||
    found?.replaceAll('\\', '/').endsWith(pathInSuite)
      ? found
      : undefined;
  const timeoutSeconds = Number(/^Timeout: Reached timeout of (\d+)/m.exec(trace)?.[1]) || undefined;
  const common = {
    name,
    verdict,
    calls: [],
    timeoutSeconds,
    message: { text: decodeUtf8(trace.slice(0, MAX_MESSAGE_BYTES)) },
  };
  const asLogged = (): RunRecord => {
    const test = file ?? logged ?? pathInSuite;
    const record = completeRecord(
      { ...common, test, text: '', commands: renamed(commands, logged, test) },
      () => undefined,
    );
    return { ...record, text: record.calls.find(({ checkFile }) => checkFile === test)?.checks ?? '' };
  };
  const text = file && places.read(file);
  if (!file || text === undefined) return { record: asLogged(), problem: notFound(logged ?? pathInSuite, places) };

  const here = {
    ...common,
    test: file,
    text,
    paths: [file],
    commands: withRunLinesOf(text, renamed(commands, logged, file)),
  };
  const record = completeRecord(here, places.read);
  for (const call of record.calls.filter(({ passed }) => !passed)) {
    const dump = readFileCheckLog(call.report ?? '').at(-1);
    call.logged = dump && relocated(dump, call.checks);
    const isHere = originOf(record, call).file === file || places.read(call.checkFile) !== undefined;
    if (dump && (!call.logged || !isHere))
      return { record: asLogged(), file, problem: `the check that failed is no longer in ${file}` };
  }
  return { record, file };
}

/** The test's whole path on the machine that ran it. */
function pathInTrace(pathInSuite: string, commands: Command[], trace: Bytes): string | undefined {
  const ending = new RegExp(`(?:^|[\\\\/])${pathInSuite.split('/').map(escapeRegex).join('[\\\\/]')}$`);
  const words = commands.flatMap(({ args, stdinFile }) => (stdinFile ? [stdinFile, ...args] : args));
  const named = words
    .map((word) => word.replace(/^-[\w-]+=/, ''))
    .find((word) => ending.test(word) && !/[\\/]Output[\\/]/.test(word));
  return named ?? readFileCheckLog(trace).find(({ checkFile }) => checkFile && !checkFile.includes('.tmp'))?.checkFile;
}

/** Puts the test's path here, and its folder's, in place of the logged ones. */
function renamed(commands: Command[], logged: string | undefined, test: string): Command[] {
  if (!logged || logged === test) return commands;
  const folderOf = (file: string): string => file.replace(/[^\\/]*$/, '');
  const [from, to] = [folderOf(logged), folderOf(test)];
  const rename = (text: string, encode = (plain: string): string => plain): string =>
    text
      .split(encode(logged))
      .map((piece) => (from.length > 1 ? piece.replaceAll(encode(from), () => encode(to)) : piece))
      .join(encode(test));
  return commands.map(({ args, stdinFile, stdout, stderr, ...command }) => ({
    ...command,
    args: args.map((arg) => rename(arg)),
    stdinFile: stdinFile && rename(stdinFile),
    stdout: rename(stdout, encodeUtf8),
    stderr: rename(stderr, encodeUtf8),
  }));
}

/** Lines may have been added above the RUN lines since. */
function withRunLinesOf(text: Bytes, commands: Command[]): Command[] {
  const lines = parseScript(text, 22).steps.flatMap(({ keyword, lines }) => (keyword === 'RUN' ? lines[0]!.line : []));
  const logged = [...new Set(commands.map(({ runLine }) => runLine))].filter(Boolean);
  if (logged.every((line) => lines.includes(line))) return commands;
  return commands.map((command) => ({ ...command, runLine: lines[logged.indexOf(command.runLine)] ?? 0 }));
}

/** FileCheck's own reports, with nothing of lit around them. */
function bareDumps(reports: LoggedCall[], places: LogPlaces): LoggedTest[] {
  const { find, read, plannedCalls, fallback } = places;
  const byName = new Map<string | undefined, LoggedCall[]>();
  for (const call of reports) {
    const name = call.checkFile && (find(call.checkFile) ?? call.checkFile);
    byName.set(name, [...(byName.get(name) ?? []), call]);
  }
  return [...byName].map(([name, dumps]) => {
    const file = name ? find(dumps[0]!.checkFile!) : fallback;
    const recordOf = (test: string, text: Bytes): RunRecord => {
      const planned = plannedCalls(test, text);
      const calls = dumps.flatMap((dump) => keepLoggedCall(dump, { test, text, planned }) ?? []);
      const distinct = new Map(calls.map((call) => [JSON.stringify([call.args, call.logged!.events]), call]));
      return {
        test,
        name: test,
        verdict: 'FAIL',
        text,
        commands: [],
        calls: [...distinct.values()],
        message: { text: '' },
      };
    };
    const here = file === undefined ? undefined : recordOf(file, read(file) ?? '');
    if (here?.calls.length) return { record: here, file };
    const unplaced = name ? notFound(name, places) : 'it names no check file, so open the test first';
    const problem = file ? `the check that failed is no longer in ${file}` : unplaced;
    return { record: recordOf(name ?? file ?? '', quotedChecks(dumps[0]!) ?? ''), file, problem };
  });
}
