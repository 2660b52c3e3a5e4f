import { randomUUID } from 'node:crypto';
import path from 'node:path';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { FindCrash, ListTools, PrepareLaunch, type Tool } from '../../../server/src/protocol';
import {
  DEBUG_TYPES,
  debugConfiguration,
  type DebugType,
  shieldVariables,
  unshieldVariables,
} from './debug-configuration';
import { showError } from './errors';
import type { Runs } from './runs';
import { asLabel } from '../text';
import type { TestTree } from './tree';

/** The Debug profile: starts one tool of a test under a native debugger. It gives no verdict. */
export class Debugging {
  constructor(
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    private readonly runs: Runs,
  ) {}

  /** For the button on a crash's message, or the test in view. */
  async debugCrash(about: { test?: vscode.TestItem } | undefined, profile: vscode.TestRunProfile): Promise<void> {
    const uri = about?.test?.uri ?? vscode.window.activeTextEditor?.document.uri;
    const crash = uri && (await this.server.sendRequest(FindCrash, { uri: uri.toString() }));
    const [item] = crash ? await this.tree.testsOf([vscode.Uri.parse(crash.test)]) : [];
    if (!crash || !item) throw new Error('No command has crashed in the last run of this test.');
    await this.debug(new vscode.TestRunRequest([item], undefined, profile), crash.tool);
  }

  async debug(request: vscode.TestRunRequest, tool?: Tool): Promise<void> {
    const run = this.tree.controller.createTestRun(request, undefined, false);
    try {
      await this.start(request.include ?? [], run, tool);
    } catch (error) {
      if (!run.token.isCancellationRequested) showError(error);
    } finally {
      run.end();
    }
  }

  private async start(items: readonly vscode.TestItem[], run: vscode.TestRun, given?: Tool): Promise<void> {
    const type = installedDebugger();
    const { token } = run;
    // An icon that a file shares with its first RUN line names both.
    const [item, ...others] = items.filter(({ parent }) => !parent || !items.includes(parent));
    if (!item || others.length > 0) throw new Error('Choose one test or RUN line to debug.');
    await this.runs.prepare(token);
    const isScript = this.tree.nodeOf(item).kind !== 'case';
    const tool = isScript ? (given ?? (await this.chooseTool(item, token))) : undefined;
    if (isScript && !tool) return;
    const launch = await this.server.sendRequest(PrepareLaunch, { id: item.id, tool }, token);
    if (!launch || token.isCancellationRequested) return;
    const configuration = shieldVariables(debugConfiguration(type, launch));
    await debugToEnd(vscode.workspace.getWorkspaceFolder(item.uri!), configuration, run);
  }

  private async chooseTool({ id }: vscode.TestItem, token: vscode.CancellationToken): Promise<Tool | undefined> {
    const tools = await this.server.sendRequest(ListTools, { id }, token);
    if (tools.length === 1) return tools[0];
    const choices = tools.map((tool) => ({
      label: asLabel(path.basename(tool.name)),
      description: `line ${tool.line}`,
      tool,
    }));
    return (await vscode.window.showQuickPick(choices, { placeHolder: 'The tool to debug' }, token))?.tool;
  }
}

function installedDebugger(): DebugType {
  const debuggers: { type?: string }[] = vscode.extensions.all.flatMap(
    ({ packageJSON }) => packageJSON.contributes?.debuggers ?? [],
  );
  const type = DEBUG_TYPES.find((known) => debuggers.some((offered) => offered.type === known));
  if (!type) throw new Error('No native debugger is installed. Install the extension LLDB DAP, CodeLLDB or C/C++.');
  return type;
}

async function debugToEnd(
  folder: vscode.WorkspaceFolder | undefined,
  configuration: vscode.DebugConfiguration,
  testRun: vscode.TestRun,
): Promise<void> {
  // Marks this session among the user's own.
  const checklight = randomUUID();
  const listeners = [
    vscode.debug.registerDebugConfigurationProvider(configuration.type, {
      resolveDebugConfigurationWithSubstitutedVariables: (_, resolved) =>
        resolved.checklight === checklight ? unshieldVariables(resolved) : resolved,
    }),
  ];
  const ended = new Promise((resolve) => {
    listeners.push(
      vscode.debug.onDidTerminateDebugSession(
        (session) => session.configuration.checklight === checklight && resolve(session),
      ),
      // VS Code stops a session when its test run ends.
      testRun.token.onCancellationRequested(resolve),
    );
  });
  try {
    // Where it does not start, VS Code has said why.
    if (await vscode.debug.startDebugging(folder, { ...configuration, checklight }, { testRun })) await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
