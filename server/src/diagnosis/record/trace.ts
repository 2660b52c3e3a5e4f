// Reads lit's trace of one test back into commands: of its own shell or of bash, from lit 14 on.
import path from 'node:path';
import { splitWords } from '../../base/words';
import { parseCommandLine } from '../../shell/syntax/parse';
import type { CommandList, SimpleCommand } from '../../shell/syntax/tree';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { withoutColours } from '../../text/plain-text';
import { invocationOf, isChecker } from '../../tools/invocation';
import { EMPTY_INPUT_REPORT } from './printed';
import { type Command, failedPipelines } from './record';

/** The part of a trace for one line of the script. */
interface Step {
  runLine: number;
  /** The line with its substitutions made, if the trace has it. */
  script?: Bytes;
  commands: Pick<Command, 'args' | 'status' | 'stdout' | 'stderr' | 'timedOut'>[];
  /** Under bash: all that was written to stderr, and the statuses of a failed pipeline if the script told them. */
  printed: Bytes;
  statuses?: number[];
}

/** What our own bash scripts print after a line that failed. */
export const STATUSES = '# exit statuses:';

/** What closes a stream that lit has cut. */
const CUT_FOOTER = '# `---data was truncated';

const MAX_COMMAND_BYTES = 2 ** 18;
const MAX_STEPS = 10_000;
const FILECHECK_REPORT =
  /^.*:\d+:\d+: (?:error|remark): (?:[\w{}-]+: (?:expected|excluded|is (?:not )?on)|undefined var)|^FileCheck error: |^error: no check strings/m;

/** It never throws. `cwd` is where the script started, if that is known. */
export function readTrace(trace: Bytes, cwd = ''): Command[] {
  const lines = withoutColours(trace).split(/\r?\n/);
  const status = Number(/^Exit Code: (-?\d+)/m.exec(trace)?.[1] ?? 1);
  const timedOut = /^Timeout: Reached timeout/m.test(trace);
  const stoppedFor = /^Exit Code: .*\nStopped: (.*)/m.exec(trace)?.[1];
  const isOwnShell = lines.some((line) => line.startsWith('# executed command: ') || line.startsWith('$ "'));
  const steps = (isOwnShell ? readOwnShell(lines) : readBash(lines)).slice(-MAX_STEPS);
  const commands: Command[] = [];
  steps.forEach((step, index) => {
    const hasFailed = step.statuses !== undefined || (index === steps.length - 1 && status !== 0);
    const list = step.script === undefined ? [] : parse(step.script, isOwnShell ? 'lit' : 'extended');
    const pipelines = isOwnShell ? pipelinesInOrder(step, list) : pipelinesUnderBash(step, list);
    for (const pipeline of pipelines) {
      const shared = { runLine: step.runLine, pipeline: commands.length, cwd };
      const own = pipeline.map(({ traced, written }): Command => ({
        ...shared,
        ...traced,
        ...streamsOf(written, cwd),
      }));
      if (hasFailed && pipeline === pipelines.at(-1)) {
        if (!isOwnShell) shareOut(step, own, status, timedOut && index === steps.length - 1);
        for (const command of own) command.isInFailure = true;
      }
      const [name, folder] = own[0]!.args;
      if (name === 'cd' && folder && (cwd || path.isAbsolute(folder))) cwd = path.resolve(cwd, folder);
      commands.push(...own);
    }
  });
  if (stoppedFor) for (const command of failedPipelines(commands).at(-1) ?? []) command.stoppedFor = stoppedFor;
  // Of a pipeline, only the last command's output reaches bash's own.
  const failed = isOwnShell ? [] : failedPipelines(commands);
  if (failed.length === 1)
    failed[0]!.at(-1)!.stdout = sectionOf(lines, 'stdout')
      .map((line) => `${line}\n`)
      .join('');
  return commands;
}

