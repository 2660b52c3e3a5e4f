// Test text goes into hovers only through these, so that it stays text.
import type { Span } from '../../text/span';

export interface Hover {
  span: Span;
  /** Each is Markdown. */
  paragraphs: string[];
}

const MAX_INLINE = 300;
const MAX_BLOCK = 10_000;

/** A code span that nothing in the text can close. */
export function code(text: string): string {
  const content = shorten(text, MAX_INLINE).replace(/[\x00-\x1f\u2028\u2029]/g, ' ');
  const fence = fenceFor(content, 1);
  const padding = /^[` ]|[` ]$|^$/.test(content) ? ' ' : '';
  return fence + padding + content + padding + fence;
}

export function codeBlock(text: string, language = 'text'): string {
  const content = shorten(text, MAX_BLOCK);
  const fence = fenceFor(content, 3);
  return `${fence}${language}\n${content}\n${fence}`;
}

export function list(items: string[]): string {
  return items.map((item) => `- ${item}`).join('\n');
}

function fenceFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

export function shorten(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit)}...` : text;
}

/** For a client that shows no Markdown. It undoes only what the hovers use: code and bold. */
export function toPlainText(markdown: string): string {
  const markup = /^(`{3,})\w*\n([^]*?)\n\1$|(`+)(?!`)(.*?[^`])\3(?!`)|\*\*/gm;
  return markdown.replace(markup, (_, _fence, block?: string, _ticks?, inline?: string) =>
    inline === undefined ? (block ?? '') : `'${inline.replace(/^ (.*) $/, '$1')}'`,
  );
}
