import type { Bytes } from '../../text/bytes';
import { type CheckError, isFatal, type OptionText } from '../syntax/errors';
import { Source } from './source';
import type { Style } from './style';

/** The errors that FileCheck gets to: all those about -D, or else up to the first that is fatal. */
export function renderErrors(errors: CheckError[], checks: Source, style: Style): Bytes {
  const aboutDefines = errors.filter(
    ({ kind, origin }) => kind === 'invalid-define' || origin?.name === 'Global defines',
  );
  const shown =
    aboutDefines.length > 0 ? aboutDefines : errors.slice(0, errors.findIndex(isFatal) + 1 || errors.length);
  return shown
    .flatMap((error) =>
      [error, ...(error.also ?? [])].map((each) => renderError(each, sourceOf(error.origin, checks), style)),
    )
    .join('');
}

function renderError({ kind, message, span, caret, spaced }: CheckError, source: Source, style: Style): Bytes {
  if (!span) return `${kind === 'invalid-define' ? '' : 'error: '}${message}\n`;
  const start = caret ?? span.start;
  return source.message('error', message, { start, end: start }, style) + (spaced ? '\n' : '');
}

/** The text that a span with this origin points into. */
export function sourceOf(origin: OptionText | undefined, checks: Source): Source {
  return origin ? new Source(origin.name, origin.text) : checks;
}
