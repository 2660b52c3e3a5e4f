import fs from 'node:fs';
import path from 'node:path';
import { makeFolders, statOf } from '../../base/files';
import { type Bytes, decodeUtf8, fromBuffer, toBuffer } from '../../text/bytes';
import { fromFolder } from '../platform';
import { type Call, fail, readOperand } from '../program';
import { reasonOf } from '../system-error';

interface Part {
  /** How many lines of the input come before its text. */
  linesBefore: number;
  text: Bytes;
}

/** LLVM's `split-file [--leading-lines] FILE FOLDER`: writes each part that starts at `#--- NAME` to its own file. */
export async function splitFile(call: Call): Promise<number> {
  const error = (message: string): Promise<number> => fail(call, `split-file: error: ${message}\n`);
  const options = call.args.slice(1).filter((arg) => /^-./.test(arg));
  const [input, output, extra] = call.args.slice(1).filter((arg) => !options.includes(arg));
  const unknown = options.find((option) => !/^--?(no-)?leading-lines$/.test(option)) ?? extra;
  if (unknown) return error(`unknown argument '${unknown}'`);
  if (!input) return error('input filename is not specified');
  if (!output) return error('output directory is not specified');

  let subject = input;
  try {
    const text = fromBuffer(await (input === '-' ? call.stdin.readAll() : readOperand(call, input)));
    subject = output;
    const folder = fromFolder(call.cwd, output);
    if (statOf(folder)?.isFile()) fs.unlinkSync(folder);
    const { parts, errors } = split(text);
    if (errors.length > 0) return await fail(call, errors.map((message) => `${input}:${message}\n`).join(''));
    if (parts.size === 0) return await error(`${input}: no part separator was found`);

    const keepsLines = options.some((option) => !option.includes('no-'));
    const lineEnding = /\r\n|\n/.exec(text)?.[0] ?? '\n';
    for (const [name, part] of parts) {
      const file = path.join(folder, name);
      makeFolders(path.dirname(file));
      fs.writeFileSync(file, toBuffer((keepsLines ? lineEnding.repeat(part.linesBefore) : '') + part.text));
    }
    return 0;
  } catch (cause) {
    return error(`${subject}: ${reasonOf(cause)}`);
  }
}

function split(text: Bytes): { parts: Map<string, Part>; errors: string[] } {
  const parts = new Map<string, Part>();
  const errors: string[] = [];
  let current: Part | undefined;
  text.split(/(?<=\n)/).forEach((line, index) => {
    const [, marker, written] = /^((?:\/\/|[^\n])--- )([^\n]*?)(?:\r?\n)?$/.exec(line) ?? [];
    if (written === undefined) {
      if (current) current.text += line;
      return;
    }
    const name = decodeUtf8(written);
    const complain = (message: string): unknown => errors.push(`${index + 1}: error: ${message}`);
    if (name === '') complain('empty part name');
    else if (/^[\t-\r ]|[\t-\r ]$/.test(name)) complain('part name cannot have leading or trailing space');
    else if (parts.has(name)) complain(`'${marker}${name}' occurs more than once`);
    else parts.set(name, (current = { linesBefore: index + 1, text: '' }));
  });
  return { parts, errors };
}
