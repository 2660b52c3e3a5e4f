import type { Position } from 'vscode-languageserver';
import type { LocalLink } from '../../analysis/failure/places';
import { FindFailure, FollowLink, type Link, ListCalls, SelectCall } from '../../protocol';
import type { Entry } from './entry';
import type { Services } from './services';
import { linkOf, type Subject, subjectOf } from './subjects';

/** Live edits may have mended tests that failed, so a search for a failure looks into a few. */
const MAX_TESTS_SEARCHED = 20;

export function registerNavigation(services: Services): void {
  const { connection, runs, reviewer } = services;

  connection.onRequest(ListCalls, ({ uri }) => {
    const entry = subjectOf(runs, uri)?.entry;
    return entry ? reviewer.ask(entry, 'listCalls', entry.selected) : [];
  });

  connection.onRequest(SelectCall, async ({ uri, index, runLine }) => {
    const entry = subjectOf(runs, uri)?.entry;
    if (!entry) return null;
    const { calls } = entry;
    const wanted = index ?? calls.findIndex((call) => runLine !== undefined && call.runLine === runLine + 1);
    if (calls[wanted]) entry.selected = wanted;
    return linkOf(entry, await reviewer.ask(entry, 'focus', entry.selected));
  });

  connection.onRequest(FollowLink, async ({ uri, position, output }) => {
    const subject = subjectOf(runs, uri);
    if (!subject) return null;
    const { entry, file, view } = subject;
    const shown = subjectOf(runs, output);
    const shownView = shown?.entry === entry ? shown.view : undefined;
    const asked = view
      ? reviewer.ask(entry, 'linkFromOutput', view, position)
      : reviewer.ask(entry, 'linkFromChecks', file, position.line, entry.selected, shownView);
    // The drawing tells of a failure to match: a cursor move need not tell of it again.
    return follow(entry, await asked.catch(() => undefined));
  });

  connection.onRequest(FindFailure, async ({ uri, position, step }) => {
    const subject = subjectOf(runs, uri);
    const here = subject && position && (await failureBeyond(services, subject, position, step));
    if (here) return here;
    for (const entry of otherTests(runs.failed(), subject?.entry, step).slice(0, MAX_TESTS_SEARCHED)) {
      const link = follow(entry, await reviewer.ask(entry, 'linkOfFailure', entry.selected, step > 0 ? 0 : -1));
      if (link) return link;
    }
    return null;
  });
}

/** A link that leads into another call's output selects that call. */
function follow(entry: Entry, link: LocalLink | undefined): Link | null {
  if (link?.output) entry.selected = link.output.view.call;
  return link ? linkOf(entry, link) : null;
}

async function failureBeyond(
  { reviewer }: Services,
  { entry, view }: Subject,
  position: Position,
  step: 1 | -1,
): Promise<Link | null> {
  const from = view ? (await reviewer.ask(entry, 'linkFromOutput', view, position)).directive?.range.start : position;
  const lines = (await reviewer.ask(entry, 'listFailures', entry.selected)).map(({ range }) => range.start.line);
  const isBeyond = (line: number): boolean => !from || Math.sign(line - from.line) === step;
  const index = step > 0 ? lines.findIndex(isBeyond) : lines.findLastIndex(isBeyond);
  return index < 0 ? null : follow(entry, await reviewer.ask(entry, 'linkOfFailure', entry.selected, index));
}

/** In the order of their paths, going round from the current one, which comes last. */
function otherTests(failed: Entry[], current: Entry | undefined, step: 1 | -1): Entry[] {
  const all = [...new Set(current ? [...failed, current] : failed)];
  all.sort((one, other) => (one.test < other.test ? -step : step));
  const next = current ? all.indexOf(current) + 1 : 0;
  return [...all.slice(next), ...all.slice(0, next)];
}
