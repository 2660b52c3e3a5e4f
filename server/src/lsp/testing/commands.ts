import path from 'node:path';
import { pathsOf } from '../../script/context';
import type { ScriptError } from '../../script/errors';
import { expandScript } from '../../script/expand-script';
import { parseScript } from '../../script/parse-script';
import { findTool } from '../../shell/find-program';
import { parseCommandLine } from '../../shell/syntax/parse';
import type { CommandList, ShellError, SimpleCommand } from '../../shell/syntax/tree';
import type { Test } from '../../suite/config';
import type { SourceText } from '../../text/source-text';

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
export function programIndex({ words }: SimpleCommand): number {
  return words.findIndex(({ text }, index) => {
    const isOption = index > 0 && (/^-|^\w+=/.test(text) || words[index - 1]!.text === '-u');
    return !isOption && !WRAPPER.test(path.basename(text));
  });
}

/** The file that a program's name stands for in this environment. */
export function programFile(name: string, test: Test, environment = test.config.environment): string | undefined {
  if (path.basename(name) !== name) return path.resolve(pathsOf(test).execFolder, name);
  return findTool(name, environment, environment);
}
