// Shows that two functions are equivalent: they take the same branches, and between two branches they have the same
// effects on the same values.
//
// Both are run at once on numbered values. A location is first taken to keep its value around a loop. Each round then
// separates the locations for which that did not hold, until a round confirms what it assumed.
import { type CodeLine, type Difference, NotShown } from './difference';
import type { Block, Program } from './program';
import { type State, Trace, valueIn } from './trace';
import { type Value, Values } from './values';

type Pair<Item> = [before: Item, after: Item];
const SIDES = [0, 1] as const;

/** A branch of the old function, with the one that the new function has in its place. */
interface Node {
  id: number;
  incoming: Edge[];
  outgoing: Edge[];
  /** For each location that changes around the loop which starts here: which others change as it does. */
  classes: Pair<Map<string, { id: number; size: number }>>;
}

/** The blocks that each function runs from one branch up to the next, or to its end. */
interface Edge {
  from: Pair<Block | undefined>;
  paths: Pair<Block[]>;
  to?: Node;
  closesLoop?: boolean;
  /** At its end, in this round. */
  states?: Pair<State>;
}

/** Work is limited to this much for each line, and so is linear. */
const WORK_PER_LINE = 400;
const WORK_AT_LEAST = 50_000;

/** Undefined if they are equivalent. May throw `NotShown`. */
export function firstDifference(before: Program, after: Program): Difference | undefined {
  const difference = new Comparison([before, after]).run();
  const longer = before.notes.length > after.notes.length ? before.notes : after.notes;
  const index = longer.findIndex((_, at) => before.notes[at]?.text !== after.notes[at]?.text);
  const note: Difference = { kind: 'annotation', before: before.notes[index], after: after.notes[index] };
  return difference ?? (index < 0 ? undefined : note);
}

class Comparison {
  private readonly values = new Values();
  private work: number;
  private classCount = 0;

  constructor(private readonly programs: Pair<Program>) {
    this.work = WORK_AT_LEAST + WORK_PER_LINE * (programs[0].lineCount + programs[1].lineCount);
  }

  run(): Difference | undefined {
    const nodes = this.pairBranches();
    // A value that differs in a loop reaches an effect only in a later round.
    let unused: Difference | undefined;
    for (let [round, isSettled] = [0, false]; !isSettled; round++) {
      const loops: [Node, Pair<State>][] = [];
      for (const node of nodes) {
        const states = this.statesAt(node);
        if (node.incoming.some(({ closesLoop }) => closesLoop)) loops.push([node, states]);
        for (const edge of node.outgoing) {
          const traces = both((side) => this.follow(edge, side, states[side]));
          const difference = differingEffect(traces);
          if (difference)
            return { ...difference, origin: (round > 0 && unused?.after) || (difference.origin ?? unused?.after) };
          unused ??= differingValue(traces);
          edge.states = both((side) => traces[side].state);
        }
      }
      isSettled = loops.filter(([node, states]) => this.refine(node, states)).length === 0;
    }
    return unused;
  }

  /** In reverse postorder, so that only an edge which closes a loop leads backwards. */
  private pairBranches(): Node[] {
    const known = new Map<Block, Map<Block, Node>>();
    let count = 0;
    const nodeAt = (from: Edge['from']): Node => {
      const targets = both((side) => from[side]?.next ?? [this.programs[side].entry]);
      const outgoing = targets[0].map((_, index): Edge => {
        return { from, paths: both((side) => this.pathFrom(targets[side][index]!)) };
      });
      return { id: count++, incoming: [], outgoing, classes: [new Map(), new Map()] };
    };
    const finished = new Set<Node>();
    const stack = [{ node: nodeAt([undefined, undefined]), done: 0 }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const edge = top.node.outgoing[top.done++];
      if (!edge) {
        finished.add(stack.pop()!.node);
        continue;
      }
      const ends = both((side) => edge.paths[side].at(-1)!);
      // Where the two end in different ways, their effects differ, which `run` reports.
      if (ends[0].next.length === 0 || ends[0].next.length !== ends[1].next.length) continue;
      if (!known.has(ends[0])) known.set(ends[0], new Map());
      const seen = known.get(ends[0])!.get(ends[1]);
      edge.to = seen ?? nodeAt(ends);
      edge.to.incoming.push(edge);
      edge.closesLoop = seen && !finished.has(seen);
      known.get(ends[0])!.set(ends[1], edge.to);
      if (!seen) stack.push({ node: edge.to, done: 0 });
    }
    return [...finished].reverse();
  }

  private pathFrom(start: Block): Block[] {
    const path = [start];
    for (let block = start; block.next.length === 1; block = block.next[0]!) {
      this.spend(1);
      path.push(block.next[0]!);
    }
    this.spend(1);
    return path;
  }

