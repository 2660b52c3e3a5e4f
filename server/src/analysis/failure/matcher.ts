// Chooses where the marks of a call come from: our engine wherever it can stand in, or else FileCheck's own dump.
import { checkParsed } from '../../filecheck/check';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { isFailure, type MatchEvent } from '../../filecheck/events';
import { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import { editedLines, reparse } from '../../filecheck/syntax/reparse';
import type { CheckFile } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { KeptCall } from './kept-run';
import { Matching } from './matching';
import { recordOf } from './record';
import { Replay } from './replay';

const NOTICES = {
  disagreement:
    "The suite's FileCheck and Checklight's disagree here: these marks come from the suite's, and do not follow edits.",
  partial: "Only the lines in FileCheck's dump are known. An edit to a failed check is tried on those.",
  unseen: 'FileCheck ran in an external shell and printed no dump, so its input is not known.',
  dump: "This is the input as FileCheck's dump shows it, with its whitespace collapsed.",
};

/** Matches any text of checks against the output of one call. */
export interface Matcher {
  input: Bytes;
  options: CheckOptions;
  /** What the user should know about where the marks come from. */
  notice?: string;
  match(checks: Bytes): Matching;
  /** The same for each new text of the checks as the user types. It spoils what it gave for the text before. */
  follow(checks: Bytes): Matching;
}

export function matcherFor(call: KeptCall): Matcher {
  const { options } = parseArguments(call.args);
  const record = recordOf(call, options);
  if (!record) return engineMatcher(call.input ?? '', options);
  const { input, isPartial } = record;
  if (!isPartial) {
    const engine = engineMatcher(input, options);
    const { failures, events } = engine.match(call.checks);
    const placesAgree = !record.events.some(isFailure) || failedLines(record.events) === failedLines(events);
    if (call.passed === (failures.length === 0) && placesAgree) {
      return call.input === undefined ? { ...engine, notice: NOTICES.dump } : engine;
    }
  }
  const replay = new Replay(call, record, options);
  const notice = NOTICES[!isPartial ? 'disagreement' : input === '' ? 'unseen' : 'partial'];
  const match = (checks: Bytes): Matching => replay.match(checks);
  return { input, options, notice, match, follow: match };
}

function engineMatcher(input: Bytes, options: CheckOptions): Matcher {
  const prepared = new Input(input);
  const matchParsed = (checks: Bytes, parsed: CheckFile): Matching => {
    const { verdict, file, events } = checkParsed(parsed, prepared, options);
    const refusal =
      verdict === 'empty-input' ? 'the input is empty: the command before FileCheck printed nothing' : undefined;
    return new Matching({ checks, options, file, input, events, refusal });
  };
  let latest: { checks: Bytes; file: CheckFile } | undefined;
  return {
    input,
    options,
    match: (checks) => matchParsed(checks, parseCheckFile(checks, options)),
    follow(checks) {
      const edit = latest && editedLines(latest.checks, checks);
      const file =
        latest && edit && reparse(latest.file, edit, options) ? latest.file : parseCheckFile(checks, options);
      latest = { checks, file };
      return matchParsed(checks, file);
    },
  };
}

function failedLines(events: MatchEvent[]): string {
  return [...new Set(events.filter(isFailure).map(({ line = 0 }) => line))].sort().join();
}
