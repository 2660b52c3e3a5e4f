import { isFailure, type MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';

/** Without -v, FileCheck reports only failures. These directives must have matched for it to get to them. */
export function inferMatched(directives: Directive[], events: MatchEvent[]): Directive[] {
  const failures = events.filter(isFailure);
  const failed = new Set(failures.map(({ line }) => line));
  // A failed --implicit-check-not has no line, so any block may have ended early.
  if (failed.has(undefined)) return [];
  const matched: Directive[] = [];
  for (const block of blocksOf(directives)) {
    const label = block.at(-1)?.kind === 'label' ? block.at(-1) : undefined;
    if (label && failed.has(label.line)) break;
    const first = block.findIndex(({ line }) => failed.has(line));
    const reached = first < 0 ? block : block.slice(0, reachedEnd(block, first));
    for (const directive of label ? [...reached, label] : reached)
      if (!failed.has(directive.line)) matched.push(directive);
  }
  return matched;
}

/** Each ends with its label. */
function blocksOf(directives: Directive[]): Directive[][] {
  const blocks: Directive[][] = [[]];
  for (const directive of directives) {
    blocks.at(-1)!.push(directive);
    if (directive.kind === 'label') blocks.push([]);
  }
  return blocks;
}

/** A -NOT is tried after the directive that follows it. */
function reachedEnd(block: Directive[], failed: number): number {
  let end = failed;
  if (block[failed]!.kind !== 'not') {
    while (block[end - 1]?.kind === 'not') end--;
    return end;
  }
  while (block[end]?.kind === 'not') end++;
  return end + 1;
}
