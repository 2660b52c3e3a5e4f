import { messageOf } from '../../base/errors';
import { Draw, type Drawing, type LineRange, ReadOutput } from '../../protocol';
import { uriOf } from '../paths';
import { parseOutputUri } from './output-uri';
import type { Services } from './services';
import { subjectOf } from './subjects';

export function registerDrawing({ connection, documents, runs, reviewer }: Services): void {
  connection.onRequest(Draw, async ({ uri, visible }) => {
    const subject = subjectOf(runs, uri);
    if (!subject)
      return parseOutputUri(uri) ? notice('This output is no longer kept. Run the test again.', visible) : null;
    const { entry, file, view } = subject;
    try {
      if (view) return await reviewer.ask(entry, 'drawOutput', view, visible);
      return await reviewer.ask(entry, 'drawFile', file, entry.selected, visible);
    } catch (error) {
      return notice(`The checks were not matched: ${messageOf(error)}. The next edit tries again.`, visible);
    }
  });

  connection.onRequest(ReadOutput, async ({ uri }) => {
    const { entry, view } = subjectOf(runs, uri) ?? {};
    if (!entry || !view) return null;
    return reviewer.ask(entry, 'readOutput', view, documents.get(uriOf(entry.test))?.languageId);
  });
}

/** In the middle of what is in view, and with no marks, since none can be trusted. */
function notice(text: string, [visible]: LineRange[]): Drawing {
  const line = visible && visible.first > 0 ? Math.floor((visible.first + visible.last) / 2) : 0;
  return { highlights: [], lines: [], captions: [{ line, text }], ruler: [] };
}
