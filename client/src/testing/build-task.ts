import * as vscode from 'vscode';

/** Runs the task with this label to its end. Throws a message for the user unless it succeeds or is cancelled. */
export async function runBuildTask(label: string, token: vscode.CancellationToken): Promise<void> {
  const tasks = await vscode.tasks.fetchTasks();
  const task = tasks.find(({ name, source }) => name === label || `${source}: ${name}` === label);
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
        vscode.tasks.onDidEndTask(({ execution }) => isOurs(execution) && resolve(undefined)),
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
