import path from 'node:path';
import { parseArguments, type ParsedArguments } from '../../filecheck/command-line/arguments';
import { LATEST_RELEASE } from '../../filecheck/releases';
import { litHas } from '../../script/dialect';
import { simpleCommandsIn, type Word } from '../../shell/syntax/tree';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import { splitFileParts } from '../../text/test-parts';
import { resolveIn } from './commands';
import type { CommandLine, FileCheckCall, Invocation, NameInOption, ShellCommand, SuiteInfo } from './model';
import { asFileCheck, invocationOf, isFileCheck, isUnknown, mayHideChecks } from './programs';
import { unevaluatedConfigs } from './suite-info';

/** Options whose values have no bearing on which directives are live. */
const INERT_OPTIONS = ['D', 'implicit-check-not', 'input-file'];

/** Finds the FileCheck calls among a test's commands. `opaque` says that there may be others. */
export function findCalls(
  commands: ShellCommand[],
  bytes: Bytes,
  info: SuiteInfo,
): { calls: FileCheckCall[]; opaque: boolean } {
  const finder = new CallFinder(bytes, info);
  const calls = commands.flatMap((command) => finder.visit(command) ?? []);
  // Some combinations of `%if` branches can never occur.
  const conditional = calls.filter(({ run }) => run.variants.length > 1);
  for (const call of conditional) {
    const isActual = info.configured && call.line === call.run.variants[0];
    if (!isActual) call.certain &&= !conditional.some((other) => other.run === call.run && differsFrom(call, other));
  }
  return { calls, opaque: finder.opaque };
}

/** Follows a test's commands in order, as far as they decide what each FileCheck call reads. */
class CallFinder {
  opaque = false;
  private sharedOptions: string;
  /** The files that are this test or a part of it. */
  private readonly regions = new Map<string, Span>();

  constructor(
    private readonly bytes: Bytes,
    private readonly info: SuiteInfo,
  ) {
    const { plainPaths: paths, configured, test } = info;
    this.regions.set(path.resolve(paths.source), { start: 0, end: bytes.length });
    this.sharedOptions = (configured && test.config.environment.FILECHECK_OPTS) || '';
    if (/allow-unused-prefixes(?!=(?:false|0))/.test(unevaluatedConfigs(info))) {
      this.sharedOptions = '--allow-unused-prefixes';
    }
  }

  visit(command: ShellCommand): FileCheckCall | undefined {
    const { run, line, pipeline, syntax } = command;
    const all = simpleCommandsIn([pipeline]);
    const isLast = syntax === all.at(-1);
    const fileCheck = asFileCheck(command, this.bytes);
    if (!fileCheck) {
      this.follow(command);
      this.opaque ||= mayHideChecks(command, line, isLast, this.info.plainPaths.source);
      this.opaque ||= syntax.redirects.some(({ target }) => isFileCheck(path.basename(target.text)));
      this.opaque ||= isLast && !command.tool && this.mayBeSubstitution(command.name);
      return undefined;
    }
    // In an older lit's shell, an `env` with no command ends its pipeline with success.
    const endsAtEnv = this.info.shell === 'internal' && !litHas(this.info.test.config.litVersion, 'inProcessStages');
    const isCutShort = endsAtEnv && all.some((each) => !invocationOf(each));
    const isExcused = pipeline.after === '||' || line.list[line.list.indexOf(pipeline) + 1]?.after === '||';
    const isIgnored = (!isLast && !this.info.test.config.pipefail) || isCutShort;
    const mayFail = fileCheck.negated || pipeline.negated || isExcused || isIgnored;
    return { ...this.readCall(fileCheck, command), command, dialect: fileCheck.dialect, run, line, mayFail };
  }

  /** Whether a config that has not been evaluated makes this name stand for a FileCheck call. */
  private mayBeSubstitution(name: string): boolean {
    const configs = unevaluatedConfigs(this.info);
    return configs.includes(name) && new RegExp(`${escapeRegex(name)}(?:\\\\b)?["'],[^)]*filecheck`, 'i').test(configs);
  }

  private follow(command: ShellCommand): void {
    const { name, texts } = command;
    if (name === 'export') this.sharedOptions = optionsIn(texts) ?? this.sharedOptions;
    if (name !== 'split-file') return;
    const [input = '', folder = ''] = texts.filter((text) => !text.startsWith('-'));
    if (resolveIn(command, input) !== path.resolve(this.info.plainPaths.source)) return;
    for (const part of splitFileParts(this.bytes)) {
      this.regions.set(path.resolve(command.folder, folder, part.name), part.span);
    }
  }

