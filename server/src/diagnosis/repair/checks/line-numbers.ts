// Check lines that are added or deleted move the test's other lines, and with them the line numbers in its output.
import type { Bytes } from '../../../text/bytes';
import type { DraftLine } from './draft-lines';
import { signed } from '../patterns/writer';

const LINE_EXPRESSION = /(?<=\[\[#?(?:%\w, ?)?@LINE)(?: ?([+-]) ?(\d+))?(?= ?\]\])/g;

/** A line whose text must follow a move, and the original lines between which edits cause it. */
export interface Renumbering {
  line: DraftLine;
  text: Bytes;
  from: number;
  to: number;
}

export interface Numbering {
  /** The repaired checks. */
  lines: DraftLine[];
  isCheck: (line: DraftLine) => boolean;
  /** The numbers that the output gives for lines of this text. */
  cited: Set<number>;
}

/** The line numbers of a test that its outputs cite, after its name or in debug information. */
export function citedLines(checks: Bytes, source: Bytes, inputs: Bytes[], paths: Bytes[]): Set<number> {
  const cited = new Set<number>();
  // The parts of a split file, and a separate file of checks, are not what the tool read.
  if (!checks.includes('RUN:') || /RUN:.*split-file/.test(checks)) return cited;
  const names = paths.map((path) => path.replace(/.*[/\\]/, '')).filter((name) => name.includes('.'));
  for (const input of inputs) {
    for (const [whole, name, number] of input.matchAll(/(<stdin>|(?<![\w+-])[\w+-]+\.\w+)"?:(\d+)\b/g)) {
      if ((name === '<stdin>' || names.some((own) => own.endsWith(name!))) && !source.includes(whole))
        cited.add(Number(number));
    }
    const isOwnDebugInfo = !source.includes('!DIFile(') && names.some((name) => input.includes(`${name}", directory:`));
    for (const [, number] of isOwnDebugInfo ? input.matchAll(/[lL]ine: (\d+)/g) : []) cited.add(Number(number));
  }
  return cited;
}

export function renumber({ lines, isCheck, cited }: Numbering): Renumbering[] {
  const moved = new Map<number, number>();
  for (const [index, { origin, side }] of lines.entries())
    if (side === 'self' && !moved.has(origin + 1)) moved.set(origin + 1, index + 1);
  const changes: Renumbering[] = [];
  for (const [index, line] of lines.entries()) {
    if (!(line.text.includes('@LINE') || cited.size > 0) || !isCheck(line)) continue;
    const reach = [line.origin];
    const text = line.text
      .replace(LINE_EXPRESSION, (written, sign: string | undefined, digits: string | undefined) => {
        const offset = Number(`${sign ?? ''}${digits ?? 0}`);
        const target = line.number + offset;
        const wanted = (moved.get(target) ?? index + 1 + offset) - (index + 1);
        if (wanted !== offset) reach.push(target - 1);
        return wanted === offset ? written : signed(wanted);
      })
      .replace(
        /(?<=(?:[lL]ine: |(?:>|\.\w+"?|\}\}|\]\]|: ):))\d+\b|(?<=: +)\d+(?=:(?:\d|\{\{))/g,
        (digits, at: number, whole: Bytes) => {
          const isColumn = /(?:@LINE[^\]]*\]\]|\{\{\[0-9\][+*]\}\}):$/.test(whole.slice(0, at));
          const number = Number(digits);
          if (isColumn || !cited.has(number) || (moved.get(number) ?? number) === number) return digits;
          reach.push(0, number - 1);
          return String(moved.get(number));
        },
      );
    if (text !== line.text) changes.push({ line, text, from: Math.min(...reach), to: Math.max(...reach) });
  }
  return changes;
}
