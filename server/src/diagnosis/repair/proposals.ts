// All that one failed test needs: the repairs of its checks, expectations and expected files, and what is left over.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { messageOf } from '../../base/errors';
import { check } from '../../filecheck/check';
import type { ChangeStatus } from '../../protocol';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import { SourceText } from '../../text/source-text';
import { comparedFiles, invocationOf } from '../../tools/invocation';
import { verifierOf } from '../../verify/verifier';
import { isComparison } from '../causes/blame';
import type { Cause } from '../causes/cause';
import { Sources } from '../causes/sources';
import { readVerifierFailure, STDIN } from '../causes/verifier';
import { type CheckOrigin, checksIn } from '../record/check-source';
import { type Call, optionsOf, prefixesOf } from '../record/record';
import type { RunReview } from '../run-review';
import { repairChecks } from './checks';
import { repairExpectations, type VerifierRun } from './expectations';
import { chooseExpected, repairExpectedFile, repairsBetween } from './expected-file';
import { applyReplacements, type GroupName, type Repair, type RepairPlan, type Replacement } from './repair';

/** One place of one test, with its edit if it has one. */
export interface Proposal {
  id: string;
  test: string;
  file: string;
  /** One-based. */
  line: number;
  sentence: string;
  group: GroupName;
  status: ChangeStatus;
  effect?: Repair['effect'];
  /** Those of one -LABEL block share it. */
  block?: string;
  replacements: Replacement[];
  /** The ids of those that must come with it. */
  needs: string[];
}

export interface TestPlan {
  test: string;
  name: string;
  proposals: Proposal[];
  /** The texts that the replacements are for. */
  texts: Map<string, Bytes>;
}

export interface PlanOptions {
  /** What the project's script made of the test, if it has one. */
  scripted?: { updated: Bytes } | { problem: string };
  /** The calls of other tests, of which those that read the same check file must still pass. */
  otherCalls?: Call[];
}

export function planRepairs(review: RunReview, options: PlanOptions = {}): TestPlan {
  try {
    return new Planner(review, options).plan();
  } catch (error) {
    // One test must not cost the others their review.
    return failedPlan(review.record, error);
  }
}

export function failedPlan({ test, name }: { test: string; name: string }, error: unknown): TestPlan {
  const group = { key: 'not aligned', title: 'Checklight could not work out a repair' };
  const place = { id: test, test, file: test, line: 1, sentence: `${group.title}: ${messageOf(error)}`, group };
  return { test, name, texts: new Map(), proposals: [{ ...place, status: 'unrepaired', replacements: [], needs: [] }] };
}

/** Whether all that failed was a comparison. Nothing is repaired while a tool fails, or from a part of a test. */
export function isRepairable({ record, outputs }: RunReview): boolean {
  if (record.isPartial) return false;
  const onlyCompared = outputs.every(({ blame }) => !blame || isComparison(blame.fault));
  return (
    onlyCompared && (record.verdict === 'PASS' || (record.verdict === 'FAIL' && outputs.some(({ failed }) => failed)))
  );
}

/** Whatever wrote a repair, it must not add, change or hide a line of the script. */
function scriptOf(text: Bytes): string {
  return (text.match(/(?:RUN|XFAIL|REQUIRES|UNSUPPORTED|ALLOW_RETRIES|DEFINE):.*|END\.\s*$/gm) ?? []).join('\n');
}

class Planner {
  private readonly result: TestPlan;
  private readonly paths: Bytes[];
  private readonly seen = new Map<string, number>();

  constructor(
    private readonly review: RunReview,
    private readonly options: PlanOptions,
  ) {
    const { test, name, paths = [test] } = review.record;
    this.result = { test, name, proposals: [], texts: new Map() };
    this.paths = paths.map(encodeUtf8);
  }

  plan(): TestPlan {
    const { review, options } = this;
    if (!isRepairable(review)) this.leave(review.causes([]).slice(0, 1));
    else if (review.isStale) this.refuse('The test has changed outside its checks since it ran: run it again');
    else if (options.scripted) this.takeScript(options.scripted);
    else {
      this.repairChecks();
      this.repairExpectations();
      for (const index of review.failures)
        if (review.outputs[index]!.blame?.fault === 'diff') this.repairExpectedFile(index);
    }
    return this.result;
  }

