import { CONTROL_ESCAPES } from '../../script/python-text';
import { type Bytes, encodeUtf8, toBuffer } from '../../text/bytes';
import { print, type Program } from '../program';

/** GNU's echo, which is what lit runs in a pipeline. The rare cases that differ by version are left to `real`. */
export function echo(real?: Program): Program {
  return async (call) => {
    const args = call.args.slice(1);
    if (real && ('POSIXLY_CORRECT' in call.env || args[0] === '--help' || args[0] === '--version')) return real(call);
    await print(call.stdout, toBuffer(echoed(args, /0[0-7]{0,3}|[1-7][0-7]{0,2}/)));
    return 0;
  };
}

/** What `echo` prints. Implementations disagree on which `octal` escapes there are. */
export function echoed(args: string[], octal: RegExp): Bytes {
  const firstWord = args.findIndex((arg) => !/^-[neE]+$/.test(arg));
  const flagCount = firstWord < 0 ? args.length : firstWord;
  const flags = args.slice(0, flagCount).join('');
  const text = encodeUtf8(args.slice(flagCount).join(' ')) + (flags.includes('n') ? '' : '\n');
  if (flags.lastIndexOf('e') <= flags.lastIndexOf('E')) return text;
  const escapes = new RegExp(`\\\\(?:(${octal.source})|x([\\da-fA-F]{1,2})|c[^]*|([abefnrtv\\\\]))`, 'g');
  return text.replace(escapes, (_, digits?: string, hex?: string, letter?: string) => {
    if (letter) return CONTROL_ESCAPES[letter] ?? '\x1b';
    return digits || hex ? String.fromCharCode(parseInt(digits ?? hex!, digits ? 8 : 16) & 0xff) : '';
  });
}
