// Takes each block that fails through the stages of the alignment: pair its lines, lay them out, and match again.
import type { Binding, CheckEvent } from '../../filecheck/events';
import { CanonicalInput } from '../../filecheck/input';
import { LimitExceeded } from '../../filecheck/limits';
import { Matcher } from '../../filecheck/match/matcher';
import { runChecks } from '../../filecheck/match/run';
import { parseNumber } from '../../filecheck/number-format';
import type { Bytes } from '../../text/bytes';
import { type Block, blocksOf } from './blocks';
import { type Capture, captureAt, type DiffEntry } from './entries';
import type { Evidence } from './evidence';
import { expectedLinesOf } from './pair-lines/expected-lines';
import { layOut } from './pair-lines/layout';
import { pairLines } from './pair-lines/pair-lines';
import { Scorer } from './pair-lines/score';
import { searchRangeOf } from './pair-lines/search-range';
import { matchBlock } from './rematch/match-block';
import { Variables } from './rematch/variables';

export interface BlockDiff {
  block: Block;
  /** In the order of the output. A block that passes, or has only moved, has none. */
  entries: DiffEntry[];
  /** What it captures, if it passes. */
  captures: Capture[];
}

/** How often a block is paired, each time with better guesses at its variables' values. */
const MAX_ROUNDS = 3;

/** `events` are FileCheck's own, at a verbosity above 0. */
export function diffBlocks(evidence: Evidence, events: CheckEvent[], scorer = new Scorer(evidence)): BlockDiff[] {
  const { file, output, options } = evidence;
  // It carries the variables from block to block.
  const matcher = new Matcher(output.canonical, options, file.defined);
  const diffs: BlockDiff[] = [];
  try {
    for (const block of blocksOf(evidence, events)) {
      if (options.enableVarScope && block.label) matcher.forgetLocalVariables();
      const captures = block.movedTo ? [] : pass(block, evidence, matcher);
      const entries = captures ? [] : diffBlock(block, evidence, matcher, scorer);
      diffs.push({ block, entries, captures: captures ?? [] });
    }
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
  }
  return diffs;
}

/** If a block passes, sets its variables and returns them. FileCheck is run on one that it did not reach. */
function pass(block: Block, { file, input, output, options }: Evidence, matcher: Matcher): Capture[] | undefined {
  const { verdict, directives } = block;
  if (verdict === 'fail') return undefined;
  if (verdict === 'pass') return setVariables(block.captures, input.bytes, block, matcher);
  if (directives.length === 0 && file.implicitNots.length === 0) return [];
  const text = output.slice(block);
  const alone = { ...file, directives, defined: matcher.variables };
  const { passed, events } = runChecks(alone, new CanonicalInput(text), options, 1, false);
  const bindings = events.flatMap(({ captures }) => captures);
  return passed ? setVariables(bindings, text, block, matcher) : undefined;
}

function setVariables(bindings: Binding[], text: Bytes, { directives }: Block, { variables }: Matcher): Capture[] {
  if (bindings.length === 0) return [];
  const numeric = directives.flatMap(({ parts }) => parts.filter((part) => part.kind === 'numeric'));
  const formats = new Map(numeric.map(({ name, format }) => [name?.text, format]));
  return bindings.map(({ name, value, input }) => {
    const format = formats.get(name);
    if (format) variables.numbers.set(name, parseNumber(value, format));
    else variables.strings.set(name, value);
    return captureAt(text, input!, name, format !== undefined);
  });
}

function diffBlock(block: Block, evidence: Evidence, matcher: Matcher, scorer: Scorer): DiffEntry[] {
  const { expected, variableOf } = expectedLinesOf(block.directives);
  const range = searchRangeOf(block, expected, evidence.output);
  for (let round = 1; ; round++) {
    const pairs = pairLines({ expected, range, scorer }, evidence);
    const placements = layOut({ expected, range, scorer }, pairs, evidence);
    const variables = new Variables(evidence, block, matcher, variableOf);
    const entries = matchBlock(placements, block, evidence, variables);
    if (round === MAX_ROUNDS || !variables.reviseGuesses()) return entries;
    variables.restore();
  }
}
