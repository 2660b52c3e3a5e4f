import * as vscode from 'vscode';
import type { Annotations } from '../annotations/register';
import type { ClientContext, Commands } from '../context';
import { registerHistory } from '../history/commands';
import { Restoration } from '../history/restore';
import { BuildFolderChoice } from './build-folder';
import { ContinuousRuns } from './continuous';
import { Debugging } from './debug';
import { showError } from './errors';
import { Inspection } from './inspection';
import { fadeOutdatedVerdicts } from './outdated';
import { Twins } from './parts';
import { Runs } from './runs';
import { DEBUGGABLE, TestTree } from './tree';
import { Trust } from './trust';

export function registerTesting(
  context: ClientContext,
  annotations: Annotations,
): Pick<ClientContext, 'runTests' | 'showFailures'> & { commands: Commands; restoration: Restoration } {
  const { extension, server } = context;
  const controller = vscode.tests.createTestController('checklight', 'Checklight');
  const tree = new TestTree(controller, server);
  const trust = new Trust(server);
  const twins = new Twins(tree);
  const runs = new Runs(tree, server, annotations, trust, twins, extension.workspaceState);
  const continuous = new ContinuousRuns(tree, server, runs);
  const debugging = new Debugging(tree, server, runs);
  const inspection = new Inspection(tree, server, runs);
  const buildFolder = new BuildFolderChoice(tree, server);

  const { Run, Debug } = vscode.TestRunProfileKind;
  const run = async (request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> => {
    if (request.continuous) continuous.start(twins.resolveRequest(request), token);
    else await runs.run(request);
  };
  const running = controller.createRunProfile('Run', Run, run, true, undefined, true);
  const debug = controller.createRunProfile(
    'Debug',
    Debug,
    (request) => debugging.debug(twins.resolveRequest(request)),
    true,
    DEBUGGABLE,
  );

  extension.subscriptions.push(
    controller,
    trust,
    inspection,
    buildFolder,
    fadeOutdatedVerdicts(tree, twins, server, annotations),
  );
  const commands: Commands = {
    ...registerHistory(context, { tree, twins, runs }),
    'checklight.debugCrash': (about) => debugging.debugCrash(about, debug).catch(showError),
    'checklight.copyCommand': (item) => inspection.copyCommand(item && twins.resolve([item])[0]).catch(showError),
    'checklight.showStageOutput': (item) =>
      inspection.showStageOutput(item && twins.resolve([item])[0]).catch(showError),
    'checklight.chooseBuildFolder': () => buildFolder.choose().catch(showError),
  };
  return {
    commands,
    restoration: new Restoration(context, tree, trust),
    async runTests(files) {
      const items = await tree.testsOf(files);
      if (items.length < files.length)
        showError(`${files.length - items.length} of these files are not tests here, and were not run.`);
      if (items.length === 0) return [];
      const verdicts = await runs.run(new vscode.TestRunRequest(items, undefined, running, false, true));
      return items.filter((item) => verdicts.get(item) !== 'passed').map(({ uri }) => uri!);
    },
    async showFailures(files, name) {
      const items = await tree.testsOf(files);
      if (items.length > 0) await runs.showFailures(items, running, name);
    },
  };
}
