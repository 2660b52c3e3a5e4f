// Every offset at which a regex can end. FileCheck's own search gives only the longest match.
import type { Bytes } from '../../text/bytes';
import { foldCase } from '../canonical';
import { parseRegex } from './parse';
import { anchorHolds, type Step, stepsOf } from './steps';

export function matchesWhole(regex: Bytes, text: Bytes): boolean {
  return endsOf(stepsOf(parseRegex(regex).root, false), text, [0]).includes(text.length);
}

/** All offsets at which a regex can end, from any of `starts`. Both are in order. It never backtracks. */
export function endsOf(steps: Step[], text: Bytes, starts: number[], ignoreCase = false): number[] {
  let offsets = starts;
  for (const step of steps) if (offsets.length > 0) offsets = endsOfStep(step, text, offsets, ignoreCase);
  return offsets;
}

function endsOfStep(step: Step, text: Bytes, starts: number[], ignoreCase: boolean): number[] {
  switch (step.kind) {
    case 'text': {
      const wanted = ignoreCase ? foldCase(step.text) : step.text;
      return starts.filter((at) => text.startsWith(wanted, at)).map((at) => at + wanted.length);
    }
    case 'run': {
      const takes = (byte: number): boolean => step.set[byte] === 1 || (ignoreCase && step.set[upperCase(byte)] === 1);
      const ends: number[] = [];
      let reach = 0;
      for (const start of starts) {
        reach = Math.max(reach, start);
        while (reach < text.length && reach - start < step.max && takes(text.charCodeAt(reach))) reach++;
        for (let end = Math.max(start + step.min, (ends.at(-1) ?? -1) + 1); end <= reach; end++) ends.push(end);
      }
      return ends;
    }
    case 'anchor':
      return starts.filter((at) => anchorHolds(step.anchor, text, at));
    case 'choice':
      return inOrder(step.branches.flatMap((branch) => endsOf(branch, text, starts, ignoreCase)));
    case 'loop': {
      const ends = new Set<number>();
      for (let fresh = starts; fresh.length > 0;) {
        fresh = endsOf(step.body, text, fresh, ignoreCase).filter((end) => !ends.has(end));
        for (const end of fresh) ends.add(end);
      }
      return inOrder(ends);
    }
    case 'back-reference':
      return endsOf(step.shape, text, starts, ignoreCase);
    case 'save':
      return starts;
  }
}

function upperCase(byte: number): number {
  return String.fromCharCode(byte).toUpperCase().charCodeAt(0);
}

export function inOrder(offsets: Iterable<number>): number[] {
  return [...new Set(offsets)].sort((one, other) => one - other);
}
