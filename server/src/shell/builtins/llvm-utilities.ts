// LLVM's small test tools: `not`, `count` and `split-file`.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { makeFolders, statOf } from '../../base/files';
import { type Bytes, decodeUtf8, fromBuffer, toBuffer } from '../../text/bytes';
import { fromFolder, ON_WINDOWS } from '../platform';
import { KILLED, LaunchError } from '../process/run-tool';
import { type Call, fail, print, readOperand, toolAt } from '../program';
import { reasonOf } from '../system-error';

const SIGNAL_DESCRIPTIONS: Partial<Record<NodeJS.Signals, string>> = {
  SIGABRT: 'Aborted',
  SIGALRM: 'Alarm clock',
  SIGBUS: 'Bus error',
  SIGFPE: 'Floating point exception',
  SIGHUP: 'Hangup',
  SIGILL: 'Illegal instruction',
  SIGINT: 'Interrupt',
  SIGKILL: 'Killed',
  SIGPIPE: 'Broken pipe',
  SIGQUIT: 'Quit',
  SIGSEGV: 'Segmentation fault',
  SIGSYS: 'Bad system call',
  SIGTERM: 'Terminated',
  SIGTRAP: 'Trace/breakpoint trap',
  SIGUSR1: 'User defined signal 1',
  SIGUSR2: 'User defined signal 2',
  SIGXCPU: 'CPU time limit exceeded',
  SIGXFSZ: 'File size limit exceeded',
};

const QUIET_CRASH = { LLVM_DISABLE_CRASH_REPORT: '1', LLVM_DISABLE_SYMBOLIZATION: '1' };

/** LLVM's `not [--crash] COMMAND`: succeeds if the command fails without a crash, or with `--crash`, if it crashes. */
export async function not(call: Call): Promise<number> {
  const wantsCrash = call.args[1] === '--crash';
  const args = call.args.slice(wantsCrash ? 2 : 1);
  const [name] = args;
  if (name === undefined) return 1;
  const file = name.includes('/') || name.includes(path.sep) ? fromFolder(call.cwd, name) : undefined;
  const program = call.find(file ?? name, call.env) ?? (file && toolAt(file));
  if (!program) return fail(call, `error: unable to find \`${name}' in PATH: No such file or directory\n`);

  const inner = { ...call, args, negated: !call.negated };
  if (wantsCrash) {
    inner.env = { ...QUIET_CRASH, ...call.env };
    if (!ON_WINDOWS) inner.limits = { ...call.limits, resources: { ...call.limits.resources, core: 0 } };
  }
  const outcome = await program(inner).catch((error: unknown) => {
    if (error instanceof LaunchError && error.file !== call.cwd) return `posix_spawn failed: ${reasonOf(error.cause)}`;
    throw error;
  });
  // A real `not` would have been killed with its command.
  if (call.session.signal.aborted && typeof outcome === 'number' && (outcome < 0 || outcome === KILLED)) return outcome;
  const crash = typeof outcome === 'string' ? outcome : describeCrash(outcome, wantsCrash);
  if (crash === undefined) return wantsCrash || outcome === 0 ? 1 : 0;
  await print(call.stderr, `error: ${crash}\n`);
  return wantsCrash ? 0 : 1;
}

function describeCrash(status: number, wantsCrash: boolean): string | undefined {
  // Windows has no signals: `abort` exits with 3, and a fault with a code from 0x80000000 or 0xC0000000 on.
  if (ON_WINDOWS)
    return (status & 0xbfff0000) >>> 0 === 0x80000000 || (wantsCrash && status === 3) ? 'Crashed' : undefined;
  if (status === 127) return 'No such file or directory';
  if (status === 126) return 'Program could not be executed';
  if (status >= 0) return undefined;
  const names = Object.keys(SIGNAL_DESCRIPTIONS) as NodeJS.Signals[];
  const name = names.find((each) => os.constants.signals[each] === -status);
  return name ? SIGNAL_DESCRIPTIONS[name] : `Signal ${-status}`;
}

/** LLVM's `count N`: succeeds if its input has N line feeds. */
export async function count(call: Call): Promise<number> {
  const [name, written, ...extra] = call.args;
  if (written === undefined || extra.length > 0) return fail(call, `usage: ${name} <expected line count>\n`, 2);
  // As with the real one, text that does not start with a number means 0.
  const number = /^\s*[-+]?\d+/.exec(written)?.[0];
  if (number && number !== written) return fail(call, `${name}: invalid count argument '${written}'\n`, 2);
  const expected = BigInt.asUintN(64, BigInt(number ?? 0));

  const input = await call.stdin.readAll();
  let lines = 0;
  for (let at = input.indexOf(10); at >= 0; at = input.indexOf(10, at + 1)) lines++;
  return BigInt(lines) === expected ? 0 : fail(call, `Expected ${expected} lines, got ${lines}.\n`);
}

interface Part {
  /** How many lines of the input come before its text. */
  linesBefore: number;
  text: Bytes;
}

/** LLVM's `split-file [--leading-lines] FILE FOLDER`: writes each part that starts at `#--- NAME` to its own file. */
export async function splitFile(call: Call): Promise<number> {
  const error = (message: string): Promise<number> => fail(call, `split-file: error: ${message}\n`);
  const options = call.args.slice(1).filter((arg) => /^-./.test(arg));
  const [input, output, extra] = call.args.slice(1).filter((arg) => !options.includes(arg));
  const unknown = options.find((option) => !/^--?(no-)?leading-lines$/.test(option)) ?? extra;
  if (unknown) return error(`unknown argument '${unknown}'`);
  if (!input) return error('input filename is not specified');
  if (!output) return error('output directory is not specified');

  let subject = input;
  try {
    const text = fromBuffer(await (input === '-' ? call.stdin.readAll() : readOperand(call, input)));
    subject = output;
    const folder = fromFolder(call.cwd, output);
    if (statOf(folder)?.isFile()) fs.unlinkSync(folder);
    const { parts, errors } = split(text);
    if (errors.length > 0) return await fail(call, errors.map((message) => `${input}:${message}\n`).join(''));
    if (parts.size === 0) return await error(`${input}: no part separator was found`);

    const keepsLines = options.some((option) => !option.includes('no-'));
    const lineEnding = /\r\n|\n/.exec(text)?.[0] ?? '\n';
    for (const [name, part] of parts) {
      const file = path.join(folder, name);
      makeFolders(path.dirname(file));
      fs.writeFileSync(file, toBuffer((keepsLines ? lineEnding.repeat(part.linesBefore) : '') + part.text));
    }
    return 0;
  } catch (cause) {
    return error(`${subject}: ${reasonOf(cause)}`);
  }
}

function split(text: Bytes): { parts: Map<string, Part>; errors: string[] } {
  const parts = new Map<string, Part>();
  const errors: string[] = [];
  let current: Part | undefined;
  text.split(/(?<=\n)/).forEach((line, index) => {
    const [, marker, written] = /^((?:\/\/|[^\n])--- )([^\n]*?)(?:\r?\n)?$/.exec(line) ?? [];
    if (written === undefined) {
      if (current) current.text += line;
      return;
    }
    const name = decodeUtf8(written);
    const complain = (message: string): unknown => errors.push(`${index + 1}: error: ${message}`);
    if (name === '') complain('empty part name');
    else if (/^[\t-\r ]|[\t-\r ]$/.test(name)) complain('part name cannot have leading or trailing space');
    else if (parts.has(name)) complain(`'${marker}${name}' occurs more than once`);
    else parts.set(name, (current = { linesBefore: index + 1, text: '' }));
  });
  return { parts, errors };
}
