import { describe, expect, test } from 'vitest';
import { canonicalize } from '../../server/src/filecheck/canonical';
import { check } from '../../server/src/filecheck/check';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import { isFailure, type MatchEvent } from '../../server/src/filecheck/events';
import { readFileCheckLog } from '../../server/src/filecheck/log/read-log';
import { project } from '../support/files';
import { needs } from '../support/needs';
import { type Case, GENERATORS } from './support/generators';
import { Random, runs, SEED } from './support/random';
import { drawEvents, ours, theirs } from './support/run';

const FAILURE: Case = {
  checks: 'CHECK: [[V:a+]]\nCHECK-NEXT: [[V]]cd\n',
  input: 'x aa y\n1\n2\n3\n4\n5\n6\naacx\n',
  args: ['-v'],
};
const EVENTS = [
  'check:1 match "aa" V="aa"',
  'next:2 no-match " y\\n1\\n2\\n3\\n4\\n5\\n6\\naacx\\n" V->"aa"',
  'next:2 fuzzy ""',
];

const report = (args: string[] = []) => ours({ ...FAILURE, args: [...FAILURE.args, ...args] }, project()).stderr;

function onlyCall(log: string) {
  const calls = readFileCheckLog(log);
  expect(calls).toHaveLength(1);
  return { ...calls[0]!, drawn: drawEvents(calls[0]!.events, calls[0]!.input) };
}

let tick = 0;
const eachLine = (change: (line: string) => string) => (log: string) => log.split('\n').map(change).join('\n');

test.each<[string, (log: string) => string]>([
  ['as it is', (log) => log],
  ['in a lit trace', eachLine((line) => `# | ${line}`)],
  ['with timestamps and CRLF', eachLine((line) => `2025-01-02T03:04:05.${tick++}Z # | ${line}\r`)],
  ['from gh', eachLine((line) => `build (linux)\tRun tests\t2025-01-02T03:04:05.6Z ${line}`)],
  ['from Buildkite', eachLine((line) => `\x1b_bk;t=${tick++}\x07${line}`)],
  ['behind an unknown margin', eachLine((line) => `bot [${String((tick += 7)).padStart(4)}s] ${line}`)],
  ['indented, without its last spaces', eachLine((line) => `    ${line}`.trimEnd())],
  ['in colour', () => report(['--color'])],
])('reads a report %s', (_name, dress) => {
  const { drawn, ...call } = onlyCall(dress(report()));
  expect(drawn).toEqual(EVENTS);
  expect(call).toMatchObject({ checkFile: 'checks', inputName: '<stdin>', input: FAILURE.input, endsEarly: false });
});

describe.each([14, 19, 22])('LLVM %i', (release) => {
  const program = `/usr/lib/llvm-${release}/bin/FileCheck`;
  needs(program);
  test.each([[[]], [['--color']]])('reads its report with %j', (args) => {
    expect(onlyCall(theirs({ ...FAILURE, args: ['-v', ...args] }, project(), program)!.stderr).drawn).toEqual(EVENTS);
  });
});

test('leaves elided lines empty', () => {
  const call = onlyCall(report(['-dump-input-context=1']));
  expect(call).toMatchObject({ input: 'x aa y\n1\n\n\n\n\n6\naacx\n', elided: [{ first: 3, last: 6 }] });
  expect(call.events.at(-1)!.input.start).toBe(call.input.indexOf('cx'));
});

