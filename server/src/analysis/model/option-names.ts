// Where in the test a FileCheck call spells its prefixes and its -D variables.
import type { ParsedArguments } from '../../filecheck/command-line/arguments';
import type { Word } from '../../shell/syntax/tree';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { CommandLine, NameInOption } from './model';

/** The word that each argument came from, if it is written in the test. */
type Words = (Word | undefined)[];

const DEFINED_NAME = /^(?:#(?:[^,=]*,)? *)?(\$?\w+)(?= *=)/;

export function prefixesNamedIn({ uses }: ParsedArguments, words: Words, line: CommandLine): NameInOption[] {
  return uses.flatMap(({ name, value = '', index }) => {
    const word = words[index]?.span;
    if (!word || !name.startsWith('check-prefix')) return [];
    const list = encodeUtf8(value);
    const start = line.text.bytes.slice(word.start, word.end).lastIndexOf(list);
    return [...list.matchAll(/[^,]+/g)].map((prefix) =>
      locate(prefix[0], start < 0 ? -1 : start + prefix.index, word, line),
    );
  });
}

export function variablesNamedIn({ uses }: ParsedArguments, words: Words, line: CommandLine): NameInOption[] {
  return uses.flatMap(({ name, value = '', index }) => {
    const word = words[index]?.span;
    const [opening, variable] = (name === 'D' && DEFINED_NAME.exec(value)) || [];
    if (!word || !opening || !variable) return [];
    const written = line.text.bytes.slice(word.start, word.end);
    const start = written.indexOf(opening, written.indexOf('D') + 1);
    return locate(variable, start < 0 ? -1 : start + opening.length - variable.length, word, line);
  });
}

/** Where a name is in the test. If quotes break it up, the span is that of the whole argument. */
function locate(name: Bytes, offset: number, word: Span, { text }: CommandLine): NameInOption {
  if (offset < 0) return { text: name, span: text.sourceOf(word), exact: false };
  const span = { start: word.start + offset, end: word.start + offset + name.length };
  return { text: name, span: text.sourceOf(span), exact: text.exactSourceOf(span) !== undefined };
}
