// A report of passes, as the protocol has it.
import type { Passes, TextChange } from '../../protocol';
import { hasChanged, type Row, type Step } from '../../runner/passes/compare';
import type { PassReport } from '../../runner/passes/passes';
import { diffOf, headlineOf, nameOfDifference, NO_DIFFERENCE } from '../../runner/passes/text';
import { decodeUtf8 } from '../../text/bytes';
import { compilerOf } from '../../tools/pass-printing';

export function describePasses(report: PassReport): Passes {
  const { steps, baseline, notes } = report;
  const first = baseline?.firstDifference;
  const rows: Row[] = baseline?.rows ?? steps.map((now) => ({ now }));
  const tool = (rows[0]?.now ?? rows[0]?.old)?.tool ?? first?.tool ?? '';
  const pipelineOf = (side: keyof Row): string =>
    rows.map((row) => (hasChanged(row[side]) ? `== ${row[side].name}\n${changedLines(row[side])}\n` : '')).join('');
  return {
    headline: [headlineOf(report), ...(baseline && !first ? [NO_DIFFERENCE] : [])].join(' '),
    suffix: compilerOf({ name: tool, args: [] }) === 'mlir' ? 'mlir' : 'll',
    rows: rows.map((row) => {
      const { name, tool } = (row.now ?? row.old)!;
      return { name, tool, now: changeOf(row.now), old: changeOf(row.old), isFirstDifference: row === first?.row };
    }),
    baseline: baseline && {
      pipelines: { before: pipelineOf('old'), after: pipelineOf('now') },
      firstDifference: first && {
        name: nameOfDifference(first),
        before: decodeUtf8(first.old),
        after: decodeUtf8(first.now),
      },
    },
    notes,
  };
}

function changeOf(step: Step | undefined): TextChange | undefined {
  return hasChanged(step) ? { before: decodeUtf8(step.before), after: decodeUtf8(step.after) } : undefined;
}

/** Without their context, so that a pass which does the same on both sides looks the same. */
function changedLines({ before, after }: Step): string {
  return diffOf(before, after).replace(/^[ @].*\n/gm, '');
}
