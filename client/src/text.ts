// VS Code finds markup in some plain strings. These keep a test's text from being read as such.

/** For labels and descriptions, where `$(name)` is an icon. */
export function asLabel(text: string): string {
  return text.replace(/\$\((?=[\w~-]+\))/g, '\\$&');
}

/** For notifications, where `[text](command:name)` is a link. */
export function asNotification(text: string): string {
  return text.replaceAll('](', '] (');
}

/** The server puts code in backticks, which only Markdown would render. */
export function asSentence(text: string): string {
  return text.replace(/`([^`]*)`/g, '‘$1’');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few of some names, and how many more there are. */
export function listed(names: string[], shown = 3): string {
  return names.slice(0, shown).join(', ') + (names.length > shown ? ` and ${names.length - shown} more` : '');
}

const MIN_QUOTE_CHARACTERS = 14;

/** Cuts a sentence to a length. Its long quotes are cut first, so that its verb stays. */
export function shortened(sentence: string, length: number): string {
  const cut = (text: string, limit: number): string =>
    [...text].length > limit
      ? `${[...text]
          .slice(0, limit - 1)
          .join('')
          .trimEnd()}…`
      : text;
  const withQuotesOf = (limit: number): string =>
    sentence.replace(/`([^`]*)`/g, (_, quote: string) => `\`${cut(quote, limit)}\``);
  for (let limit = length; limit >= MIN_QUOTE_CHARACTERS; limit--) {
    if (withQuotesOf(limit).length <= length) return withQuotesOf(limit);
  }
  // It cannot all be said, so what comes first is said well.
  const short = cut(sentence, length);
  return short.split('`').length % 2 === 0 ? `${short}\`` : short;
}
