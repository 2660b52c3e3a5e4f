import type { Bytes } from '../../text/bytes';
import type { ByteSet } from './byte-set';

export type Anchor = 'line-start' | 'line-end' | 'word-start' | 'word-end';

export type RegexNode =
  | { kind: 'text'; text: Bytes }
  | { kind: 'set'; set: ByteSet; negated: boolean }
  | { kind: 'anchor'; anchor: Anchor }
  | { kind: 'group'; number: number; branches: RegexNode[][] }
  | { kind: 'repeat'; body: RegexNode; min: number; max: number }
  | { kind: 'back-reference'; number: number; group: Group };

export type Group = Extract<RegexNode, { kind: 'group' }>;

/** The messages are FileCheck's, except for those about our limits. */
export class RegexError {
  constructor(
    readonly message: string,
    readonly isLimit = false,
  ) {}
}
