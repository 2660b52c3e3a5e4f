// From a failure back to its origin: the output before the change, the passes that made it, and a smaller test.
import { NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';

/** Brings back the stored failures of the workspace, and names their tests. It runs nothing, and needs trust. */
export const RestoreFailures = new RequestType0<{ uri: string; isStale: boolean }[], void>(
  'checklight/restoreFailures',
);

export interface TextChange {
  before: string;
  after: string;
}

export interface OutputChange extends TextChange {
  /** One-based. */
  runLine?: number;
}

/** What each failed FileCheck call of a test read in the baseline, and reads now. It runs nothing. There is at least one. */
export const CompareWithBaseline = new RequestType<{ id: string }, OutputChange[], void>(
  'checklight/compareWithBaseline',
);

/** One pass, with what it did to the function now and in the baseline. A side on which it changed nothing is absent. */
export interface PassRow {
  name: string;
  tool: string;
  now?: TextChange;
  old?: TextChange;
  isFirstDifference?: boolean;
}

export interface Passes {
  /** A sentence that names the function and the RUN line. */
  headline: string;
  /** `ll` or `mlir`, for the colours of the texts. */
  suffix: string;
  rows: PassRow[];
  /** Set if there is a baseline. Each side lists its passes, and `firstDifference` has the function on each side. */
  baseline?: { pipelines: TextChange; firstDifference?: TextChange & { name: string } };
  notes: string[];
}

/** Runs a file or RUN line again. Of its failures, the one nearest to the one-based `line` is meant. Nothing if cancelled. */
export const ListPasses = new RequestType<{ id: string; line?: number }, Passes | undefined, void>(
  'checklight/listPasses',
);

export interface ReducedTest {
  /** The new file, beside the test. */
  uri: string;
  message: string;
}

/** A cancel is answered with the best so far, or with nothing if there is none yet. */
export const ReduceCrash = new RequestType<{ id: string }, ReducedTest | undefined, void>('checklight/reduceCrash');

export const ReduceProgress = new NotificationType<{ id: string; message: string }>('checklight/reduceProgress');