  private readCall(
    call: Invocation,
    command: ShellCommand,
  ): Omit<FileCheckCall, 'run' | 'line' | 'mayFail' | 'command' | 'dialect'> {
    const { line } = command;
    const shared = (optionsIn(call.environment) ?? this.sharedOptions).split(/\s+/).filter(Boolean);
    const words = [...shared.map(() => undefined), ...call.args];
    const parsed = parseArguments([...shared, ...call.args.map(({ text }) => text)]);
    // Newer releases take a list in --check-prefix too. A rule tells those who have an older one.
    parsed.options.checkPrefixes = parsed.options.checkPrefixes.flatMap((list) => list.split(','));
    // A suite's FileCheck that has not named its release yet is most likely a new one.
    const isAsked = this.info.test.suite.configFile !== undefined && isFileCheck(command.name);
    if (isAsked) parsed.options.release = this.info.releaseOf(command.program.text) ?? LATEST_RELEASE;
    const unknowns = words.flatMap((word, index) =>
      word && (isUnknown(word, line) || word.text.startsWith('@')) ? index : [],
    );
    const uses = unknowns.map((index) => parsed.uses.find((use) => use.index === index));
    const hidesPrefixes = call.name.startsWith('%') || uses.some((use) => !use || !INERT_OPTIONS.includes(use.name));
    const certain = !hidesPrefixes && uses.every((use) => use?.name !== 'D' || /^\$?\w+=/.test(use.value ?? ''));
    this.opaque ||= hidesPrefixes;
    // The value of an unknown option looks like a check file.
    const isPlain = certain && !parsed.errors.some(({ kind }) => kind === 'extra-argument');
    const files = isPlain ? [parsed.checkFile] : [parsed.checkFile, ...call.args.map(({ text }) => text)];
    const regions = files.map((file) => (file ? this.regions.get(resolveIn(command, file)) : undefined));
    const region = parsed.request ? undefined : regions.find(Boolean);
    return {
      span: line.text.sourceOf(call.program.span),
      words,
      parsed,
      prefixes: prefixesNamedIn(parsed, words, line),
      defines: variablesNamedIn(parsed, words, line),
      region,
      checkFile:
        region || !parsed.checkFile
          ? undefined
          : this.amongSources(resolveIn(command, parsed.checkFile), parsed.checkFile),
      certain,
    };
  }

  /** The true path of a file that a command names through `%s` or `%S`, or after a `cd` to there. */
  private amongSources(file: string, written: string): string | undefined {
    const { paths, plainPaths } = this.info;
    const folder = path.dirname(plainPaths.source);
    const isSource = written.startsWith(folder) || file.startsWith(folder + path.sep);
    if (!isSource || file.startsWith(path.dirname(plainPaths.tempBase) + path.sep)) return undefined;
    if (file.startsWith(plainPaths.source)) return paths.source + file.slice(plainPaths.source.length);
    return path.resolve(path.dirname(paths.source), path.relative(folder, file));
  }
}

function optionsIn(assignments: string[]): string | undefined {
  return assignments.findLast((text) => text.startsWith('FILECHECK_OPTS='))?.slice('FILECHECK_OPTS='.length);
}

function differsFrom(call: FileCheckCall, other: FileCheckCall): boolean {
  const textOf = ({ words }: FileCheckCall): string => words.map((word) => word?.text).join(' ');
  return call.line !== other.line && call.span.start === other.span.start && textOf(call) !== textOf(other);
}

// Where in the test a FileCheck call spells its prefixes and its -D variables.

/** The word that each argument came from, if it is written in the test. */
type Words = (Word | undefined)[];

const DEFINED_NAME = /^(?:#(?:[^,=]*,)? *)?(\$?\w+)(?= *=)/;

function prefixesNamedIn({ uses }: ParsedArguments, words: Words, line: CommandLine): NameInOption[] {
  return uses.flatMap(({ name, value = '', index }) => {
    const word = words[index]?.span;
    if (!word || !name.startsWith('check-prefix')) return [];
    const list = encodeUtf8(value);
    const start = line.text.bytes.slice(word.start, word.end).lastIndexOf(list);
    return [...list.matchAll(/[^,]+/g)].map((prefix) =>
      locate(prefix[0], start < 0 ? -1 : start + prefix.index, word, line),
    );
  });
}

function variablesNamedIn({ uses }: ParsedArguments, words: Words, line: CommandLine): NameInOption[] {
  return uses.flatMap(({ name, value = '', index }) => {
    const word = words[index]?.span;
    const [opening, variable] = (name === 'D' && DEFINED_NAME.exec(value)) || [];
    if (!word || !opening || !variable) return [];
    const written = line.text.bytes.slice(word.start, word.end);
    const start = written.indexOf(opening, written.indexOf('D') + 1);
    return locate(variable, start < 0 ? -1 : start + opening.length - variable.length, word, line);
  });
}

/** Where a name is in the test. If quotes break it up, the span is that of the whole argument. */
function locate(name: Bytes, offset: number, word: Span, { text }: CommandLine): NameInOption {
  if (offset < 0) return { text: name, span: text.sourceOf(word), exact: false };
  const span = { start: word.start + offset, end: word.start + offset + name.length };
  return { text: name, span: text.sourceOf(span), exact: text.exactSourceOf(span) !== undefined };
}