  private takeScript(scripted: NonNullable<PlanOptions['scripted']>): void {
    const { review } = this;
    const { test } = review.record;
    if ('problem' in scripted) return this.refuse(scripted.problem, "The project's update script failed");
    const missed = review.liveCalls.find((index) => {
      const { negated } = review.record.calls[index]!;
      const { input } = review.matcher(index);
      const origin = review.originOf(index);
      if (origin.file !== test || !review.matcher(index).align) return false;
      return (
        (check(checksIn(scripted.updated, origin).checks, input, review.matcher(index).options, 0).verdict ===
          'pass') ===
        negated
      );
    });
    if (missed === undefined)
      return this.add({ file: test }, repairsBetween(review.sourceOf(test).bytes, scripted.updated));
    // It is most likely a check that the script does not own, such as a -NOT.
    this.refuse(
      "What the project's update script writes would still fail",
      "The project's update script does not mend it",
    );
    this.leave(review.causesOf(missed).slice(0, 1));
  }

  private repairChecks(): void {
    const { review } = this;
    const byOrigin = new Map<string, number[]>();
    for (const index of review.liveCalls) {
      const key = JSON.stringify(review.originOf(index));
      byOrigin.set(key, [...(byOrigin.get(key) ?? []), index]);
    }
    for (const indexes of byOrigin.values()) {
      const origin = review.originOf(indexes[0]!);
      const mayFail = indexes.filter((index) => review.outputs[index]!.failed || review.isEdited(origin.file));
      const failed = mayFail.filter((index) => review.call(index).failures.length > 0);
      if (failed.length > 0) this.repairChecksOf(origin, indexes, failed);
    }
  }

  private repairChecksOf(origin: CheckOrigin, indexes: number[], failed: number[]): void {
    const { review, paths } = this;
    const { calls, test } = review.record;
    const isAligned = (index: number): boolean => review.matcher(index).align !== undefined;
    const hopeless = failed.filter(
      (index) => calls[index]!.negated || review.call(index).failures.some(({ event }) => !event),
    );
    for (const index of hopeless) this.leave(review.causesOf(index));
    const wanted = failed.filter((index) => !hopeless.includes(index));
    if (wanted.length === 0) return;

    const prefixes = new Set(wanted.flatMap((index) => prefixesOf(calls[index]!)));
    const unseen = indexes.find(
      (index) => !isAligned(index) && prefixesOf(calls[index]!).some((prefix) => prefixes.has(prefix)),
    );
    if (unseen !== undefined) {
      const why =
        calls[unseen]!.input === undefined
          ? 'not all of the output is known'
          : "the suite's FileCheck differs from ours here";
      return this.leave(
        wanted.flatMap((index) => review.causesOf(index)),
        `; it is not repaired, since ${why}`,
      );
    }
    const own = indexes
      .filter((index) => isAligned(index) && !hopeless.includes(index))
      .map((index) => ({ ...calls[index]!, input: review.matcher(index).input }));
    const shared =
      origin.file === test ? [] : (this.options.otherCalls ?? []).filter(({ checkFile }) => checkFile === origin.file);
    const all = [...own, ...shared].flatMap((call) => {
      const { input, negated, runLine } = call;
      return input === undefined ? [] : { options: optionsOf(call), input, negated, runLine };
    });
    this.add(origin, repairChecks(checksIn(review.sourceOf(origin.file).bytes, origin).checks, all, { paths }));
  }

  private repairExpectations(): void {
    const { review } = this;
    const { record } = review;
    const failed = review.failures.filter((index) => review.outputs[index]!.blame?.fault === 'verify');
    if (failed.length === 0) return;
    if (review.isEdited(record.test)) return this.refuse('The test has changed since it ran: run it again');
    const blamed = new Map(failed.map((index) => [review.outputs[index]!.blame!.command, index]));
    const subjects = new Map<string, { file: string; origin: CheckOrigin; runs: VerifierRun[] }>();
    for (const command of record.commands.filter(
      (each) => verifierOf(each.args) && (each.status === 0 || blamed.has(each)),
    )) {
      const { args, cwd, stderr: output, runLine } = command;
      const sources = new Sources(record, command);
      const name = [...args.slice(1).toReversed(), STDIN].find(
        (arg) => !/^-./.test(arg) && sources.originOf(arg).file === record.test,
      );
      if (!name) {
        if (blamed.has(command)) this.leave(review.causesOf(blamed.get(command)!), '; its source is not the test');
        continue;
      }
      // Under `not`, a pass does not say that the expectations hold.
      if (invocationOf(args).negated) continue;
      const origin = sources.originOf(name);
      const key = JSON.stringify(origin);
      if (!subjects.has(key)) subjects.set(key, { file: path.resolve(cwd, name), origin, runs: [] });
      const mismatches = blamed.has(command)
        ? readVerifierFailure({ args, cwd, output }, (file) => sources.textOf(file))
        : [];
      subjects.get(key)!.runs.push({ args, runLine, mismatches: mismatches ?? [] });
    }
    for (const { file, origin, runs } of subjects.values()) {
      this.add(origin, repairExpectations(file, checksIn(record.text, origin).checks, runs));
    }
  }

