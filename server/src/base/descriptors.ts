// Reading and writing without Node's streams, which cost more than a short message does.
import fs from 'node:fs';
import net from 'node:net';

/** The descriptor must be a blocking one. */
export function writeAll(descriptor: number, data: Uint8Array): void {
  for (let done = 0; done < data.length;) done += fs.writeSync(descriptor, data, done);
}

/** Hands over what arrives on a pipe, always in the same buffer. The socket that is returned owns the descriptor. */
export function listen(descriptor: number, size: number, onData: (buffer: Buffer, length: number) => void): net.Socket {
  const buffer = Buffer.allocUnsafe(size);
  const callback = (length: number): boolean => (onData(buffer, length), true);
  const options = { fd: descriptor, writable: false, onread: { buffer, callback } };
  return new net.Socket(options).on('error', () => undefined);
}
