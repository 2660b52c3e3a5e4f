// What a test means: its RUN lines, the FileCheck calls in them, and the directives that each call makes live.
// Spans are in the test file, except in `CommandLine.list` and `CommandLine.errors`, which index the expanded text.
import type { ParsedArguments } from '../../filecheck/command-line/arguments';
import type { CheckOptions } from '../../filecheck/options';
import type { CheckFile } from '../../filecheck/syntax/tree';
import type { ScriptContext, TestPaths } from '../../script/context';
import type { ExpandedCommand, ExpandedScript } from '../../script/expand-script';
import type { Expansion } from '../../script/expand-text';
import type { RunDirective, Script } from '../../script/script';
import type { ParsedCommandLine } from '../../shell/syntax/parse';
import type { Pipeline, SimpleCommand, Word } from '../../shell/syntax/tree';
import type { Test } from '../../suite/config';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { Tool } from '../../tools/table';
import type { NearbyFiles, OtherFile } from '../nearby-files';

export interface TestModel extends SuiteInfo {
  source: SourceText;
  script: Script;
  expanded: ExpandedScript;
  runs: RunLine[];
  /** In order, and once for each choice of `%if` branches. */
  commands: ShellCommand[];
  calls: FileCheckCall[];
  checkSets: CheckSet[];
  /** Set when a RUN line may read checks in a way that we cannot see. */
  opaque: boolean;
  /** Its calls come from its revisions, and not from RUN lines. */
  isRustTest?: boolean;
}

/** What is known of the suite that a test runs in. */
export interface SuiteInfo {
  test: Test;
  paths: TestPaths;
  /** With no space or quote in them, so that a test has the same diagnostics wherever it is checked out. */
  plainPaths: TestPaths;
  context: ScriptContext;
  /** Whether `context` is all that the suite's config says. If not, the suite may have any substitution. */
  configured: boolean;
  shell: 'internal' | 'bash' | 'unknown';
  nearbyFiles: NearbyFiles;
  /** The major version of one of the suite's FileCheck programs, if that is known. */
  releaseOf(program: string): number | undefined;
}

export interface RunLine {
  run: RunDirective;
  /** From the keyword to the end of the last continuation. */
  span: Span;
  /** As this suite expands it. */
  command: ExpandedCommand;
  /** With plain paths: the suite's choice of `%if` branches first, and then the other choices. */
  variants: CommandLine[];
}

export interface CommandLine extends Expansion, ParsedCommandLine {
  unknowns: UnknownSubstitution[];
}

/** The program that a command starts, past `not`, `env` and their like. */
export interface Invocation {
  /** Without its folder. */
  name: string;
  program: Word;
  args: Word[];
  /** The `NAME=value` words before it. */
  environment: string[];
  negated: boolean;
}

export interface ShellCommand extends Invocation {
  run: RunLine;
  line: CommandLine;
  pipeline: Pipeline;
  syntax: SimpleCommand;
  /** The texts of `args`. */
  texts: string[];
  tool?: Tool;
  /** Where it runs. */
  folder: string;
  /** Its neighbours in the pipeline. */
  upstream?: ShellCommand;
  downstream?: ShellCommand;
}

/** A `%name` that expansion has left as it was. */
export interface UnknownSubstitution {
  name: Bytes;
  span: Span;
  /** Where it is in the expanded text. */
  expanded: Span;
}

/** A prefix or a variable that a RUN line names. */
export interface NameInOption {
  text: Bytes;
  span: Span;
  /** Whether the test holds these very bytes at `span`, and no substitution has a share in them. */
  exact: boolean;
}

export interface FileCheckCall {
  /** Set where the checks are a file of their own: the test that makes the call, and that its spans index. */
  test?: OtherFile;
  command: ShellCommand;
  /** The `filecheck` on PyPI has its own options and regexes. */
  dialect: 'llvm' | 'python';
  run: RunLine;
  line: CommandLine;
  /** Of the program's name. */
  span: Span;
  /** One for each argument that `parsed` indexes. Those of FILECHECK_OPTS have no word. */
  words: (Word | undefined)[];
  parsed: ParsedArguments;
  prefixes: NameInOption[];
  defines: NameInOption[];
  /** The part of this file that it reads checks from: all of it, or a part for split-file. */
  region?: Span;
  /** The file among the sources that it reads checks from instead. */
  checkFile?: string;
  /** Whether it runs with just these arguments. */
  certain: boolean;
  /** Whether the test can pass though the call fails, as under `not`. */
  mayFail: boolean;
}

/** This file's checks as FileCheck reads them under one set of options, which several calls may share. */
export interface CheckSet {
  options: CheckOptions;
  region: Span;
  checks: CheckFile;
  calls: FileCheckCall[];
  /** Set where a huge test's calls were read as one: the directives are right, but the errors may not be. */
  merged?: boolean;
}

/** Makes a function of one object remember its result for as long as that object lives. */
export function memoized<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new WeakMap<Key, Value>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key)!;
  };
}
