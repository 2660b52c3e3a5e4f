// What can be told of RUN lines before a run: their expansion, the files that they use, and their text for a terminal.
import path from 'node:path';
import { quoteWord } from '../base/words';
import { pathsOf } from '../script/context';
import type { ScriptError } from '../script/errors';
import { expandScript } from '../script/expand-script';
import { parseScript } from '../script/parse-script';
import { findTool } from '../shell/find-program';
import { parseCommandLine } from '../shell/syntax/parse';
import {
  type CommandList,
  type Redirect,
  type ShellError,
  type SimpleCommand,
  simpleCommandsIn,
  type Word,
} from '../shell/syntax/tree';
import { fileOf, type Test } from '../suite/config';
import type { SourceText } from '../text/source-text';

/** One RUN line, with its substitutions filled in. */
export interface ExpandedLine {
  /** One-based line where it starts. */
  line: number;
  text: string;
  list: CommandList;
  /** Whether a shell that knows `$VAR` and the like runs it. */
  isForBash: boolean;
  error?: ScriptError | ShellError;
}

/** Commands that only run the rest of their words. */
const WRAPPER = /^(?:not|env|!)$/;

export function expandedLines(test: Test, source: SourceText, extendedShell: boolean): ExpandedLine[] {
  const { format, litVersion } = test.config;
  const isForBash = extendedShell || (format.kind === 'shtest' && format.externalShell);
  const { commands, errors } = expandScript(parseScript(source.bytes, litVersion), test.config, pathsOf(test));
  return commands.flatMap(({ run, text }) => {
    if (!run) return [];
    const parsed = parseCommandLine(text.bytes, { grammar: isForBash ? 'extended' : 'lit', litVersion });
    const error = errors.find(({ line }) => line <= run.lines[0]!.line) ?? (isForBash ? undefined : parsed.errors[0]);
    return [{ line: run.lines[0]!.line, text: text.toString().trim(), list: parsed.list, isForBash, error }];
  });
}

/** Which word names the program, past any `not --crash` or `env NAME=value`; -1 if none does. */
function programIndex({ words }: SimpleCommand): number {
  return words.findIndex(({ text }, index) => {
    const isOption = index > 0 && (/^-|^\w+=/.test(text) || words[index - 1]!.text === '-u');
    return !isOption && !WRAPPER.test(path.basename(text));
  });
}

/** The file that a program's name stands for in this environment. */
function programFile(name: string, test: Test, environment = test.config.environment): string | undefined {
  if (path.basename(name) !== name) return path.resolve(pathsOf(test).execFolder, name);
  return findTool(name, environment, environment);
}

interface Dependencies {
  /** Often outside the workspace, or in a build folder that the editor does not watch. */
  programs: string[];
  /** The paths that its commands name, such as `%S/Inputs/a.ll`. */
  inputs: string[];
}

/** The files on which a test's result depends, as far as its RUN lines tell. */
export function dependenciesOf(test: Test, lines: ExpandedLine[]): Dependencies {
  if (test.origin?.kind === 'googletest') return { programs: [fileOf(test)], inputs: [] };
  const found: Dependencies = { programs: [], inputs: [] };
  for (const command of lines.flatMap(({ list }) => simpleCommandsIn(list))) {
    const name = command.words[programIndex(command)]?.text;
    const program = name && programFile(name, test);
    if (program && !program.split(path.sep).includes('Output')) found.programs.push(program);
    const read = command.redirects.filter(({ operator }) => operator === '<').map(({ target }) => target);
    for (const { text } of [...command.words, ...read]) {
      const file = text.slice(text.indexOf('=') + 1);
      if (path.isAbsolute(file) && text !== name) found.inputs.push(path.normalize(file));
    }
  }
  return found;
}

const CONTROL = /[\x00-\x1f\x7f]/;

/**
 * A RUN line as it can be pasted into a POSIX shell.
 * lit's shell takes `$(...)`, `$VAR` and backticks as text. A terminal would run them, so each word is quoted anew.
 */
export function shellText({ text, list, isForBash }: ExpandedLine, test: Test): string {
  if (isForBash) return text;
  const pipelines = list.map(({ after, commands }, index) => {
    const pipeline = commands.map((command) => commandText(command as SimpleCommand, test)).join(' | ');
    return index === 0 ? pipeline : `${after === ';' ? '' : ' '}${after} ${pipeline}`;
  });
  return pipelines.join('');
}

function commandText(command: SimpleCommand, test: Test): string {
  const program = programIndex(command);
  const words = command.words.map((word, index) => {
    if (index === 0 && word.text === '!') return '!';
    return index === program && !word.isGlob ? programText(word.text, test) : wordText(word);
  });
  return [...words, ...command.redirects.map(redirectText)].join(' ');
}

/** A tool that only the suite's PATH has is given by its path. */
function programText(name: string, test: Test): string {
  const file = programFile(name, test);
  const isSame = file === programFile(name, test, process.env as Record<string, string>);
  return quote(isSame ? name : (file ?? name));
}

function redirectText({ descriptor, operator, target }: Redirect): string {
  return `${descriptor ?? ''}${operator}${operator.endsWith('&') ? '' : ' '}${wordText(target)}`;
}

function wordText({ text, isGlob }: Word): string {
  return isGlob ? text.replace(/[^*?[\]]+/g, quote) : quote(text);
}

/** Control characters are spelled out, since a terminal acts on them even inside quotes. */
function quote(text: string): string {
  if (!CONTROL.test(text)) return quoteWord(text);
  const escape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\x00-\x1f\x7f'\\]/g, escape)}'`;
}
