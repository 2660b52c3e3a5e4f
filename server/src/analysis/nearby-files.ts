// What the files around a test say about it. They are read as text, within bounds, and never evaluated.
import path from 'node:path';
import { ancestorsOf, entriesOf, peekFile, statOf } from '../base/files';
import { parseScript } from '../script/parse-script';
import { type Bytes, encodeUtf8, fromBuffer } from '../text/bytes';
import { escapeRegex } from '../text/plain-text';
import { SourceText } from '../text/source-text';

const LOCAL_CONFIGS = ['lit.local.cfg', 'lit.local.cfg.py'];
const CONFIGS = [...LOCAL_CONFIGS, 'lit.cfg', 'lit.cfg.py'];
const MAX_CONFIG_BYTES = 256 * 1024;
const MAX_HEAD_BYTES = 32 * 1024;
const MAX_FILE_BYTES = 4 * 2 ** 20;
const MAX_NEIGHBOURS = 10_000;
/** As in `%S/a.txt` and `%s.expected`. */
const NAMES_A_SOURCE = /%\/?[Sp](?![\w{])|%\/?s[.-]\w/;
const NEIGHBOUR = /%\/?[Sp]\/(?:\.\/)?([\w.+-]+)(?![\w.+/-])/g;
const USING_LINE = /\b(?:RUN:|DEFINE:|include|import).*/g;

/** A file other than the one that is analysed. */
export interface OtherFile {
  path: string;
  source: SourceText;
}

/** A test that may name some file among the sources. */
interface Neighbour {
  file: string;
  /** Its lines that can do so. */
  script: Bytes;
}

/** The start of a regular file. Anything else gives nothing. */
export function readHead(file: string, limit: number): Bytes {
  return fromBuffer(peekFile(file, limit));
}

/** Remembers each folder that it has read. Make a new one to see changes. */
export class NearbyFiles {
  private readonly configs = new Map<string, Bytes>();
  private readonly neighbours = new Map<string, Neighbour[]>();
  private readonly uses = new Map<string, Neighbour[]>();

  /** The text of the lit configs in and above a folder. */
  configText(folder: string, names = CONFIGS): Bytes {
    const key = `${names.length} ${folder}`;
    let text = this.configs.get(key);
    if (text === undefined) {
      const parent = path.dirname(folder);
      text = names.map((name) => readHead(path.join(folder, name), MAX_CONFIG_BYTES)).join('');
      if (parent !== folder) text += this.configText(parent, names);
      this.configs.set(key, text);
    }
    return text;
  }

  localConfigText(folder: string): Bytes {
    return this.configText(folder, LOCAL_CONFIGS);
  }

  /** A whole file as it is saved, unless it is missing or very large. */
  read(file: string): OtherFile | undefined {
    const stats = statOf(file);
    if (!stats?.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
    return { path: file, source: new SourceText(readHead(file, MAX_FILE_BYTES)) };
  }

  /** The FileCheck commands with which other tests in its folder read a file. */
  commandsThatRead(file: string): Bytes[] {
    const name = encodeUtf8(path.basename(file));
    return this.neighboursIn(path.dirname(file))
      .flatMap(({ script }) => (script.includes(name) ? script.split(/[|\n]/) : []))
      .filter(
        (command) => /filecheck/i.test(command) && [...command.matchAll(NEIGHBOUR)].some(([, read]) => read === name),
      );
  }

  /** The tests that call FileCheck and may name a file: those beside it, one folder up, and beside its `Inputs`. */
  testsThatName(file: string): OtherFile[] {
    const above = ancestorsOf(path.dirname(file));
    const inputs = above.findIndex((folder) => path.basename(folder) === 'Inputs');
    const name = encodeUtf8(path.basename(file));
    const names = ({ file: test, script }: Neighbour): boolean => {
      const own = encodeUtf8(path.basename(test));
      const rest = name.startsWith(own) ? name.slice(own.length) : undefined;
      return (
        script.includes(`/${name}`) ||
        script.includes(` ${name}`) ||
        (!!rest && ['s', '_t', '}'].some((end) => script.includes(end + rest)))
      );
    };
    return above
      .slice(0, Math.max(inputs, 0) + 2)
      .flatMap((folder) => this.neighboursIn(folder))
      .flatMap((neighbour) => (neighbour.file !== file && names(neighbour) && this.read(neighbour.file)) || []);
  }

  /** Whether a file beside it, or one folder up, names it: then it is an input or a header, wherever it lies. */
  isUsedByNeighbour(file: string): boolean {
    const mention = new RegExp(String.raw`[/"<]${escapeRegex(encodeUtf8(path.basename(file)))}(?![\w.+-])`);
    return ancestorsOf(path.dirname(file))
      .slice(0, 2)
      .some((folder) => this.usesIn(folder).some((each) => each.file !== file && mention.test(each.script)));
  }

  /** The lines with which the files of a folder may use others. */
  private usesIn(folder: string): Neighbour[] {
    if (!this.uses.has(folder)) {
      const files = entriesOf(folder).slice(0, MAX_NEIGHBOURS);
      const uses = files.map(({ name }) => {
        const file = path.join(folder, name);
        return { file, script: (readHead(file, MAX_HEAD_BYTES).match(USING_LINE) ?? []).join('\n') };
      });
      this.uses.set(folder, uses);
    }
    return this.uses.get(folder)!;
  }

  private neighboursIn(folder: string): Neighbour[] {
    let neighbours = this.neighbours.get(folder);
    if (neighbours) return neighbours;
    neighbours = entriesOf(folder)
      .slice(0, MAX_NEIGHBOURS)
      .flatMap(({ name }) => {
        const file = path.join(folder, name);
        const head = readHead(file, MAX_HEAD_BYTES);
        if (!head.includes('RUN:') || !NAMES_A_SOURCE.test(head)) return [];
        const script = parseScript(head, Infinity)
          .steps.map(({ text }) => text.bytes)
          .join('\n');
        return /filecheck/i.test(script) ? { file, script } : [];
      });
    this.neighbours.set(folder, neighbours);
    return neighbours;
  }
}
