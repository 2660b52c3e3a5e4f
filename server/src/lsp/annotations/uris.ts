// Between the URIs of the protocol and the files and outputs of a kept run.
import type { Location } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import type { Place } from '../../diagnosis/call-review';
import type { LocalEdit, LocalLink, OutputView, PlacedCause } from '../../diagnosis/render/places';
import { type Edit, type Link, OUTPUT_SCHEME, type Problem } from '../../protocol';
import { pathOf, uriOf } from '../paths';
import type { KeptRun, KeptRuns } from './kept-runs';

/** What a URI names: a file with checks, or an output. */
export type Subject = { run: KeptRun } & ({ file: string; view?: undefined } | { view: OutputView; file?: undefined });

export function subjectOf(runs: KeptRuns, uri: string | undefined): Subject | undefined {
  const output = uri && parseOutputUri(uri);
  if (output) {
    const run = runs.allOf(output.test).find(({ id }) => id === output.id);
    return run && output.view.index < run.outputs.length ? { run, view: output.view } : undefined;
  }
  const file = uri && pathOf(uri);
  const run = file && runs.drawnIn(file);
  return file && run ? { run, file } : undefined;
}

export function parseOutputUri(uri: string): { test: string; id: string; view: OutputView } | undefined {
  const { scheme, path, query } = URI.parse(uri);
  const [, id, index, start] = /^(\w+)\.(\d+)\.(\d+)$/.exec(query) ?? [];
  if (scheme !== OUTPUT_SCHEME || !id) return undefined;
  const test = pathOf(URI.file(path.replace(/ \([^()]*\)$/, '')).toString())!;
  return { test, id, view: { index: Number(index), start: Number(start) } };
}

/** The path ends in what the tab is to show. */
function outputUriOf({ id, test, outputs }: KeptRun, { index, start }: OutputView): string {
  const path = `${URI.file(test).path} (${outputs[index]!.title})`;
  return URI.from({ scheme: OUTPUT_SCHEME, path, query: `${id}.${index}.${start}` }).toString();
}

export function locationOf({ file, range }: Place): Location {
  return { uri: uriOf(file), range };
}

export function problemOf(cause: PlacedCause): Problem {
  return { kind: cause.kind, location: locationOf(cause), message: cause.message };
}

export function linkOf(run: KeptRun, { directive, output, isComparison }: LocalLink): Link {
  return {
    test: uriOf(run.test),
    directive: directive && locationOf(directive),
    output: output && { uri: outputUriOf(run, output.view), range: output.range },
    ...(isComparison && { isComparison }),
  };
}

export function editOf({ file, edits }: LocalEdit): Edit {
  return { uri: uriOf(file), edits };
}