  private repairExpectedFile(index: number): void {
    const { review, paths } = this;
    const { command } = review.outputs[index]!.blame!;
    const { test, alias = test, text, sourceRoot = path.dirname(test), commands } = review.record;
    const chosen = command.compared && chooseExpected(command, { file: alias, text, sourceRoot, commands });
    if (!chosen) return this.leave(review.causesOf(index), '; neither file is clearly the expected one');
    const { name, file, part } = chosen.expected;
    if (part && review.isEdited(test)) return this.refuse('The test has changed since it ran: run it again');
    const side = comparedFiles(invocationOf(command.args))!.indexOf(name);
    const origin = part ? new Sources(review.record, command).originOf(name) : { file };
    const expected = part ? checksIn(text, origin).checks : command.compared![side]!;
    if (!part) this.result.texts.set(file, expected);
    const others = commands.flatMap((other) => {
      const at = other === command ? -1 : (comparedFiles(invocationOf(other.args))?.indexOf(name) ?? -1);
      return at < 0 || invocationOf(other.args).negated
        ? []
        : { actual: other.compared?.[1 - at] ?? expected, args: other.args };
    });
    const context = { paths, isPart: part !== undefined, others };
    this.add(origin, repairExpectedFile(expected, command.compared![1 - side]!, command.args, context));
  }

  /** Takes a plan for the checks or text of one origin. */
  private add(origin: CheckOrigin, { repairs, unrepaired }: RepairPlan): void {
    const { proposals, texts } = this.result;
    const { file } = origin;
    if (!texts.has(file)) texts.set(file, this.review.sourceOf(file).bytes);
    const source = new SourceText(texts.get(file)!);
    const { shift, checks } = checksIn(source.bytes, origin);
    const edited = applyReplacements(
      checks,
      repairs.flatMap(({ replacements }) => replacements),
    );
    if (file === this.result.test && scriptOf(edited) !== scriptOf(checks)) {
      return this.refuse('Its repair would change what lit reads of the test, such as a RUN line');
    }
    const taken = proposals.filter((each) => each.file === file).flatMap(({ replacements }) => replacements);
    const added = repairs.map(({ at, sentence, group, effect, block, isRemoval, replacements }): Proposal => {
      const shifted = replacements.map(({ span, text }) => ({
        span: { start: span.start + shift, end: span.end + shift },
        text,
      }));
      const content = shifted
        .map(({ span, text }) => `${source.bytes.slice(span.start, span.end)}\0${text}`)
        .join('\0');
      const place = {
        file,
        line: source.lineAt(at + shift) + 1,
        sentence,
        group,
        effect,
        replacements: shifted,
        needs: [],
      };
      const status = isRemoval ? 'removal' : 'repair';
      return {
        ...place,
        ...this.identify(file, content),
        status,
        block: block === undefined ? undefined : `${origin.part?.name} ${block}`,
      };
    });
    repairs.forEach(({ needs = [] }, index) => (added[index]!.needs = needs.map((other) => added[other]!.id)));
    // Two comparisons may want the same line, and only the first can have it.
    const collides = added.some(({ replacements }) =>
      replacements.some(({ span }) => taken.some((other) => overlaps(span, other.span))),
    );
    if (!collides) proposals.push(...added);
    for (const { at, sentence, group, reason } of unrepaired) {
      const status = reason === 'regression' ? 'regression' : 'unrepaired';
      this.note({ file, line: source.lineAt(at + shift) + 1, sentence, group }, status);
    }
  }

  private leave(causes: Cause[], why = ''): void {
    for (const { file, line, message, group } of causes)
      this.note({ file, line, sentence: message + why, group }, 'unrepaired');
  }

  private refuse(sentence: string, title = sentence): void {
    this.note({ file: this.result.test, line: 1, sentence, group: { key: title, title } }, 'unrepaired');
  }

  private note(place: Pick<Proposal, 'file' | 'line' | 'sentence' | 'group'>, status: ChangeStatus): void {
    this.result.proposals.push({
      ...place,
      ...this.identify(place.file, place.sentence),
      status,
      replacements: [],
      needs: [],
    });
  }

  /** By what it does and not by where, so that an edit elsewhere leaves it the same. */
  private identify(file: string, content: string): Pick<Proposal, 'id' | 'test'> {
    const { test } = this.result;
    const hash = createHash('sha256').update(`${test}\0${file}\0${content}`).digest('hex').slice(0, 16);
    this.seen.set(hash, (this.seen.get(hash) ?? 0) + 1);
    return { id: `${hash}.${this.seen.get(hash)}`, test };
  }
}
