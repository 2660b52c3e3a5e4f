// The messages between a worker and its owner. Node's own IPC costs several times as much for each.
import v8 from 'node:v8';

/** The size of what follows, and then whether that is JSON or a structured clone. */
const HEADER_BYTES = 5;
const [JSON_TEXT, CLONE] = [0, 1];

/** For a message that JSON can hold. */
export function jsonFrame(message: unknown): Buffer {
  const text = JSON.stringify(message);
  const size = Buffer.byteLength(text);
  const frame = headed(Buffer.allocUnsafe(HEADER_BYTES + size), size, JSON_TEXT);
  frame.write(text, HEADER_BYTES);
  return frame;
}

/** For a message with bytes in it, or a large one. The frame comes in parts, to spare a copy. */
export function cloneFrame(message: unknown): Buffer[] {
  const body = v8.serialize(message);
  return [headed(Buffer.allocUnsafe(HEADER_BYTES), body.length, CLONE), body];
}

function headed(frame: Buffer, size: number, kind: number): Buffer {
  frame.writeUInt32LE(size);
  frame[HEADER_BYTES - 1] = kind;
  return frame;
}

/** Puts messages together from chunks, however those are cut. It keeps no chunk, so the caller may reuse one. */
export class FrameReader<Message> {
  private readonly header = Buffer.alloc(HEADER_BYTES);
  /** The header or the body, whichever is on its way. */
  private part = this.header;
  private filled = 0;

  constructor(private readonly onMessage: (message: Message) => void) {}

  push(chunk: Buffer, length = chunk.length): void {
    const size = length - HEADER_BYTES;
    const isAtStart = this.filled === 0 && this.part === this.header;
    if (isAtStart && size > 0 && chunk[HEADER_BYTES - 1] === JSON_TEXT && chunk.readUInt32LE() === size) {
      return this.onMessage(JSON.parse(chunk.toString('utf8', HEADER_BYTES, length)) as Message);
    }
    for (let at = 0; at < length;) {
      const copied = chunk.copy(this.part, this.filled, at, length);
      at += copied;
      if ((this.filled += copied) === this.part.length) this.completePart();
    }
  }

  private completePart(): void {
    const { header, part } = this;
    this.filled = 0;
    this.part = part === header ? Buffer.allocUnsafeSlow(header.readUInt32LE()) : header;
    if (part === header) return;
    const isJson = header[HEADER_BYTES - 1] === JSON_TEXT;
    this.onMessage((isJson ? JSON.parse(part.toString()) : v8.deserialize(part)) as Message);
  }
}
