import { firstIndexWhere } from '../../base/sorted';
import type { Span } from '../../text/span';
import { countLineBreaks } from '../canonical';
import type { CheckEvent } from '../events';
import type { CanonicalInput } from '../input';
import { LimitExceeded } from '../limits';
import type { CheckOptions, Verbosity } from '../options';
import type { CheckError } from '../syntax/errors';
import type { CheckFile, Directive } from '../syntax/tree';
import { type Match, Matcher } from './matcher';
import { Recorder, type Search } from './recorder';

export interface RunResult {
  /** Never true together with `refusal`. */
  passed: boolean;
  /** Their spans are in the canonical input. */
  events: CheckEvent[];
  /** Set when a directive went past one of our limits, so that there is no verdict. */
  refusal?: CheckError;
}

/** A directive that matches in order, or the end of the file, with the -DAGs and -NOTs that lead up to it. */
interface Stage {
  unordered: Directive[];
  ordered?: Directive;
}

/** What one more match of nothing costs a -COUNT-n, which could otherwise spin for minutes. */
const STEPS_PER_EMPTY_REPEAT = 200;

/** Checks a canonical input against a check file that has no fatal errors. */
export function runChecks(
  file: CheckFile,
  input: CanonicalInput,
  options: CheckOptions,
  verbosity: Verbosity,
  guesses = true,
): RunResult {
  const matcher = new Matcher(input, options, file.defined);
  const recorder = new Recorder(matcher, options, verbosity, guesses);
  const { events } = recorder;
  try {
    return { passed: new Run(file, options, matcher, recorder).checkAll(), events };
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
    const { pattern, origin } = matcher.current!;
    return { passed: false, events, refusal: { kind: 'limit', message: error.message, span: pattern, origin } };
  }
}

function stagesOf({ directives, implicitNots }: CheckFile): Stage[] {
  const stages: Stage[] = [];
  let unordered = implicitNots;
  for (const directive of directives) {
    if (directive.kind !== 'dag' && directive.kind !== 'not') {
      stages.push({ unordered, ordered: directive });
      unordered = implicitNots;
    } else if (unordered === implicitNots) unordered = [...implicitNots, directive];
    else unordered.push(directive);
  }
  if (unordered.length > 0) stages.push({ unordered });
  return stages;
}

class Run {
  constructor(
    private readonly file: CheckFile,
    private readonly options: CheckOptions,
    private readonly matcher: Matcher,
    private readonly recorder: Recorder,
  ) {}

  /** Labels cut the input into blocks first. A failure ends only its block, but a missing label ends everything. */
  checkAll(): boolean {
    const stages = stagesOf(this.file);
    const { length } = this.matcher.input;
    let passed = true;
    for (let first = 0, start = 0; first < stages.length;) {
      let last = first;
      while (last < stages.length - 1 && stages[last]!.ordered!.kind !== 'label') last++;
      const closing = stages[last]!.ordered;
      const end = closing?.kind === 'label' ? this.matchInOrder(closing, start, length)?.end : length;
      if (end === undefined) return false;
      if (first > 0 && this.options.enableVarScope) this.matcher.forgetLocalVariables();
      let offset: number | undefined = start;
      for (; first <= last && offset !== undefined; first++) offset = this.checkStage(stages[first]!, offset, end);
      passed &&= offset !== undefined;
      [first, start] = [last + 1, end];
    }
    return passed;
  }

  /** Returns where the next stage starts, unless this one fails. */
  private checkStage({ unordered, ordered }: Stage, from: number, end: number): number | undefined {
    let start = from;
    let excluded: Directive[] = [];
    for (let index = 0; index < unordered.length;) {
      if (unordered[index]!.kind === 'not') {
        excluded.push(unordered[index++]!);
        continue;
      }
      const first = index;
      while (unordered[index]?.kind === 'dag') index++;
      const covered = this.matchInAnyOrder(unordered.slice(first, index), start, end);
      if (!covered || !this.areAbsent(excluded, start, covered.start)) return undefined;
      [start, excluded] = [covered.end, []];
    }
    if (!ordered) this.recorder.reachedEnd({ start, end }, this.file.endLine);
    const match = ordered ? this.matchInOrder(ordered, start, end) : { start: end, end };
    return match && this.areAbsent(excluded, start, match.start) ? match.end : undefined;
  }

  /** Returns the span from the first match to the last. */
  private matchInOrder(directive: Directive, start: number, end: number): Span | undefined {
    let covered: Span | undefined;
    for (let repetition = 1; repetition <= directive.count; repetition++) {
      const search = { directive, repetition, start: covered?.end ?? start, end };
      const match = this.expect(search);
      if (!match) return undefined;
      if (!this.isOnRightLine(directive, start, match.start)) {
        this.recorder.misplaced('wrong-line', search, match);
        return undefined;
      }
      if (match.end === covered?.end) this.matcher.budget.spend(STEPS_PER_EMPTY_REPEAT, 'repeating an empty match');
      this.recorder.matched(search, match);
      covered = covered ? { start: covered.start, end: match.end } : match;
    }
    return covered;
  }

  private isOnRightLine({ kind }: Directive, previousEnd: number, start: number): boolean {
    if (kind !== 'next' && kind !== 'empty' && kind !== 'same') return true;
    return countLineBreaks(this.matcher.input, previousEnd, start) === (kind === 'same' ? 0 : 1);
  }

  /** Returns the span that a group of -DAGs covers. */
  private matchInAnyOrder(group: Directive[], start: number, end: number): Span | undefined {
    const taken: Span[] = [];
    const covered = { start: end, end: start };
    for (const directive of group) {
      const match = this.matchFreePlace({ directive, repetition: 1, start, end }, taken);
      if (!match) return undefined;
      covered.start = Math.min(covered.start, match.start);
      covered.end = Math.max(covered.end, match.end);
    }
    return covered;
  }

  /** Finds a match that overlaps none of `taken`, which are in order, and adds it to them. */
  private matchFreePlace(first: Search, taken: Span[]): Match | undefined {
    for (let search = first; ;) {
      const match = this.expect(search);
      if (!match) return undefined;
      const index = firstIndexWhere(taken.length, (each) => taken[each]!.end > match.start);
      const rival = taken[index];
      if (!rival || rival.start >= match.end) {
        if (!this.options.allowDagOverlap) taken.splice(index, 0, match);
        this.recorder.matched(search, match);
        return match;
      }
      this.recorder.discarded(search, match, rival);
      search = { ...search, start: rival.end };
    }
  }

  /** Tries every pattern, so that all that are present are reported. */
  private areAbsent(excluded: Directive[], start: number, end: number): boolean {
    let absent = true;
    for (const directive of excluded) {
      const search = { directive, repetition: 1, start, end };
      const found = this.matcher.find(directive, start, end);
      if (Array.isArray(found)) this.recorder.missed(search, found);
      else this.recorder.misplaced('excluded-match', search, found);
      absent &&= Array.isArray(found) && found.length === 0;
    }
    return absent;
  }

  private expect(search: Search): Match | undefined {
    const found = this.matcher.find(search.directive, search.start, search.end);
    if (!Array.isArray(found)) return found;
    this.recorder.missed(search, found);
    return undefined;
  }
}
