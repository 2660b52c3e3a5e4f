// Why a FileCheck call fails: the changes of its alignment, or what keeps it from being aligned.
import { editDistance } from '../../filecheck/fuzzy';
import type { Directive } from '../../filecheck/syntax/tree';
import { encodeUtf8 } from '../../text/bytes';
import { lineAround, lineEndAt, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import { invocationOf } from '../../tools/invocation';
import type { Alignment, MarkedChange } from '../align/align';
import { describeChange } from '../describe/changes';
import type { Matcher } from '../match/matcher';
import { EMPTY_INPUT, type Failure, type Matching, spanOf } from '../match/matching';
import type { Command } from '../record/record';
import { display, quote, type GroupName } from '../wording';
import { groupOfMessage } from './cause';

/** One thing that is wrong with a call. */
export interface Mismatch {
  sentence: string;
  group: GroupName;
  /** In the checks. Absent where the fault lies in the RUN line. */
  span?: Span;
  directive?: Directive;
  /** The text of the output that it is about. */
  output?: Span;
  /** Absent where the call could not be aligned. Its `block` counts only if the whole input is known. */
  change?: MarkedChange;
}

export interface CheckContext {
  matching: Matching;
  matcher: Matcher;
  /** The command that wrote the input. */
  source?: Command;
  /** The test's own file and folders. */
  paths: string[];
  /** One-based, as the user sees it. */
  lineOf(directive: Directive): number;
}

export const NO_CHECKS = 'This RUN line has no checks yet';

export function mismatchesOf(context: CheckContext): { mismatches: Mismatch[]; alignment?: Alignment } {
  const { matching, matcher } = context;
  const { failures } = matching;
  if (failures.length === 0) return { mismatches: [] };
  const plain = (failure: Failure, sentence = sentenceOf(failure, context)): Mismatch => {
    const { span, directive, event } = failure;
    const output = event && (event.kind === 'no-match' ? lineAround(matching.input, event.input.start) : event.input);
    return { sentence, group: groupOfMessage('check', sentence), span, directive, output };
  };
  if (failures.some(({ event }) => !event)) return { mismatches: failures.map((failure) => plain(failure)) };

  const { alignment, changes } = changesOf(matcher, matching);
  const undefinedUses = failures.flatMap((failure) => {
    const sentence = whyUndefined(failure, context);
    return sentence ? plain(failure, sentence) : [];
  });
  const aligned = changes
    .filter(({ anchor }) => !undefinedUses.some(({ directive }) => directive === anchor))
    .map((change) => mismatchOf(change, context));
  const told = [...undefinedUses, ...aligned];
  const isTold = ({ directive }: Failure): boolean => told.some((each) => each.directive === directive);
  const rest = alignment && told.length > 0 ? [] : failures.filter((failure) => !isTold(failure));
  const mismatches = [...told, ...rest.map((failure) => plain(failure))];
  return {
    mismatches: mismatches.sort((one, other) => (one.span?.start ?? -1) - (other.span?.start ?? -1)),
    alignment,
  };
}

/** Checks that defeat the alignment still get FileCheck's own reasons, and do not cost a whole suite its report. */
function changesOf(matcher: Matcher, matching: Matching): { alignment?: Alignment; changes: MarkedChange[] } {
  try {
    const alignment = matcher.align?.(matching);
    return {
      alignment,
      changes:
        alignment?.changes ?? matching.failures.flatMap((failure) => matcher.changeAt?.(matching, failure) ?? []),
    };
  } catch {
    return { changes: [] };
  }
}

function mismatchOf(change: MarkedChange, { matching, paths }: CheckContext): Mismatch {
  const { kind, anchor, outputMarks, output } = change;
  const { sentence, group } = describeChange(change);
  const found = outputMarks[0] ?? output[0];
  const isPlaced = !anchor.origin;
  const mismatch = {
    sentence,
    group,
    change,
    directive: anchor,
    span: isPlaced ? spanOf(anchor) : undefined,
    output: found,
  };
  if (kind !== 'excluded' || !found) return mismatch;
  const line = lineAround(matching.input, found.start);
  const text = matching.input.slice(line.start, line.end);
  const isInPath = paths.map(encodeUtf8).some((own) => {
    const at = text.lastIndexOf(own, found.start - line.start);
    return at >= 0 && found.end <= line.start + at + own.length;
  });
  if (!isInPath) return mismatch;
  return {
    ...mismatch,
    sentence: `${matching.quote(found, 40)} is only in the test's own path: pass the file as \`< %s\`, or make the pattern longer`,
    group: { key: 'not in path', title: "A -NOT matches in the test's own path" },
  };
}

function sentenceOf({ reason, event, directive }: Failure, { matching, source }: CheckContext): string {
  if (reason.startsWith('no check strings found')) {
    return matching.directives.length === 0 && /prefix 'CHECK:'/.test(reason) ? NO_CHECKS : reason.replace(/^no/, 'No');
  }
  if (reason === EMPTY_INPUT) {
    const name = source ? quote(encodeUtf8(invocationOf(source.args).name)) : 'The command before FileCheck';
    const said = /\S.*/.exec(source?.stderr.slice(0, 4096) ?? '')?.[0];
    return said
      ? `${name} printed only to stderr, which FileCheck does not read: ${display(said, 100)}`
      : `${name} printed nothing`;
  }
  if (!event || !directive) return reason;
  const found = trimmed(matching.input, {
    start: event.input.start,
    end: lineEndAt(matching.input, event.input.start),
  });
  if (event.kind === 'excluded-match') return `The output has ${matching.quote(found)}, which this check forbids`;
  if (event.kind === 'wrong-line') return 'It matches, but on another line';
  return event.kind === 'no-match'
    ? `${quote(matching.checks.slice(directive.pattern.start, directive.pattern.end), 60)} is not in the output`
    : reason;
}

/** Nothing if an earlier check would define it, were that to match: then that check is the cause. */
function whyUndefined({ directive, event }: Failure, { matching, lineOf }: CheckContext): string | undefined {
  const name = /^undefined variable: (.*)/.exec(event?.errors[0] ?? '')?.[1];
  if (!name || !directive) return undefined;
  const namesDefinedBy = ({ parts }: Directive): string[] =>
    parts.flatMap((part) =>
      part.kind === 'string-definition' || part.kind === 'numeric' ? (part.name?.text ?? []) : [],
    );
  const defines = (other: Directive): boolean => namesDefinedBy(other).includes(name);
  const [earlier, later] = ([-1, 1] as const).map((step) => matching.neighbour(directive, step, defines));
  const subject = quote(name);
  if (earlier) {
    const isForgotten = matching.stateOf(earlier) === 'matched';
    return isForgotten
      ? `${subject} is defined on line ${lineOf(earlier)}, but --enable-var-scope forgets it at each label`
      : undefined;
  }
  const known = matching.directives.slice(0, matching.indexOf(directive)).flatMap(namesDefinedBy);
  const similar = known.findLast((other) => editDistance(other, name, 1) <= 1);
  if (later && !similar) return `${subject} is not defined until line ${lineOf(later)}`;
  return `No earlier check defines ${subject}${similar ? `; the nearest name is ${quote(similar)}` : ''}`;
}
