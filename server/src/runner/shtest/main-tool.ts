// Catches a RUN line's tool just before it starts, so that a debugger can start it instead.
import fs from 'node:fs';
import path from 'node:path';
import { isFileCheck } from '../../shell/filecheck-call';
import { OpenFile } from '../../shell/io/files';
import type { Input } from '../../shell/io/streams';
import { KILLED } from '../../shell/process/run-tool';
import type { Session } from '../../shell/session';
import { parseCommandLine } from '../../shell/syntax/parse';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { encodeUtf8 } from '../../text/bytes';
import type { ToolToDebug } from '../result';
import type { Plan } from './plan';

const WRAPPER = /^(.*[\\/])?(not|env)$|^!$|^-|^\w+=/;
const BUILTIN =
  /^(:|\[|@?echo|cd|pushd|popd|export|unset|set|exit|umask|ulimit|true|false|test|pwd|cat|diff|rm|mkdir|count|split-file)$/;
/** Tools that usually only prepare the input of the one under test, or show its output. */
const HELPER =
  /^(printf|sed|grep|awk|sort|uniq|head|tail|tr|cut|wc|tee|od|cmp|cp|mv|ln|ls|touch|chmod|yaml2obj|llvm-as|llvm-dis)$/;

/** The names of the tools that a line runs, the likeliest subject of the test first. */
export function toolsIn(command: string, grammar: 'lit' | 'extended', litVersion: number): string[] {
  const { list } = parseCommandLine(encodeUtf8(command), { grammar, litVersion });
  const names = simpleCommandsIn(list)
    .map(({ words }) => words.find(({ text }, index) => !WRAPPER.test(text) && words[index - 1]?.text !== '-u')?.text)
    .filter((name): name is string => name !== undefined && !BUILTIN.test(path.basename(name)) && !isFileCheck(name));
  const isHelper = (name: string): number => Number(HELPER.test(path.basename(name)));
  return [...new Set(names)].sort((a, b) => isHelper(a) - isHelper(b));
}

/** Makes the session stop at the tool. `caught` is called once all its input is there. */
export function catchTool(plan: Plan, session: Session, caught: (launch: ToolToDebug) => void): void {
  const { runLine, tool, skip = 0 } = plan.options.stopAt!;
  const command = plan.lines.find((line) => line.runLine === runLine)?.command ?? '';
  const grammar = plan.wantsBash || plan.options.extendedShell ? 'extended' : 'lit';
  const wanted = tool ?? toolsIn(command, grammar, session.settings.litVersion)[0];
  // A name that comes from a variable or a wildcard is known only once it is expanded.
  const isWanted = (name: string): boolean =>
    name === wanted || (/[$`*?]/.test(wanted ?? '') && !HELPER.test(name) && !BUILTIN.test(name));
  const { startTool } = session;
  let seen = 0;
  session.startTool = async (launch, streams) => {
    if (session.runLine !== runLine || !isWanted(launch.args[0]!) || seen++ !== skip) return startTool(launch, streams);
    const stdinFile = await saveInput(streams.stdin, `${plan.paths.tempBase}.stdin`);
    if (!session.isStopped)
      caught({ program: launch.file, args: launch.args.slice(1), cwd: launch.cwd, env: launch.env, stdinFile });
    session.stop('cancel');
    return KILLED;
  };
}

async function saveInput(stdin: Input, file: string): Promise<string | undefined> {
  if (stdin instanceof OpenFile) return stdin.path;
  const data = await stdin.readAll();
  if (data.length === 0) return undefined;
  fs.writeFileSync(file, data);
  return file;
}
