// The notes about variables that both the report and the dump carry, and the way back from their text.
import type { Bytes } from '../../text/bytes';
import type { Binding } from '../events';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '"': '\\"' };

function escape(text: Bytes): Bytes {
  return text.replace(
    /[^ -~]|["\\]/g,
    (byte) => ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
}

export function captureNote({ name }: Binding): Bytes {
  return `captured var "${name}"`;
}

export function substitutionNote({ name, value }: Binding): Bytes {
  // Backslashes alone are left as they are, which keeps Windows paths readable.
  const quoted = /[^ -~]|"/.test(value) ? `"${escape(value)}" (escaped value)` : `"${value}"`;
  return `with "${escape(name)}" equal to ${quoted}`;
}

export function readCaptureNote(note: Bytes): Bytes | undefined {
  return /^captured var "(.*)"$/.exec(note)?.[1];
}

export function readSubstitutionNote(note: Bytes): Binding | undefined {
  const [, name, value, escaped] = /^with "([^"]*)" equal to "(.*)"( \(escaped value\))?$/.exec(note) ?? [];
  if (name === undefined || value === undefined) return undefined;
  // Older releases escape every value without saying so.
  return { name: unescape(name), value: escaped || value.includes('"') ? unescape(value) : value };
}

function unescape(text: Bytes): Bytes {
  return text.replace(/\\([0-3][0-7]{2}|.)/g, (_all, code: string) => {
    if (code.length > 1) return String.fromCharCode(parseInt(code, 8));
    return code === 't' ? '\t' : code === 'n' ? '\n' : code;
  });
}
