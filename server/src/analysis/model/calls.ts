import path from 'node:path';
import { parseArguments, type ParsedArguments } from '../../filecheck/command-line/arguments';
import { simpleCommandsIn, type Word } from '../../shell/syntax/tree';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { CommandLine, FileCheckCall, NameInOption, RunLine, Setting } from './model';
import { type Invocation, invocationOf, isFileCheck, isUnknown, mayHideChecks } from './programs';
import { unevaluatedConfigs } from './setting';
import { splitFileParts } from './split-file';

/** Options whose values have no bearing on which directives are live. */
const INERT_OPTIONS = ['D', 'implicit-check-not', 'input-file'];

/** Follows a test's commands in order, as far as they decide what each FileCheck call reads. */
export class CallFinder {
  readonly calls: FileCheckCall[] = [];
  opaque = false;
  private folder: string;
  private sharedOptions: string;
  /** The files that are this test or a part of it. */
  private readonly regions = new Map<string, Span>();

  constructor(
    private readonly bytes: Bytes,
    private readonly setting: Setting,
  ) {
    const { paths, configured, test } = setting;
    this.folder = paths.execFolder;
    this.regions.set(path.resolve(paths.source), { start: 0, end: bytes.length });
    this.sharedOptions = (configured && test.config.environment.FILECHECK_OPTS) || '';
    if (/allow-unused-prefixes(?!=(?:false|0))/.test(unevaluatedConfigs(setting))) {
      this.sharedOptions = '--allow-unused-prefixes';
    }
  }

  visit(run: RunLine): void {
    const found = run.variants.flatMap((line) => this.callsIn(run, line));
    for (const call of found) {
      // Some combinations of `%if` branches can never occur.
      const isActual = this.setting.configured && call.line === run.variants[0];
      if (!isActual && run.variants.length > 1) call.certain &&= !found.some((other) => differsFrom(call, other));
      this.calls.push(call);
    }
  }

  private callsIn(run: RunLine, line: CommandLine): FileCheckCall[] {
    return line.list.flatMap((pipeline, index) => {
      const commands = simpleCommandsIn([pipeline]);
      return commands.flatMap((command) => {
        const invocation = invocationOf(command);
        if (!invocation) return [];
        const isLast = command === commands.at(-1);
        const fileCheck = asFileCheck(invocation);
        if (!fileCheck) {
          this.follow(invocation);
          this.opaque ||= mayHideChecks(invocation, line, isLast, this.setting.paths.source);
          return [];
        }
        const isExcused = pipeline.after === '||' || line.list[index + 1]?.after === '||';
        const isIgnored = !isLast && !this.setting.test.config.pipefail;
        const mayFail = fileCheck.negated || pipeline.negated || isExcused || isIgnored;
        return { ...this.readCall(fileCheck, line), run, line, mayFail };
      });
    });
  }

  private follow({ name, args }: Invocation): void {
    const [first = '', second = ''] = args.map(({ text }) => text).filter((text) => !text.startsWith('-'));
    if (name === 'cd' || name === 'pushd') this.folder = path.resolve(this.folder, first);
    if (name === 'export') this.sharedOptions = optionsIn(args.map(({ text }) => text)) ?? this.sharedOptions;
    if (name === 'split-file' && path.resolve(this.folder, first) === path.resolve(this.setting.paths.source)) {
      for (const part of splitFileParts(this.bytes)) {
        this.regions.set(path.resolve(this.folder, second, part.name), part.span);
      }
    }
  }

  private readCall(call: Invocation, line: CommandLine): Omit<FileCheckCall, 'run' | 'line' | 'mayFail'> {
    const shared = (optionsIn(call.environment) ?? this.sharedOptions).split(/\s+/).filter(Boolean);
    const words = [...shared.map(() => undefined), ...call.args];
    const parsed = parseArguments([...shared, ...call.args.map(({ text }) => text)]);
    const inert = new Set(parsed.uses.filter(({ name }) => INERT_OPTIONS.includes(name)).map(({ index }) => index));
    const hasUnknown = words.some(
      (word, index) => word && !inert.has(index) && (isUnknown(word, line) || word.text.startsWith('@')),
    );
    const certain = !hasUnknown && !call.name.startsWith('%');
    this.opaque ||= !certain;
    const files = certain ? [parsed.checkFile] : [parsed.checkFile, ...call.args.map(({ text }) => text)];
    const regions = files.map((file) => (file ? this.regions.get(path.resolve(this.folder, file)) : undefined));
    return {
      span: line.text.sourceOf(call.program.span),
      words,
      parsed,
      ...namesInOptions(parsed, words, line),
      region: parsed.request ? undefined : regions.find(Boolean),
      certain,
    };
  }
}

/** Also finds FileCheck behind an unknown wrapper, such as `%run FileCheck`. */
function asFileCheck(call: Invocation): Invocation | undefined {
  if (isFileCheck(call.name)) return call;
  const [next, ...args] = call.args;
  if (call.name.startsWith('%') && next && isFileCheck(next.text)) return { ...call, program: next, args };
  return undefined;
}

function optionsIn(assignments: string[]): string | undefined {
  return assignments.findLast((text) => text.startsWith('FILECHECK_OPTS='))?.slice('FILECHECK_OPTS='.length);
}

function differsFrom(call: FileCheckCall, other: FileCheckCall): boolean {
  const textOf = ({ words }: FileCheckCall): string => words.map((word) => word?.text).join(' ');
  return call.line !== other.line && call.span.start === other.span.start && textOf(call) !== textOf(other);
}

function namesInOptions(
  { uses }: ParsedArguments,
  words: (Word | undefined)[],
  { text }: CommandLine,
): Pick<FileCheckCall, 'prefixes' | 'defines'> {
  const prefixes: NameInOption[] = [];
  const defines: NameInOption[] = [];
  for (const { name, value = '', index } of uses) {
    const word = words[index]?.span;
    if (!word) continue;
    const locate = (written: Bytes, start: number): NameInOption => {
      const span = start >= word.start ? { start, end: start + written.length } : word;
      return { text: written, span: text.sourceOf(span), exact: span !== word && !!text.exactSourceOf(span) };
    };
    const bytes = encodeUtf8(value);
    if (name === 'check-prefix' || name === 'check-prefixes') {
      const start = text.bytes.lastIndexOf(bytes, word.end - bytes.length);
      for (const prefix of bytes.matchAll(/[^,]+/g)) {
        prefixes.push(locate(prefix[0], start < word.start ? -1 : start + prefix.index));
      }
    } else if (name === 'D') {
      const variable = /^(?:#(?:[^,=]*,)? *)?(\$?\w+)(?= *=)/.exec(bytes);
      const start = variable ? text.bytes.indexOf(variable[0], text.bytes.indexOf('D', word.start) + 1) : -1;
      if (!variable) continue;
      const isInside = start >= 0 && start < word.end;
      defines.push(locate(variable[1]!, isInside ? start + variable[0].length - variable[1]!.length : -1));
    }
  }
  return { prefixes, defines };
}
