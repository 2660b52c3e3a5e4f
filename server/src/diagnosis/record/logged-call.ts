// Fits a call from a log to the workspace's test, which may have changed since.
import { splitWords } from '../../base/words';
import { canonicalize } from '../../filecheck/canonical';
import { isFailure } from '../../filecheck/events';
import type { LoggedCall } from '../../filecheck/log/read-log';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Bytes } from '../../text/bytes';
import { checksIn, partNamedBy } from './check-source';
import { type Call, optionsOf, prefixesOf } from './record';

const DIRECTIVE = /(?<![\w-])([A-Za-z][\w-]*?)(?:-(?:NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT-\d+))?(?:\{LITERAL\})?:/g;

interface Target {
  test: string;
  text: Bytes;
  planned: { runLine: number; args: string[] }[];
}

/** Nothing if the test has no such check as the one that failed. */
export function keepLoggedCall(original: LoggedCall, { test, text, planned }: Target): Call | undefined {
  const name = partNamedBy(text, original.checkFile ?? '');
  const { checks } = checksIn(text, { file: test, part: name ? { name, padded: false } : undefined });
  const logged = relocated(original, checks);
  if (!logged) return undefined;
  const failures = logged.events.filter((event) => isFailure(event) && event.line !== undefined);

  const fits = ({ args }: { args: string[] }): boolean => {
    const { directives } = parseCheckFile(checks, optionsOf({ args, release: logged.release }));
    const kinds = new Map(directives.map(({ line, kind }) => [line, kind.replace('count', 'check')]));
    return failures.every(({ line, directive }) => kinds.get(line!) === directive.replace('count', 'check'));
  };
  const traced = argumentsOf(logged.command);
  const runLine =
    traced && planned.find((call) => prefixesOf(call).join() === prefixesOf({ args: traced }).join())?.runLine;
  const candidates = [...(traced ? [{ runLine, args: traced }] : []), ...planned, guessedCall(logged, checks)];
  const call = candidates.find(fits);
  const checkFile = name ? `${test}.tmp/${name}` : test;
  return call && { ...call, checkFile, checks, logged, release: logged.release, passed: false, negated: false };
}

/** Moves events to where the lines that FileCheck quoted now are. The others move with the nearest of those. */
export function relocated(logged: LoggedCall, checks: Bytes): LoggedCall | undefined {
  const plain = (line: Bytes): Bytes => canonicalize(line, false).trim();
  const lines = checks.split('\n').map(plain);
  const shifts: { line: number; by: number }[] = [];
  for (const [line, quote] of logged.quotes) {
    const wanted = plain(quote);
    const distances = lines.flatMap((text, index) => (text === wanted ? index + 1 - line : []));
    if (distances.length > 0) shifts.push({ line, by: nearest(distances, Math.abs) });
    else if (logged.events.some((event) => event.line === line && isFailure(event))) return undefined;
  }
  if (shifts.every(({ by }) => by === 0)) return logged;
  const moved = (line: number): number => line + nearest(shifts, (shift) => Math.abs(shift.line - line)).by;
  return { ...logged, events: logged.events.map((event) => ({ ...event, line: event.line && moved(event.line) })) };
}

function nearest<T>(items: T[], distanceOf: (item: T) => number): T {
  return items.reduce((best, item) => (distanceOf(item) < distanceOf(best) ? item : best));
}

/** FileCheck's arguments in a logged command. They are only parsed: no file that they name is read. */
function argumentsOf(command: string | undefined): string[] | undefined {
  try {
    const words = splitWords(command ?? '');
    const program = words.findIndex((word) => /(?:^|[/\\])FileCheck[\w.-]*$/i.test(word));
    return program < 0 ? undefined : words.slice(program + 1);
  } catch {
    return undefined;
  }
}

/** For a test whose RUN lines hide their prefixes: those of the lines that the log has events for. */
function guessedCall({ events }: LoggedCall, checks: Bytes): { args: string[] } {
  const lines = checks.split('\n');
  const prefixes = events.flatMap(({ line = 0 }) => [...(lines[line - 1] ?? '').matchAll(DIRECTIVE)][0]?.[1] ?? []);
  return { args: [...new Set(prefixes)].map((prefix) => `--check-prefix=${prefix}`) };
}
