import type { Bytes } from '../../text/bytes';
import { isBlank } from '../canonical';
import { editDistance } from '../edit-distance';

/** FileCheck's bounds: how far it looks, how much work it spends, and how poor a likeness it still reports. */
const BYTES_SEARCHED = 4096;
const WORK_ALLOWED = 4096 * 2048;
const WORST_SCORE = 50;

/** The offset of the "possible intended match": the place most like `example`, with a slight bias for near lines. */
export function findFuzzyMatch(example: Bytes, text: Bytes): number | undefined {
  const length = Math.min(BYTES_SEARCHED, text.length);
  if (length * example.length > WORK_ALLOWED) return undefined;
  const window = text.slice(0, length + example.length);
  let best = 0;
  let bestScore = WORST_SCORE;
  let lines = 0;
  let lineEnd = -1;
  for (let at = 0; at < length && lines / 100 < bestScore; at++) {
    if (lineEnd < at) lineEnd = (window.indexOf('\n', at) + 1 || window.length + 1) - 1;
    if (at === lineEnd) lines++;
    if (isBlank(window.charCodeAt(at))) continue;
    const candidate = window.slice(at, Math.min(lineEnd, at + example.length));
    const score = editDistance(candidate, example, Math.floor(bestScore)) + lines / 100;
    if (score < bestScore) [best, bestScore] = [at, score];
  }
  // The start of the range is already shown as "scanning from here".
  return best === 0 ? undefined : best;
}
