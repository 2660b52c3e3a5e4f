import { sortedByText } from '../ordering';

/** A value that is JSON text already. */
export class RawJson {
  constructor(readonly text: string) {}
}

/** A number that keeps its decimal point, so that a typed reader always sees the same type. */
export function real(value: number): RawJson {
  return new RawJson(Number.isInteger(value) ? `${value}.0` : String(value));
}

/** JSON as lit lays it out: sorted keys, two spaces, ASCII only. It comes in pieces, because it can be very long. */
export function* jsonPieces(value: unknown, indent = ''): Generator<string> {
  if (value instanceof RawJson) {
    yield value.text.replaceAll('\n', `\n${indent}`);
  } else if (typeof value !== 'object' || value === null) {
    yield scalar(value);
  } else {
    const isList = Array.isArray(value);
    const entries = Object.entries(value).filter(([, member]) => member !== undefined);
    yield isList ? '[' : '{';
    for (const [index, [key, member]] of (isList ? entries : sortedByText(entries, ([name]) => name)).entries()) {
      yield `${index ? ',' : ''}\n${indent}  ${isList ? '' : `${scalar(key)}: `}`;
      yield* jsonPieces(member, `${indent}  `);
    }
    yield `${entries.length ? `\n${indent}` : ''}${isList ? ']' : '}'}`;
  }
}

function scalar(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^\x00-\x7e]/g, escape);
}
