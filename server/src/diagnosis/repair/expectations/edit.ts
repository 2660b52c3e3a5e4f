// A change to one expectation, before it is written as text, and what the user is told of one that is not made.
import { decodeUtf8 } from '../../../text/bytes';
import type { Expectation, Severity } from '../../../verify/expectation';
import type { VerifierMismatch } from '../../causes/verifier';
import { QUOTED_NAME, type Quotation, quoteMessage } from '../../causes/verifier-messages';
import type { GroupName } from '../../wording';
import type { Repair, Unrepaired } from '../repair';
import type { Run } from './runs';

const TITLE_LENGTH = 100;

export interface NewExpectation extends Quotation {
  prefix: string;
  severity: Severity;
  count: number;
}

type Description = Pick<Repair, 'at' | 'sentence' | 'group'>;

export interface ExpectationEdit extends Description {
  /** What it mends. */
  mismatches: VerifierMismatch[];
  /** It gives way to the first of `wanted`, or to nothing. */
  old?: Expectation;
  wanted: NewExpectation[];
  /** A line of the old text, or a location in another file as it is written. Without it, that of `old`. */
  target?: number | string;
  /** It is written below this expectation, to be in the same branch of an `#if`. */
  beside?: Expectation;
  isRemoval?: boolean;
}

export function leftToUser({ at, sentence, group }: Description, why: string): Unrepaired {
  return { at, sentence: `${sentence}; ${why}`, group, reason: 'unknown' };
}

/** For a change that only some runs see, where no comment can be given to just those. */
export function disagreement(description: Description, runs: Run[]): Unrepaired {
  const lines = [...new Set(runs.flatMap(({ command }) => command.runLine ?? []))];
  const named = lines.length === 1 ? `the RUN on line ${lines[0]}` : `the RUNs on lines ${lines.join(', ')}`;
  const which = lines.length > 0 ? named : 'some RUN lines';
  const why = `that holds only for ${which}, and no \`-verify\` prefix tells the RUN lines apart`;
  return { ...leftToUser(description, why), reason: 'disagreement' };
}

/** The same diagnostic, apart from quoted names and numbers. `what` is what happened to it. */
export function groupOf({ kind, severity, expected, actual }: VerifierMismatch, what: string = kind): GroupName {
  if (kind === 'empty') return { key: 'verify empty', title: 'Nothing is expected' };
  const shape = (actual ?? expected ?? '')
    .replace(/\n[^]*| \(aka '.*?'\)/g, '')
    .replace(QUOTED_NAME, "'\xe2\x80\xa6'")
    .replace(/-?\b\d[\w.]*/g, 'N');
  const name = what === 'unexpected' ? `new ${severity}` : `${severity} ${what === 'missing' ? 'gone' : what}`;
  return {
    key: `verify ${name} ${decodeUtf8(shape)}`,
    title: `${name[0]!.toUpperCase()}${name.slice(1)}: ${quoteMessage(shape, TITLE_LENGTH)}`,
  };
}
