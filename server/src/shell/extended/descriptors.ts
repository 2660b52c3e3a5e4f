import { OpenFile, type OpenMode } from '../io/files';
import { Pipe } from '../io/pipe';
import type { Input, Output, StopSignal, Streams } from '../io/streams';
import { fromFolder } from '../platform';
import type { CommandRecord } from '../record';
import { Refusal } from '../shell';
import type { Redirect } from '../syntax/tree';
import { reasonOf } from '../system-error';
import { expandToFields, expandToText, type WordContext } from './expand-words';

/** What each descriptor leads to. `'stdout'` and `'stderr'` are those of whichever command's record is current. */
export type Descriptors = ReadonlyMap<number, Input | Output | 'stdout' | 'stderr'>;

const MODES: Partial<Record<Redirect['operator'], OpenMode>> = {
  '<': 'r',
  '<&': 'r',
  '<>': 'r+',
  '>>': 'a',
  '&>>': 'a',
};
const DEVICES = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];
const DISCARD: Output = { write: () => true };

export function topLevelDescriptors(): Descriptors {
  return new Map<number, Input | 'stdout' | 'stderr'>([
    [0, Pipe.of()],
    [1, 'stdout'],
    [2, 'stderr'],
  ]);
}

export function streamsFor(descriptors: Descriptors, record: CommandRecord): Streams {
  const output = (number: number): Output => {
    const target = descriptors.get(number);
    return typeof target === 'string' ? record[target] : target && 'write' in target ? target : DISCARD;
  };
  const input = descriptors.get(0);
  return {
    stdin: typeof input === 'object' && 'readAll' in input ? input : Pipe.of(),
    stdout: output(1),
    stderr: output(2),
  };
}

/** One command's descriptors, as its redirects change them from left to right. */
export class Redirected {
  readonly descriptors: Map<number, Input | Output | 'stdout' | 'stderr'>;
  private readonly files: OpenFile[] = [];

  constructor(
    inherited: Descriptors,
    private readonly context: WordContext,
    private readonly signal: StopSignal,
  ) {
    this.descriptors = new Map(inherited);
  }

  /** Throws a Refusal if it cannot be done. */
  async apply({ descriptor, operator, target }: Redirect): Promise<void> {
    const { descriptors } = this;
    const number = descriptor ?? (operator.startsWith('<') ? 0 : 1);
    if (operator === '<<<') {
      descriptors.set(number, Pipe.of(Buffer.from(`${await expandToText(target, this.context)}\n`)));
      return;
    }
    const [name, another] = await expandToFields(target, this.context);
    if (name === undefined || another !== undefined) throw new Refusal(`${target.text}: ambiguous redirect`);
    const duplicates = operator.endsWith('&') && /^(\d+|-)$/.test(name);
    if (duplicates && name === '-') {
      descriptors.delete(number);
      return;
    }
    const source = duplicates ? Number(name) : Number(/^\/dev\/fd\/(\d+)$/.exec(name)?.[1] ?? DEVICES.indexOf(name));
    const stream = source < 0 ? this.open(name, MODES[operator] ?? 'w') : descriptors.get(source);
    if (!stream) throw new Refusal(`${name}: Bad file descriptor`);
    descriptors.set(number, stream);
    if (operator.startsWith('&') || (operator === '>&' && !duplicates)) descriptors.set(2, stream);
  }

  close(): void {
    for (const file of this.files) file.close();
  }

  private open(name: string, mode: OpenMode): OpenFile {
    const { cwd, limits } = this.context.state;
    try {
      this.files.push(new OpenFile(fromFolder(cwd, name), mode, this.signal, { umask: limits.umask }));
      return this.files.at(-1)!;
    } catch (error) {
      throw new Refusal(`${name}: ${reasonOf(error)}`);
    }
  }
}
