// Which program a command starts, and whether that may read checks behind our back.
import type { SimpleCommand, Word } from '../../shell/syntax/tree';
import type { CommandLine } from './model';

export interface Invocation {
  /** Without its folder. */
  name: string;
  program: Word;
  args: Word[];
  /** The `NAME=value` words before it. */
  environment: string[];
  negated: boolean;
}

const WRAPPER = /^(?:not|!|env|time|command|exec)$/;
const INTERPRETER = /^%?\{?(?:python[\d.]*|perl|ruby|node|(?:ba|z|da)?sh|xargs|eval|lit|llvm-lit)\}?$|\.(?:py|sh|pl)$/i;

/** Substitutions of the LLVM project that stand for a compiler, a tool or a value. */
const NEVER_CHECKS =
  /^%(?:clang|flang|llc|lld|ld64|ld\b|gold|opt\b|llvm|mlir|dxc|(?:no-arg-|no-fatal-warnings-|no-lsystem-)lld|ptxas|run$|env_|errc_|shlib|plugin|exeext|itanium|ms_abi|std[_-]|[a-z]+flags$|load|lli|hmaptool|resource_dir|(?:target|host)_|empty-directory|target-(?:codesign|build-swift|swiftc_driver|swift-frontend|typecheck-verify-swift)$)/;

/** Looks past `not`, `env` and their like. */
export function invocationOf({ assignments, words }: SimpleCommand): Invocation | undefined {
  const environment = assignments.map(({ text }) => text);
  let negated = false;
  for (let index = 0; index < words.length; index++) {
    const program = words[index]!;
    const name = programName(program);
    if (/^\w+=/.test(program.text)) environment.push(program.text);
    else if (WRAPPER.test(name)) negated ||= name === 'not' || name === '!';
    else if (index > 0 && program.text.startsWith('-')) index += Number(program.text === '-u');
    else return { name, program, args: words.slice(index + 1), environment, negated };
  }
  return undefined;
}

function programName({ text }: Word): string {
  return text.slice(Math.max(text.lastIndexOf('/'), text.lastIndexOf('\\')) + 1);
}

/** LLVM's FileCheck, or a substitution that is named after it. The `filecheck` on PyPI is another program. */
export function isFileCheck(name: string): boolean {
  return /^FileCheck(?:-\d+)?(?:\.exe)?$|^%\{?filecheck\}?$/.test(name.startsWith('%') ? name.toLowerCase() : name);
}

/** Whether a word holds something whose value we do not know. */
export function isUnknown(word: Word, { unknowns }: CommandLine): boolean {
  return (
    word.parts.some(({ kind }) => kind !== 'text') ||
    unknowns.some(({ expanded }) => expanded.start < word.span.end && expanded.end > word.span.start)
  );
}

/** For a command that is no FileCheck call. One whose output goes on down a pipe is a tool under test. */
export function mayHideChecks(call: Invocation, line: CommandLine, endsPipe: boolean, source: string): boolean {
  const words = [call.program, ...call.args];
  const namesFileCheck = (word: Word): boolean =>
    word === call.program ? /filecheck/i.test(call.name) : /\bFileCheck(?![\w./-])/.test(word.text);
  if (words.some(namesFileCheck)) return true;
  if (!endsPipe) return false;
  if (call.program.parts.some(({ kind }) => kind !== 'text')) return true;
  const isScript = INTERPRETER.test(call.name) || call.program.text === source;
  if (isScript && words.some(({ text }) => text.includes(source))) return true;
  const starts = new Set(words.map(({ span }) => span.start));
  return line.unknowns.some(({ name, expanded }) => starts.has(expanded.start) && !NEVER_CHECKS.test(name));
}
