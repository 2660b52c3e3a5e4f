// The causes that a command's own record gives: all but those of FileCheck, which follow the user's edits.
import path from 'node:path';
import { firstIndexWhere } from '../../base/sorted';
import { parseScript } from '../../script/parse-script';
import { type Bytes, commonEnds, decodeUtf8, encodeUtf8 } from '../../text/bytes';
import { countNewlines, lineAround, lineStartAt, lineStartsOf } from '../../text/lines';
import { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { comparedFiles, invocationOf } from '../../tools/invocation';
import { bashOnlyAdvice } from '../../tools/table';
import { checksIn } from '../record/check-source';
import { COMMAND_NOT_FOUND, headOf, SCANNED_BYTES } from '../record/printed';
import type { Command, RunRecord } from '../record/record';
import { counted, display, quote } from '../wording';
import type { Blame } from './blame';
import { type Cause, type CauseKind, groupOfMessage } from './cause';
import { readCrash } from './crash';
import { isFlangFailure, readFlangFailure } from './flang-errors';
import { nameOf, notesOf, producersOf } from './producers';
import { describeFault, setupFaultOfDiff, setupFaultOfMismatch } from './setup-faults';
import { Sources } from './sources';
import { complaintBefore, likeliestLine, readMessages, refusedTarget, type ToolMessage } from './tool-messages';
import { readVerifierFailure, type VerifierMismatch } from './verifier';

const MESSAGE_LENGTH = 200;
const DETAIL_LENGTH = 100;
const QUOTE_LENGTH = 60;
const NEARBY_LINES = 3;
const MAX_ERRORS = 100;
const TOP: Span = { start: 0, end: 0 };

function printedBy({ stdout, stderr }: Command): Bytes {
  return stderr && stdout && !stderr.endsWith('\n') ? `${stderr}\n${stdout}` : stderr + stdout;
}

/** What a command printed, for the pane beside the test. The test's folder would push each message out of view there. */
export function outputOf(record: RunRecord, command: Command): Bytes {
  return withoutFolder(record, printedBy(command));
}

function withoutFolder({ test, alias = test }: RunRecord, text: Bytes): Bytes {
  const folder = encodeUtf8(alias.replace(/[^\\/]*$/, ''));
  return folder.length > 1 ? text.replaceAll(folder, '') : text;
}

/** `index` is that of this command's output among those of the run. */
export function causesOfCommand(record: RunRecord, { command, fault, reader }: Blame, index: number): Cause[] {
  const explainer = new CommandCauses(record, command, index);
  const causes = fault === 'pipe' ? explainer.pipe(reader!) : explainer[fault === 'check' ? 'tool' : fault]();
  const starts = lineStartsOf(printedBy(command));
  const shown = new SourceText(outputOf(record, command).replaceAll('\r', ' '));
  const lineOf = (offset: number): number => firstIndexWhere(starts.length, (line) => starts[line]! > offset) - 1;
  for (const { output } of causes)
    if (output!.span.end > 0) output!.span = shown.lineSpan(lineOf(output!.span.end - 1));
  return causes;
}

/** For a test that failed in no command. */
export function causeOfVerdict({ test, text, verdict, message, timeoutSeconds }: RunRecord): Cause {
  const cause = (kind: CauseKind, sentence: string, line = message?.line): Cause => {
    return {
      kind,
      file: test,
      line: line || 1,
      message: sentence,
      group: groupOfMessage(kind, sentence),
      runLines: [],
    };
  };
  if (verdict === 'XPASS') {
    const xfail = parseScript(text, 22).keywordLines.find(({ keyword }) => keyword === 'XFAIL');
    return cause('status', 'The test passed, but XFAIL says that it must fail', xfail?.line);
  }
  if (/^(?:\xff\xfe|\xfe\xff)/.test(text))
    return cause('script', 'The test is in UTF-16, which lit cannot read: save it as UTF-8');
  if (verdict === 'TIMEOUT') return cause('timeout', `The test timed out${after(timeoutSeconds)}`);
  const lines = (message?.text ?? '').split('\n').map((line) => line.replace(/^# |^\S+:\d+: error: /, '').trim());
  const told = lines.filter((line) => /\w/.test(line) && !/^(?:Exit Code|Command Output|Script:)/.test(line));
  const thrown = told.findLast((line) => /^[\w.]+(?:Error|Exception): /.test(line));
  const said = thrown ?? told.find((line) => /error|fail/i.test(line)) ?? told[0];
  if (!said) return cause('tool', `The test is ${verdict}, and its trace is not known: run it to see why`);
  const isUnread = verdict === 'UNRESOLVED' || said.startsWith('shell parser error');
  return cause(isUnread ? 'script' : 'tool', display(encodeUtf8(said), MESSAGE_LENGTH).replace(/\.$/, ''));
}

const after = (seconds: number | undefined): string => (seconds ? ` after ${seconds} s` : '');

class CommandCauses {
  private readonly invocation: ReturnType<typeof invocationOf>;
  private readonly name: string;
  private readonly sources: Sources;

  constructor(
    private readonly record: RunRecord,
    private readonly command: Command,
    private readonly output: number,
  ) {
    this.invocation = invocationOf(command.args);
    this.name = nameOf(command);
    this.sources = new Sources(record, command);
  }

  timeout(): Cause[] {
    return [
      this.cause(
        'timeout',
        `${this.name} was still running when the test timed out${after(this.record.timeoutSeconds)}`,
      ),
    ];
  }

  limit(): Cause[] {
    return [this.cause('tool', `${this.name} was stopped by Checklight: ${this.command.stoppedFor}`)];
  }

  pipe(reader: Command): Cause[] {
    const cause = this.cause(
      'tool',
      `${nameOf(reader)} stopped reading before ${this.name} had written all its output, which fails the pipeline`,
    );
    const group = { key: 'closed pipe', title: 'A command closed its pipe before the writer was done' };
    return [{ ...cause, group, notes: ['This depends on timing. Write the output to a file first, and read that'] }];
  }

  crash(): Cause[] {
    const { signal, summary, activity, span, places, stack } = readCrash(this.command);
    const what = [`${this.name} crashed`, signal && `(${signal})`].filter(Boolean).join(' ');
    const message = summary
      ? `${what}: ${summary}${activity ? `, ${activity}` : ''}`
      : [what, activity].filter(Boolean).join(' ');
    const line = places.map((place) => this.sources.lineInTest(place)).find(Boolean);
    const cause = this.cause('crash', message, span, line);
    const group = summary ? groupOfMessage('crash', `${what}: ${summary}`) : cause.group;
    return [{ ...cause, group, stack, program: this.invocation.program }];
  }

  status(): Cause[] {
    const { name, command, invocation } = this;
    if (invocation.expectsCrash) {
      const error = readMessages(command.stderr).find(({ severity }) => severity === 'error');
      const instead = error ? `: it reported ${this.said(error.text)}` : '';
      return [this.cause('status', `${name} did not crash, as \`not --crash\` expects${instead}`, error?.span)];
    }
    const found = invocation.name === 'grep' && command.stdout.trim();
    const what = found ? `found ${quote(found.split('\n', 1)[0]!, QUOTE_LENGTH)}` : 'succeeded';
    return [this.cause('status', this.withRefusedTarget(`${name} ${what}, but \`not\` expects it to fail`))];
  }

  tool(): Cause[] {
    const { name, command, invocation, sources } = this;
    const printed = printedBy(command);
    if (
      /command not found|: not found$|^error: unable to find `/m.test(headOf(printed)) ||
      (printed === '' && command.status === COMMAND_NOT_FOUND)
    ) {
      const advice = bashOnlyAdvice(invocation.name)?.replace(/\.$/, '');
      return [this.cause('tool', advice ?? `${name} was not found: is it built, and on the suite's PATH?`)];
    }
    const advice = invocation.name === 'cd' && bashOnlyAdvice(command.args.join(' '));
    if (advice) return [this.cause('tool', advice.replace(/\.$/, ''))];

    const messages = readMessages(printed).map((message) => ({
      ...message,
      line: message.place && sources.lineInTest(message.place, message.quote),
    }));
    const remarks = messages.flatMap(({ severity, line, text }) =>
      severity !== 'error' && line ? { line, text: `${severity}: ${this.said(text)}` } : [],
    );
    const errors = messages.filter(({ severity, text }) => severity === 'error' && text.trim() !== '');
    // After its first error, only those with a place in the test add something.
    const told = errors.filter(({ line }, index) => index === 0 || line).slice(0, MAX_ERRORS);
    const causes = told.map((error) => {
      const complaint = complaintBefore(printed, error);
      const line = complaint?.quote ? sources.lineOfQuote(complaint.quote) : undefined;
      return this.error(complaint ? { ...complaint, severity: 'error', line } : error);
    });
    const [first = this.unexplained(printed), ...others] = causes;
    return [
      { ...first, message: this.withRefusedTarget(first.message), remarks, notes: this.spaceInPath() },
      ...others,
    ];
  }

  verify(): Cause[] {
    const { command, record, sources } = this;
    const { args, cwd, stderr: output } = command;
    const textOf = (file: string): Bytes | undefined => sources.textOf(file);
    const mismatches = isFlangFailure(command)
      ? readFlangFailure(command, textOf)
      : readVerifierFailure({ args, cwd, output }, textOf);
    if (!mismatches?.length) return this.tool();
    const printed = printedBy(command);
    // An error that came in place of the expected one says more than that one's absence.
    const [first] = mismatches;
    const isInstead = ({ kind, severity, file, line = 0 }: VerifierMismatch): boolean =>
      kind === 'unexpected' &&
      severity === 'error' &&
      file === first!.file &&
      line - (first!.line ?? 0) <= NEARBY_LINES;
    const instead = first!.kind === 'missing' ? mismatches.findIndex(isInstead) : -1;
    if (instead > 0) mismatches.unshift(...mismatches.splice(instead, 1));
    const causes = mismatches.map((mismatch): Cause => {
      const { file, line, span, sentence, expected, actual } = mismatch;
      const fault = setupFaultOfMismatch(mismatch, command);
      const origin = sources.originOf(file);
      const at = printed.indexOf(actual ?? expected ?? '');
      const shown = at > 0 ? lineAround(printed, at) : TOP;
      const inTest = line && sources.lineInTest({ file, line });
      const elsewhere = !inTest && line && record.files?.has(origin.file) ? { file: origin.file, line } : undefined;
      const where = inTest || elsewhere || !line ? '' : `, at ${path.basename(file)}:${line}`;
      const text = span && (origin.file === record.test ? checksIn(record.text, origin).checks : sources.textOf(file));
      return {
        ...this.cause(
          'verify',
          decodeUtf8(withoutFolder(record, encodeUtf8(sentence))) + where,
          shown,
          inTest || undefined,
        ),
        ...elsewhere,
        ...(text &&
          !where && { column: span.start - lineStartAt(text, span.start) + 1, length: span.end - span.start }),
        comparison:
          expected !== undefined && actual !== undefined && expected !== actual ? { expected, actual } : undefined,
        ...(fault && describeFault(fault)),
      };
    });
    return causes.sort((one, other) => Number(!one.isSetupFault) - Number(!other.isSetupFault));
  }

  diff(): Cause[] {
    const { command, invocation, record } = this;
    const files = comparedFiles(invocation)!;
    const isMade = (file: string): boolean =>
      file === '-' || (/\.tmp/.test(file) && this.sources.originOf(file).file !== record.test);
    const [expected, actual] = isMade(files[0]) && !isMade(files[1]) ? [1, 0] : [0, 1];
    const [expectedName, actualName] = [files[expected]!, files[actual]!].map((file) =>
      file === '-' ? 'the output' : quote(encodeUtf8(path.basename(file)), QUOTE_LENGTH),
    );
    const subject =
      isMade(files[actual]!) && !isMade(files[expected]!) ? 'The output' : actualName!.replace(/^the/, 'The');
    const comparison = command.compared && { expected: command.compared[expected]!, actual: command.compared[actual]! };
    const message = `${subject} differs from ${expectedName}${this.firstDifference(comparison)}`;
    const group = { key: 'diff', title: 'The output differs from its expected file' };
    const isText = comparison && !comparison.expected.includes('\0') && !comparison.actual.includes('\0');
    const producers = producersOf(record.commands, command);
    const cause = {
      ...this.cause('diff', message),
      group,
      comparison: isText ? comparison : undefined,
      notes: notesOf(producers),
    };
    const fault = setupFaultOfDiff(producers, command.compared ?? []);
    return fault
      ? [{ ...cause, ...describeFault(fault), line: fault.command.runLine || cause.line, notes: undefined }, cause]
      : [cause];
  }

  private firstDifference(comparison: Cause['comparison']): string {
    const told = /differ: ((?:byte|char) \d+(?:, line \d+)?)|^(Only in .*)/m.exec(
      printedBy(this.command).slice(0, SCANNED_BYTES),
    );
    if (!comparison) return told ? `${told[1] ? ' at ' : ': '}${display(told[1] ?? told[2]!, DETAIL_LENGTH)}` : '';
    const { expected, actual } = comparison;
    const { head } = commonEnds(expected, actual);
    const line = countNewlines(expected, 0, head) + 1;
    if (this.invocation.name === 'cmp' || expected.includes('\0')) return ` at byte ${head + 1}, line ${line}`;
    // With -w or -I, the first difference in the bytes may be one that does not count.
    if (this.invocation.args.some((arg) => /^-\w*[wbBI]|^--(?:ignore|strip)/.test(arg))) return '';
    const [was, is] = [expected, actual].map((text) => {
      const { start, end } = lineAround(text, Math.min(head, text.length));
      return start < text.length ? quote(text.slice(start, end).trim() || text.slice(start, end)) : 'nothing';
    });
    return ` at line ${line}: ${was === is ? 'only in whitespace or line ends' : `${was} became ${is}`}`;
  }

  private error({ text, place, line, span }: ToolMessage & { line?: number }): Cause {
    const isNamed = place && !line && !/^<(?:unknown|built-in)>/.test(place.file) && place.line > 0;
    const where = isNamed ? `, at ${path.basename(place.file)}:${place.line}` : '';
    const said = `${this.name} failed: ${this.said(text)}`;
    const cause = this.cause('tool', said + where, span, line);
    return { ...cause, group: groupOfMessage('tool', said), column: line && place?.column };
  }

  private unexplained(printed: Bytes): Cause {
    const { name, command, invocation } = this;
    if (invocation.name === 'grep' && command.status === 1) {
      const pattern = invocation.args.find((arg) => !arg.startsWith('-')) ?? '';
      return this.cause('tool', `${name} found no line with ${quote(encodeUtf8(pattern), QUOTE_LENGTH)}`);
    }
    const [, wanted, got] = /^Expected (\d+) lines, got (\d+)/.exec(printed) ?? [];
    if (wanted) return this.cause('tool', `${name} expected ${counted(Number(wanted), 'line')}, and got ${got}`);
    const line = likeliestLine(command.stderr || command.stdout, invocation.name, command.isMerged || !command.stderr);
    if (line) return this.cause('tool', `${name} failed: ${this.said(line.text)}`, line.span);
    // A trace does not show what went into a pipe or a file.
    const silence = command.ownStatus === undefined ? '' : ', and printed nothing';
    return this.cause('tool', `${name} failed with exit status ${command.status}${silence}`);
  }

  /** The test's own path says nothing, and can push the rest out of view. */
  private said(text: Bytes): string {
    const short = withoutFolder(this.record, text).replace(/ +Try: '.*/, '');
    return display(short.trim(), MESSAGE_LENGTH).replace(/[.:]$/, '');
  }

  private withRefusedTarget(message: string): string {
    const refusal = refusedTarget(this.command.stderr);
    return refusal && !message.includes(refusal)
      ? `${message}; it said first that ${display(refusal, DETAIL_LENGTH)}`
      : message;
  }

  private spaceInPath(): string[] | undefined {
    const hasSpace = this.record.paths?.some((each) => /\s/.test(each));
    return hasSpace
      ? ['This test\'s path has a space, at which lit splits an unquoted %s, %S or %t: quote them, as in "%s"']
      : undefined;
  }

  private cause(kind: CauseKind, message: string, span = TOP, line?: number): Cause {
    const { runLine } = this.command;
    return {
      kind,
      file: this.record.test,
      line: line ?? (runLine || 1),
      message,
      group: groupOfMessage(kind, message),
      runLines: runLine ? [runLine] : [],
      output: { index: this.output, span },
    };
  }
}
