// Repairs the expected-* comments of one text, so that every verifier command that reads it passes.
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import { verifierOf } from '../../verify/verifier';
import type { VerifierMismatch } from '../causes/verifier';
import { chooseEdits } from './expectations/choose';
import { draftEdits } from './expectations/comments';
import { type Edit, leftToUser } from './expectations/edit';
import { joinRemovals } from './expectations/join';
import { Layout } from './expectations/layout';
import { failingEdits } from './expectations/model';
import { Run } from './expectations/runs';
import { settleSilences } from './expectations/silences';
import { applyReplacements, type RepairPlan, type Replacement, type Unrepaired } from './repair';

export interface VerifierRun {
  args: string[];
  runLine?: number;
  /** As `readVerifierFailure` gave them, those in other files too. None if it passed. */
  mismatches: VerifierMismatch[];
}

/** After these errors Clang reports nothing more, so what is missing says nothing about the test. */
const FATAL = /file not found|^module '.*' not found|^too many errors emitted|^cannot open file/;

/** `commands` are all that read the text. A mismatch in `<stdin>` is taken to be in it. */
export function repairExpectations(file: string, text: Bytes, commands: VerifierRun[]): RepairPlan {
  const verifiers = commands.flatMap((command) => {
    const verifier = verifierOf(command.args);
    return verifier ? [{ ...command, verifier }] : [];
  });
  const mismatches = verifiers.flatMap((each) => each.mismatches);
  if (mismatches.length === 0) return { repairs: [], unrepaired: [] };
  const layout = new Layout(file, text, verifiers[0]!.verifier.dialect);

  const obstacles = mismatches.filter(
    ({ kind, severity, actual = '' }) =>
      kind === 'malformed' || (kind === 'unexpected' && severity === 'error' && FATAL.test(actual)),
  );
  if (obstacles.length > 0) {
    return {
      repairs: [],
      unrepaired: distinct(
        obstacles.map((each) => leftToUser(each, layout, 'nothing is repaired until that is mended')),
      ),
    };
  }

  const runs = verifiers.map(({ verifier, args, runLine, mismatches }) => {
    const compiled = mismatches.filter((each) => layout.holds(each)).map((each) => layout.offsetOf(each));
    return new Run(verifier, mismatches, runLine, { text, args, compiled });
  });
  const { edits, unrepaired } = chooseEdits(layout, runs);
  // Each round gives up at least one edit, and one round is usual.
  for (let chosen = inReadingOrder(joinRemovals(edits, layout, runs[0]!)); ;) {
    const settled = settleSilences(chosen, layout, runs);
    unrepaired.push(...settled.refused.values());
    if (chosen.some((edit) => settled.refused.has(edit))) {
      chosen = chosen.filter((edit) => !settled.refused.has(edit));
      continue;
    }
    const { repairs, newLineOf } = draftEdits(settled.edits, layout, (offset) => runs[0]!.branchAt(offset)).finish(
      settled.edits,
    );
    const replacements = repairs.flatMap((repair) => repair.replacements);
    const repaired = {
      text: applyReplacements(text, replacements),
      newLineOf,
      oldOffsetOf: offsetsBefore(replacements),
    };
    const failing = new Set(failingEdits(settled.edits, layout, runs, repaired));
    if (failing.size === 0) return { repairs, unrepaired: distinct(unrepaired) };
    for (const { at, sentence, group } of failing) {
      unrepaired.push({
        at,
        sentence: `${sentence}; no comment was found that the verifier would accept`,
        group,
        reason: 'unknown',
      });
    }
    const left = chosen.filter((_, index) => !failing.has(settled.edits[index]!));
    if (left.length === chosen.length) return { repairs: [], unrepaired: distinct(unrepaired) };
    chosen = left;
  }
}

/** On one line, notes come last, and a message comes before a shorter one that would take its diagnostic. */
function inReadingOrder(edits: Edit[]): Edit[] {
  const isNote = ({ wanted }: Edit): number => Number(wanted[0]?.severity === 'note');
  const isPartOfAnother = ({ at, wanted: [own] }: Edit): number =>
    Number(
      edits.some(
        (other) =>
          other.at === at && own && other.wanted[0]?.text !== own.text && other.wanted[0]?.text.includes(own.text),
      ),
    );
  return edits.toSorted(
    (one, other) => one.at - other.at || isNote(one) - isNote(other) || isPartOfAnother(one) - isPartOfAnother(other),
  );
}

function offsetsBefore(replacements: Replacement[]): (offset: number) => number {
  let growth = 0;
  const placed = replacements
    .toSorted((one, other) => one.span.start - other.span.start || one.span.end - other.span.end)
    .map(({ span, text }) => ({
      span,
      start: span.start + growth,
      end: span.end + (growth += text.length - (span.end - span.start)),
    }));
  return (offset) => {
    const last = placed[firstIndexWhere(placed.length, (index) => placed[index]!.start > offset) - 1];
    if (!last) return offset;
    // What is inserted belongs with the byte before it: a line put above `#endif` is still in the branch.
    return offset < last.end ? Math.max(0, last.span.start - 1) : last.span.end + offset - last.end;
  };
}

function distinct(unrepaired: Unrepaired[]): Unrepaired[] {
  const byPlace = new Map(unrepaired.map((each) => [`${each.at} ${each.sentence}`, each]));
  return [...byPlace.values()].sort((one, other) => one.at - other.at);
}
