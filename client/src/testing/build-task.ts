import * as vscode from 'vscode';

const EXIT_CODE_PATIENCE_MS = 2000;

/** A label, or the definition of a task that an extension provides. */
type Dependency = string | Record<string, unknown>;

interface DeclaredTask extends Record<string, unknown> {
  label?: string;
  type?: string;
  dependsOn?: Dependency | Dependency[];
}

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
  const isNamed = (task: vscode.Task): boolean => hasLabel(task, label);
  const type = declaredTasks().find((task) => task.label === label)?.type;
  const ofType = type ? await vscode.tasks.fetchTasks({ type }) : [];
  return ofType.find(isNamed) ?? (await vscode.tasks.fetchTasks()).find(isNamed);
}

function hasLabel({ name, source }: vscode.Task, label: string): boolean {
  return name === label || `${source}: ${name}` === label;
}

/** The entries of every tasks.json: each folder's, the workspace's and the user's. */
function declaredTasks(): DeclaredTask[] {
  return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => {
    const levels = vscode.workspace.getConfiguration('tasks', uri).inspect<DeclaredTask[]>('tasks');
    return [levels?.workspaceFolderValue, levels?.workspaceValue, levels?.globalValue].flatMap((tasks) => tasks ?? []);
  });
}

/** All that runs before a task. VS Code's API does not tell, so this reads `dependsOn`. */
function dependenciesOf(task: vscode.Task): Dependency[] {
  const declared = declaredTasks();
  const direct = (entries: DeclaredTask[]): Dependency[] =>
    entries.flatMap<Dependency>(({ dependsOn }) => dependsOn ?? []);
  const found = new Set(direct(declared.filter((entry) => hasLabel(task, labelOf(entry)))));
  for (const dependency of found) {
    const entries = declared.filter((entry) =>
      typeof dependency === 'string' ? labelOf(entry) === dependency : hasProperties(entry, dependency),
    );
    for (const next of direct(entries)) found.add(next);
  }
  return [...found];
}

/** An entry with no label gets one such as `npm: build` from the extension that provides it. */
function labelOf(entry: DeclaredTask): string {
  return entry.label ?? `${entry.type}: ${entry.script ?? entry.task}`;
}

function hasProperties(definition: Record<string, unknown>, wanted: Record<string, unknown>): boolean {
  return Object.entries(wanted).every(([name, value]) => JSON.stringify(definition[name]) === JSON.stringify(value));
}

/** Tasks of different extensions or folders may have one name. */
function identityOf({ name, source, scope }: vscode.Task): string {
  return JSON.stringify([name, source, typeof scope === 'object' ? scope.uri.toString() : '']);
}

async function failureOf(task: vscode.Task, token: vscode.CancellationToken): Promise<string | undefined> {
  const listeners: vscode.Disposable[] = [];
  const isOurs = (execution: vscode.TaskExecution): boolean => identityOf(execution.task) === identityOf(task);
  const dependencies = dependenciesOf(task);
  const isDependency = ({ task: other }: vscode.TaskExecution): boolean =>
    dependencies.some((each) =>
      typeof each === 'string' ? hasLabel(other, each) : hasProperties(other.definition, each),
    );
  const describe = (exitCode: number | undefined): string | undefined =>
    exitCode === 0 ? undefined : exitCode === undefined ? 'was stopped' : `failed with exit code ${exitCode}`;
  try {
    return await new Promise((resolve, reject) => {
      // If a task that this one depends on fails, this one never starts, and no event says so.
      let hasStarted = false;
      listeners.push(
        vscode.tasks.onDidStartTaskProcess(({ execution }) => (hasStarted ||= isOurs(execution))),
        vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
          if (isOurs(execution) || (!hasStarted && exitCode !== 0 && isDependency(execution)))
            resolve(describe(exitCode));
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
