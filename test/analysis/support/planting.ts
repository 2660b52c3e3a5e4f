import { applyEdits } from '../../../server/src/analysis/fixes';
import type { TestModel } from '../../../server/src/analysis/model/model';
import { NearbyFiles } from '../../../server/src/analysis/nearby-files';
import { lintBytes, type Setup } from './lint';
import { type CheckLine, IN_CHECKS, IN_SCRIPT, type Mistake, type RunLine } from './mistakes';

export interface Outcome {
  mistake: string;
  /** The planted line. */
  text: string;
  /** The whole test with it. */
  planted: string;
  reported: boolean;
  hasError: boolean;
  /** Absent where there is no safe fix. */
  cleanAfterFix?: boolean;
}

const nearbyFiles = new NearbyFiles();

const complaintsIn = (bytes: string, setup: Setup) =>
  lintBytes(bytes, setup, nearbyFiles).diagnostics.filter(({ severity }) => /error|warning/.test(severity));

function checkLinesOf({ checkSets, source }: TestModel): [number, CheckLine][] {
  return checkSets.flatMap(({ checks }) =>
    checks.directives.flatMap((directive): [number, CheckLine][] => {
      const { keyword, prefix, literal } = directive;
      const line = source.lineAt(keyword.start);
      const { start, end } = source.lineSpan(line);
      const slice = (from: number, to: number) => source.bytes.slice(from, to);
      const suffix = slice(keyword.start + prefix.length, keyword.end - 1);
      const pieces = {
        indent: slice(start, keyword.start),
        prefix,
        suffix,
        pattern: slice(keyword.end, end),
        directive,
      };
      return literal ? [] : [[line, pieces]];
    }),
  );
}

function runLinesOf({ runs, source }: TestModel): [number, RunLine][] {
  return runs
    .filter(({ run }) => run.lines.length === 1)
    .map(({ run: { lines } }) => {
      const { keywordSpan, body } = lines[0]!;
      const line = source.lineAt(keywordSpan.start);
      const indent = source.bytes.slice(source.lineSpan(line).start, keywordSpan.start);
      return [line, { indent, command: source.bytes.slice(body.start, body.end).trim() }];
    });
}

/** Plants every mistake that applies, each in a fresh copy of a test that lints clean. */
export function plantAll(bytes: string, setup: Setup, pick: <T>(items: T[]) => T): Outcome[] {
  const { model } = lintBytes(bytes, setup, nearbyFiles);
  if (!model || complaintsIn(bytes, setup).length > 0) return [];
  const plantEach = <Line>(mistakes: Record<string, Mistake<Line>>, lines: [number, Line][]) =>
    Object.entries(mistakes).flatMap(([mistake, { plant, isError, needsConfig }]): Outcome[] => {
      const places = lines.flatMap(([line, pieces]) => {
        const text = plant(pieces);
        return text ? { line, text } : [];
      });
      if (places.length === 0 || (needsConfig && !setup.config)) return [];
      const { line, text } = pick(places);
      const span = model.source.lineSpan(line);
      const planted = applyEdits(bytes, [{ ...span, text }]);
      const [from, to] = [span.start + text.lastIndexOf('\n') + 1, span.start + text.length];
      const onLine = complaintsIn(planted, setup).filter(({ span }) => span.start >= from && span.start <= to);
      const fix = onLine.flatMap(({ fixes = [] }) => fixes).find(({ certain }) => certain);
      return [
        {
          mistake,
          text,
          planted,
          hasError: onLine.some(({ severity }) => severity === 'error'),
          reported: onLine.some(({ severity }) => severity === 'error' || !isError),
          cleanAfterFix: fix && complaintsIn(applyEdits(planted, fix.edits), setup).length === 0,
        },
      ];
    });
  return [...plantEach(IN_CHECKS, checkLinesOf(model)), ...plantEach(IN_SCRIPT, runLinesOf(model))];
}
