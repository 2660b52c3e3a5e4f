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
