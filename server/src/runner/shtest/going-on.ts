// How far a script may go on after a failed comparison. lit would have stopped there, so whatever runs afterwards
// must leave nothing behind but the test's temporary files.
import path from 'node:path';
import { exists } from '../../base/files';
import { isWithin, realPath, samePath } from '../../base/paths';
import { parseCommandLine } from '../../shell/syntax/parse';
import { type CommandList, type Redirect, type SimpleCommand, type Word } from '../../shell/syntax/tree';
import { encodeUtf8 } from '../../text/bytes';
import { type Invocation, invocationOf } from '../../tools/invocation';
import { argumentsFor, filesWrittenBy, outputsOf, toolFor } from '../../tools/table';
import { verifierOf } from '../../verify/verifier';
import type { Plan, ScriptLine } from './plan';

/** A later line may hang for the very reason that the comparison failed. */
const LEAST_SECONDS = 20;
const SLOWDOWN_ALLOWED = 3;

const DEVICE = /^(?:\/dev\/(?:null|std(?:out|err)|fd\/\d+)|NUL)$/i;
const BETWEEN_PATHS = /[\s=,'"()@]+/;
/** Options whose value is a file to write, as most programs spell them. */
const OUTPUT_OPTION =
  /^--?(?:o|MF|MJ|Map|dependency-file|serialize-diagnostic[\w-]*|(?:[\w-]+-)?(?:out|output|dest)(?:-?(?:file|dir|path))?)$/;
/** Options with which a program writes to its inputs, or beside them. */
const IN_PLACE_OPTION = /^--?(?:i|pi|in-?place|fix(?:it|-errors)?|write|update[\w-]*|bless|delete|save-temps)$/;
const CHANGES_FOLDER = /^(?:cd|pushd)$/;
const ONLY_CHANGES_SHELL = /^(?:cd|pushd|popd|export|ulimit|umask)$/;
const COPIES = /^(?:cp|split-file)$/;
const TAKES_MODE_FIRST = /^(?:chmod|chown)$/;
const SHELL = /^(?:ba|da|z)?sh$/;

/** How long the rest of a script may take from its first failure, which is now. `startedAt` is by `performance.now`. */
export function secondsToGoOn(startedAt: number, lineCount: number): number {
  return LEAST_SECONDS + (SLOWDOWN_ALLOWED * lineCount * (performance.now() - startedAt)) / 1000;
}

/** The lines that must not run after a failed comparison, since they may write outside the temporary files. */
export function linesThatMayWrite(plan: Plan): Set<ScriptLine> {
  const finder = new WriteFinder(plan);
  return new Set(plan.lines.filter(({ command }) => finder.mayWrite(command)));
}

/** Reads a script's lines in order, to follow its folder. */
class WriteFinder {
  /** Undefined where it cannot be told. */
  private cwd: string | undefined;
  /** A link among the temporary files may lead anywhere, and does not exist yet. */
  private hasLink = false;
  /** The programs whose output the script has used: those under test. */
  private readonly producers = new Set<string>();
  private readonly temporaryFolder: string;

  constructor(private readonly plan: Plan) {
    this.cwd = plan.paths.execFolder;
    this.temporaryFolder = realPath(path.dirname(plan.paths.tempBase));
  }

  mayWrite(command: string, isBash = this.plan.wantsBash || this.plan.options.extendedShell): boolean {
    const { litVersion } = this.plan.settings;
    const { list, errors } = parseCommandLine(encodeUtf8(command), {
      grammar: isBash ? 'extended' : 'lit',
      litVersion,
    });
    if (errors.length === 0) return this.listMayWrite(list);
    if (/\b(?:cd|pushd|popd)\b/.test(command)) this.cwd = undefined;
    return true;
  }

  /** It looks at every command, also after one that writes, since each may change the folder. */
  private listMayWrite(list: CommandList, isPiped = false): boolean {
    const verdicts = list.flatMap(({ commands }) =>
      commands.map((command, index) => {
        const outputs = command.redirects.filter(writesFile).map(({ target }) => target);
        const isUsed = isPiped || index < commands.length - 1 || outputs.some(({ text }) => !DEVICE.test(text));
        const redirectsOut = outputs.some((target) => !this.isTemporary(plainTextOf(target)));
        if (command.kind === 'simple') return this.commandMayWrite(command, isUsed) || redirectsOut;
        const outer = this.cwd;
        const inner = this.listMayWrite(command.list, isUsed);
        if (command.kind === 'subshell') this.cwd = outer;
        return inner || redirectsOut;
      }),
    );
    return verdicts.includes(true);
  }

  /** `isUsed` says that its output goes into a pipe or a file. */
  private commandMayWrite({ words, assignments }: SimpleCommand, isUsed: boolean): boolean {
    const substituted = [...assignments, ...words].flatMap(({ parts }) =>
      parts.flatMap((part) => (part.kind === 'output' ? [part.list] : [])),
    );
    if (substituted.some((list) => this.listMayWrite(list, true))) return true;
    if (words.length === 0) return false;
    // A variable may hold any path, so it stands for one that is not temporary.
    const texts = words.map((word) => plainTextOf(word) ?? path.join(path.sep, word.text));
    const invocation = invocationOf(texts);
    const { program, name, args } = invocation;
    if (ONLY_CHANGES_SHELL.test(name)) {
      if (name === 'popd') this.cwd = undefined;
      else if (CHANGES_FOLDER.test(name)) this.cwd = this.resolve(plainTextOf(words.at(-1)!));
      return false;
    }
    if (SHELL.test(name) && args[0] === '-c') return this.scriptMayWrite(args[1] ?? '', args.slice(2));

    const tool = toolFor(program, args);
    if (tool?.role === 'change') return this.changeMayWrite(invocation, argumentsFor(tool, args).inputs ?? []);
    const written = filesWrittenBy(program, args);
    if (written) return written.some((file) => !this.isTemporary(file));
    const outputs = outputsOf(program, args)?.filter(({ file }) => file !== '-');
    if (outputs?.some(({ file }) => !this.isTemporary(file))) return true;
    return this.optionsMayWrite(args) || (!outputs && this.unknownMayWrite(invocation, texts, isUsed));
  }

  private scriptMayWrite(script: string, parameters: string[]): boolean {
    const outer = this.cwd;
    const verdict = this.mayWrite(script, true);
    this.cwd = outer;
    return verdict || this.outsidePathsIn(parameters).length > 0;
  }

  private changeMayWrite({ program, name, args }: Invocation, operands: string[]): boolean {
    const changed = COPIES.test(name)
      ? outputsOf(program, args)?.map(({ file }) => file)
      : operands.slice(Number(TAKES_MODE_FIRST.test(name)));
    const isOutside = !changed || name.startsWith('kill') || changed.some((file) => !this.isTemporary(file));
    if (name === 'ln' && isOutside) this.hasLink = true;
    return isOutside;
  }

  private optionsMayWrite(args: string[]): boolean {
    const words = args.flatMap((arg) => arg.split(/[=,]/));
    const outside = this.outsidePathsIn(args);
    if (outside.length > 0 && words.some((word) => IN_PLACE_OPTION.test(word))) return true;
    const isOutput = (word: string, index: number): boolean =>
      !word.startsWith('-') && (OUTPUT_OPTION.test(words[index - 1] ?? '') || /^-MM?D$/.test(words[index - 1] ?? ''));
    if (words.some((word, index) => isOutput(word, index) && !this.isTemporary(word))) return true;
    // A file beside the test that is not there yet is no input.
    return outside.some((file) => isWithin(path.dirname(this.plan.paths.source), file) && !exists(file));
  }

  /** A program that we do not know is trusted where the script is after its output, and not after what it does. */
  private unknownMayWrite({ program, name, args }: Invocation, words: string[], isUsed: boolean): boolean {
    if (isUsed || verifierOf(words) || args.some((arg) => OUTPUT_OPTION.test(arg.replace(/=.*/s, '')))) {
      this.producers.add(name);
      return false;
    }
    const { source } = this.plan.paths;
    const operands = words.slice(words.indexOf(program) + 1);
    const isBesideTest = path.isAbsolute(program) && isWithin(path.dirname(source), program);
    const outside = this.outsidePathsIn(isBesideTest ? [program, ...operands] : operands);
    if (this.producers.has(name)) return outside.some((file) => !samePath(file, source));
    return outside.length > 0 || !words.some((word) => word.includes(this.plan.paths.tempBase));
  }

  private outsidePathsIn(words: string[]): string[] {
    const names = words.flatMap((word) => [word, ...word.split(BETWEEN_PATHS)]).filter(Boolean);
    return names.flatMap((name) => {
      const file = this.resolve(name);
      const isPath = file !== undefined && (path.isAbsolute(name) || exists(file));
      return isPath && !this.isTemporary(name) ? file : [];
    });
  }

  private isTemporary(name: string | undefined): boolean {
    if (name !== undefined && DEVICE.test(name)) return true;
    const file = this.resolve(name);
    return file !== undefined && !this.hasLink && isWithin(this.temporaryFolder, realPath(file));
  }

  private resolve(name: string | undefined): string | undefined {
    if (name === undefined || name.startsWith('~') || name === '-') return undefined;
    return this.cwd === undefined && !path.isAbsolute(name) ? undefined : path.resolve(this.cwd ?? '', name);
  }
}

function plainTextOf({ parts, text }: Word): string | undefined {
  return parts.every(({ kind }) => kind === 'text') ? text : undefined;
}

function writesFile({ operator, target }: Redirect): boolean {
  return operator.includes('>') && !(operator === '>&' && /^(?:\d+|-)$/.test(target.text));
}
