import path from 'node:path';
import { VERSION } from '../base/bundle';
import { type Bytes, encodeUtf8, fromBuffer } from '../text/bytes';
import { canonicalizeData } from './canonical';
import { expandArguments, parseArguments, type ParsedArguments, ResponseFileError } from './command-line/arguments';
import { dumpHelp, optionHelp } from './command-line/option-table';
import { describeFileError, pathFrom, readFile, requireSizeAllowed } from './files';
import { CanonicalInput } from './input';
import { LimitExceeded } from './limits';
import { runChecks } from './match/run';
import { OUR_RELEASE } from './releases';
import { renderErrors, renderReport } from './report/report';
import { Source, Style } from './report/source';
import { parseCheckFile } from './syntax/check-file';
import { type CheckError, isFatal } from './syntax/errors';
import { optionErrors } from './syntax/from-options';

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
  /** The release whose options and regexes to follow. The report keeps the form of ours. */
  release?: number;
}

export interface CommandResult {
  exitCode: number;
  stdout: Bytes;
  stderr: Bytes;
  /** It gave up at one of our limits, so `exitCode` says nothing about what LLVM's FileCheck would do. */
  isPastLimits?: true;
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

const NO_CHECK_FILE = '<check-file> not specified\n';

/** FileCheck's whole command line, in this process. It keeps no state and writes nothing. */
export function runFileCheck(invocation: Invocation): CommandResult {
  const command = new Command(invocation);
  try {
    command.run();
  } catch (thrown) {
    if (!(thrown instanceof Exit)) throw thrown;
    command.result.exitCode = thrown.status;
    command.result.stderr += encodeUtf8(thrown.message);
  }
  return command.result;
}

/** Ends a command before it has a verdict. */
class Exit {
  constructor(
    readonly status: number,
    readonly message = '',
  ) {}
}

class Command {
  readonly result: CommandResult = { exitCode: 0, stdout: '', stderr: '' };
  private style = new Style(false);
  private hasReadStdin = false;

  constructor(private readonly invocation: Invocation) {}

  run(): void {
    const { programName, terminal = false, release } = this.invocation;
    const args = this.expand();
    const parsed = parseArguments(args, programName, release);
    this.style = new Style(parsed.report.color ?? terminal);
    this.answerOrComplain(parsed);
    if (!parsed.checkFile) throw new Exit(2, NO_CHECK_FILE);
    this.reportErrors(optionErrors(parsed.options), new Source('', ''));
    this.check(args, parsed, parsed.checkFile);
  }

  private expand(): string[] {
    const { args, env, cwd } = this.invocation;
    try {
      return expandArguments(args, env.FILECHECK_OPTS, cwd);
    } catch (error) {
      // FileCheck then goes on as if it had no arguments.
      throw error instanceof ResponseFileError ? new Exit(2, `${error.message}\n${NO_CHECK_FILE}`) : error;
    }
  }

  /** Exits if the arguments are wrong, or ask for something other than a check. */
  private answerOrComplain({ errors, request, report }: ParsedArguments): void {
    if (!request && errors.length === 0 && report.dump !== 'help') return;
    const name = path.basename(this.invocation.programName);
    const complaints = errors.map(({ message, suggestion }) => {
      return `${name}: ${message}\n${suggestion ? `${name}: Did you mean '${suggestion}'?\n` : ''}`;
    });
    let answer: string;
    if (request === 'help') answer = optionHelp(name);
    else if (request) answer = `checklight ${VERSION}, as FileCheck of LLVM version ${OUR_RELEASE}\n`;
    else if (errors.length > 0) throw new Exit(1, complaints.join(''));
    else answer = dumpHelp(this.style);
    this.result.stdout = encodeUtf8(answer);
    throw new Exit(0, complaints.join(''));
  }

  private check(args: string[], { options, report, inputFile }: ParsedArguments, checkFile: string): void {
    const { result, invocation } = this;
    const checkData = this.read(checkFile, `check file '${checkFile}'`);
    result.call = { args, checkFile: path.resolve(invocation.cwd, checkFile), checks: checkData, input: undefined };
    const checks = new Source(encodeUtf8(displayName(checkFile)), fromBuffer(checkData), !options.strictWhitespace);
    const file = parseCheckFile(checks.text, options);
    this.reportErrors(file.errors, checks);

    const inputName = displayName(inputFile);
    const inputData = (result.call.input = this.read(inputFile, `input file '${inputName}'`));
    if (inputData.length === 0 && !options.allowEmpty) {
      const commandLine = [invocation.programName, ...invocation.args].join(' ');
      throw new Exit(2, `FileCheck error: '${inputName}' is empty.\nFileCheck command line:  ${commandLine}\n`);
    }
    const canonical = new CanonicalInput(canonicalizeData(inputData, options.strictWhitespace));
    const run = runChecks(file, canonical, options, report.verbosity);
    if (run.refusal) result.isPastLimits = true;
    result.exitCode = run.refusal ? 2 : Number(!run.passed);
    const input = new Source(encodeUtf8(inputName), canonical.text);
    result.stderr += renderReport({ file, checks, checkName: encodeUtf8(checkFile), input, run }, report, this.style);
  }

  private read(file: string, description: string): Uint8Array {
    const { cwd, readStdin } = this.invocation;
    try {
      // In a pipeline of the embedded shell, this process's /dev/stdin is not the command's.
      const isStdin = file === '-' || (file === '/dev/stdin' && process.platform !== 'win32');
      if (!isStdin) return readFile(pathFrom(cwd, file));
      const data = this.hasReadStdin ? new Uint8Array() : readStdin();
      this.hasReadStdin = true;
      requireSizeAllowed(data.length);
      return data;
    } catch (error) {
      if (error instanceof LimitExceeded) this.result.isPastLimits = true;
      throw new Exit(2, `Could not open ${description}: ${describeFileError(error)}\n`);
    }
  }

  /** Exits if one of them is fatal. */
  private reportErrors(errors: CheckError[], checks: Source): void {
    if (errors.length === 0) return;
    this.result.stderr += renderErrors(errors, checks, this.style);
    const fatal = errors.find(isFatal);
    if (fatal?.kind === 'limit') this.result.isPastLimits = true;
    if (fatal) throw new Exit(fatal.kind === 'unbalanced-bracket' ? 1 : 2);
  }
}

function displayName(file: string): string {
  return file === '-' ? '<stdin>' : file;
}
