// Runs a script in an external shell.
import fs from 'node:fs';
import { startTimer } from '../../base/processes';
import { quoteWord } from '../../base/words';
import { STATUSES } from '../../diagnosis/record/trace';
import { litHas } from '../../script/dialect';
import { findTool } from '../../shell/find-program';
import { Pipe } from '../../shell/io/pipe';
import { type Capture, FloodError } from '../../shell/io/streams';
import type { Environment } from '../../shell/platform';
import { runTool } from '../../shell/process/run-tool';
import { withFilesReadByBash } from '../../shell/read-file-substitution';
import type { Session } from '../../shell/session';
import { fromBuffer } from '../../text/bytes';
import type { Attempt } from './attempt';
import { BashRecording } from './bash-recording';
import { isUsableBash, withStandIns } from './bash-setup';
import { secondsToGoOn } from './going-on';
import type { ShTestOptions } from './options';
import { labelOf, type Plan, type ScriptLine } from './plan';

const WATCH_MS = 500;

/** Gives nothing only on a Windows with no bash. */
export function findBash({ bashPath }: ShTestOptions): string | undefined {
  const env = process.env as Environment;
  const bash = bashPath ?? findTool('bash', env, env);
  if (bash && isUsableBash(bash)) return bash;
  return process.platform === 'win32' ? undefined : '/bin/sh';
}

export async function runInBash(bash: string, plan: Plan, session: Session): Promise<Attempt> {
  const { paths, options } = plan;
  // Pieces run at the same time, so each has files of its own.
  const tempBase = options.piece ? `${paths.tempBase}.piece${options.piece.index}` : paths.tempBase;
  const scriptFile = `${tempBase}.script`;
  const recording = new BashRecording(plan, bash, tempBase);
  fs.writeFileSync(scriptFile, scriptText(plan, session, recording));

  const args = [...(options.valgrind ?? []), bash, scriptFile];
  const ownEnv = process.env as Environment;
  const file = findTool(args[0]!, plan.env, plan.env) ?? findTool(args[0]!, ownEnv, ownEnv) ?? args[0]!;
  const env = withStandIns({ ...plan, paths: { ...paths, tempBase } }, session);
  const launch = { file, args, cwd: paths.execFolder, env };
  const { stdout, stderr } = session.newRecord(args, launch.cwd);
  const endWatch = options.goOn ? limitGoingOn(stderr, plan, session) : undefined;
  const status = await runTool(launch, { stdin: Pipe.of(), stdout, stderr }, session.signal).finally(endWatch);
  if (options.piece) fs.rmSync(scriptFile, { force: true });
  const asOneScript = (text: string): string => text.replaceAll(scriptFile, () => `${paths.tempBase}.script`);

  const section = (name: string, { data }: Capture): string =>
    `Command Output (${name}):\n--\n${asOneScript(fromBuffer(data))}\n--\n`;
  const stop = { timeout: 'Timeout: Reached timeout\n', flood: `Stopped: ${new FloodError().message}\n` };
  const { stoppedBy } = session;
  const heading = `Exit Code: ${status}\n${stoppedBy === 'timeout' || stoppedBy === 'flood' ? stop[stoppedBy] : ''}`;
  const isWanted = status !== 0 || options.keepFileCheckCalls;
  const commands = isWanted
    ? recording.commandsOf(heading + section('stdout', stdout) + section('stderr', stderr))
    : [];
  const failures = commands.filter(({ isInFailure }) => isInFailure);
  const [out, err] = [stdout, stderr].map(
    ({ data, isTruncated }) => `${data}${isTruncated ? '\n...\ndata was truncated\n' : ''}`,
  );
  const last = plan.lines.at(-1)!;
  const mayGoOn = status === 0 || (status === 1 && recording.wentOnAfter(failures));
  const isCutShort =
    status !== 0 && (commands.at(-1)?.runLine !== last.runLine || (!mayGoOn && last.command.includes('&&')));
  return {
    status,
    stdout: out!,
    stderr: asOneScript(err!),
    lastLine: (failures[0] ?? commands.at(-1))?.runLine ?? plan.lines[0]!.runLine,
    records: [],
    commands,
    wentOn: failures[0]?.pipeline !== failures.at(-1)?.pipeline,
    mayGoOn: mayGoOn && !isCutShort,
    isCutShort,
  };
}

/** Only the script's trace tells of a failure that it goes on from. Returns the function that ends the watch. */
function limitGoingOn(trace: Capture, { lines }: Plan, session: Session): () => void {
  const startedAt = performance.now();
  let limit: NodeJS.Timeout | undefined;
  const watch = setInterval(() => {
    if (limit || !trace.data.includes(STATUSES)) return;
    limit = startTimer(() => session.stop('timeout'), secondsToGoOn(startedAt, lines.length));
  }, WATCH_MS);
  return () => {
    clearInterval(watch);
    clearTimeout(limit);
  };
}

/** Each command is on a line of its own, because bash's messages name that line. */
function scriptText({ lines, env, options }: Plan, { settings }: Session, recording: BashRecording): string {
  // macOS drops these variables when it starts a shell.
  const exports = Object.entries(env)
    .filter(([name]) => name.startsWith('DYLD_'))
    .map(([name, value]) => `export ${name}=${quoteWord(value)};`);
  const expand = litHas(settings.litVersion, 'readFile') ? withFilesReadByBash : String;
  const steps = lines.map(
    (line) => `{ ${recording.guardOf(line)}${announceAndRun({ ...line, command: expand(line.command) }, recording)}; }`,
  );
  const earlierLines = '\n'.repeat(options.piece?.linesBefore ?? 0);
  return `${earlierLines}${settings.pipefail ? 'set -o pipefail;' : ''}${exports.join('\n')}set -x;${steps.join(' &&\n')}${recording.ending}\n`;
}

function announceAndRun(line: ScriptLine, recording: BashRecording): string {
  const { indent, command } = line;
  const label = `'${labelOf(line)}'`;
  const message = command ? `${quoteWord(command)} \\# ${label}` : `${label} has no command after substitutions`;
  const announce = `{ set +x; } 2>/dev/null && echo ${message} >&2 && { set -x; } 2>/dev/null`;
  // The braces keep a `&` in the command from taking the announcement into the background too.
  if (!command) return announce;
  const recorded = recording.instrument(line);
  return `${announce} && { ${indent}${recorded.command}; }${recorded.onFailure}`;
}
