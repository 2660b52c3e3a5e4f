import path from 'node:path';
import { VERSION } from '../base/bundle';
import { type Bytes, encodeUtf8, fromBuffer } from '../text/bytes';
import { type ParsedArguments, parseArguments } from './command-line/arguments';
import { expandArguments, ResponseFileError } from './command-line/expand';
import { dumpHelp, optionHelp } from './command-line/help';
import { describeFileError, readFile, requireSizeAllowed } from './files';
import { CanonicalInput } from './input';
import { runChecks } from './match/run';
import { renderError } from './report/messages';
import { renderReport } from './report/report';
import { Source } from './report/source';
import { Style } from './report/style';
import { parseCheckFile } from './syntax/check-file';
import { type CheckError, isFatal } from './syntax/errors';
import { optionErrors } from './syntax/option-values';

export interface Invocation {
  /** Without the program name. */
  args: readonly string[];
  /** As it would stand in `argv[0]`: some messages repeat it. */
  programName: string;
  /** Only FILECHECK_OPTS is read. */
  env: Readonly<Record<string, string | undefined>>;
  cwd: string;
  /** Called at most once, and only if FileCheck would read its standard input. */
  readStdin: () => Uint8Array;
  /** Whether stderr is a terminal that shows colours. */
  terminal?: boolean;
}

export interface CommandResult {
  exitCode: number;
  stdout: Bytes;
  stderr: Bytes;
  /** What it read. Absent if it stopped before it had a check file. */
  call?: {
    /** With FILECHECK_OPTS and response files expanded. */
    args: string[];
    /** Absolute. */
    checkFile: string;
    checks: Uint8Array;
    /** Absent if it stopped before reading any. */
    input?: Uint8Array;
  };
}

/** The release whose behaviour this is. */
const LLVM_VERSION = 22;

const NO_CHECK_FILE = '<check-file> not specified\n';

/** FileCheck's whole command line, in this process. It keeps no state and writes nothing. */
export function runFileCheck(invocation: Invocation): CommandResult {
  const command = new Command(invocation);
  command.result.exitCode = command.run();
  return command.result;
}

class Command {
  readonly result: CommandResult = { exitCode: 0, stdout: '', stderr: '' };
  private hasReadStdin = false;

  constructor(private readonly invocation: Invocation) {}

  /** Returns the exit status. */
  run(): number {
    const { programName, terminal = false } = this.invocation;
    const args = this.expand();
    if (!args) return this.fail(NO_CHECK_FILE);
    const parsed = parseArguments(args, programName);
    const name = path.basename(programName);
    for (const { message, suggestion } of parsed.errors) {
      this.result.stderr += encodeUtf8(
        `${name}: ${message}\n${suggestion ? `${name}: Did you mean '${suggestion}'?\n` : ''}`,
      );
    }
    if (parsed.request === 'help') return this.answer(optionHelp(name));
    if (parsed.request) return this.answer(`checklight ${VERSION}, as FileCheck of LLVM version ${LLVM_VERSION}\n`);
    if (parsed.errors.length > 0) return 1;
    const style = new Style(parsed.report.color ?? terminal);
    if (parsed.report.dump === 'help') return this.answer(dumpHelp(style));
    return parsed.checkFile ? this.check(args, parsed, parsed.checkFile, style) : this.fail(NO_CHECK_FILE);
  }

  private expand(): string[] | undefined {
    const { args, env, cwd } = this.invocation;
    try {
      return expandArguments(args, env.FILECHECK_OPTS, cwd);
    } catch (error) {
      if (!(error instanceof ResponseFileError)) throw error;
      this.result.stderr += encodeUtf8(`${error.message}\n`);
      return undefined;
    }
  }

  private check(
    args: string[],
    { options, report, inputFile }: ParsedArguments,
    checkFile: string,
    style: Style,
  ): number {
    const { result, invocation } = this;
    const early = optionErrors(options);
    if (early.length > 0) return this.reject(early, new Source('', ''), style);

    const checkData = this.read(checkFile, 'check');
    if (!checkData) return 2;
    result.call = { args, checkFile: path.resolve(invocation.cwd, checkFile), checks: checkData };
    const checks = new Source(displayName(checkFile), fromBuffer(checkData), !options.strictWhitespace);
    const file = parseCheckFile(checks.text, options);
    const status = this.reject(file.errors, checks, style);
    if (status !== 0) return status;

    const inputData = (result.call.input = this.read(inputFile, 'input'));
    if (!inputData) return 2;
    if (inputData.length === 0 && !options.allowEmpty) {
      const commandLine = [invocation.programName, ...invocation.args].join(' ');
      const name = inputFile === '-' ? '<stdin>' : inputFile;
      return this.fail(`FileCheck error: '${name}' is empty.\nFileCheck command line:  ${commandLine}\n`);
    }
    const canonical = new CanonicalInput(fromBuffer(inputData), options.strictWhitespace);
    const input = new Source(displayName(inputFile), canonical.text);
    const run = runChecks(file, canonical, options, report.verbosity);
    result.stderr += renderReport(
      { file, checks, checkName: encodeUtf8(checkFile), input, result: run },
      report,
      style,
    );
    return run.refusal ? 2 : Number(!run.passed);
  }

  private read(file: string, role: 'check' | 'input'): Uint8Array | undefined {
    const { cwd, readStdin } = this.invocation;
    try {
      if (file !== '-' && file !== '/dev/stdin')
        return readFile(path.isAbsolute(file) || !file ? file : cwd + path.sep + file);
      const data = this.hasReadStdin ? new Uint8Array() : readStdin();
      this.hasReadStdin = true;
      requireSizeAllowed(data.length);
      return data;
    } catch (error) {
      const name = file === '-' && role === 'input' ? '<stdin>' : file;
      this.fail(`Could not open ${role} file '${name}': ${describeFileError(error)}\n`);
      return undefined;
    }
  }

  /** Prints the errors that FileCheck would get to, and returns its exit status if they stop it, or else 0. */
  private reject(errors: CheckError[], checks: Source, style: Style): number {
    const fatal = errors.findIndex(isFatal);
    const shown = isAboutDefine(errors[0])
      ? errors.filter(isAboutDefine)
      : fatal < 0
        ? errors
        : errors.slice(0, fatal + 1);
    for (const error of shown) this.result.stderr += renderError(error, checks, style);
    return fatal < 0 ? 0 : errors[fatal]!.kind === 'unbalanced-bracket' ? 1 : 2;
  }

  private answer(text: string): number {
    this.result.stdout = encodeUtf8(text);
    return 0;
  }

  private fail(text: string): number {
    this.result.stderr += encodeUtf8(text);
    return 2;
  }
}

function isAboutDefine(error: CheckError | undefined): boolean {
  return error?.kind === 'invalid-define' || error?.origin?.name === 'Global defines';
}

function displayName(file: string): Bytes {
  return file === '-' ? '<stdin>' : encodeUtf8(file);
}
