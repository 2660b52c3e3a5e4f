// A repair that must name a value which no check captures gets a check for that value's own line: a wildcard would check less.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { Finding } from '../align/findings';
import type { Output } from '../align/output';
import type { Region } from '../align/regions';
import type { Step } from '../align/steps';
import { tokensOf } from '../align/tokens';
import type { PatternWriter } from './writer';

const LINES_SEARCHED = 200;
const MAX_FOLLOWED = 4;

/** The steps with one more for each such line. It joins `findingOf` under the change that needs it. */
export function withDefinitions(
  steps: Step[],
  findingOf: Map<Step, Finding>,
  region: Region,
  writer: PatternWriter,
  output: Output,
): Step[] {
  const all = [...steps];
  const used = new Set(steps.filter(({ kind }) => kind !== 'gone').map(({ line }) => line));
  let latest = findingOf.values().next().value!;
  for (const step of steps) {
    latest = findingOf.get(step) ?? latest;
    const written = writtenSpans(step);
    for (const { span, wasVariable } of written) {
      for (const token of tokensOf(output.slice(span))) {
        const isNumbered = wasVariable && /^[!#]\d+$/.test(token) && output.isSsa;
        const isValue = writer.isLocal(token) && (wasVariable || writer.isUnstable(token) || writer.awaited.has(token));
        const line = isNumbered
          ? numberedLine(token, region, output)
          : isValue
            ? valueLine(token, step.line, region, output)
            : undefined;
        if (line === undefined || used.has(line)) continue;
        const next = all.findIndex((other) => other.kind !== 'gone' && other.line > line);
        const index = next < 0 ? all.length : next;
        const [before, after] = [all[index - 1]?.keyword, all[index]?.keyword];
        if (after === 'next' || after === 'same' || after === 'empty') continue;
        const isInSet = after === 'dag' || (before === 'dag' && (isNumbered || /constant/.test(output.line(line))));
        const added: Step = {
          kind: 'new',
          line,
          span: output.span(line),
          keyword: isInSet ? 'dag' : 'check',
          values: [],
        };
        all.splice(index, 0, added);
        used.add(line);
        findingOf.set(added, latest);
        // Metadata often only points at other metadata.
        if (isNumbered && written.length < MAX_FOLLOWED) written.push({ span: added.span, wasVariable: true });
        if (isNumbered && !writer.awaited.has(token)) {
          writer.awaited.set(token, {
            name: writer.unique(token[0] === '!' ? 'MD' : 'ATTR'),
            around: [token[0]!, ''],
            regex: '[0-9]+',
          });
        }
      }
    }
  }
  return all;
}

/** The output that a step's repair writes, or gives a variable for. */
function writtenSpans({ kind, span, pieces = [], values }: Step): { span: Span; wasVariable: boolean }[] {
  if (kind === 'new') return [{ span, wasVariable: false }];
  // Where a regex stood for any value, one may again.
  const replaced = pieces.filter(({ isSame, atoms }) => !isSame && !atoms.some(({ source }) => source.includes('%{{')));
  return [
    ...replaced.map((piece) => ({ span: piece, wasVariable: piece.atoms.some(({ source }) => source.includes('[[')) })),
    ...values.filter((value) => value.isAdopted).map((value) => ({ span: value.token, wasVariable: false })),
  ];
}

function valueLine(token: Bytes, user: number, region: Region, output: Output): number | undefined {
  const first = Math.max(output.lineAt(region.start), user - LINES_SEARCHED);
  for (let line = user - 1; line >= first && !output.startsFunction(line); line--) {
    if (output.line(line).trimStart().startsWith(`${token} = `)) return line;
  }
  return undefined;
}

/** The line that defines metadata or a group of attributes, if it is in the region. */
function numberedLine(token: Bytes, region: Region, output: Output): number | undefined {
  const at = output.text.indexOf(`\n${token[0] === '#' ? 'attributes ' : ''}${token} = `, region.start);
  return at < 0 || at >= region.end ? undefined : output.lineAt(at + 1);
}
