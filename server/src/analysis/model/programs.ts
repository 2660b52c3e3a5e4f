// Which program a command starts, and whether that may read checks behind our back.
import { firstIndexWhere } from '../../base/sorted';
import { OPTIONS } from '../../filecheck/command-line/option-table';
import type { SimpleCommand, Word } from '../../shell/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { toolFor } from '../../tools/table';
import type { CommandLine, FileCheckCall, Invocation, ShellCommand } from './model';

const WRAPPER = /^(?:not|!|env|time|timeout|nice|stdbuf|command|exec)$/;
const INTERPRETER = /^%?\{?(?:python[\d.]*|perl|ruby|node|(?:ba|z|da)?sh|xargs|eval|lit|llvm-lit)\}?$|\.(?:py|sh|pl)$/i;

/** Substitutions of LLVM's and Swift's suites that never call FileCheck, by the start of their names. */
const HARMLESS = String.raw`clang flang llc lld lli ld64 ld$ gold opt$ llvm mlir dxc no-[\w-]+-lld ptxas run$ env_ errc_
  shlib plugin exeext itanium ms_abi std[_-] [a-z]+flags$ load hmaptool resource_dir target_ host_ empty-directory
  target-(?:codesign|build-swift|swiftc_driver|swift-frontend|typecheck-verify-swift)$`;
const NEVER_CHECKS = new RegExp(`^%(?:${HARMLESS.split(/\s+/).join('|')})`);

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
    else if (index > 0 && /^\d[\d.]*[smh]?$/.test(program.text)) continue;
    else return { name, program, args: words.slice(index + 1), environment, negated };
  }
  return undefined;
}

function programName({ text }: Word): string {
  return text.slice(Math.max(text.lastIndexOf('/'), text.lastIndexOf('\\')) + 1);
}

/** Either FileCheck, or a substitution that is named after it. */
export function isFileCheck(name: string): boolean {
  return /^(?:FileCheck(?:-\d+)?|filecheck)(?:\.exe)?$|^%\{?[Ff]ile[Cc]heck\}?$|^%\{?FILECHECK\}?$/.test(name);
}

/** FileCheck's own part of a command, also behind a wrapper and as the test of llvm-reduce. */
export function asFileCheck(
  command: ShellCommand,
  test: Bytes,
): (Invocation & Pick<FileCheckCall, 'dialect'>) | undefined {
  const call = isFileCheck(command.name) ? command : (asArgument(command) ?? asSubstitution(command, test));
  if (!call) return undefined;
  // On Windows, lit spells the path of LLVM's FileCheck in lower case.
  const isPython =
    call.name === 'filecheck' || (call.name === 'filecheck.exe' && !writtenAs(command, test).includes('FileCheck'));
  return { ...call, dialect: isPython ? 'python' : 'llvm' };
}

function writtenAs({ program, line }: ShellCommand, test: Bytes): Bytes {
  const { start, end } = line.text.sourceOf(program.span);
  return test.slice(start, end).trim();
}

function asArgument(call: Invocation): Invocation | undefined {
  const [next, ...args] = call.args;
  if (call.name.startsWith('%') && next && isFileCheck(next.text))
    return { ...call, name: next.text === 'filecheck' ? next.text : call.name, program: next, args };
  if (next?.text === '-m' && args[0]?.text === 'filecheck')
    return { ...call, name: 'filecheck', program: args[0], args: args.slice(1) };
  const [program] = call.name.startsWith('llvm-reduce') ? valuesOf('test', call.args) : [];
  if (!program || !isFileCheck(programName(program))) return undefined;
  // llvm-reduce itself appends the value of a last --input-file.
  const passed = valuesOf('test-arg', call.args).filter(({ text }) => !/^--?input-file$/.test(text));
  return { ...call, program, args: passed };
}

/** A config may turn `%FileCheck` into a script that calls it. Of the script's options, only FileCheck's own count. */
function asSubstitution(command: ShellCommand, test: Bytes): Invocation | undefined {
  if (!isFileCheck(writtenAs(command, test))) return undefined;
  const { line, downstream, program } = command;
  const startOf = ({ span }: Word): number => line.text.sourceOf(span).start;
  if (downstream && startOf(downstream.program) === startOf(program)) return undefined;
  const isOption = ({ text }: Word): boolean =>
    OPTIONS.some(({ name, value }) => text.replace(/^--?|=.*/g, '') === name && (!value || text.includes('=')));
  const args = command.args.filter((word) => startOf(word) !== startOf(program) || isOption(word));
  return { ...command, name: '%FileCheck', args };
}

function valuesOf(option: string, args: Word[]): Word[] {
  return args.flatMap((word, index) => {
    const [, name, value] = /^--?([\w-]+)(?:=(.*))?$/.exec(word.text) ?? [];
    if (name !== option || /^--?test-arg$/.test(args[index - 1]?.text ?? '')) return [];
    return value === undefined ? (args[index + 1] ?? []) : { ...word, text: value };
  });
}

/** Whether a word holds something whose value we do not know. */
export function isUnknown(word: Word, { unknowns }: CommandLine): boolean {
  const next = unknowns[firstIndexWhere(unknowns.length, (at) => unknowns[at]!.expanded.end > word.span.start)];
  return (!!next && next.expanded.start < word.span.end) || word.parts.some(({ kind }) => kind !== 'text');
}

/** Whether a command may call FileCheck out of our sight. One that pipes its output onward is taken for a tool. */
export function mayHideChecks(call: Invocation, line: CommandLine, endsPipe: boolean, source: string): boolean {
  const words = [call.program, ...call.args];
  const namesFileCheck = (word: Word): boolean =>
    word === call.program ? /filecheck/i.test(call.name) : /\bFileCheck(?![\w./-])/.test(word.text);
  if (words.some(namesFileCheck)) return true;
  const starts = new Set(words.map(({ span }) => span.start));
  const unknowns = line.unknowns.filter(({ expanded }) => starts.has(expanded.start));
  if (unknowns.some(({ name }) => /(?<!type)check/i.test(name))) return true;
  if (!endsPipe) return false;
  // A config can make any word a substitution, and such words are mostly in capitals, or are the whole line.
  if (/^(?:[$@{]*[A-Z][A-Z\d_]{2,}[@}]?|.*(?<!type|spell)check.*)$/.test(call.name)) return true;
  if (call.args.length === 0 && line.list.length === 1 && line.text.bytes === call.name && !toolFor(call.name, []))
    return true;
  if (call.program.parts.some(({ kind }) => kind !== 'text')) return true;
  const isScript = INTERPRETER.test(call.name) || call.program.text === source;
  if (isScript && words.some(({ text }) => text.includes(source))) return true;
  return unknowns.some(({ name }) => !NEVER_CHECKS.test(name));
}
