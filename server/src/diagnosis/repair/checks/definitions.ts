// A repair that must name a value which no check captures gets a check for that value's own line: a wildcard would check less.
import type { Bytes } from '../../../text/bytes';
import type { BlockDiff } from '../../align/diff-blocks';
import { type DiffEntry, isNextLine, operandOf } from '../../align/entries';
import type { Output } from '../../output/output';
import { resultOf } from '../../output/statement';
import { tokensOf } from '../../output/tokens';
import type { PatternWriter } from '../patterns/writer';

const LINES_SEARCHED = 200;
/** Metadata often only points at other metadata, which is followed this far. */
const MAX_FOLLOWED = 4;

/** Text that a repair writes, and whether a variable stood there. */
interface Written {
  text: Bytes;
  wasVariable: boolean;
}

/** The entries with one more for each such line, and for each of those the entry that needs it. */
export function withDefinitions(
  { block, entries }: BlockDiff,
  writer: PatternWriter,
  output: Output,
): { entries: DiffEntry[]; neededBy: Map<DiffEntry, DiffEntry> } {
  const { scope } = writer;
  const all = [...entries];
  const neededBy = new Map<DiffEntry, DiffEntry>();
  const checkedLines = new Set(entries.filter(({ kind }) => kind !== 'gone').map(({ line }) => line));
  const lineOfValue = (token: Bytes, user: number): number | undefined => {
    const first = Math.max(output.lineAt(block.start), user - LINES_SEARCHED);
    for (let line = user - 1; line >= first && !output.startsFunction(line); line--)
      if (resultOf(output.line(line)) === token) return line;
    return undefined;
  };
  const lineOfNumbered = (token: Bytes): number | undefined => {
    const at = output.text.indexOf(`\n${token[0] === '#' ? 'attributes ' : ''}${token} = `, block.start);
    return at < 0 || at >= block.end ? undefined : output.lineAt(at + 1);
  };

  for (const entry of entries) {
    const written = writtenBy(entry, output);
    for (const { text, wasVariable } of written) {
      for (const token of tokensOf(text)) {
        const isNumbered = wasVariable && output.isSsa && /^[!#]\d+$/.test(token);
        const isValue = writer.isLocal(token) && (wasVariable || writer.isUnstable(token) || scope.reserved.has(token));
        const line = isNumbered ? lineOfNumbered(token) : isValue ? lineOfValue(token, entry.line) : undefined;
        const added = line === undefined || checkedLines.has(line) ? undefined : insert(all, line, isNumbered, output);
        if (!added) continue;
        checkedLines.add(added.line);
        neededBy.set(added, entry);
        if (!isNumbered) continue;
        if (written.length < MAX_FOLLOWED) written.push({ text: output.line(added.line), wasVariable });
        if (scope.reserved.has(token)) continue;
        const name = scope.newName(token[0] === '!' ? 'MD' : 'ATTR');
        scope.reserved.set(token, { name, around: [token[0]!, ''], regex: '[0-9]+' });
      }
    }
  }
  return { entries: all, neededBy };
}

function writtenBy({ kind, line, runs = [], captures }: DiffEntry, output: Output): Written[] {
  if (kind === 'new') return [{ text: output.line(line), wasVariable: false }];
  const has = (run: (typeof runs)[number], syntax: Bytes): boolean =>
    run.tokens.some(({ source }) => source.includes(syntax));
  // Where a regex stood for any value, one may again.
  const replaced = runs.filter((run) => !run.isSame && !has(run, '%{{'));
  return [
    ...replaced.map((run) => ({ text: output.slice(run), wasVariable: has(run, '[[') })),
    ...captures.filter(({ isFromUse }) => isFromUse).map((each) => ({ text: operandOf(each), wasVariable: false })),
  ];
}

/** Adds an entry for a line, unless it would come between a -NEXT or -SAME and the check that this follows. */
function insert(entries: DiffEntry[], line: number, isNumbered: boolean, output: Output): DiffEntry | undefined {
  const next = entries.findIndex((other) => other.kind !== 'gone' && other.line > line);
  const index = next < 0 ? entries.length : next;
  const [before, after] = [entries[index - 1]?.keyword, entries[index]?.keyword];
  if (isNextLine(after) || after === 'same') return undefined;
  // Constants and metadata come in any order, which is why their neighbours are -DAGs.
  const isDag = after === 'dag' || (before === 'dag' && (isNumbered || output.line(line).includes('constant')));
  const entry: DiffEntry = {
    kind: 'new',
    line,
    span: output.span(line),
    keyword: isDag ? 'dag' : 'check',
    captures: [],
  };
  entries.splice(index, 0, entry);
  return entry;
}
