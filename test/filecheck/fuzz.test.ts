import { expect, test } from 'vitest';
import { check } from '../../server/src/filecheck/check';
import { parseArguments } from '../../server/src/filecheck/command-line/arguments';
import type { MatchEvent } from '../../server/src/filecheck/events';
import { readFileCheckLog } from '../../server/src/filecheck/log/read-log';
import type { Span } from '../../server/src/text/span';
import { project } from '../support/files';
import { GENERATORS } from './support/generators';
import { Random, runs, SEED } from './support/random';
import { ours } from './support/run';

const DAMAGE = [
  ..."\0\r\n\t \xff{}[]()\\|*#:,'~^X!?.09",
  '\r\n',
  '99999999999',
  '<<<<<<\n',
  '>>>>>>\n',
  '\x1b[0m',
  '# | ',
];

/** Inserts, removes or repeats a few stretches. */
function damage(text: string, random: Random) {
  let damaged = text;
  for (let left = random.below(5); left > 0; left--) {
    const start = random.below(damaged.length + 1);
    const end = start + random.below(12);
    const middle = random.pick([
      '',
      damaged.slice(start, end).repeat(2),
      random.pick(DAMAGE) + damaged.slice(start, end),
    ]);
    damaged = damaged.slice(0, start) + middle + damaged.slice(end);
  }
  return damaged;
}

/** Every span in a tree of plain data. */
function spansIn(value: unknown): Span[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  return 'start' in value ? [value as Span] : Object.values(value).flatMap(spansIn);
}

const outside = (spans: Span[], text: string) =>
  spans.filter(({ start, end }) => !(0 <= start && start <= end && end <= text.length));

const inputSpans = (events: MatchEvent[]) =>
  spansIn(events.map(({ input, searched, captures }) => [input, searched, captures]));

test.each(Object.entries(GENERATORS))('damaged %s: no crash, and every span is inside its text', (_name, generate) => {
  const random = new Random(SEED);
  const folder = project();
  for (let left = runs(400); left > 0; left--) {
    const valid = generate(random);
    const call = { ...valid, checks: damage(valid.checks, random), input: damage(valid.input, random) };
    const { file, events, verdict } = check(call.checks, call.input, parseArguments(call.args).options);
    const { exitCode, stderr } = ours(call, folder);
    const strays = [
      ...outside(spansIn([file.directives, file.comments]), call.checks),
      ...file.errors.flatMap((error) => outside(spansIn(error), error.origin?.text ?? call.checks)),
      ...outside(inputSpans(events), call.input),
      ...readFileCheckLog(damage(stderr, random)).flatMap((logged) => outside(inputSpans(logged.events), logged.input)),
    ];
    expect(strays, JSON.stringify(call)).toEqual([]);
    if (generate !== GENERATORS.commandLines) expect(exitCode === 0, JSON.stringify(call)).toBe(verdict === 'pass');
  }
});

test('heavily damaged dumps: no crash, and every span is inside its input', () => {
  const random = new Random(SEED);
  const folder = project();
  let withSpans = 0;
  for (let left = runs(400); left > 0; left--) {
    const call = GENERATORS.reports(random);
    const { stderr } = ours({ ...call, args: [...call.args, '-vv', '-dump-input=always'] }, folder);
    const log = stderr.replace(/.*\n/g, (line) => (random.chance(25) ? damage(line, random) : line));
    const logged = readFileCheckLog(log);
    expect(
      logged.flatMap(({ events, input }) => outside(inputSpans(events), input)),
      log,
    ).toEqual([]);
    if (logged.some(({ events }) => inputSpans(events).length > 0)) withSpans++;
  }
  // A reader that gave up on every damaged dump would have no span outside either.
  expect(withSpans).toBeGreaterThan(runs(400) / 2);
});
