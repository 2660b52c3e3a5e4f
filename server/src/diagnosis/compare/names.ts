// The names of values in check lines of IR, where a capture stands for the name that LLVM's scripts took it from.
import type { Bytes } from '../../text/bytes';
import { variableNameOf } from '../output/tokens';
import { type CodeLine, NotShown } from './difference';

const CAPTURE = /([%^#!@]?)\[\[(\$?\w+)(?::((?:[^[\]]|\[[^\]]*\])*))?\]\]/g;
/** How the scripts write a bracket that would start a capture or a regex. */
const ESCAPE = /\{\{((?:\\[[\]{}]|\[\[\]|\[\{\]|\[\}\])+)\}\}/g;

/** A capture, a value or a register. */
const NAME = /\[\[.*?\]\]+|%[\w.]+|\b(?:[xyz]mm|f?[atsvwxqdzph])\d+\b/g;

/** Equal for two pieces of code that differ only in their names, their registers and the order of their lines. */
export function withoutNames(pieces: Bytes[]): Bytes {
  return pieces
    .flatMap((piece) => piece.replace(NAME, '').split('\n'))
    .sort()
    .join();
}

/** The capture that the scripts make of `%a.b` or `%3`. */
export function captureName(name: Bytes): Bytes {
  return variableNameOf(/^\d+$/.test(name) ? `%tmp${name}` : `%${name}`);
}

/**
 * Writes each capture of a local value or a block as `%NAME`, and any other as `!NAME` after its own sigil. A local
 * one that is defined twice stands for two things, which would pass for one.
 */
export function withoutCaptures(lines: CodeLine[], mayRedefine: boolean): Bytes[] {
  const locals = new Set<Bytes>();
  return lines.map((at) => {
    if (!/\[\[|\{\{/.test(at.text)) return at.text;
    const replace = (whole: Bytes, sigil: Bytes, name: Bytes, regex: Bytes | undefined, index: number): Bytes => {
      const isLabel = index === 0 && (regex?.endsWith(':') || at.text[whole.length] === ':');
      const isLocal = sigil === '%' || sigil === '^' || isLabel || (regex ? regex[0] === '%' : locals.has(name));
      if (!isLocal) return `${sigil}!${name}`;
      if (regex && locals.has(name) && !mayRedefine) throw new NotShown('wildcard', at);
      locals.add(name);
      return `${sigil || (isLabel ? '' : '%')}${name}${regex?.endsWith(':') ? ':' : ''}`;
    };
    return at.text
      .replace(ESCAPE, (_, brackets: Bytes) => brackets.replace(/\\(.)|\[(.)\]/g, '\0$1$2\0'))
      .replace(CAPTURE, replace)
      .replaceAll('\0', '');
  });
}
