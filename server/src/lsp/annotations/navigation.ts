// Draws kept runs, and leads between their tests and outputs.
import path from 'node:path';
import type { Position } from 'vscode-languageserver';
import { messageOf } from '../../base/errors';
import type { Place } from '../../diagnosis/call-review';
import { overlay } from '../../diagnosis/render/parts';
import type { LocalLink } from '../../diagnosis/render/places';
import {
  Compare,
  Draw,
  type Drawing,
  FindCrash,
  FindFailure,
  FollowLink,
  type LineRange,
  type Link,
  ListCalls,
  ReadOutput,
  SelectCall,
} from '../../protocol';
import { decodeUtf8 } from '../../text/bytes';
import { uriOf } from '../paths';
import type { KeptRun } from './kept-runs';
import type { Services } from './services';
import { linkOf, parseOutputUri, type Subject, subjectOf } from './uris';

export function registerNavigation(services: Services): void {
  const { connection, documents, results, runs, reviewer } = services;
  /** An output belongs to one run. A test shows all that are kept of it. */
  const runsOf = (subject: Subject | undefined): KeptRun[] =>
    !subject ? [] : subject.view ? [subject.run] : runs.allOf(subject.run.test);

  connection.onRequest(Draw, async ({ uri, visible }) => {
    const subject = subjectOf(runs, uri);
    if (!subject)
      return parseOutputUri(uri) ? notice('This output is no longer kept. Run the test again.', visible) : null;
    const { run, file, view } = subject;
    try {
      if (view) return await reviewer.ask(run, 'drawOutput', view, visible);
      const drawings = runsOf(subject).map((each) => reviewer.ask(each, 'drawFile', file, each.selected, visible));
      return overlay(await Promise.all(drawings));
    } catch (error) {
      return notice(`The checks were not matched: ${messageOf(error)}. The next edit tries again.`, visible);
    }
  });

  connection.onRequest(ReadOutput, async ({ uri }) => {
    const { run, view } = subjectOf(runs, uri) ?? {};
    return run && view ? reviewer.ask(run, 'readOutput', view, documents.ofFile(run.test)?.languageId) : null;
  });

  connection.onRequest(Compare, async ({ uri, line = 0 }) => {
    const subject = subjectOf(runs, uri);
    if (!subject) return null;
    const about = subject.view ? { index: subject.view.index } : { file: subject.file, line };
    for (const run of runsOf(subject)) {
      const found = await reviewer.ask(run, 'compare', about);
      const title = path.basename(run.test);
      if (found) return { title, expected: decodeUtf8(found.expected), actual: decodeUtf8(found.actual) };
    }
    return null;
  });

  connection.onRequest(FindCrash, async ({ uri }) => {
    for (const run of runsOf(subjectOf(runs, uri))) {
      const tool = await reviewer.ask(run, 'findCrash');
      if (tool) return { test: uriOf(run.test), tool };
    }
    return null;
  });

  connection.onRequest(ListCalls, ({ uri }) => {
    const run = subjectOf(runs, uri)?.run;
    return run ? reviewer.ask(run, 'listOutputs', run.selected) : [];
  });

  connection.onRequest(SelectCall, async ({ uri, index, runLine }) => {
    const kept = runsOf(subjectOf(runs, uri));
    const isOnLine = (output: KeptRun['outputs'][number]): boolean =>
      runLine !== undefined && output.runLine === runLine + 1;
    const run = kept.find(({ outputs }) => outputs.some(isOnLine)) ?? kept[0];
    if (!run) return null;
    const { outputs } = run;
    const onLine = outputs.flatMap((output, at) => (isOnLine(output) ? at : []));
    // What a failed command printed comes after the calls.
    const wanted = index ?? onLine.find((at) => outputs[at]!.title.startsWith('errors')) ?? onLine[0] ?? -1;
    if (outputs[wanted]) run.selected = wanted;
    const link = outputs.length > 0 ? reviewer.ask(run, 'focus', run.selected) : reviewer.ask(run, 'linkOfFailure', 0);
    return linkOf(run, (await link) ?? {});
  });

  connection.onRequest(FollowLink, async ({ uri, position, output }) => {
    const subject = subjectOf(runs, uri);
    if (!subject) return null;
    const { file, view } = subject;
    const shown = subjectOf(runs, output);
    const isFailing = await Promise.all(runsOf(subject).map((run) => hasCauseAt(services, run, file, position)));
    const failing = runsOf(subject).filter((_, index) => isFailing[index]);
    for (const run of new Set([...failing, ...runsOf(subject)])) {
      const shownView = shown?.run === run ? shown.view : undefined;
      const asked = view
        ? reviewer.ask(run, 'linkFromOutput', view, position)
        : reviewer.ask(run, 'linkFromChecks', file, position.line, run.selected, shownView);
      // The drawing tells of a failure to match: a cursor move need not tell of it again.
      const link = follow(run, await asked.catch(() => undefined));
      if (link) return link;
    }
    return null;
  });

  connection.onRequest(FindFailure, async ({ uri, position, step }) => {
    const subject = subjectOf(runs, uri);
    const here = subject && position && (await failureBeyond(services, subject, position, step));
    if (here) return here;
    for (const test of otherTests(results.failing(), subject?.run.test, step)) {
      const failures = await failuresOf(services, test).catch(() => undefined);
      if (!failures || !runs.ofTest(test)) return { test: uriOf(test) };
      const failure = failures.at(step > 0 ? 0 : -1);
      if (failure) return linkTo(services, failure);
    }
    return null;
  });
}

