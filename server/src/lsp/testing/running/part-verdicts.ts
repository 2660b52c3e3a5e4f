// The states of a file's RUN lines and chunks. The file's own verdict has the messages.
import type { PlacedCause } from '../../../diagnosis/render/places';
import type { TestEvent, TestNode, Verdict } from '../../../protocol';
import type { Bytes } from '../../../text/bytes';
import { SourceText } from '../../../text/source-text';
import { chunksOf } from '../../../text/test-parts';
import { pathOf } from '../../paths';
import { partIndex, runDirectivesIn } from '../tree/nodes';
import { hasPassedInPart, type Outcome } from './verdicts';

const isWrong = ({ state }: Verdict): boolean => state === 'failed' || state === 'errored';

/** The RUN line that starts on a one-based line. */
export function runLineAt(nodes: TestNode[], line: number): TestNode | undefined {
  return nodes.findLast(({ kind, range }) => kind === 'runLine' && (range?.start.line ?? 0) < line);
}

/** The failure of a RUN line or a chunk, if one of these causes lies in it. */
export function failureOf(part: TestNode, causes: PlacedCause[]): TestEvent | undefined {
  const isChunk = part.kind === 'chunk';
  const cause = causes.find(({ parts }) => (isChunk ? parts.chunks : parts.runLines).includes(partIndex(part)));
  return cause && { id: part.id, state: 'failed', reason: isChunk ? cause.message : undefined };
}

export function runLineEvents(children: TestNode[], verdict: Verdict, { result, runLines }: Outcome): TestEvent[] {
  const nodes = children.filter(({ kind }) => kind === 'runLine');
  const nodeAt = (line: number): TestNode | undefined => runLineAt(nodes, line);
  const { part } = result;
  const chosen = part?.runLines.map(nodeAt) ?? nodes;
  const wentWrong = isWrong(verdict) || result.code === 'XFAIL';
  const failed = [...runLines].flatMap(([line, hasFailed]) => (hasFailed ? line : []));
  const culprits = wentWrong ? (failed.length > 0 ? failed : [result.location?.line ?? 0]).map(nodeAt) : [];
  const last =
    verdict.state === 'errored' ? undefined : nodeAt(Math.max(result.location?.line ?? 0, ...runLines.keys()));
  return nodes.map((node) => {
    const { id } = node;
    // A line that passes on one chunk may fail on another.
    if (!chosen.includes(node) || (part?.chunk && !culprits.includes(node))) return { id, state: 'skipped' };
    if (hasPassedInPart(result)) return { id, state: 'passed', isPartial: true };
    if (verdict.state === 'skipped' || !wentWrong || culprits.includes(node)) return { id, state: verdict.state };
    return { id, state: culprits[0] && last && partIndex(node) <= partIndex(last) ? 'passed' : 'skipped' };
  });
}

/** What a failed run has shown of its test. */
export interface Findings {
  text: Bytes;
  /** The one-based lines that failed or were not checked. Undefined where that could be any. */
  doubtfulLines: number[] | undefined;
}

export function chunkEvents(chunks: TestNode[], verdict: Verdict, outcome: Outcome, findings: Findings): TestEvent[] {
  const { result, job } = outcome;
  const { state, note, reason } = verdict;
  const alone = result.part?.chunk?.index ?? job.part?.chunk;
  const verdicts = alone === undefined && isWrong(verdict) ? verdictsInFailure(outcome, findings) : [];
  return chunks.map((node) => {
    const { id } = node;
    if (partIndex(node) === alone) {
      const milliseconds = result.seconds * 1000;
      if (hasPassedInPart(result)) return { id, state: 'passed', isPartial: true, milliseconds };
      return { id, state, note, reason, milliseconds };
    }
    const hasPassed = state === 'passed' && result.code !== 'XFAIL';
    return { id, ...(verdicts[partIndex(node)] ?? { state: hasPassed ? 'passed' : 'skipped' }) };
  });
}

function verdictsInFailure({ job, result, causes, runLines }: Outcome, { text, doubtfulLines }: Findings): Verdict[] {
  const source = new SourceText(text);
  const last = runDirectivesIn(source).at(-1);
  const lastHasFailed = last && runLines.get(last.lines[0]!.line);
  const mayHaveStopped = lastHasFailed === undefined || (lastHasFailed && /&&|;/.test(last!.text.toString()));
  const placed = causes.filter(({ file, line, runLines }) => file === pathOf(job.node.uri) && !runLines.includes(line));
  return chunksOf(text).map(({ start, end }) => {
    const isInside = (line: number): boolean =>
      start <= source.lineSpan(line - 1).start && source.lineSpan(line - 1).start < end;
    const cause = result.code === 'FAIL' ? placed.find(({ line }) => isInside(line)) : undefined;
    if (cause) return { state: 'failed', reason: cause.message };
    if (!result.part && !mayHaveStopped && doubtfulLines?.some(isInside) === false) return { state: 'passed' };
    return { state: 'skipped', note: 'not fully checked' };
  });
}