  private follow({ from, paths }: Edge, side: 0 | 1, state: State): Trace {
    const trace = new Trace(this.values, new Map(state), this.programs[side]);
    let previous = from[side];
    this.spend(state.size);
    for (const block of paths[side]) {
      this.spend(block.steps.length);
      block.enter?.(trace, previous);
      for (const step of block.steps) {
        trace.at = step.at;
        step.run(trace);
      }
      previous = block;
    }
    trace.observe('branch', `${previous!.next.length} ways`, []);
    return trace;
  }

  private statesAt(node: Node): Pair<State> {
    const forward = node.incoming.filter(({ closesLoop }) => !closesLoop);
    if (node.incoming.length <= 1) return forward[0]?.states ?? [new Map(), new Map()];
    return both((side) => {
      const state: State = new Map();
      for (const location of new Set([...this.locationsOn(forward, side), ...node.classes[side].keys()])) {
        const value = this.values.join(node.id, this.valuesOn(forward, side, location));
        const changing = node.classes[side].get(location);
        const size = Math.max(value.size, changing?.size ?? 0);
        state.set(location, changing ? this.values.unknown(`loop ${changing.id}`, [value], size) : value);
      }
      return state;
    });
  }

  /**
   * Locations that enter a loop's round with one value must all end it with one value, and one that was taken to be
   * constant must be so. Where that fails, it forms finer classes and returns true.
   */
  private refine(node: Node, states: Pair<State>): boolean {
    const backward = node.incoming.filter(({ closesLoop }) => closesLoop);
    const outcomes = new Map<Value, string>();
    const classes = new Map<string, { id: number; size: number }>();
    const refined: Node['classes'] = [new Map(), new Map()];
    let isWrong = false;
    for (const side of SIDES) {
      for (const location of this.locationsOn(backward, side)) {
        const start = valueIn(states[side], location, this.values, this.programs[side]);
        const ends = this.valuesOn(backward, side, location);
        const wasChanging = node.classes[side].has(location);
        if (!wasChanging && ends.every((end) => end === start)) continue;
        const outcome = `${start.id}: ${ends.map(({ id }) => id).join()}`;
        const size = Math.max(start.size, ...ends.map((end) => end.size));
        isWrong ||= !wasChanging || size > start.size || (outcomes.get(start) ?? outcome) !== outcome;
        outcomes.set(start, outcome);
        if (!classes.has(outcome)) classes.set(outcome, { id: this.classCount++, size });
        refined[side].set(location, classes.get(outcome)!);
      }
    }
    if (isWrong) node.classes = refined;
    return isWrong;
  }

  private locationsOn(edges: Edge[], side: 0 | 1): Set<string> {
    const locations = new Set(edges.flatMap(({ states }) => [...states![side].keys()]));
    this.spend(locations.size * edges.length);
    return locations;
  }

  private valuesOn(edges: Edge[], side: 0 | 1, location: string): Value[] {
    return edges.map(({ states }) => valueIn(states![side], location, this.values, this.programs[side]));
  }

  private spend(work: number): void {
    this.work -= work;
    if (this.work < 0) throw new NotShown('unsupported');
  }
}

function both<Item>(make: (side: 0 | 1) => Item): Pair<Item> {
  return [make(0), make(1)];
}

/** Each trace ends with the number of its successors, so neither list of effects is a proper start of the other. */
function differingEffect([before, after]: Pair<Trace>): Difference | undefined {
  const index = before.effects.findIndex(({ value }, at) => value !== after.effects[at]?.value);
  if (index < 0) return undefined;
  const [old, fresh] = [before.effects[index]!, after.effects[index]!];
  const isExtra = after.effects.length > before.effects.length;
  const wrong = fresh.value.operands.find((operand) => !old.value.operands.includes(operand));
  const origin =
    originOf(fresh.value, before, after) ?? (wrong && (after.copied.get(wrong) ?? after.computed.get(wrong)));
  return { kind: (isExtra ? fresh : old).kind, before: old.at, after: fresh.at, origin };
}

function differingValue([before, after]: Pair<Trace>): Difference | undefined {
  const onlyIn = (one: Trace, other: Trace): CodeLine | undefined => {
    for (const [value, at] of one.computed) if (!value.isFixed && !other.computed.has(value)) return at;
    return undefined;
  };
  const [gone, added] = [onlyIn(before, after), onlyIn(after, before)];
  return gone || added ? { kind: 'unused', before: gone, after: added } : undefined;
}

/** Of the new values that an effect depends on, the first. */
function originOf(effect: Value, before: Trace, after: Trace): CodeLine | undefined {
  const sources = new Set([effect]);
  for (const value of sources) if (!before.computed.has(value)) for (const each of value.operands) sources.add(each);
  for (const [value, at] of after.computed) if (sources.has(value) && !before.computed.has(value)) return at;
  return undefined;
}
