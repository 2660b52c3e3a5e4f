// Makes records of the failures in a CI log, for the tests as they are here. Its names are never trusted as paths.
import { isFailure } from '../../filecheck/events';
import { marginRemover, serviceLines } from '../../filecheck/log/lines';
import { type LoggedCall, readFileCheckLog } from '../../filecheck/log/read-log';
import { parseScript } from '../../script/parse-script';
import { type Bytes, decodeUtf8, encodeUtf8 } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import { completeRecord, type FileReader, quotedChecks } from './assemble';
import { originOf } from './check-source';
import { keepLoggedCall, relocated } from './logged-call';
import type { Command, RunRecord } from './record';
import { readTrace } from './trace';

export interface LogPlaces {
  /** The file here that a logged path stands for. */
  find(logged: string): string | undefined;
  read: FileReader;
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

interface Section {
  name: string;
  verdict: string;
  trace: Bytes;
}

const MAX_TESTS = 5000;
const STARS = '*'.repeat(20);
const OPENING = /^(.{0,300}?)\*{20} TEST '(.*)' (?:FAILED|RESULTS) \*{20}$/;
const RESULT = /(?:^|\s)(FAIL|XPASS|UNRESOLVED|TIMEOUT): (\S.* :: .*?) \(\d+ of \d+(?:, [^()]*)?\)$/;
const LIST = /(Fail(?:ed|ing)|Unresolved|Timed Out|Unexpected(?:ly Passed| Passing)) Tests \(\d+\):$/;
const LISTED_VERDICTS: Record<string, string> = { F: 'FAIL', Unr: 'UNRESOLVED', T: 'TIMEOUT', Une: 'XPASS' };

/** Every test that the log says has failed, whatever the cause, and also without its trace. It never throws. */
export function readLog(log: Bytes, places: LogPlaces): LoggedTest[] {
  const sections = sectionsOf(serviceLines(log)).slice(0, MAX_TESTS);
  const hasTraces = sections.some(({ trace }) => trace);
  const dumps = hasTraces ? [] : bareDumps(log, places);
  const told = sections.map((section) => loggedTest(section, places));
  return [...dumps, ...told.filter(({ file }) => !file || !dumps.some((dump) => dump.file === file))];
}

/** CI services often print a failure twice: as it happens, and in a summary. */
function sectionsOf(lines: Bytes[]): Section[] {
  const sections = new Map<string, Section>();
  const note = (name: Bytes, verdict: string): Section => {
    if (!sections.has(name)) sections.set(name, { name: decodeUtf8(name), verdict, trace: '' });
    return sections.get(name)!;
  };
  const isShort = (line: Bytes): boolean => line.length < 4096;
  const passed = new Set<Bytes>();
  let listed: string | undefined;
  for (let at = 0; at < lines.length; at++) {
    const line = isShort(lines[at]!) ? lines[at]!.trimEnd() : '';
    const [, margin = '', opened] = (line.endsWith(STARS) && OPENING.exec(line)) || [];
    const [, verdict, name] = (line.endsWith(')') && RESULT.exec(line)) || [];
    const entry = listed && /(?:^|\s\s)(\S[^:]* :: .*)$/.exec(line)?.[1];
    const other = line.endsWith(')') && /(?:^|\s)(?:PASS|XFAIL|UNSUPPORTED|FLAKYPASS): (.*) \(\d+ of/.exec(line)?.[1];
    if (other) passed.add(other);
    if (entry) note(entry, listed!);
    else listed = LISTED_VERDICTS[/^(?:F|T|Un.)/.exec(LIST.exec(line)?.[1] ?? '')?.[0] ?? ''];
    if (name) note(name, verdict!).verdict = verdict!;
    if (!opened) continue;

    const removeMargin = marginRemover(margin);
    const body: Bytes[] = [];
    for (; at + 1 < lines.length; at++) {
      const next = removeMargin(lines[at + 1]!);
      if (
        next.trimEnd() === STARS ||
        (isShort(next) && !next.startsWith('#') && (OPENING.test(next) || RESULT.test(next)))
      )
        break;
      body.push(next);
    }
    // With -a, lit frames the traces of tests that passed too.
    if (passed.has(opened) && !sections.has(opened)) continue;
    const section = note(opened, 'FAIL');
    const trace = `${body.join('\n')}\n`;
    if (trace.length > section.trace.length) section.trace = trace;
  }
  return [...sections.values()].sort((one, other) => (one.name < other.name ? -1 : 1));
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
  const common = { name, verdict, calls: [], timeoutSeconds, message: { text: decodeUtf8(trace.slice(0, 20_000)) } };
  const asLogged = (): RunRecord => {
    const test = file ?? logged ?? pathInSuite;
    const record = completeRecord(
      { ...common, test, text: '', commands: renamed(commands, logged, test) },
      () => undefined,
    );
    return { ...record, text: record.calls.find(({ checkFile }) => checkFile === test)?.checks ?? '' };
  };
  const text = file && places.read(file);
  if (!file || text === undefined)
    return { record: asLogged(), problem: `${(logged ?? pathInSuite).slice(-200)} is not in the workspace` };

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
function bareDumps(log: Bytes, { find, read, plannedCalls, fallback }: LogPlaces): LoggedTest[] {
  const failed = readFileCheckLog(log).filter(({ events }) => events.some(isFailure));
  const byName = new Map<string | undefined, LoggedCall[]>();
  for (const call of failed.slice(0, MAX_TESTS)) {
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
    const unplaced = name
      ? `${name.slice(-200)} is not in the workspace`
      : 'it names no check file, so open the test first';
    const problem = file ? `the check that failed is no longer in ${file}` : unplaced;
    return { record: recordOf(name ?? file ?? '', quotedChecks(dumps[0]!) ?? ''), file, problem };
  });
}
