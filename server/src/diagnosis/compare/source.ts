// What a test's input, if it is LLVM IR, tells of its functions.
import type { Bytes } from '../../text/bytes';
import type { TestText } from '../record/test-text';
import { captureName } from './names';
import { inputOf } from './test-input';

export interface Signature {
  /** Each with its attributes. */
  result: Bytes;
  parameters: Bytes[];
  /** From `define` to the closing brace. Just the line, for a declaration. */
  text: Bytes;
}

const HEADER = /^[ \t]*(define|declare)\s([^@]*)@("[^"]*"|[\w.$-]+)\s*\(/gm;

export class Source {
  private starts: Map<Bytes, RegExpExecArray> | undefined;
  private types: Set<Bytes> | undefined;
  private readonly signatures = new Map<Bytes, Signature>();
  private readonly found = new Map<RegExp, boolean>();

  /** `text` is without check lines. */
  constructor(readonly text: Bytes) {}

  signatureOf(name: Bytes): Signature | undefined {
    this.starts ??= new Map([...this.text.matchAll(HEADER)].map((match) => [match[3]!.replaceAll('"', ''), match]));
    const header = this.starts.get(name);
    if (header && !this.signatures.has(name)) this.signatures.set(name, this.read(header));
    return this.signatures.get(name);
  }

  has(pattern: RegExp): boolean {
    if (!this.found.has(pattern)) this.found.set(pattern, pattern.test(this.text));
    return this.found.get(pattern)!;
  }

  /** What a named type stands for. */
  typeOf(name: Bytes): Bytes | undefined {
    const start = this.text.indexOf(`\n${name} = type `);
    return start < 0 ? undefined : /= type (.*)/.exec(this.text.slice(start, this.text.indexOf('\n', start + 1)))?.[1];
  }

  /** Whether a name, or the capture that the scripts make of it, is that of a type. */
  isType(name: Bytes): boolean {
    this.types ??= new Set([...this.text.matchAll(/^%(\S+) = type /gm)].map((match) => captureName(match[1]!)));
    return this.types.has(captureName(name));
  }

  private read({ 0: whole, 1: keyword, 2: result, index }: RegExpExecArray): Signature {
    const { items, end } = listFrom(this.text, index + whole.length);
    const closer = keyword === 'define' ? /^\s*\}|^\s*define\s|(?![^])/gm : /$/gm;
    closer.lastIndex = end;
    const text = this.text.slice(index, closer.exec(this.text)!.index);
    return { result: result!.trim(), parameters: items, text };
  }
}

export function sourceOf(test: TestText): Source {
  return new Source(
    `\n${inputOf(test)
      .map(({ code }) => code)
      .join('\n')}\n`,
  );
}

/** The items between commas, from just after an opening bracket up to the one that closes it. */
export function listFrom(text: Bytes, start: number): { items: Bytes[]; end: number } {
  const items: Bytes[] = [];
  let [from, at] = [start, start];
  for (let depth = 0; at < text.length && depth >= 0; at++) {
    if ('([{<'.includes(text[at]!)) depth++;
    else if (')]}>'.includes(text[at]!)) depth--;
    if (depth < 0 || (depth === 0 && text[at] === ',')) {
      items.push(text.slice(from, at).trim());
      from = at + 1;
    }
  }
  if (from < at) items.push(text.slice(from).trim());
  return { items: items.filter(Boolean), end: at };
}
