import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { isFailure, type MatchEvent } from '../events';
import { LIMITS } from '../limits';
import { LATEST_RELEASE } from '../releases';
import { eventsOfDump } from './dump-events';
import { type DumpRows, readDumpRows } from './dump-rows';
import { plainLines } from './lines';
import { addPreviousEnds, COMMAND_LINE, eventsOfMessages, type Message, readMessage } from './messages';
import { type LineRange, PartialInput } from './partial-input';

/** What a log tells about one FileCheck call. Its names come from the log: never trust them as paths. */
export interface LoggedCall {
  /** As printed. Absent if the log shows only the dump itself. */
  checkFile?: string;
  inputName?: string;
  /** The last FileCheck command that a trace showed before it, in shell quoting. */
  command?: string;
  /** With FileCheck's canonical whitespace. Lines that the log does not show are empty, so that line numbers hold. */
  input: Bytes;
  /** Those lines. */
  elided: LineRange[];
  /** The input may go on after the last line of `input`. */
  endsEarly: boolean;
  /** Their spans are in `input`. */
  events: MatchEvent[];
  /** The lines of the check file that messages quote, by number, with canonical whitespace. */
  quotes: Map<number, Bytes>;
  /** A guess from the form of the dump: braces around search ranges came after our release. */
  release?: number;
}

/** In the traces of lit's own shell, new and old, and of bash. */
const COMMAND = /^(?:# executed command: |\$ |\++ )(.*)/;
const FILECHECK = /(?:^|[ /\\"'])FileCheck(?:-\d+)?(?:\.exe)?["']?(?: |$)/i;

/** Finds the FileCheck calls in a report, a lit trace or a CI log. It never throws. */
export function readFileCheckLog(log: Bytes): LoggedCall[] {
  return new LogReader().read(plainLines(log));
}

class LogReader {
  private readonly calls: LoggedCall[] = [];
  /** Of all calls. Elided lines make this far larger than the log. */
  private inputBytes = 0;
  private command: string | undefined;
  /** What is known of the call whose dump may still come. */
  private messages: Message[] = [];
  private checkFile: Bytes | undefined;
  private inputName: Bytes | undefined;

  read(lines: Bytes[]): LoggedCall[] {
    for (let at = 0; at < lines.length && this.inputBytes < LIMITS.fileBytes;) {
      const dump = readDumpRows(lines, at);
      const message = dump ? undefined : readMessage(lines, at);
      if (dump) this.finishCall(dump);
      else if (message) this.addMessage(message);
      else this.readOtherLine(lines[at]!);
      at = dump?.next ?? at + (message ? 2 : 1);
    }
    this.finishCall();
    return this.calls;
  }

  private addMessage(message: Message): void {
    if (message.isNote) this.inputName = message.file;
    else if (message.file !== COMMAND_LINE) {
      if (this.checkFile !== undefined && this.checkFile !== message.file) this.finishCall();
      this.checkFile = message.file;
    }
    this.messages.push(message);
  }

  private readOtherLine(line: Bytes): void {
    const command = COMMAND.exec(line)?.[1];
    const [, role, name] = /(Input|Check) file: (.*)/.exec(line) ?? [];
    if (command !== undefined && FILECHECK.test(command)) {
      this.finishCall();
      this.command = decodeUtf8(command);
    } else if (role === 'Input') this.inputName = name;
    else if (role === 'Check') this.checkFile = name;
  }

  private finishCall(dump?: DumpRows): void {
    const { checkFile, inputName, command, messages } = this;
    const { input, events, endsEarly } = contentOf(messages, dump);
    addPreviousEnds(messages, events, input);
    const quoting = messages.filter((message) => !message.isNote && message.file !== COMMAND_LINE);
    if (dump || events.length > 0) {
      this.inputBytes += input.text.length;
      this.calls.push({
        checkFile: checkFile && decodeUtf8(checkFile),
        inputName: inputName && decodeUtf8(inputName),
        command,
        input: input.text,
        elided: input.elided,
        endsEarly,
        events,
        quotes: new Map(quoting.map(({ line, quote }) => [line, quote])),
        release: dump?.annotations.some(({ lead }) => /[{}]/.test(lead)) ? LATEST_RELEASE : undefined,
      });
    }
    this.messages = [];
    this.checkFile = this.inputName = this.command = undefined;
  }
}

/** A dump tells more than the messages do, unless it was cut off before the failure. */
function contentOf(
  messages: Message[],
  dump?: DumpRows,
): { input: PartialInput; events: MatchEvent[]; endsEarly: boolean } {
  const reported = { ...eventsOfMessages(messages), endsEarly: true };
  if (!dump) return reported;
  const input = new PartialInput(dump.lines);
  const events = eventsOfDump(dump.annotations, input);
  return reported.events.some(isFailure) && !events.some(isFailure)
    ? reported
    : { input, events, endsEarly: dump.endsEarly };
}
