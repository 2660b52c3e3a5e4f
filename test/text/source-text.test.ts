import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromBuffer } from '../../server/src/text/bytes';
import { SourceText } from '../../server/src/text/source-text';

test('columns count UTF-16 units', () => {
  const source = SourceText.fromString('a\né😀x');
  const offset = source.bytes.indexOf('x');
  expect(source.positionAt(offset)).toEqual({ line: 1, character: 3 });
  expect(source.offsetAt({ line: 1, character: 3 })).toBe(offset);
});

test('lines end at LF, CRLF or CR, and start after a byte order mark', () => {
  const source = SourceText.fromString('\ufeffone\r\ntwo\rthree\n\n');
  const lines = Array.from({ length: source.lineCount }, (_, line) => source.textOf(source.lineSpan(line)));
  expect(lines).toEqual(['one', 'two', 'three', '', '']);
  expect(source.positionAt(0)).toEqual({ line: 0, character: 0 });
});

test('positions round-trip after any bytes, valid UTF-8 or not', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 30 }), (data) => {
      const source = new SourceText(`${fromBuffer(data)}x`);
      expect(source.offsetAt(source.positionAt(data.length))).toBe(data.length);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
