import path from 'node:path';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { CommandLine, FileCheckCall, RunLine, Setting } from './model';
import { prefixesNamedIn, variablesNamedIn } from './option-names';
import { asFileCheck, type Invocation, invocationOf, isUnknown, mayHideChecks } from './programs';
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
    const { plainPaths: paths, configured, test } = setting;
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
      // In lit's shell, an `env` with no command ends its pipeline with success.
      const isCutShort = this.setting.shell === 'internal' && commands.some((command) => !invocationOf(command));
      return commands.flatMap((command) => {
        const invocation = invocationOf(command);
        if (!invocation) return [];
        const isLast = command === commands.at(-1);
        const fileCheck = asFileCheck(invocation);
        if (!fileCheck) {
          this.follow(invocation);
          this.opaque ||= mayHideChecks(invocation, line, isLast, this.setting.plainPaths.source);
          return [];
        }
        const isExcused = pipeline.after === '||' || line.list[index + 1]?.after === '||';
        const isIgnored = (!isLast && !this.setting.test.config.pipefail) || isCutShort;
        const mayFail = fileCheck.negated || pipeline.negated || isExcused || isIgnored;
        return { ...this.readCall(fileCheck, line), run, line, mayFail };
      });
    });
  }

  private follow({ name, args }: Invocation): void {
    const [first = '', second = ''] = args.map(({ text }) => text).filter((text) => !text.startsWith('-'));
    if (name === 'cd' || name === 'pushd') this.folder = path.resolve(this.folder, first);
    if (name === 'export') this.sharedOptions = optionsIn(args.map(({ text }) => text)) ?? this.sharedOptions;
    if (name === 'split-file' && path.resolve(this.folder, first) === path.resolve(this.setting.plainPaths.source)) {
      for (const part of splitFileParts(this.bytes)) {
        this.regions.set(path.resolve(this.folder, second, part.name), part.span);
      }
    }
  }

  private readCall(call: Invocation, line: CommandLine): Omit<FileCheckCall, 'run' | 'line' | 'mayFail'> {
    const shared = (optionsIn(call.environment) ?? this.sharedOptions).split(/\s+/).filter(Boolean);
    const words = [...shared.map(() => undefined), ...call.args];
    const parsed = parseArguments([...shared, ...call.args.map(({ text }) => text)]);
    const unknowns = words.flatMap((word, index) =>
      word && (isUnknown(word, line) || word.text.startsWith('@')) ? index : [],
    );
    const uses = unknowns.map((index) => parsed.uses.find((use) => use.index === index));
    const hidesPrefixes = call.name.startsWith('%') || uses.some((use) => !use || !INERT_OPTIONS.includes(use.name));
    const certain = !hidesPrefixes && uses.every((use) => use?.name !== 'D' || /^\$?\w+=/.test(use.value ?? ''));
    this.opaque ||= hidesPrefixes;
    const files = certain ? [parsed.checkFile] : [parsed.checkFile, ...call.args.map(({ text }) => text)];
    const regions = files.map((file) => (file ? this.regions.get(path.resolve(this.folder, file)) : undefined));
    return {
      span: line.text.sourceOf(call.program.span),
      words,
      parsed,
      prefixes: prefixesNamedIn(parsed, words, line),
      defines: variablesNamedIn(parsed, words, line),
      region: parsed.request ? undefined : regions.find(Boolean),
      certain,
    };
  }
}

function optionsIn(assignments: string[]): string | undefined {
  return assignments.findLast((text) => text.startsWith('FILECHECK_OPTS='))?.slice('FILECHECK_OPTS='.length);
}

function differsFrom(call: FileCheckCall, other: FileCheckCall): boolean {
  const textOf = ({ words }: FileCheckCall): string => words.map((word) => word?.text).join(' ');
  return call.line !== other.line && call.span.start === other.span.start && textOf(call) !== textOf(other);
}
