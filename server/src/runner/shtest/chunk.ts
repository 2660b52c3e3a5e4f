// Runs one chunk of a split test: the RUN lines get a copy of the test that has only that chunk, on its own lines.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { makeFolders } from '../../base/files';
import { checksIn } from '../../diagnosis/record/check-source';
import { optionsOf } from '../../diagnosis/record/record';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import { parseCommandLine } from '../../shell/syntax/parse';
import { type SimpleCommand, simpleCommandsIn } from '../../shell/syntax/tree';
import { type Bytes, decodeUtf8, encodeUtf8, toBuffer } from '../../text/bytes';
import { chunksOf } from '../../text/test-parts';
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import type { Plan, ScriptLine } from './plan';

export class ChunkRun {
  /** It has the test's name, which checks may look for. */
  readonly file: string;
  readonly lines: ScriptLine[];
  /** Why the chunk cannot stand alone, if it cannot. */
  obstacle: string | undefined;
  private readonly checks: Bytes;

  constructor(
    private readonly plan: Plan,
    private readonly text: Bytes,
    chunk: number,
  ) {
    const { source, tempBase } = plan.paths;
    if (!chunksOf(text)[chunk]) throw new UserError(`the saved test has no chunk ${chunk + 1}`);
    this.file = path.join(`${tempBase}.chunk`, path.basename(source));
    this.checks = checksIn(text, { file: source, chunk }).checks;
    this.lines = plan.lines.map((line) => ({ ...line, command: this.forCopy(this.withFittedChecks(line)) }));
  }

  writeCopy(): void {
    makeFolders(path.dirname(this.file));
    fs.writeFileSync(this.file, toBuffer(this.checks));
  }

  /** `%s.expected` is another file. */
  private forCopy(command: string): string {
    const swap = (text: string, from: string, to: string): string =>
      text.split(from).reduce((done, next) => done + (/^[\w.-]/.test(next) ? from : to) + next);
    const forward = (file: string): string => file.replaceAll('\\', '/');
    const { source } = this.plan.paths;
    const swapped = swap(command, source, this.file);
    return forward(source) === source ? swapped : swap(swapped, forward(source), forward(this.file));
  }

  /** FileCheck refuses a prefix without checks, and an empty input. Both are usual for one chunk. */
  private withFittedChecks({ command, runLine }: ScriptLine): string {
    const { wantsBash, options, settings } = this.plan;
    const grammar = wantsBash || options.extendedShell ? 'extended' : 'lit';
    let line = encodeUtf8(command);
    const { list } = parseCommandLine(line, { grammar, litVersion: settings.litVersion });
    if (simpleCommandsIn(list).some((each) => this.expectsWholeOutput(each)))
      this.obstacle ??= `line ${runLine} checks the output of the whole file`;
    for (const { commands } of list.toReversed()) {
      const last = commands.at(-1);
      const added = last?.kind === 'simple' ? this.optionsToAdd(last) : [];
      if (!last || added?.length === 0) continue;
      const [before, after] = [commands.at(-2), line.slice(last.span.end)];
      if (added) line = `${line.slice(0, last.span.end)} ${added.join(' ')}${after}`;
      else if (before) line = `${line.slice(0, before.span.end)} > /dev/null${after}`;
      else line = `${line.slice(0, last.span.start)}:${after}`;
    }
    return decodeUtf8(line);
  }

  /** Whether it counts lines, or holds the output against a file that is kept beside the test. */
  private expectsWholeOutput({ words }: SimpleCommand): boolean {
    const { source, tempBase } = this.plan.paths;
    const invocation = invocationOf(words.map(({ text }) => text));
    if (invocation.name === 'count') return invocation.args[0] !== '0';
    const checkFile = isChecker(invocation) ? parseArguments(invocation.args).checkFile : undefined;
    const isKept = (file: string): boolean =>
      path.isAbsolute(file) && !file.startsWith(tempBase) && path.resolve(file) !== path.resolve(source);
    return (checkFile ? [checkFile] : (comparedFiles(invocation) ?? [])).some(isKept);
  }

  /** Undefined for a FileCheck that has nothing to check in this chunk. */
  private optionsToAdd({ words }: SimpleCommand): string[] | undefined {
    const invocation = invocationOf(words.map(({ text }) => text));
    const isTest = (arg: string): boolean => path.resolve(arg) === path.resolve(this.plan.paths.source);
    if (!isChecker(invocation) || !invocation.args.some(isTest)) return [];
    const options = optionsOf(invocation);
    const lacksChecks = (file: CheckFile): boolean => file.errors.some(({ kind }) => kind === 'unused-prefix');
    const whole = parseCheckFile(this.text, options);
    // The fault is the test's own, and must show.
    if (whole.directives.length === 0 && lacksChecks(whole)) return [];
    const own = parseCheckFile(this.checks, { ...options, allowUnusedPrefixes: false });
    this.obstacle ??= obstacleIn(own, whole);
    if (own.directives.length === 0 && lacksChecks(own)) return undefined;
    return [
      ...(lacksChecks(own) && !options.allowUnusedPrefixes ? ['--allow-unused-prefixes'] : []),
      ...(options.allowEmpty ? [] : ['--allow-empty']),
    ];
  }
}

function obstacleIn({ directives }: CheckFile, whole: CheckFile): string | undefined {
  const earlier = whole.directives.filter(({ line }) => line < (directives[0]?.line ?? 0));
  const first = directives.find(({ kind }) => kind !== 'not' && kind !== 'dag');
  if (first && earlier.length > 0 && ['next', 'same', 'empty'].includes(first.kind))
    return `line ${first.line} follows on from a check of another chunk`;

  const definedBy = ({ parts }: Directive): Bytes[] =>
    parts.flatMap((part) =>
      part.kind === 'string-definition' || part.kind === 'numeric' ? (part.name?.text ?? []) : [],
    );
  const foreign = new Map(earlier.flatMap((directive) => definedBy(directive).map((name) => [name, directive.line])));
  for (const directive of directives) {
    const { parts, line } = directive;
    const uses = parts.flatMap((part) => {
      if (part.kind === 'numeric') return part.uses;
      return part.kind === 'string-use' && part.group === undefined ? part.name : [];
    });
    const name = uses.find(({ text }) => foreign.has(text))?.text;
    if (name) return `line ${line} uses \`${name}\`, which another chunk defines on line ${foreign.get(name)}`;
    for (const own of definedBy(directive)) foreign.delete(own);
  }
  return undefined;
}
