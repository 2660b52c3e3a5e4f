import { UserError } from '../../base/errors';
import { peekFile } from '../../base/files';
import { repr } from '../../script/python-text';
import { glob, escapeGlob } from '../glob';
import { OpenFile, type OpenMode } from '../io/files';
import { Pipe } from '../io/pipe';
import { MAX_KEPT_BYTES, type Output, type StopSignal, type Streams } from '../io/streams';
import { fromFolder, ON_WINDOWS } from '../platform';
import { namesStdin } from '../program';
import type { CommandRecord } from '../record';
import { Refusal } from '../shell';
import type { Redirect, Word } from '../syntax/tree';
import { describeErrno } from '../system-error';
import { REDIRECTED_CHARACTERS } from '../trace';
import type { Argument } from './prefixes';

interface Target {
  word: Word;
  mode: OpenMode;
}

/** The redirects that lit knows, and the streams that each replaces. `>&2` is not special: it writes a file named 2. */
const FORMS = new Map<string, [OpenMode, ...(keyof Streams)[]]>([
  ['<', ['r', 'stdin']],
  ['>', ['w', 'stdout']],
  ['>>', ['a', 'stdout']],
  ['2>', ['w', 'stderr']],
  ['2>>', ['a', 'stderr']],
  ['>&', ['w', 'stdout', 'stderr']],
  ['&>', ['w', 'stdout', 'stderr']],
]);

/** lit opens these itself, so they lead to its console and not into the pipeline. */
const CONSOLE_NAME = /^\/dev\/(stdout|stderr|fd\/[12])$/;
const CONSOLE: Output = { write: (chunk) => process.stderr.write(chunk) || true };

/** lit gives absolute matches, and leaves a pattern with none as it is. */
export function expandGlob({ text, isGlob }: Argument, cwd: string): string[] {
  const matches = isGlob ? glob(fromFolder(escapeGlob(cwd), text), cwd) : [];
  return matches.length > 0 ? matches : [text];
}

/** The files that the commands of one pipeline are redirected to. */
export class Redirections {
  private readonly opened: { word: Word; file: OpenFile }[] = [];

  constructor(
    private readonly cwd: string,
    private readonly signal: StopSignal,
  ) {}

  /** Only the last redirect of each stream is opened. */
  apply(redirects: Redirect[], streams: Streams): Streams {
    if (redirects.length === 0) return streams;
    const targets: Partial<Record<keyof Streams, Target>> = {};
    let stderr = streams.stderr;
    for (const { descriptor, operator, target: word } of redirects) {
      const form = `${descriptor ?? ''}${operator}`;
      if (form === '2>&' && word.text === '1') {
        targets.stderr = targets.stdout;
        stderr = streams.stdout;
      } else if (form !== '2>&' || !/^[02]$/.test(word.text)) {
        const [mode, ...names] = FORMS.get(form) ?? refuse(descriptor, operator, word);
        const target = { word, mode };
        for (const name of names) targets[name] = target;
      }
    }
    const stdin = targets.stdin && (namesStdin(targets.stdin.word.text) ? Pipe.of() : this.open(targets.stdin));
    const stdout = targets.stdout && this.openOutput(targets.stdout);
    if (targets.stderr) stderr = targets.stderr === targets.stdout ? stdout! : this.openOutput(targets.stderr);
    return { stdin: stdin ?? streams.stdin, stdout: stdout ?? streams.stdout, stderr };
  }

  /** What the trace shows for a failed command. */
  written(outputLimit: number | undefined): CommandRecord['redirected'] {
    const keys = new Set(this.opened.map(({ word, file }) => file.mode + word.text));
    if (keys.size < this.opened.length || (keys.size > 1 && this.opened.some(({ word }) => word.isGlob))) {
      throw new UserError(
        'lit crashes when a command fails in a pipeline that redirects twice to one name, or also to a wildcard. ' +
          'For both outputs, write `> FILE 2>&1`.',
      );
    }
    // A lit that has a limit also tells how long the whole is.
    const bytes = outputLimit === undefined ? 4 * (REDIRECTED_CHARACTERS + 1) : MAX_KEPT_BYTES;
    return this.opened
      .filter(({ file }) => file.mode !== 'r')
      .map(({ word, file }) => ({ name: word.text, data: peekFile(file.path, bytes) }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  close(): void {
    for (const { file } of this.opened) file.close();
  }

  private openOutput(target: Target): Output {
    return !ON_WINDOWS && CONSOLE_NAME.test(target.word.text) ? CONSOLE : this.open(target);
  }

  private open({ word, mode }: Target): OpenFile {
    const [name, another] = expandGlob(word, this.cwd);
    if (another) throw new Refusal('Unsupported: glob in redirect expanded to multiple files');
    const path = fromFolder(this.cwd, name!);
    try {
      const file = new OpenFile(path, mode, this.signal);
      this.opened.push({ word, file });
      return file;
    } catch (error) {
      throw new UserError(`Cannot open the file of a redirect: ${describeErrno(error, path)}`);
    }
  }
}

function refuse(descriptor: number | undefined, operator: string, target: Word): never {
  const form = `${repr(operator === '<>' ? '<<' : operator)},${descriptor === undefined ? '' : ` ${descriptor}`}`;
  throw new Refusal(`Unsupported redirect: ((${form}), ${target.isGlob ? target.text : repr(target.text)})`);
}
