// The commands of a test in order: where each runs, and where its input and output go.
import path from 'node:path';
import { simpleCommandsIn, type Word } from '../../shell/syntax/tree';
import type { Span } from '../../text/span';
import { argumentsFor, outputsOf, toolFor } from '../../tools/table';
import { type CommandLine, memoized, type RunLine, type ShellCommand, type SuiteInfo } from './model';
import { invocationOf } from './programs';

export function listCommands(runs: RunLine[], { plainPaths }: SuiteInfo): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let folders = [plainPaths.execFolder];
  for (const run of runs) {
    const before = folders;
    for (const line of run.variants) {
      const after = [...before];
      commands.push(...commandsIn(run, line, after));
      // If any `%if` branch changes the folder, the later lines are taken to run there.
      if (folders === before && after.join() !== before.join()) folders = after;
    }
  }
  return commands;
}

/** `folders` is the stack of pushd, and is changed in place. */
function commandsIn(run: RunLine, line: CommandLine, folders: string[]): ShellCommand[] {
  return line.list.flatMap((pipeline) => {
    let previous: ShellCommand | undefined;
    return simpleCommandsIn([pipeline]).flatMap((syntax) => {
      const invocation = invocationOf(syntax);
      if (!invocation) return [];
      const { name, program, args, environment, negated } = invocation;
      const texts = args.map(({ text }) => text);
      const folder = folders.at(-1)!;
      const isPiped = previous && pipeline.commands.includes(previous.syntax) && pipeline.commands.includes(syntax);
      const upstream = isPiped ? previous : undefined;
      const tool = toolFor(name, texts);
      previous = {
        name,
        program,
        args,
        environment,
        negated,
        run,
        line,
        pipeline,
        syntax,
        texts,
        tool,
        folder,
        upstream,
        downstream: undefined,
      };
      if (upstream) upstream.downstream = previous;
      if (name === 'cd' || (name === 'popd' && folders.length > 1)) folders.pop();
      if (name === 'cd' || name === 'pushd') folders.push(path.resolve(folder, texts.at(-1) ?? ''));
      return previous;
    });
  });
}

/** Where a piece of a command is in the test. */
export function spanIn({ line }: ShellCommand, { span }: { span: Span }): Span {
  return line.text.sourceOf(span);
}

/** Whether it stands in a pipeline of the line itself, and not in a group or a `$(...)`. */
export function isTopLevel({ pipeline, syntax }: ShellCommand): boolean {
  return pipeline.commands.includes(syntax);
}

export function resolveIn({ folder }: ShellCommand, file: string): string {
  return path.resolve(folder, file);
}

/** The arguments of a known tool that are no options. */
export function operandsOf({ tool, texts }: ShellCommand): string[] | undefined {
  return tool && argumentsFor(tool, texts).inputs;
}

/** `next` is the pipe to the next command, or else the test's log. */
type Destination = 'next' | 'log' | Word;

export function streamsOf({ syntax }: ShellCommand): { stdin?: Word; stdout: Destination; stderr: Destination } {
  let stdin: Word | undefined;
  const to: Record<string, Destination> = { 1: 'next', 2: 'log' };
  for (const { descriptor, operator, target } of syntax.redirects) {
    const copied = operator === '>&' ? to[target.text] : to[{ '/dev/stdout': 1, '/dev/stderr': 2 }[target.text] ?? ''];
    if (operator.startsWith('<')) stdin = target;
    else if (operator.startsWith('&') || (operator === '>&' && !copied && !descriptor))
      to[1] = to[2] = copied ?? target;
    else to[descriptor ?? 1] = copied ?? target;
  }
  return { stdin, stdout: to[1]!, stderr: to[2]! };
}

export interface WrittenFile {
  /** As the command spells it. */
  name: string;
  path: string;
  /** The word that names it, or else the program, which makes up the name. */
  word: Word;
  isDefault: boolean;
}

/** The files that a command is known to write. */
export const filesWrittenIn = memoized((command: ShellCommand): WrittenFile[] => {
  const { name, args, texts, program, syntax, tool } = command;
  const redirected = syntax.redirects
    .filter(({ operator, target }) => operator.includes('>') && !(operator === '>&' && /^[\d-]$/.test(target.text)))
    .map(({ target }) => ({ name: target.text, word: target, isDefault: false }));
  // By a custom that is nearly universal, `-o` names the output of any other tool too.
  const guess = tool || !texts.includes('-o') ? undefined : texts[texts.lastIndexOf('-o') + 1];
  const outputs =
    outputsOf(name, texts) ?? (guess && !guess.startsWith('-') ? [{ file: guess, isDefault: false }] : []);
  const mayHideOption = texts.some(
    (text, index) => /^[%$]/.test(text) && !tool?.takesValue?.test(texts[index - 1] ?? ''),
  );
  const named = outputs
    .filter(({ isDefault }) => !(isDefault && mayHideOption))
    .map(({ file, isDefault }) => {
      const word = isDefault ? program : args.findLast(({ text }) => text === file || text.endsWith(`=${file}`));
      return { name: file, word: word ?? program, isDefault };
    });
  return [...redirected, ...named]
    .filter((file) => !/^(?:-|nul|\/dev\/.*)$/i.test(file.name))
    .map((file) => ({ ...file, path: resolveIn(command, file.name) }));
});

/** One step on the way of a text to the command that reads it. */
export interface Feeder {
  command: ShellCommand;
  /** Whether its standard error goes along. */
  withStderr: boolean;
}

const MAX_FEEDERS = 8;

/** The commands that a command's input comes through, nearest first, and the file that the first of them reads. */
export function traceInput(
  reader: ShellCommand,
  named: string | undefined,
  commands: ShellCommand[],
): { feeders: Feeder[]; file?: string } {
  const feeders: Feeder[] = [];
  for (let command = reader, input = named; feeders.length < MAX_FEEDERS;) {
    input ??= streamsOf(command).stdin?.text;
    const file = input && resolveIn(command, input);
    const writes = (each: ShellCommand): boolean => filesWrittenIn(each).some(({ path }) => path === file);
    const end = commands.indexOf(command);
    const feeder = file ? commands.slice(Math.max(0, end - 200), end).findLast(writes) : command.upstream;
    if (!feeder) return { feeders, file };
    const { stderr } = streamsOf(feeder);
    const withStderr =
      typeof stderr === 'string' ? !file && stderr === 'next' : resolveIn(feeder, stderr.text) === file;
    feeders.push({ command: feeder, withStderr });
    const files = feeder.texts.filter(
      (text, index) => /^(?:\w:)?[/\\].*\.\w+$/.test(text) && feeder.texts[index - 1] !== '-o',
    );
    const inputs =
      feeder.name === 'cat'
        ? operandsOf(feeder)!
        : feeder.name === 'tee'
          ? []
          : files.filter((each) => files.length === 1 || resolveIn(feeder, each) !== file);
    if (inputs.length > 1) break;
    [command, input] = [feeder, inputs[0]];
  }
  return { feeders };
}
