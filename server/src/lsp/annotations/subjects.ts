// Between the URIs of the protocol and the files and views of the analysis.
import type { Location } from 'vscode-languageserver';
import type { LocalEdit, LocalLink, OutputView, Place } from '../../analysis/failure/places';
import type { Edit, Link } from '../../protocol';
import { pathOf, uriOf } from '../paths';
import type { Entry } from './entry';
import type { KeptRuns } from './kept-runs';
import { outputUriOf, parseOutputUri } from './output-uri';

/** What a URI names: a file with checks, or an output. */
export type Subject = { entry: Entry } & ({ file: string; view?: undefined } | { view: OutputView; file?: undefined });

export function subjectOf(runs: KeptRuns, uri: string | undefined): Subject | undefined {
  const output = uri && parseOutputUri(uri);
  if (output) {
    const entry = runs.ofTest(output.test);
    const isKept = entry?.id === output.id && output.view.call < entry.calls.length;
    return isKept ? { entry, view: output.view } : undefined;
  }
  const file = uri && pathOf(uri);
  const entry = file && runs.drawnIn(file);
  return file && entry ? { entry, file } : undefined;
}

export function locationOf({ file, range }: Place): Location {
  return { uri: uriOf(file), range };
}

export function linkOf(entry: Entry, { directive, output }: LocalLink): Link {
  return {
    test: uriOf(entry.test),
    directive: directive && locationOf(directive),
    output: output && { uri: outputUriOf(entry, output.view), range: output.range },
  };
}

export function editOf({ file, edits }: LocalEdit): Edit {
  return { uri: uriOf(file), edits };
}
