// The answers of the diagnosis, which knows files and views where the protocol has URIs.
import type { Range } from '../../text/source-text';
import type { Place } from '../call-review';
import type { Cause } from '../causes/cause';
import type { Parts } from './parts';

/** One output document: an output of the run, and the offset at which the document starts in it. */
export interface OutputView {
  index: number;
  start: number;
}

/** A cause with its range, the RUN lines that show it, and the chunk that it lies in. */
export type PlacedCause = Cause & Place & { parts: Parts };

export interface LocalLink {
  directive?: Place;
  output?: { view: OutputView; range: Range };
  /** The output is best shown as a diff of two files. */
  isComparison?: boolean;
}

export interface LocalEdit {
  file: string;
  edits: { range: Range; newText: string }[];
}
