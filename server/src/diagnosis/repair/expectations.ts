// Repairs the expected-* comments of one file, so that every verifier command that reads it passes.
// The steps are in expectations/: plan-edits, merge-edits, no-diagnostics, write-comments, and last simulate.
import type { Bytes } from '../../text/bytes';
import { verifierOf } from '../../verify/verifier';
import { diagnosticChanges } from './expectations/changes';
import { CommentedFile } from './expectations/commented-file';
import { type ExpectationEdit, leftToUser } from './expectations/edit';
import { mergeEdits } from './expectations/merge-edits';
import { planNoDiagnostics } from './expectations/no-diagnostics';
import { planEdits } from './expectations/plan-edits';
import { Run, type VerifierCommand } from './expectations/runs';
import { failingEdits } from './expectations/simulate';
import { CommentWriter } from './expectations/write-comments';
import type { RepairPlan, Unrepaired } from './repair';

/** `commands` are all the verifiers that read the file. */
export function repairExpectations(path: string, text: Bytes, commands: VerifierCommand[]): RepairPlan {
  const file = new CommentedFile(path, text, verifierOf(commands[0]!.args)!.dialect);
  const runs = commands.map((command) => new Run(command, verifierOf(command.args)!, file));
  const planned = planEdits(file, runs);
  const edits = planned.filter((each) => 'wanted' in each);
  const unrepaired = planned.filter((each) => 'reason' in each);
  const plan = verified(inReadingOrder(mergeEdits(edits, runs[0]!)), unrepaired, file, runs);
  const changes = diagnosticChanges(text, plan.repairs, file.dialect);
  return {
    repairs: plan.repairs.map((repair, index) => ({ ...repair, diagnostics: changes[index] })),
    unrepaired: plan.unrepaired.sort((one, other) => one.at - other.at),
  };
}

/** Writes the edits. If the verifier would refuse some, it gives those up and writes the rest again. */
function verified(edits: ExpectationEdit[], unrepaired: Unrepaired[], file: CommentedFile, runs: Run[]): RepairPlan {
  const noDiagnostics = planNoDiagnostics(edits, file, runs);
  if ('reason' in noDiagnostics) return { repairs: [], unrepaired: [...unrepaired, noDiagnostics] };
  const written = new CommentWriter(file, edits, runs[0]!).write(noDiagnostics).finish();
  const failing = new Set(failingEdits(edits, file, runs, written));
  if (failing.size === 0) return { repairs: written.repairs, unrepaired };
  const refused = [...failing].map((edit) => leftToUser(edit, 'no comment was found that the verifier would accept'));
  const rest = edits.filter((edit) => !failing.has(edit));
  return verified(rest, [...unrepaired, ...refused], file, runs);
}

/** On one line, notes come last, and a message comes before a shorter one that would take its diagnostic. */
function inReadingOrder(edits: ExpectationEdit[]): ExpectationEdit[] {
  const isNote = ({ wanted }: ExpectationEdit): number => Number(wanted[0]?.severity === 'note');
  const textOf = ({ wanted }: ExpectationEdit): Bytes => wanted[0]?.text ?? '';
  const isPartOfAnother = (edit: ExpectationEdit): number =>
    Number(edits.some((other) => other.at === edit.at && other !== edit && textOf(other).includes(textOf(edit))));
  return edits.toSorted(
    (one, other) => one.at - other.at || isNote(one) - isNote(other) || isPartOfAnother(one) - isPartOfAnother(other),
  );
}
