import { type Bytes, decodeUtf8 } from '../text/bytes';

/** Changes that are the same apart from names, registers and numbers share a key, across tests. */
export interface GroupName {
  key: string;
  /** Plain text with code in backticks, such as "`nuw` added to `add`". */
  title: string;
}

const NUMBERS = ['no', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const ESCAPES: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** One line of readable text, cut to a length. */
export function display(text: Bytes, limit = 40): string {
  const characters = [...decodeUtf8(text.slice(0, 4 * limit + 4))];
  const cut = characters.length > limit ? `${characters.slice(0, limit - 1).join('')}…` : characters.join('');
  return cut.replace(
    /[\x00-\x1f\x7f\u2028\u2029]/g,
    (control) => ESCAPES[control] ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function quote(text: Bytes, limit?: number): string {
  return `\`${display(text, limit)}\``;
}

/** As in "three lines". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${NUMBERS[count] ?? count} ${count === 1 ? noun : plural}`;
}

/** Always in digits, as totals are. */
export function tally(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Names the first few, and counts the rest. */
export function listed(items: string[], limit: number, total = items.length): string {
  const shown = items.slice(0, limit).join(', ');
  return total > limit ? `${shown} and ${total - limit} more` : shown;
}
