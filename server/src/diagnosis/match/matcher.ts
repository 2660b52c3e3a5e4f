// Chooses where the marks of a call come from: our engine wherever it can stand in, or else FileCheck's own dump.
import fs from 'node:fs';
import { checkParsed } from '../../filecheck/check';
import { type CheckEvent, isFailure, type MatchEvent } from '../../filecheck/events';
import { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import { editedLines, reparse } from '../../filecheck/syntax/reparse';
import type { CheckFile } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { align, type Alignment, type MarkedChange } from '../align/align';
import { type Call, optionsOf } from '../record/record';
import { EMPTY_INPUT, type Failure, Matching } from './matching';
import { dumpOf } from './dump';
import { Replay } from './replay';

const NOTICES = {
  disagreement:
    "The suite's FileCheck and Checklight's disagree here: these marks come from the suite's, and do not follow edits.",
  partial: "Only the lines in FileCheck's dump are known. An edit to a failed check is tried on those.",
  python:
    "Python's filecheck reads these patterns in its own way: the mark is from its report, and does not follow edits.",
  unseen: 'FileCheck ran elsewhere and printed no dump, so its input is not known.',
  huge: 'This output is so large that its whitespace is collapsed, as FileCheck sees it.',
  dump: "This is the input as FileCheck's dump shows it, with its whitespace collapsed.",
};

/** Matches any text of checks against the output of one call. */
export interface Matcher {
  input: Bytes;
  options: CheckOptions;
  /** What the user should know about where the marks come from. */
  notice?: string;
  match(checks: Bytes): Matching;
  /** Like `match`, but quicker as the user types: it updates its last parse, so its last result must not be used again. */
  follow(checks: Bytes): Matching;
  /** Only where our engine stands in, on the whole input. Only then can checks be repaired. */
  align?(matching: Matching): Alignment;
  /** Where only a part of the input is known: what has changed at one failure. */
  changeAt?(matching: Matching, failure: Failure): MarkedChange | undefined;
}

/** Regexes that Python and POSIX read differently. */
const DIALECT = /(?:\{\{|\[\[\$?\w+:).*(?:\\\w|\(\?|[*+]\?|\[:\w+:\])/;

export function matcherFor(call: Call): Matcher {
  if (call.spilled) {
    const matcher = matcherFor({ ...call, spilled: undefined, input: fs.readFileSync(call.spilled.file, 'latin1') });
    return { notice: NOTICES.huge, ...matcher };
  }
  const options = optionsOf(call);
  const dump = dumpOf(call, options);
  if (!dump) return engineMatcher(call.input ?? '', options);
  const { input, isPartial } = dump;
  if (!isPartial && !(call.isPython && DIALECT.test(call.checks))) {
    const engine = engineMatcher(input, options);
    const { failures, events } = engine.match(call.checks);
    const [theirs, ours] = [dump.events, events].map(failedLines) as [number[], number[]];
    // Python's filecheck stops at the first failure.
    const placesAgree = theirs.length === 0 || theirs.join() === (call.isPython ? ours.slice(0, 1) : ours).join();
    if (call.passed === (failures.length === 0) && placesAgree) {
      return call.input === undefined ? { ...engine, notice: NOTICES.dump } : engine;
    }
  }
  const replay = new Replay(call, dump, options);
  const notice =
    NOTICES[!isPartial ? (call.isPython ? 'python' : 'disagreement') : input === '' ? 'unseen' : 'partial'];
  const match = (checks: Bytes): Matching => replay.match(checks);
  const changeAt: Matcher['changeAt'] = (matching, failure) => replay.changeAt(matching, failure);
  return { input, options, notice, match, follow: match, changeAt: isPartial ? changeAt : undefined };
}

function engineMatcher(input: Bytes, options: CheckOptions): Matcher {
  const prepared = new Input(input);
  const matchParsed = (checks: Bytes, parsed: CheckFile): Matching => {
    const { verdict, file, events } = checkParsed(parsed, prepared, options, 2, false);
    const refusal = verdict === 'empty-input' ? EMPTY_INPUT : undefined;
    return new Matching({ checks, options, file, input, prepared, events, refusal });
  };
  let latest: { checks: Bytes; file: CheckFile } | undefined;
  return {
    input,
    options,
    match: (checks) => matchParsed(checks, parseCheckFile(checks, options)),
    align: ({ checks, file, events }) => align(checks, file, prepared, options, events as CheckEvent[]),
    follow(checks) {
      const edit = latest && editedLines(latest.checks, checks);
      const file =
        latest && edit && reparse(latest.file, edit, options) ? latest.file : parseCheckFile(checks, options);
      latest = { checks, file };
      return matchParsed(checks, file);
    },
  };
}

function failedLines(events: MatchEvent[]): number[] {
  return [...new Set(events.filter(isFailure).map(({ line = 0 }) => line))].sort((one, other) => one - other);
}
