// Keeps text from being taken for something else: commands to a terminal, or a regex.

const COLOUR = /\x1b\[[\d;]{0,40}[mK]/g;
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;

export function withoutColours(text: string): string {
  return text.replace(COLOUR, '');
}

/** Shows control characters by their pictures, so that a tool's output cannot steer the terminal that shows it. */
export function withoutControls(text: string): string {
  const pictureOf = (control: string): string =>
    control < ' ' ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : '\ufffd';
  return text.replaceAll('\r\n', '\n').replace(COLOUR, '').replace(CONTROL, pictureOf);
}

/** Keeps the start and the end of a long text. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const half = Math.floor(limit / 2);
  const omitted = (text.length - 2 * half).toLocaleString('en');
  return `${text.slice(0, half)}\n[... ${omitted} characters are not shown ...]\n${text.slice(-half)}`;
}

/** A regex that matches just this text, in the syntax of POSIX, Python and JavaScript alike. */
export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