test.each([
  ['has no dump', () => report(['-dump-input=never'])],
  ['is cut off', () => report().replace(/^check:1'0[^]*/m, '...\n')],
])('falls back on the messages where a log %s', (_name, log) => {
  const call = onlyCall(log());
  expect(call.drawn.slice(-2)).toEqual(['next:2 no-match "" V->"aa"', 'next:2 fuzzy ""']);
  expect(call.events.slice(-2).map((event) => event.input.start)).toEqual([4, call.input.indexOf('cx')]);
  expect(call).toMatchObject({ checkFile: 'checks', endsEarly: true });
});

test('quotes the failing check, and places the match before one on the wrong line', () => {
  const log = ours({ checks: 'CHECK: a\n;  CHECK-NEXT: b\n', input: 'a.\n\nb\n', args: [] }, project()).stderr;
  expect(onlyCall(log)).toMatchObject({
    quotes: new Map([[2, '; CHECK-NEXT: b']]),
    events: [{ kind: 'wrong-line', input: { start: 4, end: 5 }, searched: { start: 1 } }],
  });
});

test('a margin full of numbers does not make it hang', () => {
  expect(readFileCheckLog(`${'1 '.repeat(100)}x<<<<<<\n${'1'.repeat(5000)}\n`)).toEqual([]);
});

test('tells calls apart, each with its command', () => {
  const log = `# executed command: /bin/FileCheck a -v\n${report()}$ "FileCheck" "b"\n${report()}+ cat x\n${report()}`;
  expect(readFileCheckLog(log).map((call) => call.command)).toEqual([
    '/bin/FileCheck a -v',
    '"FileCheck" "b"',
    undefined,
  ]);
});

test('finds nothing in other logs', () => {
  expect(readFileCheckLog('a.c:1:2: error: expected expression\n<<<<<<\n<<<<<<< HEAD\n')).toEqual([]);
});

test('reads search ranges in braces, and skips an unknown marker', () => {
  const log = `<<<<<<
            1: one two 
check:1        ^~~
check:9        @~~~~~~~ something new
not:2            {   }  search range (exclusive bounds)
            2: three 
check:9        ~~~~~~
next:3'0      {       search range start (exclusive)
next:3'1              error: no match found in search range
next:3'2              with "V" equal to "x"
            3: four 
next:3'3        ?    possible intended match
not:4'0       {     } search range (exclusive bounds)
not:4'1          !~  error: no match expected
next:3'4           } search range end (exclusive)
>>>>>>`;
  expect(onlyCall(log).drawn).toEqual([
    'check:1 match "one"',
    'not:2 excluded-absent " tw"',
    'next:3 no-match "three\\nfour" V->"x"',
    'next:3 fuzzy ""',
    'not:4 excluded-match "ur"',
  ]);
});

/** A dump draws an empty span like one of one byte, and does not place an empty capture. */
function essence({ kind, directive, line, input, captures, substitutions, errors }: MatchEvent) {
  const values = captures.map(({ name, value }) => [name, value]);
  const length = Math.max(1, input.end - input.start);
  return JSON.stringify([line, directive, kind, input.start, length, values, substitutions, errors]);
}

test('reads back the events of random reports', () => {
  const random = new Random(SEED);
  const folder = project();
  let compared = 0;
  for (let left = runs(800); left > 0; left--) {
    const call = GENERATORS.reports(random, ['\xc3\xa9', '"', '\\']);
    // In a dump, a last space looks like a newline.
    call.input = call.input.replace(/[ \t]$/, '\n');
    const { options } = parseArguments(call.args);
    const input = canonicalize(call.input, options.strictWhitespace);
    const { events } = check(call.checks, input, options);
    if (events.length === 0) continue;
    const read = (...args: string[]) => readFileCheckLog(ours({ ...call, args }, folder).stderr)[0];
    const dumped = read(...call.args, '-vv', '-dump-input=always', '-dump-input-filter=all')!;
    expect(dumped.events.map(essence).sort(), JSON.stringify(call)).toEqual(events.map(essence).sort());
    expect(dumped.input).toBe(input);
    const reported = read(...call.args.filter((word) => !word.startsWith('-dump')), '-dump-input=never');
    const failures = (list: MatchEvent[]) => [...new Set(list.filter(isFailure).map((e) => `${e.line} ${e.kind}`))];
    expect(failures(reported?.events ?? []), JSON.stringify(call)).toEqual(failures(events));
    compared++;
  }
  expect(compared).toBeGreaterThan(0);
});
