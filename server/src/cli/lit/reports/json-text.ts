/** A value that is JSON text already. */
export class RawJson {
  constructor(readonly text: string) {}
}

/** A number that keeps its decimal point, so that a typed reader always sees the same type. */
export function real(value: number): RawJson {
  return new RawJson(Number.isInteger(value) ? `${value}.0` : String(value));
}

/** JSON as lit lays it out: sorted keys, two spaces, ASCII only. It comes in pieces, because it can be very long. */
export function jsonPieces(value: unknown, indent = '', pieces: string[] = []): string[] {
  if (value instanceof RawJson) {
    pieces.push(value.text.replaceAll('\n', `\n${indent}`));
  } else if (typeof value !== 'object' || value === null) {
    pieces.push(scalar(value));
  } else {
    const isList = Array.isArray(value);
    const members = value as Record<string, unknown>;
    const keys = Object.keys(value).filter((key) => members[key] !== undefined);
    pieces.push(isList ? '[' : '{');
    (isList ? keys : keys.sort()).forEach((key, index) => {
      pieces.push(`${index ? ',' : ''}\n${indent}  ${isList ? '' : `${scalar(key)}: `}`);
      jsonPieces(members[key], `${indent}  `, pieces);
    });
    pieces.push(`${keys.length ? `\n${indent}` : ''}${isList ? ']' : '}'}`);
  }
  return pieces;
}

function scalar(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^\x00-\x7e]/g, escape);
}
