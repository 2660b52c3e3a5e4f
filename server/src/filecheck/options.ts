import type { Bytes } from '../text/bytes';
import { OUR_RELEASE } from './releases';

/** The options that decide how a check file is read and matched. Plain data: survives structuredClone. */
export interface CheckOptions {
  /** As given. Empty means `CHECK`: see `activePrefixes`. */
  checkPrefixes: Bytes[];
  /** As given. Empty means `COM` and `RUN`. */
  commentPrefixes: Bytes[];
  /** The values of -D, such as `V=a` or `#%x,N=31`. */
  defines: Bytes[];
  implicitCheckNot: Bytes[];
  allowEmpty: boolean;
  allowUnusedPrefixes: boolean;
  allowDagOverlap: boolean;
  enableVarScope: boolean;
  ignoreCase: boolean;
  matchFullLines: boolean;
  strictWhitespace: boolean;
  /** The major version of the FileCheck that is called. It decides what a regex means: see releases.ts. */
  release: number;
}

/** In order of precedence, when the option is repeated. */
export const DUMP_MODES = ['help', 'always', 'fail', 'never'] as const;
export const DUMP_FILTERS = ['all', 'annotation-full', 'annotation', 'error'] as const;

export type DumpFilter = (typeof DUMP_FILTERS)[number];

/** 1 is -v and 2 is -vv. */
export type Verbosity = 0 | 1 | 2;

/** The options that change only what is printed. */
export interface ReportOptions {
  verbosity: Verbosity;
  dump: (typeof DUMP_MODES)[number];
  dumpFilter: DumpFilter;
  dumpContext: number;
  /** Absent means: only on a terminal. */
  color?: boolean;
}

/** FileCheck's defaults, with some of them changed. */
export function checkOptions(changes?: Partial<CheckOptions>): CheckOptions {
  const defaults: CheckOptions = {
    checkPrefixes: [],
    commentPrefixes: [],
    defines: [],
    implicitCheckNot: [],
    allowEmpty: false,
    allowUnusedPrefixes: false,
    allowDagOverlap: false,
    enableVarScope: false,
    ignoreCase: false,
    matchFullLines: false,
    strictWhitespace: false,
    release: OUR_RELEASE,
  };
  return changes ? Object.assign(defaults, changes) : defaults;
}

/** The prefixes in force, with the defaults filled in. */
export function activePrefixes(options: CheckOptions): { check: Bytes[]; comment: Bytes[] } {
  return {
    check: options.checkPrefixes.length > 0 ? options.checkPrefixes : ['CHECK'],
    comment: options.commentPrefixes.length > 0 ? options.commentPrefixes : ['COM', 'RUN'],
  };
}
