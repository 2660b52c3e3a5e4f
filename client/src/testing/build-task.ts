import * as vscode from 'vscode';

const EXIT_CODE_PATIENCE_MS = 2000;

/** Runs the task with this label to its end. Throws a message for the user unless it succeeds or is cancelled. */
export async function runBuildTask(label: string, token: vscode.CancellationToken): Promise<void> {
  const task = await findTask(label);
  if (!task) {
    throw new Error(
      `No task is labelled "${label}". Add it to tasks.json, or change the setting checklight.buildTask.`,
    );
  }
  if (task.isBackground) {
    throw new Error(`The task "${label}" never ends. Name one that does in the setting checklight.buildTask.`);
  }
  const failure = await failureOf(task, token);
  if (failure && !token.isCancellationRequested) {
    throw new Error(`The build task "${label}" ${failure}, so no test was run. Its terminal has the errors.`);
  }
}

/** Asking every extension for its tasks takes seconds, so those of tasks.json are tried first. */
async function findTask(label: string): Promise<vscode.Task | undefined> {
  const isNamed = ({ name, source }: vscode.Task): boolean => name === label || `${source}: ${name}` === label;
  const declared = (vscode.workspace.workspaceFolders ?? []).flatMap(
    ({ uri }) =>
      vscode.workspace.getConfiguration('tasks', uri).get<{ label?: string; type?: string }[]>('tasks') ?? [],
  );
  const type = declared.find((task) => task.label === label)?.type;
  const ofType = type ? await vscode.tasks.fetchTasks({ type }) : [];
  return ofType.find(isNamed) ?? (await vscode.tasks.fetchTasks()).find(isNamed);
}

async function failureOf(task: vscode.Task, token: vscode.CancellationToken): Promise<string | undefined> {
  const listeners: vscode.Disposable[] = [];
  const isOurs = ({ task: other }: vscode.TaskExecution): boolean => other.name === task.name;
  const describe = (exitCode: number | undefined): string | undefined =>
    exitCode === 0 ? undefined : exitCode === undefined ? 'was stopped' : `failed with exit code ${exitCode}`;
  try {
    return await new Promise((resolve, reject) => {
      // VS Code does not tell which tasks this one depends on. If one of them fails, this one never starts.
      let hasStarted = false;
      listeners.push(
        vscode.tasks.onDidStartTaskProcess(({ execution }) => (hasStarted ||= isOurs(execution))),
        vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
          if (isOurs(execution) || (!hasStarted && exitCode !== 0)) resolve(describe(exitCode));
        }),
        vscode.tasks.onDidEndTask(({ execution }) => {
          if (!isOurs(execution)) return;
          // Only a task that just groups others has no exit code to wait for.
          setTimeout(resolve, task.execution ? EXIT_CODE_PATIENCE_MS : 0, task.execution && 'could not be started');
        }),
        token.onCancellationRequested(() => {
          for (const execution of vscode.tasks.taskExecutions.filter(isOurs)) execution.terminate();
          resolve(undefined);
        }),
      );
      vscode.tasks.executeTask(task).then(undefined, reject);
    });
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
