// The answers of the analysis, which knows files and views where the protocol has URIs.
import type { CheckFailure } from '../../protocol';
import type { Range } from '../../text/source-text';

/** One output document: a call, and the offset at which the document starts in its input. */
export interface OutputView {
  call: number;
  start: number;
}

export interface Place {
  file: string;
  range: Range;
}

export interface LocalLink {
  directive?: Place;
  output?: { view: OutputView; range: Range };
}

export interface LocalEdit {
  file: string;
  edits: { range: Range; newText: string }[];
}

export type LocalFailure = Omit<CheckFailure, 'location'> & { place: Place };
