// bash runs FileCheck and its pipelines out of our sight. For a run that is to explain itself, the script is given
// additions that leave its verdict alone: a copy of what each FileCheck reads, and the statuses of a failed pipeline.
import fs from 'node:fs';
import { exists, peekFile } from '../../base/files';
import type { Command } from '../../diagnosis/record/record';
import { readTrace, STATUSES } from '../../diagnosis/record/trace';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { MAX_STREAM_BYTES } from '../../shell/io/streams';
import { quoteWord } from '../../base/words';
import { parseCommandLine } from '../../shell/syntax/parse';
import type { SimpleCommand } from '../../shell/syntax/tree';
import { type Bytes, decodeUtf8, encodeUtf8, fromBuffer } from '../../text/bytes';
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import { verifierOf } from '../../verify/verifier';
import { linesThatMayWrite } from './going-on';
import type { Plan, ScriptLine } from './plan';

/** With these a script can end with any status, or take the additions for its own. */
const TAKES_CONTROL = /(?:^|[\s;&|({])(?:exit|exec|trap|source|eval|return|set|PIPESTATUS)\b|^\s*\. /;
const FIRST_STATUS = '_checklight_status';

export const takesControl = (lines: ScriptLine[]): boolean => lines.some(({ command }) => TAKES_CONTROL.test(command));

const textsOf = ({ words }: SimpleCommand): string[] => words.map(({ text }) => text);

export class BashRecording {
  private readonly copies: { runLine: number; file: string }[] = [];
  /** The RUN lines from whose failed comparison the script goes on. */
  private readonly resuming = new Set<number>();
  private barred: Set<ScriptLine> | undefined;
  private readonly isOn: boolean;
  private readonly folder: string;

  constructor(
    private readonly plan: Plan,
    shell: string,
    fileBase: string,
  ) {
    const { options, lines } = plan;
    // Away from %t, which tests remove with wildcards.
    this.folder = `${fileBase}.inputs`;
    this.isOn = options.keepFileCheckCalls === true && /bash(?:\.exe)?$/i.test(shell) && !takesControl(lines);
  }

  /** The script's last words: a failure that it went on from still fails it. */
  get ending(): string {
    return this.isOn ? ` && { { set +x; } 2>/dev/null; exit \${${FIRST_STATUS}:-0}; }` : '';
  }

  /** What is to stand before a line, so that it does not run after a failure. */
  guardOf(line: ScriptLine): string {
    if (this.resuming.size === 0) return '';
    this.barred ??= linesThatMayWrite(this.plan);
    return this.barred.has(line) ? `{ test -z "\${${FIRST_STATUS}:-}" || { set +x; exit 1; }; } 2>/dev/null && ` : '';
  }

  /** The line's command with its copies, and what is to follow it in the script. */
  instrument({ command, runLine }: ScriptLine): { command: string; onFailure: string } {
    const bytes = encodeUtf8(command);
    const { list, errors } = parseCommandLine(bytes, { grammar: 'extended', litVersion: 22 });
    const isPlain = list.every(({ after, negated, commands }, index) => {
      return (index === 0 || after === '&&') && !negated && commands.every(({ kind }) => kind === 'simple');
    });
    if (
      !this.isOn ||
      errors.length > 0 ||
      list.length === 0 ||
      !isPlain ||
      /&\s*$|#/.test(bytes.slice(list.at(-1)!.span.end))
    )
      return { command, onFailure: '' };
    const pipelines = list.map(({ commands }) => commands as SimpleCommand[]);
    let [copied, done] = ['', 0];
    for (const pipeline of pipelines) {
      pipeline.forEach((stage, index) => {
        const copying = this.copying(stage, index > 0, bytes, runLine);
        if (!copying) return;
        copied += bytes.slice(done, stage.span.start) + copying;
        done = stage.span.end;
      });
    }
    return { command: decodeUtf8(copied + bytes.slice(done)), onFailure: this.onFailure(pipelines, runLine) };
  }

  /** Reads the trace, with the copies, which are then removed. */
  commandsOf(output: Bytes): Command[] {
    const commands = readTrace(output, this.plan.paths.execFolder);
    const unclaimed = [...this.copies];
    for (const command of commands.filter(({ args }) => isChecker(invocationOf(args)))) {
      const index = unclaimed.findIndex(({ runLine }) => runLine === command.runLine);
      const file = index < 0 ? undefined : unclaimed.splice(index, 1)[0]!.file;
      if (file && exists(file)) command.stdin = fromBuffer(peekFile(file, MAX_STREAM_BYTES));
    }
    if (this.copies.length > 0) fs.rmSync(this.folder, { recursive: true, force: true });
    return commands;
  }

  /** Whether the script went on after the last of these failed pipelines. */
  wentOnAfter(failures: Command[]): boolean {
    const last = failures.at(-1);
    const others = failures.filter((command) => command !== last && command.pipeline === last?.pipeline);
    return last?.status === 1 && this.resuming.has(last.runLine) && others.every(({ status }) => status === 0);
  }

  private copying(stage: SimpleCommand, isPiped: boolean, line: Bytes, runLine: number): Bytes | undefined {
    const invocation = invocationOf(textsOf(stage));
    if (!isChecker(invocation)) return undefined;
    if (this.copies.length === 0) fs.mkdirSync(this.folder, { recursive: true });
    const file = `${this.folder}/${this.copies.length}`;
    this.copies.push({ runLine, file });

    const copy = encodeUtf8(quoteWord(file));
    const written = line.slice(stage.span.start, stage.span.end);
    const { inputFile } = parseArguments(invocation.args);
    const source =
      inputFile === '-' ? stage.redirects.findLast(({ operator }) => operator === '<')?.target.text : inputFile;
    if (source !== undefined) {
      const isPlainFile = !/[$`*?~]|^\/(?:dev|proc)\//.test(source);
      return isPlainFile
        ? `{ { cat <${encodeUtf8(quoteWord(source))} >${copy}; } 2>/dev/null; ${written}; }`
        : undefined;
    }
    if (!isPiped || stage.redirects.some(({ operator }) => operator.startsWith('<'))) return undefined;
    // A copy that cannot be begun leaves the pipe unread. One that stops halfway must not be checked in its place.
    const direct = `{ : >${copy}; } 2>/dev/null`;
    return `if ${direct}; then { cat >${copy}; } 2>/dev/null && ${written} <${copy}; else ${written}; fi`;
  }

  /** Tells the statuses. It goes on only where a comparison is the one command that has failed. */
  private onFailure(pipelines: SimpleCommand[][], runLine: number): string {
    const args = textsOf(pipelines[0]!.at(-1)!);
    const invocation = invocationOf(args);
    const compares = !invocation.negated && (isChecker(invocation) || comparedFiles(invocation) || verifierOf(args));
    const goesOn = this.plan.options.goOn && pipelines.length === 1 && compares;
    if (goesOn) this.resuming.add(runLine);
    const expected = `1 ${'0 '.repeat(pipelines[0]!.length - 1)}1`;
    const note = `{ _checklight_all="$? \${PIPESTATUS[*]}"; set +x; } 2>/dev/null; echo "${STATUSES} \${_checklight_all#* }" >&2`;
    const resume = goesOn
      ? `[ "$_checklight_all" = '${expected}' ] && ${FIRST_STATUS}=1 && { set -x; } 2>/dev/null || `
      : '';
    return ` || { ${note}; ${resume}exit \${${FIRST_STATUS}:-\${_checklight_all%% *}}; }`;
  }
}
