// Completes a record: finds the FileCheck calls that ran out of our sight, and keeps the files that failures name.
import path from 'node:path';
import { isFailure } from '../../filecheck/events';
import { canonicalize } from '../../filecheck/canonical';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { type LoggedCall, readFileCheckLog } from '../../filecheck/log/read-log';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import { verifierOf } from '../../verify/verifier';
import { checksIn, partNamedBy } from './check-source';
import type { Call, Command, RunRecord } from './record';

/** Gives nothing for a file that is missing, too large, or not to be opened. */
export type FileReader = (file: string) => Bytes | undefined;

const NAMED_FILE = /(?:^|File |split at )((?:[A-Za-z]:)?[^\s:]+)(?::\d+| Line \d+)/gm;
/** A log could claim any line number, and each line before it takes memory. */
const MAX_QUOTED_LINE = 2 ** 20;
const MAX_NAMED_FILES = 20;
const MAX_SCANNED_BYTES = 2 ** 18;

export function completeRecord(record: RunRecord, read: FileReader): RunRecord {
  const calls = [...record.calls];
  const commands = record.commands.map(({ stdin, ...command }): Command => {
    const call = command.call === undefined ? unseenCall({ ...command, stdin }, record, read) : undefined;
    return call
      ? { ...command, call: calls.push(call) - 1 }
      : withComparedFiles(withRedirectedErrors(command, read), read);
  });
  // The calls that were found just now are at the end: put all in the order of their RUN lines.
  const order = calls.toSorted((one, other) => (one.runLine ?? 0) - (other.runLine ?? 0));
  const indexes = new Map(order.map((call, index) => [call, index]));
  for (const command of commands) if (command.call !== undefined) command.call = indexes.get(calls[command.call]!);
  commands.forEach((command, index) => recoverPipedOutput(command, commands[index + 1], order));
  return { ...record, commands, calls: order, files: namedFiles(commands, record.test, read) };
}

/** A call by bash, a wrapper or another machine, from its command line and what it reported. */
function unseenCall(command: Command, { test, text }: RunRecord, read: FileReader): Call | undefined {
  const invocation = invocationOf(command.args);
  const { negated, name } = invocation;
  const report = command.stderr || command.stdout;
  const mayWrap = command.status !== 0 && !negated && !verifierOf(command.args);
  if (!isChecker(invocation) && !mayWrap) return undefined;
  const logged = readFileCheckLog(report).findLast(({ events }) => events.some(isFailure));
  if (!isChecker(invocation) && !logged?.checkFile) return undefined;
  // A FileCheck that refuses its arguments has checked nothing, so it counts as a failed tool and not as a call.
  if (command.status !== 0 && !negated && !logged && report && !/\berror: /.test(report)) return undefined;

  const resolve = (file: string): string => (command.cwd ? path.resolve(command.cwd, file) : file);
  const isFileCheck = /^filecheck(?:-\d+)?$/i.test(name);
  const written = logged?.checkFile ?? (isFileCheck ? parseArguments(invocation.args).checkFile : undefined);
  const named = written ?? invocation.args.find((arg) => resolve(arg) === test || partNamedBy(text, arg));
  if (named === undefined) return undefined;
  const checkFile = resolve(named);
  const part = partNamedBy(text, checkFile);
  const checks =
    (checkFile === test ? text || undefined : read(checkFile)) ??
    (part ? checksIn(text, { file: test, part: { name: part, padded: isPadded(logged, text) } }).checks : undefined) ??
    (logged && quotedChecks(logged));
  if (checks === undefined) return undefined;
  const isRead = command.stdin !== undefined && (isFileCheck || !logged || agreesWithDump(command.stdin, logged));
  return {
    runLine: command.runLine || undefined,
    args: isFileCheck ? invocation.args : [...ownOptionsOf(invocation.args), checkFile],
    checkFile,
    checks: checks === text ? text : checks,
    input: isRead ? command.stdin : undefined,
    report,
    passed: (command.status === 0) !== negated,
    negated,
    isPython: name === 'filecheck',
    release: logged?.release,
  };
}

/** Leaves out the options that only a wrapper knows, and their values. */
function ownOptionsOf(args: string[]): string[] {
  return parseArguments(args).uses.map(({ name, value }) =>
    name === 'D' ? `-D${value}` : `--${name}${value === undefined ? '' : `=${value}`}`,
  );
}

/** A wrapper may change what it is given, as Swift's does with paths. */
function agreesWithDump(stdin: Bytes, { input }: LoggedCall): boolean {
  const plain = (text: Bytes): Bytes[] => canonicalize(text, false).split('\n');
  const given = plain(stdin);
  return plain(input).every((line, index) => line.trim() === '' || line.trim() === given[index]?.trim());
}

/** With split-file's --leading-lines, a part's lines have the numbers that they have in the test. */
function isPadded(logged: LoggedCall | undefined, text: Bytes): boolean {
  const [line, quote] = [...(logged?.quotes ?? [])][0] ?? [];
  return line !== undefined && canonicalize(text.split('\n', line).at(-1)!, false).trim() === quote!.trim();
}

/** Of a check file that is not here, a log still has the lines that failed. */
export function quotedChecks({ quotes }: LoggedCall): Bytes | undefined {
  const last = Math.max(0, ...quotes.keys());
  if (last === 0 || last > MAX_QUOTED_LINE) return undefined;
  return Array.from({ length: last }, (_, index) => `${quotes.get(index + 1) ?? ''}\n`).join('');
}

/** A trace does not show what a tool wrote into a pipe. The dump of the FileCheck that read it may. */
function recoverPipedOutput(command: Command, next: Command | undefined, calls: Call[]): void {
  const call = next?.pipeline === command.pipeline && next.call !== undefined ? calls[next.call] : undefined;
  if (!command.isInFailure || command.stderr || command.stdout || !call) return;
  if (!command.isMerged && command.status === 0) return;
  const input = call.input ?? readFileCheckLog(call.report ?? '').at(-1)?.input ?? '';
  command[command.isMerged ? 'stderr' : 'stdout'] = input.slice(-MAX_SCANNED_BYTES);
}

function withRedirectedErrors(command: Command, read: FileReader): Command {
  const { isInFailure, status, stderr, stderrFile } = command;
  const written = isInFailure && status !== 0 && !stderr && stderrFile ? read(stderrFile) : undefined;
  return written ? { ...command, stderr: written.slice(-MAX_SCANNED_BYTES) } : command;
}

function withComparedFiles(command: Command, read: FileReader): Command {
  const names = command.isInFailure && !command.compared ? comparedFiles(invocationOf(command.args)) : undefined;
  const [one, other] = names?.map((name) => (name === '-' ? undefined : read(path.resolve(command.cwd, name)))) ?? [];
  return one !== undefined && other !== undefined ? { ...command, compared: [one, other] } : command;
}

/** The headers and parts in which a verifier looks for expectations. */
function namedFiles(commands: Command[], test: string, read: FileReader): Map<string, Bytes> {
  const files = new Map<string, Bytes>();
  for (const { args, cwd, stderr, status, stdinFile } of commands) {
    if (status === 0 || !verifierOf(args)) continue;
    const names = [...stderr.slice(0, MAX_SCANNED_BYTES).matchAll(NAMED_FILE)].map((match) => decodeUtf8(match[1]!));
    for (const name of new Set([...names, ...(stdinFile ? [stdinFile] : [])])) {
      const file = path.resolve(cwd, name);
      const text = file === test || files.size >= MAX_NAMED_FILES ? undefined : (files.get(file) ?? read(file));
      if (text !== undefined) files.set(file, text);
    }
  }
  return files;
}
