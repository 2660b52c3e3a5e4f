import { groupBy } from '../base/group-by';
import type { Bytes } from '../text/bytes';
import { SourceText } from '../text/source-text';
import { type CallOutput, CallReview } from './call-review';
import type { Cause } from './causes/cause';
import { causeOfVerdict, causesOfCommand, outputOf } from './causes/commands';
import { outputsOf, type RunOutput } from './causes/outputs';
import { producersOf, warningOf } from './causes/producers';
import { type Matcher, matcherFor } from './match/matcher';
import { type CheckOrigin, originOf } from './record/check-source';
import { lineAfterEdit, outputIsStale, restoreBytes } from './record/edits';
import { prefixesOf, type RunRecord } from './record/record';

/** A check that passes, but probably not for the reason that its author had in mind. */
export interface SuspiciousPass {
  file: string;
  /** One-based. */
  line: number;
  message: string;
}

/** The causes of one recorded run, as its test and check files now stand. */
export class RunReview {
  readonly outputs: RunOutput[];
  /** Indexes of outputs, in the order in which things went wrong. */
  readonly failures: number[];
  private readonly origins: CheckOrigin[];
  private readonly prefixes: Bytes[];
  private readonly matchers: (Matcher | undefined)[] = [];
  private readonly reviews: (CallReview | undefined)[] = [];
  private readonly sources = new Map<string, SourceText>();
  private readonly commandCauses = new Map<number, Cause[]>();

  constructor(
    readonly record: RunRecord,
    /** Of the RUN lines that the run did not get to. */
    readonly unrunPrefixes: Bytes[] = [],
  ) {
    ({ outputs: this.outputs, failures: this.failures } = outputsOf(record));
    this.origins = record.calls.map((call) => originOf(record, call));
    this.prefixes = [...new Set([...record.calls.flatMap(prefixesOf), ...unrunPrefixes])];
  }

  /** The calls whose verdict counts. */
  get liveCalls(): number[] {
    return this.outputs.flatMap((output, index) => (output.call && !output.isMoot ? index : []));
  }

  /** Without a text, the file counts as it was at the time of the run. */
  setText(file: string, text: Bytes | undefined): void {
    const saved = this.savedText(file);
    const bytes = text === undefined ? saved : restoreBytes(text, saved);
    if (bytes !== this.sources.get(file)?.bytes) this.sources.set(file, new SourceText(bytes));
  }

  sourceOf(file: string): SourceText {
    if (!this.sources.has(file)) this.setText(file, undefined);
    return this.sources.get(file)!;
  }

  isEdited(file: string): boolean {
    return this.sourceOf(file).bytes !== this.savedText(file);
  }

  /** Whether the tool might now print something else. */
  get isStale(): boolean {
    const { test, text, outdatedBy } = this.record;
    return outdatedBy !== undefined || outputIsStale(text, this.sourceOf(test).bytes, this.prefixes);
  }

  /** The headline first. What several RUN lines have in common is told once. */
  causes(calls = this.liveCalls): Cause[] {
    const { failures, outputs, record } = this;
    const broken = calls.filter((index) => !outputs[index]!.failed && this.isEdited(this.origins[index]!.file));
    const indexes = [...failures.filter((index) => outputs[index]!.blame || calls.includes(index)), ...broken];
    const distinct = new Map<string, Cause>();
    for (const cause of indexes.flatMap((index) => this.causesOf(index))) {
      const key = `${cause.file}:${cause.line}:${cause.message}`;
      const same = distinct.get(key);
      distinct.set(key, same ? { ...same, runLines: [...new Set([...same.runLines, ...cause.runLines])] } : cause);
    }
    const isUntold = record.message && (failures.length === 0 || !['FAIL', 'TIMEOUT'].includes(record.verdict));
    const isUnedited = [record.test, ...this.origins.map(({ file }) => file)].every((file) => !this.isEdited(file));
    const isLost =
      record.message && distinct.size === 0 && isUnedited && failures.every((index) => indexes.includes(index));
    return [...(isUntold || isLost ? this.moved([causeOfVerdict(record)]) : []), ...distinct.values()];
  }

  /** One for each check, however many RUN lines read it. An output too huge to be kept in memory is left out. */
  suspiciousPasses(): SuspiciousPass[] {
    const kept = this.liveCalls.filter((index) => !this.record.calls[index]!.spilled);
    const passes = kept.flatMap((index) => {
      const call = this.call(index);
      const { file } = call.origin;
      return call.suspicions.map(({ directive, sentence }) => ({
        file,
        line: call.lineOf(directive) + 1,
        message: sentence,
      }));
    });
    const byPlace = groupBy(passes, ({ file, line }) => `${file}:${line}`);
    return [...byPlace.values()].map(([first]) => first!).sort((one, other) => one.line - other.line);
  }

  /** The causes which say that an output is not what the test is about. */
  setupFaults(): Cause[] {
    return this.failures.flatMap((index) =>
      this.outputs[index]!.blame
        ? this.causesOf(index).filter(({ isSetupFault }) => isSetupFault)
        : this.call(index).setupFaults(index),
    );
  }

  /** The first warning of a tool whose output failed a comparison, if the test does not read it. */
  toolWarning(): Bytes | undefined {
    const warnings = this.failures.map((index) => {
      const { blame } = this.outputs[index]!;
      return blame ? warningOf(producersOf(this.record.commands, blame.command))?.text : this.call(index).toolWarning;
    });
    return warnings.find(Boolean);
  }

  causesOf(index: number): Cause[] {
    const { blame } = this.outputs[index]!;
    if (!blame) return this.call(index).causes(index);
    if (!this.commandCauses.has(index)) this.commandCauses.set(index, causesOfCommand(this.record, blame, index));
    return this.moved(this.commandCauses.get(index)!);
  }

  call(index: number): CallReview {
    const origin = this.originOf(index);
    const source = this.sourceOf(origin.file);
    const known = this.reviews[index];
    if (known?.source === source) return known;
    const output = this.outputs[index] as CallOutput;
    return (this.reviews[index] = new CallReview(this.record, output, this.matcher(index), origin, source));
  }

  originOf(call: number): CheckOrigin {
    return this.origins[call]!;
  }

  textOfOutput(index: number): Bytes {
    const { blame } = this.outputs[index]!;
    return blame ? outputOf(this.record, blame.command) : this.matcher(index).input;
  }

  matcher(call: number): Matcher {
    return (this.matchers[call] ??= matcherFor(this.record.calls[call]!));
  }

  /** A command's causes keep to their lines as the test is edited, and go when their own line is. */
  private moved(causes: Cause[]): Cause[] {
    const { test, text } = this.record;
    if (!this.isEdited(test)) return causes;
    const lineNow = lineAfterEdit(text, this.sourceOf(test).bytes);
    return causes.flatMap((cause) => {
      const line = cause.file === test ? lineNow(cause.line) : cause.line;
      const remarks = cause.remarks
        ?.flatMap((remark) => ({ ...remark, line: lineNow(remark.line) ?? 0 }))
        .filter(({ line }) => line);
      return line ? { ...cause, line, remarks } : [];
    });
  }

  private savedText(file: string): Bytes {
    const { test, text, calls, files } = this.record;
    return file === test ? text : (calls.find(({ checkFile }) => checkFile === file)?.checks ?? files?.get(file) ?? '');
  }
}