/** In the middle of what is in view, and with no marks, since none can be trusted. */
function notice(text: string, [visible]: LineRange[]): Drawing {
  const line = visible && visible.first > 0 ? Math.floor((visible.first + visible.last) / 2) : 0;
  return { highlights: [], lines: [], captions: [{ line, text }], ruler: [] };
}

/** A link that leads into another output selects it. */
function follow(run: KeptRun, link: LocalLink | undefined): Link | null {
  if (link?.output) run.selected = link.output.view.index;
  return link ? linkOf(run, link) : null;
}

/** One of the places that `listFailures` gives for a run. */
interface Failure extends Place {
  run: KeptRun;
  index: number;
}

/** Those in the test come first, then those of other files by their names. */
function compare(test: string, one: { file: string; line: number }, other: { file: string; line: number }): number {
  const rank = (file: string): string => (file === test ? '' : file);
  return Math.sign(rank(one.file).localeCompare(rank(other.file)) || one.line - other.line);
}

const startOf = ({ file, range }: Place): { file: string; line: number } => ({ file, line: range.start.line });

async function failuresOf({ runs, reviewer }: Services, test: string): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const run of runs.allOf(test)) {
    const places = await reviewer.ask(run, 'listFailures');
    failures.push(...places.map((place, index) => ({ ...place, run, index })));
  }
  return failures.sort((one, other) => compare(test, startOf(one), startOf(other)));
}

async function linkTo({ reviewer }: Services, { run, index }: Failure): Promise<Link | null> {
  return follow(run, await reviewer.ask(run, 'linkOfFailure', index));
}

/** Only asked where a test has several runs, of which the one that fails on a line is to be shown. */
async function hasCauseAt(
  { runs, reviewer }: Services,
  run: KeptRun,
  file: string | undefined,
  { line }: Position,
): Promise<boolean> {
  if (!file || !run.hasFailed || runs.allOf(run.test).length < 2) return false;
  const places = await reviewer.ask(run, 'listFailures').catch(() => []);
  return places.some((place) => place.file === file && place.range.start.line === line);
}

async function failureBeyond(
  services: Services,
  { run, file, view }: Subject,
  position: Position,
  step: 1 | -1,
): Promise<Link | null> {
  const linked = view && (await services.reviewer.ask(run, 'linkFromOutput', view, position)).directive;
  const from = view ? linked && startOf(linked) : { file, line: position.line };
  const failures = await failuresOf(services, run.test);
  const beyond = failures.filter((failure) => !from || compare(run.test, startOf(failure), from) === step);
  const failure = beyond.at(step > 0 ? 0 : -1);
  return failure ? linkTo(services, failure) : null;
}

/** In the order of their paths, going round from the current one, which comes last. */
function otherTests(failing: string[], current: string | undefined, step: 1 | -1): string[] {
  const all = [...new Set(current ? [...failing, current] : failing)];
  all.sort((one, other) => (one < other ? -step : step));
  const next = current ? all.indexOf(current) + 1 : 0;
  return [...all.slice(next), ...all.slice(0, next)];
}
