// Colours, places and users' text, as a terminal shows them.
import path from 'node:path';
import { withoutControls } from '../../text/plain-text';

export interface TextStyle {
  /** Paths are given from here. */
  cwd: string;
  colour: boolean;
}

const CODES = { bold: 1, red: 31, green: 32, dim: 2 };
export const styled = ({ colour }: TextStyle, look: keyof typeof CODES, text: string): string =>
  colour ? `\x1b[${CODES[look]}m${text}\x1b[0m` : text;

export const plain = (text: string): string => withoutControls(text).replaceAll('\n', ' ');

export function placeText(
  { file, line, column }: { file: string; line?: number; column?: number },
  { cwd }: TextStyle,
): string {
  const relative = path.isAbsolute(file) ? path.relative(cwd, file) : file;
  return plain([relative.length < file.length ? relative : file, line, column].filter(Boolean).join(':'));
}
