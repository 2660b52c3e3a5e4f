// A report of passes as text, for a terminal or an editor.
import { structuredPatch } from 'diff';
import { tally } from '../../diagnosis/wording';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { compilerOf } from '../../tools/pass-printing';
import { type Difference, hasChanged, type Row, type Step } from './compare';
import type { PassReport } from './passes';

const CONTEXT_LINES = 3;
/** Past this many changed lines, a diff would take long to find, and both texts are given whole. */
const MAX_EDIT_LENGTH = 4000;

export const NO_DIFFERENCE =
  'Every pass gives the same result as in the baseline. Whatever differs is outside them, as a global or a printer is.';

/** A unified diff, without the names of files. */
export function diffOf(before: Bytes, after: Bytes): string {
  const options = { context: CONTEXT_LINES, maxEditLength: MAX_EDIT_LENGTH };
  const hunks = structuredPatch('', '', before, after, '', '', options)?.hunks;
  const lines = hunks?.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...lines,
  ]);
  return decodeUtf8(lines ? lines.map((line) => `${line}\n`).join('') : signed('-', before) + signed('+', after));
}

const signed = (sign: string, text: Bytes): Bytes => text.replace(/.*\n/g, `${sign}$&`);

/** A pass's name, or else the place before which the two runs already differ. */
export function nameOfDifference({ row, isAtStart, name, tool }: Difference): string {
  if (row) return name;
  if (!isAtStart) return `an unprinted step before ${name}`;
  return compilerOf({ name: tool, args: [] }) === 'clang'
    ? `the front end of ${tool}`
    : `the input as ${tool} reads it`;
}

export function headlineOf({ function: name, runLine, steps, crashedIn }: PassReport): string {
  const count = steps.length === 1 ? '1 pass' : `${steps.length || 'No'} pass${steps.length ? 'es' : ''}`;
  const end = crashedIn ? ` Then the tool failed in ${crashedIn}.` : '';
  return `${count} changed ${name ? `@${name}` : 'the module'} for the RUN line on line ${runLine}.${end}`;
}

export function passesText(report: PassReport): string {
  const { steps, baseline } = report;
  const hasSeveralTools = new Set(steps.map(({ tool }) => tool)).size > 1;
  const titleOf = ({ tool, name }: Step): string => (hasSeveralTools ? `${tool}: ${name}` : name);
  const parts = steps.map((step) => `== ${titleOf(step)}\n${diffOf(step.before, step.after)}`);
  parts.push(`${headlineOf(report)}\n`);
  if (baseline) {
    const { rows, firstDifference } = baseline;
    if (rows.length > 0) parts.push(sideBySide(rows, firstDifference, titleOf));
    parts.push(firstDifference ? differenceText(firstDifference) : `${NO_DIFFERENCE}\n`);
  }
  return parts.join('\n');
}

function sideBySide(rows: Row[], first: Difference | undefined, titleOf: (step: Step) => string): string {
  const cellOf = (step: Step | undefined): string =>
    hasChanged(step) ? titleOf(step) : step ? '(no change)' : '(not run)';
  const table = [
    [' ', 'Baseline', 'Now'],
    ...rows.map((row) => [row === first?.row ? '>' : ' ', cellOf(row.old), cellOf(row.now)]),
  ];
  const width = table.reduce((widest, [, old]) => Math.max(widest, old!.length), 0);
  return table.map(([mark, old, now]) => `${mark} ${old!.padEnd(width)}  ${now}\n`).join('');
}

function differenceText(difference: Difference): string {
  const diff = diffOf(difference.old, difference.now);
  const size = tally(diff.match(/^[-+]/gm)?.length ?? 0, 'line');
  return `The first difference is in ${nameOfDifference(difference)} (${size}; - baseline, + now):\n${diff}`;
}
