/** A regex that matches just this text, in the syntax of POSIX, Python and JavaScript alike. */
export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
