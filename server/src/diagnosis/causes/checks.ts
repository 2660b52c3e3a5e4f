// Why a FileCheck call fails: the changes of its alignment, or what keeps it from being aligned.
import type { Directive } from '../../filecheck/syntax/tree';
import { lineAround } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Alignment, MarkedChange } from '../align/align';
import { describeChange } from '../describe/changes';
import type { Matcher } from '../match/matcher';
import { type Failure, type Matching, spanOf } from '../match/matching';
import type { Command } from '../record/record';
import { quote, type GroupName } from '../wording';
import { type Alias, aliasBehind, aliasesIn, sentenceOfAlias } from './aliases';
import { groupOfMessage } from './cause';
import { whyExcludedByChance } from './excluded-text';
import { sentenceOfRefusal } from './refusals';
import { whyUndefined } from './undefined-variables';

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
  isForbidden?: boolean;
}

export interface CheckContext {
  matching: Matching;
  matcher: Matcher;
  /** The command that wrote the input. */
  source?: Command;
  /** The test's own file and folders. */
  paths: string[];
  /** One-based, as the user sees it. */
  lineOf: (directive: Directive) => number;
}

const PATTERN_LENGTH = 60;

export function mismatchesOf(context: CheckContext): { mismatches: Mismatch[]; alignment?: Alignment } {
  const { matching, matcher } = context;
  const { failures } = matching;
  if (failures.length === 0) return { mismatches: [] };
  const plain = (failure: Failure, sentence = sentenceOf(failure, context)): Mismatch => {
    const { span, directive, event } = failure;
    const output = event && (event.kind === 'no-match' ? lineAround(matching.input, event.input.start) : event.input);
    const told = event?.kind === 'excluded-match' ? forbidden(event.input, directive, context) : undefined;
    return { sentence, group: groupOfMessage('check', sentence), span, directive, output, ...told };
  };
  if (failures.some(({ event }) => !event)) return { mismatches: failures.map((failure) => plain(failure)) };

  const { alignment, changes } = changesOf(matcher, matching);
  const undefinedUses = failures.flatMap((failure) => {
    const sentence = whyUndefined(failure, matching, context.lineOf);
    return sentence ? plain(failure, sentence) : [];
  });
  const aligned = changes
    .filter(({ anchor }) => !undefinedUses.some(({ directive }) => directive === anchor))
    .map((change) => mismatchOf(change, context));
  const told = [...undefinedUses, ...aligned];
  const isTold = ({ directive }: Failure): boolean => told.some((each) => each.directive === directive);
  const rest = alignment && told.length > 0 ? [] : failures.filter((failure) => !isTold(failure));
  const mismatches = withAliases([...told, ...rest.map((failure) => plain(failure))], matching);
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
  return kind === 'excluded' && found ? { ...mismatch, ...whyExcludedByChance(found, matching, paths) } : mismatch;
}

/** All that is wrong with the checks of a function that has become an alias is told as one cause. */
function withAliases(mismatches: Mismatch[], matching: Matching): Mismatch[] {
  const aliases = aliasesIn(matching.input);
  const told = new Set<Alias>();
  return mismatches.flatMap((mismatch) => {
    const alias = aliases.length > 0 && mismatch.directive && aliasBehind(mismatch.directive, matching, aliases);
    if (!alias) return mismatch;
    if (told.has(alias)) return [];
    told.add(alias);
    const group = { key: 'alias', title: 'A function is now an alias of another' };
    return { ...mismatch, sentence: sentenceOfAlias(alias), group, output: alias.span };
  });
}

/** A dump may show too little to be aligned. Its forbidden text is still told as that of a run is. */
function forbidden(
  span: Span,
  directive: Directive | undefined,
  { matching, paths }: CheckContext,
): Pick<Mismatch, 'sentence' | 'group' | 'isForbidden'> {
  const textOf = ({ start, end }: Span, text = matching.input): string => text.slice(start, end);
  const [found, line] = [textOf(span), textOf(lineAround(matching.input, span.start))];
  const pattern = directive ? textOf(directive.pattern, matching.checks) : found;
  const difference = { what: 'excluded', line, found, pattern, prefix: directive?.prefix } as const;
  const { sentence, group } = describeChange({ difference });
  return { sentence, group, isForbidden: true, ...whyExcludedByChance(span, matching, paths) };
}

function sentenceOf(failure: Failure, { matching, source }: CheckContext): string {
  const { reason, event, directive } = failure;
  if (!event) return sentenceOfRefusal(failure, matching, source);
  if (!directive) return reason;
  if (event.kind === 'wrong-line') return 'It matches, but on another line';
  return event.kind === 'no-match'
    ? `${quote(matching.checks.slice(directive.pattern.start, directive.pattern.end), PATTERN_LENGTH)} is not in the output`
    : reason;
}
