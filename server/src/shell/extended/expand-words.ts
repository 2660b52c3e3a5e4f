import { escapeGlob, glob } from '../glob';
import type { CommandList, Word, WordPart } from '../syntax/tree';
import { type ExtendedState, variableOf } from './state';

export interface WordContext {
  state: ExtendedState;
  /** Runs the commands of a `$(...)`, and gives what they printed. */
  outputOf(list: CommandList): Promise<string>;
  /** Expands what lit leaves until a command is reached. */
  expandLate(text: string): string;
}

interface Piece {
  text: string;
  /** Only unquoted text can hold wildcards, and only an unquoted expansion is split into fields. */
  source: 'quoted' | 'bare' | 'expansion';
}

/** A word as one string: for an assignment, which is neither split nor matched against files. */
export async function expandToText(word: Word, context: WordContext): Promise<string> {
  return (await piecesOf(word, context)).map(({ text }) => text).join('');
}

export async function expandToFields(word: Word, context: WordContext): Promise<string[]> {
  const fields: Piece[][] = [[]];
  for (const piece of await piecesOf(word, context)) {
    if (piece.source !== 'expansion') {
      fields.at(-1)!.push(piece);
      continue;
    }
    piece.text.split(/[ \t\n]+/).forEach((text, index) => {
      if (index > 0) fields.push([]);
      if (text !== '') fields.at(-1)!.push({ text, source: 'bare' });
    });
  }
  return fields.filter((field) => field.length > 0).flatMap((field) => matchFiles(field, context.state.cwd));
}

function matchFiles(field: Piece[], cwd: string): string[] {
  const hasWildcard = field.some(({ text, source }) => source === 'bare' && /[*?[]/.test(text));
  const patterns = field.map(({ text, source }) =>
    source === 'bare' ? text.replaceAll('[^', '[!') : escapeGlob(text),
  );
  const matches = hasWildcard ? glob(patterns.join(''), cwd) : [];
  return matches.length > 0 ? matches : [field.map(({ text }) => text).join('')];
}

async function piecesOf({ parts }: Word, context: WordContext): Promise<Piece[]> {
  const pieces: Piece[] = [];
  for (const part of parts) pieces.push(...(await expandPart(part, context)));
  const [first] = pieces;
  const home = variableOf(context.state, 'HOME');
  if (
    home &&
    first?.source === 'bare' &&
    (first.text.startsWith('~/') || (first.text === '~' && pieces.length === 1))
  ) {
    pieces.splice(0, 1, { text: home, source: 'quoted' }, { text: first.text.slice(1), source: 'bare' });
  }
  return pieces;
}

async function expandPart(part: WordPart, context: WordContext): Promise<Piece[]> {
  if (part.kind === 'text') return [{ text: context.expandLate(part.value), source: part.quoted ? 'quoted' : 'bare' }];
  const source = part.quoted ? 'quoted' : 'expansion';
  if (part.kind === 'output') return [{ text: await context.outputOf(part.list), source }];

  const value = variableOf(context.state, part.name);
  if (!part.modifier) return part.name === '@' ? [] : [{ text: value ?? '', source }];
  const { operator, word } = part.modifier;
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
  if (isSet !== operator.endsWith('+')) return [{ text: value ?? '', source }];
  const pieces = (await piecesOf(word, context)).map((piece): Piece =>
    piece.source === 'quoted' ? piece : { ...piece, source },
  );
  return [{ text: '', source }, ...pieces];
}
