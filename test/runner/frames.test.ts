import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cloneFrame, FrameReader, jsonFrame } from '../../server/src/runner/frames';

const message = fc.oneof(
  fc.record({ output: fc.string({ unit: 'binary' }) }),
  fc.record({ output: fc.constant('\ud800 alone') }),
  fc.record({ bytes: fc.uint8Array() }),
);

test('messages come out whole and in order, however the stream is cut, from a buffer that is reused', () => {
  fc.assert(
    fc.property(fc.array(message), fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (sent, sizes) => {
      const stream = Buffer.concat(sent.flatMap((each) => ('bytes' in each ? cloneFrame(each) : jsonFrame(each))));
      const received: unknown[] = [];
      const reader = new FrameReader((each) => received.push(each));
      const chunk = Buffer.alloc(40);
      for (let at = 0, turn = 0; at < stream.length; turn++) {
        const length = stream.copy(chunk.fill(0xff), 0, at, at + sizes[turn % sizes.length]!);
        reader.push(chunk, length);
        at += length;
      }
      expect(received).toEqual(sent);
    }),
    { numRuns: 500 },
  );
});
