// The words that hovers and completions explain.
import type { DirectiveKind } from '../../filecheck/syntax/tree';
import type { Keyword } from '../../script/script';
import type { Bytes } from '../../text/bytes';

export interface Proposal {
  kind: 'directive' | 'prefix' | 'variable' | 'substitution' | 'feature' | 'option';
  label: string;
  /** What is typed for it, if not the label. */
  text?: string;
  detail?: string;
}

/** What has been typed of a word, and how it may go on. */
export type Offer = [typed: Bytes, proposals: Proposal[]];

export const DIRECTIVES: Record<DirectiveKind, { suffix: string; meaning: string }> = {
  check: { suffix: '', meaning: 'The pattern must match somewhere after the previous match.' },
  next: { suffix: '-NEXT', meaning: 'The pattern must match on the next line after the previous match.' },
  same: { suffix: '-SAME', meaning: 'The pattern must match further along the same line as the previous match.' },
  label: {
    suffix: '-LABEL',
    meaning: 'The pattern starts a block of the input. The checks up to the next label match only inside that block.',
  },
  not: { suffix: '-NOT', meaning: 'The pattern must not occur between the previous match and the next one.' },
  dag: { suffix: '-DAG', meaning: 'The pattern must match, in any order with the -DAG directives beside it.' },
  empty: { suffix: '-EMPTY', meaning: 'The line after the previous match must be empty.' },
  count: { suffix: '-COUNT-2', meaning: 'The pattern must match this many times in a row. More matches may follow.' },
};

export const KEYWORDS: Record<Keyword, string> = {
  RUN: 'Runs a command. The test fails at the first one that fails.',
  DEFINE: 'Defines a substitution for the RUN lines below.',
  REDEFINE: 'Gives a substitution a new value for the RUN lines below.',
  REQUIRES: 'The test runs only if every condition is true.',
  UNSUPPORTED: 'The test is skipped if any condition is true.',
  XFAIL: 'The test is expected to fail if any condition is true.',
  ALLOW_RETRIES: 'After a failure, the test is run again up to this many times.',
  END: 'lit reads no keyword below this line.',
};

export const BUILT_INS: Record<string, string> = {
  '%s': 'this test',
  '%S': 'the folder of this test',
  '%p': 'the folder of this test',
  '%t': 'a temporary path of this test',
  '%T': "the folder of this test's temporary files",
};
