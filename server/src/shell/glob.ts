import fs from 'node:fs';
import path from 'node:path';
import { escapeRegex } from '../text/plain-text';
import { fromFolder, ON_WINDOWS } from './platform';

const WILDCARD = /[*?[]/;
const TOKEN = /\*+|\?|\[!?\]?[^\]]*\]|[^]/gu;

/** Makes text match only itself. */
export function escapeGlob(text: string): string {
  return text.replace(/[*?[]/g, '[$&]');
}

/** The paths that match, sorted, and relative if the pattern is. A wildcard never matches a leading dot. */
export function glob(pattern: string, cwd: string): string[] {
  // What comes before the first wildcard's name is kept as it was written, with either kind of slash on Windows.
  const { root } = path.parse(pattern);
  const names = pattern.slice(root.length).split(ON_WINDOWS ? /[\\/]/ : '/');
  const plainCount = Math.max(
    0,
    names.findIndex((name) => WILDCARD.test(name)),
  );
  const segments = names.slice(plainCount);
  const plain = pattern.slice(root.length, root.length + names.slice(0, plainCount).join('/').length);
  let found = [plain ? root + plain + path.sep : root];
  segments.forEach((segment, index) => {
    const separator = index < segments.length - 1 ? path.sep : '';
    const matches = WILDCARD.test(segment) ? matcherFor(segment) : undefined;
    found = found.flatMap((folder) =>
      (matches ? namesIn(fromFolder(cwd, folder)).filter(matches) : [segment]).map((name) => folder + name + separator),
    );
  });
  return found.filter((file) => hasEntry(fromFolder(cwd, file))).sort(byCodePoint);
}

export function byCodePoint(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function matcherFor(segment: string): (name: string) => boolean {
  const pieces = [''];
  for (const [token] of segment.matchAll(TOKEN)) {
    if (token.startsWith('*')) pieces.push('');
    else pieces.push(pieces.pop()! + regexFor(token));
  }
  // Each piece between stars takes its first place and keeps it, so that no pattern takes exponential time.
  const middle = pieces.slice(1, -1).map((piece, index) => `(?=(.*?${piece}))(?:\\${index + 1})`);
  const source = pieces[0]! + middle.join('') + (pieces.length > 1 ? `.*${pieces.at(-1)}` : '');
  const regex = new RegExp(`^${source}$`, ON_WINDOWS ? 'isu' : 'su');
  return (name) => regex.test(name) && (!name.startsWith('.') || segment.startsWith('.'));
}

function regexFor(token: string): string {
  if (token === '?') return '.';
  const [, negated, members] = /^\[(!?)(.+)\]$/su.exec(token) ?? [];
  if (!members) return escapeRegex(token);
  const code = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  const ranges = members.replace(/(.)(?:-(.))?/gsu, (_, low: string, high: string = low) =>
    byCodePoint(low, high) <= 0 ? `${code(low)}-${code(high)}` : '',
  );
  return `[${negated && '^'}${ranges}]`;
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** A broken symlink counts too. */
function hasEntry(file: string): boolean {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}
