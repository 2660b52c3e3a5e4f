// What the files around a test say about it. They are read as text, within bounds, and never evaluated.
import fs from 'node:fs';
import path from 'node:path';
import { peekFile } from '../base/peek';
import { parseScript } from '../script/parse-script';
import { type Bytes, fromBuffer } from '../text/bytes';

const CONFIG_NAMES = ['lit.local.cfg', 'lit.local.cfg.py', 'lit.cfg', 'lit.cfg.py'];
const MAX_CONFIG_BYTES = 256 * 1024;
const MAX_HEAD_BYTES = 32 * 1024;
const MAX_NEIGHBOURS = 10_000;
const NEIGHBOUR = /%\/?[Sp]\/(?:\.\/)?([\w.+-]+)(?![\w.+/-])/g;

/** The start of a regular file. Anything else gives nothing. */
export function readHead(file: string, limit: number): Bytes {
  return fromBuffer(peekFile(file, limit));
}

/** Remembers each folder that it has read. Make a new one to see changes. */
export class Surroundings {
  private readonly configs = new Map<string, Bytes>();
  private readonly readers = new Map<string, Map<string, Bytes[]>>();

  /** The text of the lit configs in and above a folder. */
  configText(folder: string): Bytes {
    let text = this.configs.get(folder);
    if (text === undefined) {
      const parent = path.dirname(folder);
      text = CONFIG_NAMES.map((name) => readHead(path.join(folder, name), MAX_CONFIG_BYTES)).join('');
      if (parent !== folder) text += this.configText(parent);
      this.configs.set(folder, text);
    }
    return text;
  }

  /** The FileCheck commands with which other tests in its folder read a file. */
  commandsThatRead(file: string): Bytes[] {
    const folder = path.dirname(file);
    let readers = this.readers.get(folder);
    if (!readers) this.readers.set(folder, (readers = findReaders(folder)));
    return readers.get(path.basename(file)) ?? [];
  }
}

function findReaders(folder: string): Map<string, Bytes[]> {
  const readers = new Map<string, Bytes[]>();
  for (const name of namesIn(folder)) {
    for (const command of fileCheckCommands(readHead(path.join(folder, name), MAX_HEAD_BYTES))) {
      for (const [, read = ''] of command.matchAll(NEIGHBOUR)) {
        if (!readers.has(read)) readers.set(read, []);
        readers.get(read)!.push(command);
      }
    }
  }
  return readers;
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).slice(0, MAX_NEIGHBOURS);
  } catch {
    return [];
  }
}

function fileCheckCommands(test: Bytes): Bytes[] {
  if (test.search(NEIGHBOUR) < 0) return [];
  const commands = parseScript(test, Infinity).steps.flatMap(({ text }) => text.bytes.split('|'));
  return commands.filter((command) => command.includes('FileCheck'));
}
