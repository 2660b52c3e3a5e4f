// What is remembered of a run, to compare it with the next. The outputs of a whole suite are too large to keep.
import { createHash } from 'node:crypto';
import type { RunRecord } from '../../diagnosis/record/record';
import type { Bytes } from '../../text/bytes';

export interface Outcome {
  hasFailed: boolean;
  /** One for each command of a test that failed. */
  steps: Step[];
}

interface Step {
  hasFailed: boolean;
  isFileCheck: boolean;
  /** Digests of what a failed comparison read: FileCheck's input, or both files of a `diff`. */
  texts: string[];
  /** The same without their digits, which an edit changes by moving the test's lines. */
  shapes: string[];
}

const digestOf = (text: Bytes): string => createHash('sha1').update(text, 'latin1').digest('base64');

export function outcomeOf({ commands, calls }: RunRecord, hasFailed: boolean): Outcome {
  const steps = (hasFailed ? commands : []).map(({ isInFailure = false, status, call, compared }): Step => {
    const input = call === undefined ? undefined : calls[call]!.input;
    const texts = isInFailure ? (compared ?? (input === undefined ? [] : [input])) : [];
    return {
      hasFailed: isInFailure && status !== 0,
      isFileCheck: call !== undefined,
      texts: texts.map(digestOf),
      shapes: texts.map((text) => digestOf(text.replace(/\d+/g, ''))),
    };
  });
  return { hasFailed, steps };
}

/** For two runs of the very same files. */
export function isSameOutcome(one: Outcome, other: Outcome): boolean {
  const keyOf = ({ hasFailed, steps }: Outcome): string => JSON.stringify([hasFailed, steps.map(({ texts }) => texts)]);
  return keyOf(one) === keyOf(other);
}

/** Whether a comparison that failed twice read something else the second time. Its expected side may have been written. */
export function readsOtherOutput(before: Outcome, after: Outcome, by: 'texts' | 'shapes'): boolean {
  return after.steps.some((step, index) => {
    const [old = [], fresh] = [before.steps[index]?.[by], step[by]];
    return old.length > 0 && fresh.length > 0 && !fresh.some((digest) => old.includes(digest));
  });
}

/** Whether a command other than FileCheck fails that did not fail before. */
export function breaksCommand(before: Outcome, after: Outcome): boolean {
  return after.steps.some(
    ({ hasFailed, isFileCheck }, index) => hasFailed && !isFileCheck && before.steps[index]?.hasFailed === false,
  );
}