function readOwnShell(lines: Bytes[]): Step[] {
  const steps: Step[] = [];
  const begin = (runLine: number, script?: Bytes): void =>
    void steps.push({ runLine, script, commands: [], printed: '' });
  const scripts = scriptLines(lines);
  let stream: 'stdout' | 'stderr' | undefined;
  lines.forEach((line, at) => {
    const command = steps.at(-1)?.commands.at(-1);
    const executed = /^(?:# executed command: |\$ (?="))(.*)/.exec(line)?.[1];
    const oldLabel = /^\$ ":" "(?:RUN: at line (\d+)|.*)"$/.exec(line);
    const ending = /^(?:# )?error: command (?:failed with exit status: (-?\w+)|reached timeout: True)/.exec(line);
    const opening = /^# (?:\.---)?(?:command (stdout|stderr|output)|redirected output)/.exec(line);
    if (oldLabel) begin(Number(oldLabel[1] ?? 0), scripts.get(Number(oldLabel[1])));
    else if (executed !== undefined) {
      const label = /^# (?!executed|error|note|[|`.])(?:RUN: at line (\d+))?/.exec(lines[at - 2] ?? '');
      if (label && !lines[at - 1]!.startsWith('#')) begin(Number(label[1] ?? 0), lines[at - 1]);
      else if (steps.length === 0) begin(0);
      steps.at(-1)!.commands.push({ args: wordsOf(executed), status: 0, stdout: '', stderr: '' });
    } else if (!command) return;
    else if (ending) Object.assign(command, ending[1] ? { status: Number(ending[1]) || 1 } : { timedOut: true });
    else if (opening) return void (stream = opening[1] === 'stdout' || opening[1] === 'output' ? 'stdout' : 'stderr');
    else if (stream && line.startsWith(CUT_FOOTER)) command[stream] = withoutCutEnd(command[stream]);
    else if (stream && !line.startsWith('# `---'))
      return void (command[stream] += `${line.replace(/^# \|(?: |$)/, '')}\n`);
    stream = undefined;
  });
  return steps;
}

/** Half a line would pass for a whole one that has changed. */
function withoutCutEnd(stream: Bytes): Bytes {
  const lines = stream.split('\n').slice(0, -2);
  return `${(lines.length > 1 ? lines.slice(0, -1) : lines).join('\n')}\n`;
}

/** The limit at which a newer lit has cut a stream of this trace, and the length of the longest such stream. */
export function cutIn(trace: Bytes): { limit: number; length: number } | undefined {
  const cuts = [...trace.matchAll(new RegExp(String.raw`^${CUT_FOOTER} \((\d+)/(\d+)\)`, 'gm'))];
  const longest = cuts.sort((one, other) => Number(other[2]) - Number(one[2]))[0];
  return longest && { limit: Number(longest[1]), length: Number(longest[2]) };
}

/** lit up to 17 lists the whole script first. */
function scriptLines(lines: Bytes[]): Map<number, Bytes> {
  const found = lines.map((line) => /^: 'RUN: at line (\d+)';\s*(.*)/.exec(line)).filter((match) => match !== null);
  return new Map(found.map(([, runLine, script]) => [Number(runLine), script!]));
}

/** A section that was cut off goes on to the end. */
function sectionOf(lines: Bytes[], stream: 'stdout' | 'stderr'): Bytes[] {
  const start = lines.indexOf(`Command Output (${stream}):`);
  const next = stream === 'stdout' ? lines.indexOf('Command Output (stderr):', start) : -1;
  const end = lines.lastIndexOf('--', next);
  const section = start < 0 ? [] : lines.slice(start + 2, end > start + 1 ? end : undefined);
  // lit adds a line break of its own.
  return section.at(-1) === '' ? section.slice(0, -1) : section;
}

function readBash(lines: Bytes[]): Step[] {
  const scripts = scriptLines(lines);
  const steps: Step[] = [];
  for (const line of sectionOf(lines, 'stderr')) {
    const label = labelOf(line, scripts);
    if (label || steps.length === 0) steps.push({ runLine: 0, ...label, commands: [], printed: '' });
    if (label) continue;
    const step = steps.at(-1)!;
    const traced = /^\+ (.*)/.exec(line)?.[1];
    if (traced) step.commands.push({ args: wordsOf(traced), status: 0, stdout: '', stderr: '' });
    else if (line.startsWith(STATUSES)) step.statuses = line.slice(STATUSES.length).trim().split(' ').map(Number);
    else if (!line.startsWith('++')) step.printed += `${line}\n`;
  }
  // Without -vv, lit up to 17 does not say which line failed.
  const [only, other] = scripts;
  if (steps.length === 1 && steps[0]!.runLine === 0 && only && !other) [steps[0]!.runLine, steps[0]!.script] = only;
  return steps;
}

function labelOf(line: Bytes, scripts: Map<number, Bytes>): Pick<Step, 'runLine' | 'script'> | undefined {
  const after = / # (?:RUN: at line (\d+)|preamble command line|COMPILED WITH|EXECUTED AS)$/.exec(line);
  if (after) return { runLine: Number(after[1] ?? 0), script: line.slice(0, after.index) };
  const [, runLine, script, oldLine] = /^(?:RUN: at line (\d+): (.*)|\+ : 'RUN: at line (\d+)')$/.exec(line) ?? [];
  if (oldLine) return { runLine: Number(oldLine), script: scripts.get(Number(oldLine)) };
  return runLine ? { runLine: Number(runLine), script } : undefined;
}

/** A command as the trace shows it, and as the script has it. */
type Stage = { traced: Step['commands'][number]; written?: SimpleCommand };

function pipelinesInOrder({ commands }: Step, list: CommandList): Stage[][] {
  const pipelines: Stage[][] = [];
  const rest = [...commands];
  for (const written of list.map(simpleCommandsOf)) {
    // `&&` and `||` skip whole pipelines. And where lit refuses a command, it shows none of those before it in its pipe.
    const first = written.findIndex(({ words }) => words[0]?.text === rest[0]?.args[0]);
    if (first < 0 || rest.length === 0) continue;
    const taken = rest.splice(0, written.length - first);
    pipelines.push(taken.map((traced, index) => ({ traced, written: written[first + index] })));
  }
  return rest.length > 0 ? [...pipelines, rest.map((traced) => ({ traced }))] : pipelines;
}

/** bash traces the commands of a pipeline in any order. */
function pipelinesUnderBash({ commands, printed }: Step, list: CommandList): Stage[][] {
  const rest = [...commands];
  const pipelines = list.map(simpleCommandsOf).flatMap((written, index) => {
    const found = written.map(({ words }) => {
      const at = rest.findIndex(({ args }) => args[0] === words[0]?.text || /^[$`]/.test(words[0]?.text ?? ''));
      return at < 0 ? undefined : rest.splice(at, 1)[0];
    });
    if (written.length === 0 || (index > 0 && !found.some(Boolean))) return [];
    const unseen = ({ words }: SimpleCommand): Stage['traced'] => ({ ...EMPTY, args: words.map(({ text }) => text) });
    return [written.map((each, at): Stage => ({ traced: found[at] ?? unseen(each), written: each }))];
  });
  if (pipelines.length > 0) return pipelines;
  const checks = (command: Stage['traced']): number => Number(isChecker(invocationOf(command.args)));
  const sorted = commands.toSorted((one, other) => checks(one) - checks(other));
  if (sorted.length === 0 && printed.trim()) sorted.push({ ...EMPTY, args: [] });
  return sorted.length > 0 ? [sorted.map((traced) => ({ traced }))] : [];
}

const EMPTY = { status: 0, stdout: '', stderr: '' };

/** bash shows one stderr for a whole pipeline, and one status. This gives each command what is most likely its own. */
function shareOut({ printed, statuses }: Step, pipeline: Command[], status: number, timedOut: boolean): void {
  const last = pipeline.at(-1)!;
  const reportStart = FILECHECK_REPORT.exec(printed)?.index;
  const named = pipeline.findLast(({ args }) => isChecker(invocationOf(args)));
  const checker = named ?? (reportStart === undefined ? undefined : last);
  const tools = pipeline.filter((command) => command !== checker);
  const split = tools.length > 0 ? (reportStart ?? printed.length) : 0;
  const [rest, report] = [printed.slice(0, split), printed.slice(split)];
  const speaks = ({ args }: Command): boolean => rest.includes(`${invocationOf(args).name}: `);
  const suspect = tools.find(speaks) ?? (rest || checker ? tools[0] : last);

  if (statuses?.length === pipeline.length) pipeline.forEach((command, index) => (command.status = statuses[index]!));
  else if (checker && report && !invocationOf(checker.args).negated) {
    checker.status = status || 1;
    if (suspect && seemsToHaveFailed(suspect, rest, report)) suspect.status = 1;
  } else (suspect ?? last).status = status;

  const culprit = tools.find((tool) => tool.status !== 0) ?? suspect;
  if (culprit) culprit.stderr = rest;
  // Python's filecheck has a report of its own.
  if (checker) checker.stderr = report || (checker.status ? rest : '');
  if (timedOut) (tools[0] ?? last).timedOut = true;
}

/** Guesses whether the tool before a failed FileCheck failed too. After `2>&1`, its error can only be in the dump. */
function seemsToHaveFailed({ args, isMerged }: Command, printed: Bytes, report: Bytes): boolean {
  const TROUBLE = /\b(?:error|ERROR)\b|Stack dump|not found|Assertion|Unknown command line/;
  if (invocationOf(args).negated) return printed.includes('Stack dump') || EMPTY_INPUT_REPORT.test(report);
  const failedCheck = report.split('\n', 2)[1] ?? '';
  const dumped = isMerged && !/error/i.test(failedCheck) ? (report.match(/^ +\d+: .{0,1000}/gm) ?? []) : [];
  return TROUBLE.test(printed) || dumped.some((line) => /error: |ERROR|Stack dump|Unknown command line/.test(line));
}

function streamsOf(
  written: SimpleCommand | undefined,
  cwd: string,
): Pick<Command, 'stdinFile' | 'stderrFile' | 'isMerged'> {
  const redirects = written?.redirects ?? [];
  const fileOf = (...forms: string[]): string | undefined => {
    const name = redirects.findLast(({ descriptor, operator }) => forms.includes(`${descriptor ?? ''}${operator}`))
      ?.target.text;
    return name && cwd ? path.resolve(cwd, name) : name;
  };
  const isMerged = redirects.some(
    ({ descriptor, operator, target }) => descriptor === 2 && operator === '>&' && target.text === '1',
  );
  return {
    stdinFile: fileOf('<'),
    stderrFile: fileOf('2>', '2>>', '&>', '>&', ...(isMerged ? ['>', '>>'] : [])),
    isMerged,
  };
}

function parse(script: Bytes, grammar: 'lit' | 'extended'): CommandList {
  if (script.length > MAX_COMMAND_BYTES) return [];
  // Backslashes in a log from Windows are parts of paths.
  return parseCommandLine(script, { grammar, litVersion: 22, windows: /\b[A-Za-z]:\\/.test(script) }).list;
}

function simpleCommandsOf({ commands }: CommandList[number]): SimpleCommand[] {
  return commands.flatMap((command) =>
    command.kind === 'simple' ? command : command.list.slice(-1).flatMap(simpleCommandsOf).slice(0, 1),
  );
}

function wordsOf(command: Bytes): string[] {
  const text = decodeUtf8(command.slice(0, MAX_COMMAND_BYTES));
  try {
    return splitWords(text);
  } catch {
    // A line that was cut off, or an argument with a line break.
    return text.split(' ').map((word) => word.replace(/^["']|["']$/g, ''));
  }
}
