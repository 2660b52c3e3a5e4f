import { isUtf8 } from 'node:buffer';
import { litHas } from '../../script/dialect';
import { type Bytes, fromBuffer, toBuffer } from '../../text/bytes';
import { ON_WINDOWS } from '../platform';
import { type Call, fail, print, readOperand } from '../program';
import { describeErrno } from '../system-error';
import { parseOptions } from './options';

/** lit's `cat [-v] FILE...`. Unlike the system's, it takes `-` for a file name, and ends lines of text with LF. */
export async function cat(call: Call): Promise<number> {
  const { options, operands, error } = parseOptions(call.args.slice(1), 'v', ['show-nonprinting']);
  if (error) return fail(call, `Unsupported: 'cat':  ${error}\n`);
  if (operands.length === 0 && litHas(call.session.settings.litVersion, 'catReadsStdin')) {
    const data = await call.stdin.readAll();
    // lit copies its input as text, which on Windows ends every line with CRLF.
    await print(call.stdout, ON_WINDOWS ? toBuffer(fromBuffer(data).replace(/\r\n?|\n/g, '\r\n')) : data);
  }
  for (const name of operands) {
    try {
      let data = await readOperand(call, name);
      if (data.includes('\r') && isUtf8(data) && !ON_WINDOWS) {
        data = toBuffer(fromBuffer(data).replace(/\r\n?/g, '\n'));
      }
      await print(call.stdout, options.length > 0 ? toBuffer(showNonPrinting(fromBuffer(data))) : data);
    } catch (cause) {
      return fail(call, describeErrno(cause, name));
    }
  }
  return 0;
}

function showNonPrinting(bytes: Bytes): Bytes {
  return bytes.replace(/[^\t\n -~]/g, (byte) => {
    const code = byte.charCodeAt(0);
    const low = code & 0x7f;
    const shown = low < 0x20 || low === 0x7f ? `^${String.fromCharCode(low ^ 0x40)}` : String.fromCharCode(low);
    return code > low ? `M-${shown}` : shown;
  });
}
