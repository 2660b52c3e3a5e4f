// Opens a log in the forms that CI services and Windows give it: gzip, a zip of logs, or UTF-16.
import zlib from 'node:zlib';
import { unzipSync } from 'fflate';
import { codeOf, messageOf, UserError } from '../../base/errors';
import { readToEnd } from '../../base/files';
import { asBuffer, BYTE_ORDER_MARK, type Bytes, encodeUtf8, fromBuffer } from '../../text/bytes';

const GZIP = '\x1f\x8b';
const ZIP = /^PK(?:\x03\x04|\x05\x06)/;
const OTHER_FORMATS: Record<string, RegExp> = {
  xz: /^\xfd7zXZ/,
  bzip2: /^BZh\d1AY/,
  zstd: /^\x28\xb5\x2f\xfd/,
  '7-Zip': /^7z\xbc\xaf/,
};
/** A byte order mark, or else ASCII characters with a zero byte each. */
const UTF16_LITTLE_ENDIAN = /^(?:\xff\xfe|(?:[^\0]\0){4})/;
const UTF16_BIG_ENDIAN = /^(?:\xfe\xff|(?:\0[^\0]){4})/;
const SIGNATURE_BYTES = 8;
/** As in a zip that holds a zip of gzipped logs. An archive can be made to hold itself. */
const MAX_DEPTH = 3;

export function logTooLarge(limit: number, when = ''): UserError {
  return new UserError(`it is larger than ${limit / 2 ** 20} MB${when}`);
}

/** The text of a log in UTF-8; of an archive, that of all its files. `limit` holds before and after unpacking. */
export function readLogFile(descriptor: number, limit: number): Bytes {
  const data = readToEnd(descriptor, limit);
  if (!data) throw logTooLarge(limit);
  return new Unpacker(limit).filesIn(data, 0).map(textOf).join('\n');
}

class Unpacker {
  private unpackedBytes = 0;

  constructor(private readonly limit: number) {}

  filesIn(data: Buffer, depth: number): Buffer[] {
    const signature = signatureOf(data);
    const format = signature.startsWith(GZIP) ? 'gzip' : ZIP.test(signature) ? 'zip' : undefined;
    const other = Object.keys(OTHER_FORMATS).find((name) => OTHER_FORMATS[name]!.test(signature));
    if (other && depth === 0) throw new UserError(`it is packed with ${other}: unpack it first`);
    if (!format) return [data];
    if (depth === MAX_DEPTH) throw new UserError(`it has archives more than ${MAX_DEPTH} deep: unpack it first`);
    return this.unpack(data, format).flatMap((file) => this.filesIn(file, depth + 1));
  }

  private unpack(data: Buffer, format: 'gzip' | 'zip'): Buffer[] {
    try {
      if (format === 'gzip') {
        const file = zlib.gunzipSync(data, { maxOutputLength: this.limit });
        this.count(file.length);
        return [file];
      }
      const filter = ({ originalSize }: { originalSize: number }): boolean => {
        this.count(originalSize);
        return originalSize > 0;
      };
      return Object.values(unzipSync(data, { filter })).map(asBuffer);
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw this.tooLarge();
      throw new UserError(`it is a ${format} file that cannot be unpacked: ${messageOf(error)}`);
    }
  }

  private count(bytes: number): void {
    this.unpackedBytes += bytes;
    if (this.unpackedBytes > this.limit) throw this.tooLarge();
  }

  private tooLarge(): UserError {
    return logTooLarge(this.limit, ' when it is unpacked');
  }
}

function signatureOf(data: Buffer): Bytes {
  return fromBuffer(data.subarray(0, SIGNATURE_BYTES));
}

function textOf(file: Buffer): Bytes {
  const signature = signatureOf(file);
  const isBigEndian = UTF16_BIG_ENDIAN.test(signature);
  const wholeUnits = file.subarray(0, file.length - (file.length % 2));
  const text =
    isBigEndian || UTF16_LITTLE_ENDIAN.test(signature)
      ? encodeUtf8((isBigEndian ? wholeUnits.swap16() : wholeUnits).toString('utf16le'))
      : fromBuffer(file);
  return text.startsWith(BYTE_ORDER_MARK) ? text.slice(BYTE_ORDER_MARK.length) : text;
}
