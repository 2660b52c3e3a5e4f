// Draws kept runs, and leads between their tests and outputs.
import path from 'node:path';
import type { Position } from 'vscode-languageserver';
import { messageOf } from '../../base/errors';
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
import type { Services } from './reviewer';
import { linkOf, parseOutputUri, type Subject, subjectOf } from './uris';

export function registerNavigation(services: Services): void {
  const { connection, documents, runs, reviewer } = services;

  connection.onRequest(Draw, async ({ uri, visible }) => {
    const subject = subjectOf(runs, uri);
    if (!subject)
      return parseOutputUri(uri) ? notice('This output is no longer kept. Run the test again.', visible) : null;
    const { run, file, view } = subject;
    try {
      if (view) return await reviewer.ask(run, 'drawOutput', view, visible);
      return await reviewer.ask(run, 'drawFile', file, run.selected, visible);
    } catch (error) {
      return notice(`The checks were not matched: ${messageOf(error)}. The next edit tries again.`, visible);
    }
  });

  connection.onRequest(ReadOutput, async ({ uri }) => {
    const { run, view } = subjectOf(runs, uri) ?? {};
    return run && view ? reviewer.ask(run, 'readOutput', view, documents.ofFile(run.test)?.languageId) : null;
  });

  connection.onRequest(Compare, async ({ uri, line = 0 }) => {
    const { run, file, view } = subjectOf(runs, uri) ?? {};
    const found = run && (await reviewer.ask(run, 'compare', view ? { index: view.index } : { file: file!, line }));
    return found
      ? { title: path.basename(run.test), expected: decodeUtf8(found.expected), actual: decodeUtf8(found.actual) }
      : null;
  });

  connection.onRequest(FindCrash, async ({ uri }) => {
    const run = subjectOf(runs, uri)?.run;
    const tool = run && (await reviewer.ask(run, 'findCrash'));
    return tool ? { test: uriOf(run.test), tool } : null;
  });

  connection.onRequest(ListCalls, ({ uri }) => {
    const run = subjectOf(runs, uri)?.run;
    return run ? reviewer.ask(run, 'listOutputs', run.selected) : [];
  });

  connection.onRequest(SelectCall, async ({ uri, index, runLine }) => {
    const run = subjectOf(runs, uri)?.run;
    if (!run) return null;
    const { outputs } = run;
    const onLine = outputs.flatMap((output, at) => (runLine !== undefined && output.runLine === runLine + 1 ? at : []));
    // What a failed command printed comes after the calls.
    const wanted = index ?? onLine.find((at) => outputs[at]!.title.startsWith('errors')) ?? onLine[0] ?? -1;
    if (outputs[wanted]) run.selected = wanted;
    const link = outputs.length > 0 ? reviewer.ask(run, 'focus', run.selected) : reviewer.ask(run, 'linkOfFailure', 0);
    return linkOf(run, (await link) ?? {});
  });

  connection.onRequest(FollowLink, async ({ uri, position, output }) => {
    const subject = subjectOf(runs, uri);
    if (!subject) return null;
    const { run, file, view } = subject;
    const shown = subjectOf(runs, output);
    const shownView = shown?.run === run ? shown.view : undefined;
    const asked = view
      ? reviewer.ask(run, 'linkFromOutput', view, position)
      : reviewer.ask(run, 'linkFromChecks', file, position.line, run.selected, shownView);
    // The drawing tells of a failure to match: a cursor move need not tell of it again.
    return follow(run, await asked.catch(() => undefined));
  });

  connection.onRequest(FindFailure, async ({ uri, position, step }) => {
    const subject = subjectOf(runs, uri);
    const here = subject && position && (await failureBeyond(services, subject, position, step));
    if (here) return here;
    // Live edits may have mended tests that failed.
    for (const run of otherTests(runs.failed(), subject?.run, step)) {
      const link = follow(run, await reviewer.ask(run, 'linkOfFailure', step > 0 ? 0 : -1).catch(() => ({})));
      if (link) return link;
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

async function failureBeyond(
  { reviewer }: Services,
  { run, file, view }: Subject,
  position: Position,
  step: 1 | -1,
): Promise<Link | null> {
  const linked = view && (await reviewer.ask(run, 'linkFromOutput', view, position)).directive;
  const from = view ? linked && { file: linked.file, line: linked.range.start.line } : { file, line: position.line };
  const places = await reviewer.ask(run, 'listFailures');
  // The failures are in the order of their files, of which the test is the first.
  const rankOf = (name: string): number => (name === run.test ? -1 : places.findIndex((place) => place.file === name));
  const isBeyond = ({ file: name, range }: (typeof places)[number]): boolean =>
    !from || Math.sign(name === from.file ? range.start.line - from.line : rankOf(name) - rankOf(from.file)) === step;
  const index = step > 0 ? places.findIndex(isBeyond) : places.findLastIndex(isBeyond);
  return index < 0 ? null : follow(run, await reviewer.ask(run, 'linkOfFailure', index));
}

/** In the order of their paths, going round from the current one, which comes last. */
function otherTests(failed: KeptRun[], current: KeptRun | undefined, step: 1 | -1): KeptRun[] {
  const all = [...new Set(current ? [...failed, current] : failed)];
  all.sort((one, other) => (one.test < other.test ? -step : step));
  const next = current ? all.indexOf(current) + 1 : 0;
  return [...all.slice(next), ...all.slice(0, next)];
}
