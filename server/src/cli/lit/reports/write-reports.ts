import path from 'node:path';
import { writeFileAtomically } from '../../../base/atomic-write';
import { reasonOf } from '../../../base/errors';
import { hasFailed, type Outcome } from '../outcome';
import type { ReportKind, Settings } from '../settings';
import { jsonReport, resultDbReport, timeTraceReport } from './json-reports';
import { xunitReport } from './xunit';

const RENDERERS: Record<ReportKind, (outcomes: Outcome[], seconds: number) => string[]> = {
  json: jsonReport,
  xunit: xunitReport,
  resultdb: resultDbReport,
  timeTrace: timeTraceReport,
};

/** Returns whether all could be written. One that cannot does not cost the others. */
export function writeReports(outcomes: Outcome[], seconds: number, settings: Settings): boolean {
  const reported = settings.reportFailuresOnly ? outcomes.filter(hasFailed) : outcomes;
  let allWritten = true;
  for (const [kind, name] of Object.entries(settings.reports)) {
    const file = settings.uniqueReportNames ? uniqueName(name) : name;
    try {
      const pieces = RENDERERS[kind as ReportKind](reported, seconds);
      writeFileAtomically(file, joinAsBytes(pieces));
    } catch (error) {
      process.stderr.write(`checklight: error: cannot write the report ${file}: ${reasonOf(error)}\n`);
      allWritten = false;
    }
  }
  return allWritten;
}

/** A report can be longer than any string may be. */
function joinAsBytes(pieces: string[]): Buffer {
  const bytes = Buffer.allocUnsafe(pieces.reduce((size, piece) => size + Buffer.byteLength(piece), 0));
  let offset = 0;
  for (const piece of pieces) offset += bytes.write(piece, offset);
  return bytes;
}

function uniqueName(file: string): string {
  const { dir, name, ext } = path.parse(file);
  return path.join(dir, `${name}.${crypto.randomUUID().slice(0, 8)}${ext}`);
}
