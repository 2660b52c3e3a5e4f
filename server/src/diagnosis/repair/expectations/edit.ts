// A change to one expectation, before it is laid out as text, and what the user is told of one that is not made.
import { decodeUtf8 } from '../../../text/bytes';
import type { Directive, Expectation, Severity } from '../../../verify/expectation';
import type { VerifierMismatch } from '../../causes/verifier';
import { type Quotation, quoteMessage } from '../../causes/verifier-messages';
import type { GroupName, Unrepaired } from '../repair';
import type { Layout } from './layout';
import { nameRuns, type Run } from './runs';

export interface Wanted extends Quotation {
  prefix: string;
  severity: Severity;
  count: number;
}

export interface Edit {
  at: number;
  sentence: string;
  group: GroupName;
  /** What it mends. */
  mismatches: VerifierMismatch[];
  /** It gives way to the first of `wanted`, or to nothing. */
  old?: Expectation;
  wanted: Wanted[];
  /** A line of the old text, or a location in another file as it is written. Without it, that of `old`. */
  target?: number | string;
  /** It is written next to this expectation, to be in the same branch of an `#if`. */
  beside?: Expectation;
  /** `expected-no-diagnostics` comments that go, and the prefixes of those that come. */
  silences?: { old?: Directive; prefixes: string[] }[];
  needs?: Edit[];
  isRemoval?: boolean;
}

export function leftToUser(mismatch: VerifierMismatch, layout: Layout, why: string): Unrepaired {
  return {
    at: layout.offsetOf(mismatch),
    sentence: `${mismatch.sentence}; ${why}`,
    group: groupOf(mismatch),
    reason: 'unknown',
  };
}

/** The same diagnostic, apart from quoted names and numbers. */
export function groupOf({ kind, severity, expected, actual }: VerifierMismatch, verb?: string): GroupName {
  if (kind === 'empty') return { key: 'verify empty', title: 'Nothing is expected' };
  const shape = (actual ?? expected ?? '')
    .replace(/\n[^]*| \(aka '.*?'\)/g, '')
    .replace(/(?<!\w)'.*?'(?!\w)|".*?"|`.*?`/g, "'\xe2\x80\xa6'")
    .replace(/-?\b\d[\w.]*/g, 'N');
  const what = verb ?? { missing: 'gone', unexpected: 'new' }[kind as string] ?? kind;
  const name = what === 'new' ? `new ${severity}` : `${severity} ${what}`;
  return {
    key: `verify ${name} ${decodeUtf8(shape)}`,
    title: `${name[0]!.toUpperCase()}${name.slice(1)}: ${quoteMessage(shape, 100)}`,
  };
}

export function disagreement({ at, sentence, group }: Omit<Unrepaired, 'reason'>, runs: Run[]): Unrepaired {
  const why = `that holds only for ${nameRuns(runs)}, and no \`-verify\` prefix tells the RUN lines apart`;
  return { at, group, sentence: `${sentence}; ${why}`, reason: 'disagreement' };
}
