// What a debugger needs to start one tool just as the test would.
import { isFolder, readText } from '../../base/files';
import { type Launch, ListTools, PrepareLaunch } from '../../protocol';
import { toolsIn } from '../../runner/shtest/main-tool';
import type { GoogleTestOrigin, Test } from '../../suite/config';
import { filterFor } from '../../suite/googletest/report';
import { signalOf } from '../context';
import type { Testing } from './parts';
import { refusal, runAside, targetOf } from './target';
import { summaryOf } from './verdicts';

export function registerLaunches(testing: Testing): void {
  testing.connection.onRequest(ListTools, async ({ id }, token) => {
    const { job, lines } = await targetOf(testing, id, signalOf(token));
    const tools = lines.flatMap(({ line, text, isForBash }) =>
      toolsIn(text, isForBash ? 'extended' : 'lit', job.test.config.litVersion).map((name) => ({ line, name })),
    );
    if (tools.length === 0) throw refusal('There is no tool to debug here: only FileCheck and builtins.');
    return tools;
  });

  testing.connection.onRequest(PrepareLaunch, async ({ id, tool }, token) => {
    const signal = signalOf(token);
    const target = await targetOf(testing, id, signal);
    const { test } = target.job;
    if (test.origin?.kind === 'googletest') return native(caseLaunch(test, test.origin));
    const stopAt = { runLine: tool?.line ?? target.lines[0]!.line, tool: tool?.name };
    const result = await runAside(testing, target, { stopAt }, signal);
    if (result && !result.launch) throw refusal(`The tool was not reached. ${summaryOf(test, result)}`);
    return result?.launch && native(result.launch);
  });
}

function caseLaunch({ suite, config }: Test, { file, part }: GoogleTestOrigin): Launch {
  const args = part.kind === 'case' ? [filterFor([part.name])] : [];
  const cwd = isFolder(suite.execRoot) ? suite.execRoot : suite.sourceRoot;
  return { program: file, args, cwd, env: config.environment };
}

function native(launch: Launch): Launch {
  if (readText(launch.program, 2) !== '#!') return launch;
  throw refusal(`${launch.program} is a script, which a native debugger cannot start.`);
}
