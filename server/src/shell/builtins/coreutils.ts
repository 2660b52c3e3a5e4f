// `cat`, `mkdir`, `rm` and `echo` as lit runs them, and the options of lit's builtins.
import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { makeFolders, statOf } from '../../base/files';
import { resolvedPath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { CONTROL_ESCAPES } from '../../script/python-text';
import { type Bytes, encodeUtf8, fromBuffer, toBuffer } from '../../text/bytes';
import { fromFolder, ON_WINDOWS } from '../platform';
import { type Call, fail, print, type Program, readOperand } from '../program';
import { type BuiltinCall, Refusal } from '../shell';
import { describeErrno, systemError } from '../system-error';

/** lit's `cat [-v] FILE...`. Unlike the system's, it takes `-` for a file name, and older ones end lines of text with LF. */
export async function cat(call: Call): Promise<number> {
  const { options, operands, error } = parseOptions(call.args.slice(1), 'v', ['show-nonprinting']);
  if (error) return fail(call, `Unsupported: 'cat':  ${error}\n`);
  const { litVersion } = call.session.settings;
  const readsText = !litHas(litVersion, 'catCopiesBytes');
  if (operands.length === 0 && litHas(litVersion, 'catReadsStdin')) {
    const data = await call.stdin.readAll();
    // lit copies its input as text, which on Windows ends every line with CRLF.
    await print(call.stdout, readsText && ON_WINDOWS ? toBuffer(fromBuffer(data).replace(/\r\n?|\n/g, '\r\n')) : data);
  }
  for (const name of operands) {
    try {
      let data = await readOperand(call, name === '' && !readsText ? '.' : name);
      if (readsText && data.includes('\r') && isUtf8(data) && !ON_WINDOWS) {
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

/** lit's `mkdir [-p] FOLDER...`. A folder that exists is no error, even without -p. */
export async function mkdir(call: BuiltinCall): Promise<number> {
  const { options, operands, error } = parseOptions(call.args, 'p');
  if (error) throw new Refusal(`Unsupported: 'mkdir':  ${error}`);
  if (operands.length === 0) throw new Refusal("Error: 'mkdir' is missing an operand");
  const recursive = options.length > 0;
  let status = 0;
  for (const name of operands) {
    const folder = path.isAbsolute(name)
      ? name.replace(/(?<=.)\/+$/, '')
      : resolvedPath(fromFolder(call.state.cwd, name));
    if (statOf(folder) && !litHas(call.litVersion, 'mkdirRejectsFiles')) continue;
    try {
      if (recursive) makeFolders(folder);
      else if (!statOf(folder)?.isDirectory()) fs.mkdirSync(folder);
    } catch (cause) {
      if (recursive) throw new UserError(`'mkdir -p' failed: ${describeErrno(cause, folder)}`);
      status = await fail(call, `Error: 'mkdir' command failed, ${describeErrno(cause, folder)}\n`);
    }
  }
  return status;
}

/** lit's `rm [-rRf] PATH...`, except that it removes a symlink itself and never what that leads to. */
export async function rm(call: BuiltinCall): Promise<number> {
  const { options, operands, error } = parseOptions(call.args, 'frR');
  if (error) throw new Refusal(`Unsupported: 'rm':  ${error}`);
  if (operands.length === 0) throw new Refusal("Error: 'rm' is missing an operand");
  const force = options.some(([name]) => name === '-f');
  const recursive = options.some(([name]) => name !== '-f');
  let status = 0;
  for (const name of operands) {
    const file = targetOf(name, call.state.cwd);
    if (force && !statOf(file)) continue;
    try {
      const stats = fs.lstatSync(file);
      if (stats.isDirectory()) {
        // lit complains, and then removes the folder all the same.
        if (!recursive) status = await fail(call, `Error: ${file} is a directory\n`);
        fs.rmSync(file, { recursive: true });
      } else if (
        path.isAbsolute(name) &&
        !litHas(call.litVersion, 'rmUnlinksFolderLinks') &&
        statOf(file)?.isDirectory()
      ) {
        status = await fail(call, `Error: this version of lit cannot remove ${file}, a symlink to a directory\n`);
      } else {
        // Windows refuses lit a read-only file, where Node would first make it writable.
        if (ON_WINDOWS && !force && stats.isFile() && !(stats.mode & 0o200)) throw systemError('EACCES', file);
        fs.unlinkSync(file);
      }
    } catch (cause) {
      status = await fail(call, `Error: 'rm' command failed, ${describeErrno(cause, file)}`);
    }
  }
  return status;
}

/** The last name is never resolved, and loses any `/` or `/.` that would make the system follow it. */
function targetOf(name: string, cwd: string): string {
  const bare = name.replace(ON_WINDOWS ? /(?<=[^:])([\\/]+\.?)+$/ : /(?<=.)(\/+\.?)+$/, '');
  if (bare === '' || path.isAbsolute(bare)) return bare;
  const file = fromFolder(cwd, bare);
  return path.join(resolvedPath(path.dirname(file)), path.basename(file));
}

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

interface ParsedOptions {
  /** In order, each with its dashes and, if it takes one, its value. */
  options: [name: string, value: string][];
  operands: string[];
  /** In the words of lit's builtins. */
  error?: string;
}

/** GNU-style options. In `letters`, a colon follows each that takes a value. `words` take none, and may be shortened. */
export function parseOptions(args: string[], letters: string, words: string[] = []): ParsedOptions {
  const parsed: ParsedOptions = { options: [], operands: [] };
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (arg === '--') return { ...parsed, operands: parsed.operands.concat(args.slice(index + 1)) };
    if (arg.startsWith('--')) {
      const [written] = arg.slice(2).split('=', 1) as [string];
      const word = words.find((each) => each.startsWith(written));
      if (!word) return { ...parsed, error: `option --${written} not recognized` };
      if (arg.includes('=')) return { ...parsed, error: `option --${word} must not have an argument` };
      parsed.options.push([`--${word}`, '']);
    } else if (arg.startsWith('-') && arg !== '-') {
      for (const rest = [...arg.slice(1)]; rest.length > 0;) {
        const letter = rest.shift()!;
        if (letter === ':' || !letters.includes(letter))
          return { ...parsed, error: `option -${letter} not recognized` };
        const value = letters.includes(`${letter}:`) ? rest.splice(0).join('') || args[++index] : '';
        if (value === undefined) return { ...parsed, error: `option -${letter} requires argument` };
        parsed.options.push([`-${letter}`, value]);
      }
    } else {
      parsed.operands.push(arg);
    }
  }
  return parsed;
}
