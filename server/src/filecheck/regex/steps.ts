import type { Bytes } from '../../text/bytes';
import { foldCase } from '../canonical';
import { type Anchor, type ByteSet, foldSet, NEWLINE, type RegexNode } from './tree';

/**
 * A regex as a list of things to match in turn. Where a match can be divided among them in several ways,
 * FileCheck lets each in turn take as much as it can: that decides what the groups capture.
 */
export type Step =
  | { kind: 'text'; text: Bytes }
  | { kind: 'run'; set: ByteSet; min: number; max: number }
  | { kind: 'anchor'; anchor: Anchor }
  /** Slot 2n is where group n starts, and slot 2n + 1 where it ends. */
  | { kind: 'save'; slot: number }
  | { kind: 'choice'; branches: Step[][] }
  /** One or more times. */
  | { kind: 'loop'; body: Step[] }
  /** `shape` is what the group itself can match. */
  | { kind: 'back-reference'; group: number; shape: Step[] };

export type Run = Extract<Step, { kind: 'run' }>;

/** What is searched. Under --ignore-case `text` is lowered, but a back-reference still compares `exact`. */
export interface Subject {
  text: Bytes;
  exact: Bytes;
}

/** The offsets that the `save` steps noted. Slots 0 and 1 hold the whole match. */
export type Slots = number[];

/** With `ignoreCase`, the steps are for a text whose letters were lowered. */
export function stepsOf(node: RegexNode, ignoreCase: boolean): Step[] {
  switch (node.kind) {
    case 'text':
      return [{ kind: 'text', text: ignoreCase ? foldCase(node.text) : node.text }];
    case 'set':
      return [{ kind: 'run', set: ignoreCase ? foldSet(node.set, node.negated) : node.set, min: 1, max: 1 }];
    case 'anchor':
      return [node];
    case 'back-reference':
      return [{ kind: 'back-reference', group: node.number, shape: stepsOf(node.group, ignoreCase) }];
    case 'repeat':
      return repeat(stepsOf(node.body, ignoreCase), node.min, node.max);
    case 'group': {
      const branches = node.branches.map((branch) => branch.flatMap((child) => stepsOf(child, ignoreCase)));
      const inside: Step[] = branches.length === 1 ? branches[0]! : [{ kind: 'choice', branches }];
      if (node.number === 0) return inside;
      return [{ kind: 'save', slot: 2 * node.number }, ...inside, { kind: 'save', slot: 2 * node.number + 1 }];
    }
  }
}

function repeat(body: Step[], min: number, max: number): Step[] {
  const set = body.length === 1 ? singleByte(body[0]!) : undefined;
  if (set) return [{ kind: 'run', set, min, max }];
  if (min === 0) return [optional(repeat(body, 1, max))];
  const required = Array.from({ length: min - 1 }, () => body).flat();
  if (max === Infinity) return [...required, { kind: 'loop', body }];
  // The optional copies come before the last required one, which matters to what a later group captures.
  return [...required, ...Array.from({ length: max - min }, () => optional(body)), ...body];
}

function optional(body: Step[]): Step {
  return { kind: 'choice', branches: [body, []] };
}

function singleByte(step: Step): ByteSet | undefined {
  if (step.kind === 'run') return step.set;
  if (step.kind !== 'text') return undefined;
  const set = new Uint8Array(256);
  set[step.text.charCodeAt(0)] = 1;
  return set;
}

/** Whether a step, or any step inside it, passes a test. */
export function someStep(steps: Step[], test: (step: Step) => boolean): boolean {
  return steps.some((step) => {
    if (test(step)) return true;
    if (step.kind === 'choice') return step.branches.some((branch) => someStep(branch, test));
    return step.kind === 'loop'
      ? someStep(step.body, test)
      : step.kind === 'back-reference' && someStep(step.shape, test);
  });
}

function alwaysTakesBytes(step: Step | undefined): boolean {
  return step?.kind === 'text' || (step?.kind === 'run' && step.min > 0);
}

/**
 * Whether a step is a choice such as `x*|ab`: its last branch ends in a plain byte, and an earlier one may be empty.
 * Where a regex starts with one, FileCheck can lose the start of its match: see `GeneralSearch.forgetfulStart`.
 */
export function isForgetful(step: Step): boolean {
  if (step.kind !== 'choice') return false;
  const last = step.branches.at(-1)?.at(-1);
  if (!alwaysTakesBytes(last) || (last?.kind === 'run' && last.max === Infinity)) return false;
  return step.branches.some((branch) => !branch.some(alwaysTakesBytes));
}

export function takesNewline(step: Step): boolean {
  return step.kind === 'text' ? step.text.includes('\n') : step.kind === 'run' && step.set[NEWLINE] === 1;
}

/** The ends of the searched text count as ends of lines. */
export function anchorHolds(anchor: Anchor, text: Bytes, at: number): boolean {
  if (anchor === 'line-start') return at === 0 || text.charCodeAt(at - 1) === NEWLINE;
  if (anchor === 'line-end') return at === text.length || text.charCodeAt(at) === NEWLINE;
  const before = /\w/.test(text.charAt(at - 1));
  const after = /\w/.test(text.charAt(at));
  return anchor === 'word-start' ? after && !before : before && !after;
}
