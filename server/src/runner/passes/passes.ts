// From a failure to the passes that made it: runs the test again with its compilers printing what each pass does.
import { UserError } from '../../base/errors';
import { RunReview } from '../../diagnosis/run-review';
import { display } from '../../diagnosis/wording';
import { decodeUtf8 } from '../../text/bytes';
import { whyNoBaseline } from '../baseline/old-tools';
import { type Rerun, RECORDING, recordOfRun } from '../rerun';
import type { ShTestOptions } from '../shtest/options';
import { type Difference, firstDifferenceIn, hasChanged, type Row, rowsOf, type Step, stepsOf } from './compare';
import type { Pipeline } from './dumps';
import { type Choice, type Subject, subjectOf } from './subject';

export interface PassReport {
  /** Absent where all functions are shown. */
  function?: string;
  /** One-based. */
  runLine: number;
  /** The passes that changed the function. */
  steps: Step[];
  crashedIn?: string;
  /** `rows` has the passes that changed the function on either side. */
  baseline?: { rows: Row[]; firstDifference?: Difference };
  notes: string[];
}

/** Nothing if it is cancelled. `baseline` is the folder of the tools from before the change. */
export async function findPasses(rerun: Rerun, choice: Choice, baseline?: string): Promise<PassReport | undefined> {
  const record = await recordOfRun(rerun);
  if (!record) return undefined;
  const subject = subjectOf(rerun.test, new RunReview(record), choice);
  const notes: string[] = [];
  const unusable = baseline && whyNoBaseline(record, baseline);
  if (unusable) throw new UserError(unusable);
  const printBoth = async (): Promise<(Pipeline[] | undefined)[]> => {
    // The present tools come last, so that what is left in %t is theirs.
    const old = baseline ? await pipelinesOf(rerun, subject, { oldTools: baseline }) : [];
    return [old, old && (await pipelinesOf(rerun, subject, {}))];
  };
  let [old, now] = await printBoth();
  const isUnseen = [old, now].every((side) => side?.every(({ passes, crashedIn }) => !passes[0] && !crashedIn));
  if (isUnseen && subject.functions[0] && !now!.some(({ complaint }) => complaint)) {
    const missing = `no pass ran on a function called ${display(subject.functions[0], 200)}`;
    if (choice.function) throw new UserError(missing);
    subject.functions = [];
    [old, now] = await printBoth();
    if (now?.some(({ passes }) => passes[0])) notes.push(`${missing}, so all functions are shown`);
  }
  if (!old || !now) return undefined;

  const complaintsOf = (pipelines: Pipeline[], whose: string): string[] =>
    pipelines.flatMap(({ tool, complaint }) =>
      complaint ? `${whose}${tool} failed before its first pass: ${display(complaint, 200)}` : [],
    );
  notes.push(...complaintsOf(now, ''), ...complaintsOf(old, "the baseline's "));
  const steps = stepsOf(now);
  const crashedIn = now.find((pipeline) => pipeline.crashedIn)?.crashedIn;
  const hasRun = [...old, ...now].some(({ passes }) => passes[0]) || crashedIn;
  const hasComplaint = [...old, ...now].some(({ complaint }) => complaint);
  if (!hasRun && !hasComplaint)
    notes.push(`${now[0]!.tool} ran no pass: its output is that of its front end or parser`);
  const isComparable = baseline && hasRun && !hasComplaint;
  return {
    function: subject.functions[0] && decodeUtf8(subject.functions[0]),
    runLine: subject.runLines.at(-1)!,
    steps: steps.filter(hasChanged),
    crashedIn,
    baseline: isComparable ? compare(stepsOf(old), steps, crashedIn) : undefined,
    notes,
  };
}

function compare(old: Step[], now: Step[], crashedIn: string | undefined): PassReport['baseline'] {
  const all = rowsOf(old, now);
  // The passes after a crash are not missing from the pipeline: they never ran.
  const ran = crashedIn ? all.slice(0, all.findLastIndex((row) => row.now) + 1) : all;
  const crash = crashedIn && old.length > ran.filter((row) => row.old).length ? all[ran.length] : undefined;
  const atCrash = crash?.old && { row: crash, name: crashedIn!, tool: crash.old.tool, old: crash.old.after, now: '' };
  const firstDifference = firstDifferenceIn(ran) ?? atCrash;
  const rows = all.filter((row) => hasChanged(row.old) || hasChanged(row.now) || row === firstDifference?.row);
  return { rows, firstDifference };
}

async function pipelinesOf(
  { run }: Rerun,
  subject: Subject,
  options: Partial<ShTestOptions>,
): Promise<Pipeline[] | undefined> {
  const runLine = subject.runLines.at(-1)!;
  const result = await run({ ...RECORDING, ...options, throughLine: runLine, printPasses: subject });
  if (!result || (result.pipelines?.length && result.code !== 'UNRESOLVED')) return result?.pipelines;
  if (result.code === 'UNRESOLVED') throw new UserError(result.output.split('\n', 1)[0]!);
  const how = options.oldTools ? ' with the baseline' : '';
  throw new UserError(`the test stops${how} before it gets to the compiler on line ${runLine}`);
}
