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
