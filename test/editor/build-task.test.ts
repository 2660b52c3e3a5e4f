import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { sharedWorkbench } from './support/shared-workbench';
import { TestExplorer } from './support/test-explorer';

/** Says that it has started, and ends with the status that is then written to NAME.status. */
const waiting = (label: string) => ({
  label,
  type: 'shell',
  command: `touch ${label}.started; until [ -s ${label}.status ]; do sleep 0.1; done; s=$(cat ${label}.status); rm ${label}.status; exit $s`,
  problemMatcher: [],
});

const shared = sharedWorkbench(
  {
    'a.test': '# RUN: true\n',
    '.vscode/settings.json': JSON.stringify({ 'checklight.buildTask': 'build' }),
    '.vscode/tasks.json': JSON.stringify({
      version: '2.0.0',
      tasks: [
        { label: 'build', type: 'shell', command: 'true', dependsOn: ['prepare'], problemMatcher: [] },
        { label: 'prepare', dependsOn: 'configure', problemMatcher: [] },
        waiting('configure'),
        waiting('unrelated'),
      ],
    }),
  },
  () => ({ settings: { 'testing.automaticallyOpenTestResults': 'neverOpen' } }),
);

const explorer = () => new TestExplorer(shared.workbench);
const screenText = async () => (await shared.workbench.page.locator('body').innerText()).replaceAll('\u00a0', ' ');

async function started(label: string) {
  const mark = path.join(shared.folder, `${label}.started`);
  await expect.poll(() => fs.existsSync(mark)).toBe(true);
  fs.rmSync(mark);
}

const end = (label: string, status: number) => writeFiles(shared.folder, { [`${label}.status`]: `${status}` });

test('an unrelated task that fails during the build does not stop the run', async () => {
  const { workbench } = shared;
  await workbench.open('a.test');
  await explorer().show();
  await explorer().expand(path.basename(shared.folder));
  await explorer().press('a.test', 'Run Test');
  await started('configure');
  await workbench.command('Tasks: Run Task');
  await workbench.pick('unrelated');
  await started('unrelated');
  const running = async () => (await workbench.page.locator('[id="status.runningTasks"]').innerText()).trim();
  await expect.poll(running).toBe('2');
  end('unrelated', 3);
  await expect.poll(running).toBe('1');
  end('configure', 0);
  await expect.poll(() => explorer().stateOf('a.test')).toMatch(/passed|error/);
  expect(await explorer().stateOf('a.test')).toBe('passed');
});

test('a task that the build depends on does, however indirectly', async () => {
  await explorer().press('a.test', 'Run Test');
  await started('configure');
  end('configure', 4);
  await expect.poll(screenText).toContain('The build task "build" failed with exit code 4');
  await expect.poll(() => explorer().stateOf('a.test')).toBe('error');
});
