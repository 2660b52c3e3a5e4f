import { UserError } from './errors';

const PIECE = /\s+|\\([^])|'([^']*)'|"((?:[^"\\]|\\[^])*)"|([^\s\\'"]+)|([^])/g;

/** Splits text into words by a POSIX shell's rules for quotes and backslashes. Nothing is expanded. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let inWord = false;
  for (const [, escaped, single, double, plain, stray] of text.matchAll(PIECE)) {
    if (stray) throw new UserError(stray === '\\' ? 'it ends with a backslash' : `a ${stray} is not closed`);
    const piece = escaped ?? single ?? plain ?? double?.replace(/\\(["\\])/g, '$1');
    if (piece !== undefined) words.push((inWord ? words.pop()! : '') + piece);
    inWord = piece !== undefined;
  }
  return words;
}

/** A word as a POSIX shell would need it, in the style of lit's trace. */
export function quoteWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}
